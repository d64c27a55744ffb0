"""Labelled arguments pair up exactly as they do in their library's `a + b + c`."""

import pickle

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import fastail
from fastail._conventions import REAL, Function, align

SUM = Function({"a": REAL, "b": REAL, "c": REAL}, lambda a, b, c: a + b + c)
LABELS = st.integers(0, 5)
DTYPES = st.sampled_from(["float64", "float64", "Float64", "double[pyarrow]"])
RHO = pd.Series({"a": 0.1, "b": 0.9})


def quickly(examples):
    """Shrinking a failure would take minutes."""
    return settings(max_examples=examples, deadline=None, derandomize=True, phases=[Phase.generate])


def numbers(draw, shape, unit):
    """Each argument has digits of its own, so that a sum shows who was paired with whom."""
    values = unit * np.arange(1.0, np.prod(shape) + 1)
    values[draw(st.lists(st.integers(0, values.size - 1), max_size=1))] = np.nan
    return values.reshape(shape)


@st.composite
def indexes(draw):
    names = draw(st.sampled_from([["desk"], ["desk"], ["desk", "day"], ["day", "desk"], [None]]))
    rows = st.lists(
        st.tuples(*[LABELS] * len(names)), min_size=1, max_size=5, unique=len(names) > 1
    )
    index = pd.MultiIndex.from_tuples(draw(rows), names=names)
    return index if len(names) > 1 else index.get_level_values(0)


INDEXES = indexes()


@st.composite
def series(draw, unit, index=INDEXES, dtypes=DTYPES):
    index, name = draw(index), draw(st.sampled_from([None, "x"]))
    return pd.Series(numbers(draw, len(index), unit), index, draw(dtypes), name)


@st.composite
def frames(draw, unit):
    index, columns = draw(INDEXES), draw(st.lists(LABELS, min_size=1, max_size=3, unique=True))
    return pd.DataFrame(numbers(draw, (len(index), len(columns)), unit), index, columns)


@st.composite
def data_arrays(draw, unit):
    dims = draw(st.lists(st.sampled_from("xyz"), max_size=2, unique=True))
    coords = {dim: draw(st.lists(LABELS, min_size=3, max_size=5, unique=True)) for dim in dims}
    shape = tuple(map(len, coords.values()))
    return xr.DataArray(numbers(draw, shape, unit) if dims else unit, coords, dims)


def triples(kind):
    return st.tuples(*(kind(unit) for unit in (1.0, 100.0, 10_000.0)))


def by_every_route(a, b, c):
    """As a function, as a model's parameters, and as a parameter beside arguments."""
    yield SUM(a, b, c)
    labels, arrays = align({"a": a, "b": b, "c": c})
    yield labels.wrap(sum(arrays))
    yield SUM(*map(pickle.loads(pickle.dumps(labels)).attach, arrays))
    labels, arrays = align({"a": a, "b": b})
    yield SUM(*map(labels.attach, arrays), c)


def compare(values, assert_same):
    try:
        expected = values[0] + values[1] + values[2]
    except (ValueError, NotImplementedError) as error:
        with pytest.raises(type(error)):
            SUM(*values)
    else:
        for result in by_every_route(*values):
            assert_same(result, expected)


@quickly(60)
@given(triples(series))
def test_series(values):
    def assert_same(result, expected):
        pd.testing.assert_series_equal(result.astype(float), expected.astype(float))
        assert_array_equal(result.isna(), np.isnan(expected.astype(float)))

    compare(values, assert_same)


@quickly(20)
@given(frames(1.0), frames(100.0), frames(1e4) | series(1e4, st.permutations(range(4)), st.none()))
def test_frames(a, b, c):
    compare((a, b, c), pd.testing.assert_frame_equal)


@quickly(20)
@given(triples(data_arrays), st.sampled_from(["inner", "outer"]))
def test_data_arrays(values, join):
    with xr.set_options(arithmetic_join=join):
        compare(values, xr.testing.assert_identical)


@quickly(12)
@given(
    triples(lambda unit: series(unit, st.lists(LABELS, min_size=3, unique=True).map(sorted))),
    st.tuples(*[st.integers(1, 3)] * 3),
)
def test_dask_series(values, partitions):
    a, b, c = (dd.from_pandas(x, n) for x, n in zip(values, partitions, strict=True))
    result, expected = (x.compute(scheduler="sync") for x in (SUM(a, b, c), a + b + c))
    pd.testing.assert_series_equal(result.astype(float), expected.astype(float))


def test_dask_series_without_divisions():
    x = pd.Series(np.arange(10.0))
    two, three = (dd.from_pandas(x, n).clear_divisions() for n in (2, 3))
    assert_array_equal(SUM(two, three, 1).compute().sort_index(), 2 * x + 1)
    assert_array_equal(SUM(two, two[two > 6], 0).compute(), x + x[x > 6])
    uneven = dd.from_pandas(x, chunksize=7).clear_divisions()
    with pytest.raises(ValueError, match="unknown divisions"):
        SUM(two, uneven, 1).compute()


def test_dask_beside_pandas_and_reductions():
    frame = pd.DataFrame({"u": [1.0, 2, 3, 4], "v": [10.0, 20, 30, 40]})
    lazy, by_column = dd.from_pandas(frame, 2), pd.Series({"v": 100.0, "u": 200})
    assert_array_equal(SUM(lazy.u, frame.v[::-1], lazy.u.max()).compute(), frame.u + frame.v + 4)
    result = SUM(lazy, by_column, lazy.sum()).compute()
    pd.testing.assert_frame_equal(result, frame + by_column + frame.sum())
    blocks = lazy.u.to_dask_array(lengths=True)
    assert_array_equal(SUM(blocks, frame.v, frame.u[::-1]).compute(), 2 * frame.u + frame.v)


def test_a_level_of_an_index_and_swapped_levels():
    rho = pd.Series([0.1, 0.9], pd.Index(["a", "b"], name="desk"))
    index = pd.MultiIndex.from_product([["b", "a"], [1, 2]], names=["desk", "day"])
    t = pd.Series([0.9, 0.99, 0.8, 0.7], index)
    expected = {key: fastail.tail_dependence(rho[key[0]], level) for key, level in t.items()}
    assert fastail.tail_dependence(rho, t).to_dict() == expected
    assert fastail.tail_dependence(rho + 0 * t, t.swaplevel()).to_dict() == expected


def test_an_array_goes_with_the_labels_before_it():
    a, c, plain = pd.Series({"y": 1.0, "x": 2}), pd.Series({"x": 100.0, "y": 200}), [10.0, 20]
    pd.testing.assert_series_equal(SUM(a, plain, c), a + plain + c)
    pd.testing.assert_series_equal(SUM(plain, a, c), plain + a + c)
    pd.testing.assert_series_equal(SUM(a, c, plain), a + c + plain)


def test_pandas_beside_xarray_is_refused():
    with pytest.raises(TypeError, match=r"^t has pandas labels.*to_xarray"):
        fastail.tail_dependence(xr.DataArray([0.1, 0.2]), RHO)
    with pytest.raises(TypeError, match="to_xarray"):
        align({"a": RHO, "b": xr.DataArray([0.1, 0.2])})


def test_a_result_that_a_models_labels_cannot_hold_is_an_array():
    labels, (rho,) = align({"rho": RHO})
    assert_array_equal(SUM(labels.attach(rho), [[0], [1]], 0), [[0.1, 0.9], [1.1, 1.9]])
    with pytest.raises(ValueError, match="cannot be aligned"):
        SUM(labels.attach(np.zeros((3, 2))), RHO, 0)


def test_names_must_all_be_there_and_come_last():
    with pytest.raises(ValueError, match="p has no value for the label b"):
        align({"p": RHO[:1], "exposure": RHO}, "names")
    with pytest.raises(ValueError, match="repeat"):
        align({"p": RHO[["a", "a", "b"]], "exposure": RHO[["b", "a", "a"]]}, "names")
    p = xr.DataArray([[1.0, 2], [3, 4]], {"name": ["b", "a"], "date": [5, 6]})
    exposure = xr.DataArray([10.0, 20], {"name": ["a", "b"]})
    labels, (x, y, z) = align({"rho": p.date, "p": p, "exposure": exposure}, "names")
    totals = labels.leading.wrap((x * y * z).sum(axis=-1))
    xr.testing.assert_equal(totals, (p.date * p * exposure).sum("name"))
    with pytest.raises(ValueError, match="different labels along 'name'"):
        align({"p": p, "exposure": exposure[:1]}, "names")
    with pytest.raises(ValueError, match="transpose"):
        align({"p": p, "exposure": p.T}, "names")


@pytest.mark.parametrize("make", [pd.Series, lambda x: pd.Series(x).to_xarray()])
def test_observations_are_paired_by_label(make):
    x = make(np.arange(100.0))
    assert fastail.aggregation.empirical_tail_dependence(x, x[::-1], 0.9).value == 1
    levels = pd.Series({"far": 0.95, "near": 0.5})
    estimate = fastail.aggregation.empirical_tail_dependence(x[20:], x[:80][::-1], levels)
    assert estimate.value.to_dict() == {"far": 1, "near": 1}


def test_coefficients_keep_their_labels():
    a = fastail.series.coefficients(pd.Series({"half": 0.5}), 3).a
    assert a.loc["half"].tolist() == [1, -4.5, 40.5]
