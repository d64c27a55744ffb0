"""pandas, xarray, Dask, Polars, Arrow and masked arrays come back in kind."""

import pickle
from decimal import Decimal

import dask
import dask.array as da
import dask.dataframe as dd
import mpmath
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

import fastail
from fastail import bvn_cdf, bvn_cdf_grad, tail_dependence, ufuncs

RHO = np.array([-0.5, 0.1, 0.9, 0.3])
EXPECTED = ufuncs.tail_dependence(RHO, 0.9)
NINES = "0.99999999999999999999"


def never_compute():
    def scheduler(*args, **kwargs):
        raise AssertionError("computed early")

    return dask.config.set(scheduler=scheduler)


def test_series_keep_labels_and_align():
    rho = pd.Series(RHO, list("abcd"), name="x")
    pd.testing.assert_series_equal(
        tail_dependence(rho, 0.9), pd.Series(EXPECTED, rho.index, name="x")
    )
    t = pd.Series([0.9, 0.8, 0.7], list("dbz"))
    pd.testing.assert_series_equal(tail_dependence(rho, t), ufuncs.tail_dependence(rho, t))
    assert isinstance(tail_dependence(pd.Index(RHO), 0.9), pd.Index)
    assert isinstance(tail_dependence(rho[:1], 0.9, dps=20)["a"], mpmath.mpf)


def test_frames_align_as_in_arithmetic():
    frame = pd.DataFrame({"u": RHO, "v": RHO[::-1]}, index=list("abcd"))
    result = tail_dependence(frame, pd.Series({"v": 0.8, "u": 0.9}))
    assert result.index.equals(frame.index)
    assert_array_equal(result[["u", "v"]], ufuncs.tail_dependence(frame.to_numpy(), [0.9, 0.8]))
    assert_array_equal(bvn_cdf(frame, frame[::-1], 0.5).sort_index(), bvn_cdf(frame, frame, 0.5))


@pytest.mark.parametrize("dtype", ["Float64", "double[pyarrow]"])
def test_pandas_nulls(dtype):
    rho = pd.Series([0.1, None], dtype=dtype)
    expected = pd.Series([EXPECTED[1], None], dtype=dtype)
    pd.testing.assert_series_equal(tail_dependence(rho, 0.9), expected)
    pd.testing.assert_frame_equal(tail_dependence(rho.to_frame("x"), 0.9), expected.to_frame("x"))
    assert tail_dependence(pd.NA, 0.9) is pd.NA
    assert tail_dependence(rho, pd.NA).isna().all()


def test_junk_beneath_a_null_is_no_error():
    junk, null = np.array([0.1, 7.0]), np.array([False, True])
    arrow = pa.array(junk, mask=null)
    for rho in (pd.Series(pd.arrays.FloatingArray(junk, null)), pl.from_arrow(arrow)):
        first, second = tail_dependence(rho, 0.9).to_list()
        assert first == EXPECTED[1] and (second is None or second is pd.NA)
    assert tail_dependence(arrow, 0.9).to_pylist() == [EXPECTED[1], None]
    assert tail_dependence(pa.chunked_array([arrow]), 0.9).chunk(0).null_count == 1
    assert tail_dependence(np.ma.array(junk, mask=null), 0.9).tolist() == [EXPECTED[1], None]
    assert tail_dependence(np.ma.masked, 0.9) is np.ma.masked


@pytest.mark.parametrize("values", [[NINES, None], [Decimal(NINES), None]], ids=["text", "decimal"])
@pytest.mark.parametrize("make", [pd.Series, pl.Series, pa.array])
def test_exact_columns(make, values):
    result = np.asarray(tail_dependence(0.5, make(values)), float)
    assert_array_equal(result, [tail_dependence(0.5, NINES), np.nan])


def test_pandas_errors():
    with pytest.raises(ValueError, match=r"got 2.0 at index 1 \(label b\)"):
        tail_dependence(pd.Series({"a": 0.5, "b": 2}), 0.9)
    with pytest.raises(ValueError, match=r"at index \(0, 1\) \(label r, v\)"):
        tail_dependence(pd.DataFrame({"u": [0.5], "v": [2]}, index=["r"]), 0.9)
    with pytest.raises(ValueError, match=r"shape \(2, 4\).*cannot hold"):
        tail_dependence(pd.Series(RHO), [[0.8], [0.9]])
    with pytest.raises(TypeError, match="real numbers"):
        tail_dependence(pd.Series(pd.to_datetime(["2020"])), 0.9)


def test_xarray_broadcasts_by_name():
    rho = xr.DataArray(RHO, {"rho": RHO}, attrs={"units": "correlation"})
    t = xr.DataArray([0.8, 0.9], {"level": ["low", "high"]})
    result = tail_dependence(rho, t)
    assert result.dims == ("rho", "level") and not result.attrs
    assert_array_equal(result.sel(level="high"), EXPECTED)
    assert_array_equal(tail_dependence(xr.Dataset({"a": rho}), 0.9)["a"], EXPECTED)
    assert tail_dependence(rho[0], 0.9).item() == EXPECTED[0]
    with never_compute():
        lazy = tail_dependence(rho.chunk(2), t)
    xr.testing.assert_identical(lazy.compute(), result)


def test_dask_arrays_stay_lazy():
    with never_compute():
        grid = tail_dependence(da.from_array(RHO, 3)[:, None], ["0.75", "0.875"])
        both = bvn_cdf(da.from_array(RHO, 3), da.from_array(RHO, 2), 0.5)
        filtered = tail_dependence((x := da.from_array(RHO, 2))[x > 0], 0.9)
        with pytest.raises(ValueError, match="t must be in"):
            tail_dependence(x, 1.5)
        with pytest.raises(TypeError, match="lazy"):
            tail_dependence(x, 0.9, out=np.empty(4))
    assert grid.chunks == ((3, 1), (2,))
    grid = pickle.loads(pickle.dumps(grid))
    assert_array_equal(grid.compute(), ufuncs.tail_dependence(RHO[:, None], [0.75, 0.875]))
    assert_array_equal(both.compute(), bvn_cdf(RHO, RHO, 0.5))
    assert_array_equal(filtered.compute(), EXPECTED[1:])


def test_dask_errors_give_the_whole_index():
    with pytest.raises(ValueError, match=r"got 2.0 at index 3$"):
        tail_dependence(da.from_array(np.array([0, 0, 0, 2.0]), 2), 0.9).compute()


def test_dask_tables_stay_lazy():
    table = dd.from_pandas(pd.DataFrame({"rho": RHO, "t": 0.9}), 2)
    with never_compute():
        results = tail_dependence(table.rho, table.t), tail_dependence(table[["rho"]], 0.9)
    assert isinstance(results[0], dd.Series) and results[0].dtype == float
    assert_array_equal(results[0].compute(), EXPECTED)
    assert_array_equal(results[1].compute()["rho"], EXPECTED)


def test_polars():
    frame = pl.DataFrame({"rho": [*RHO, None, np.nan]})
    expected = pl.Series("rho", [*EXPECTED, None, np.nan])
    assert tail_dependence(frame["rho"], 0.9).equals(expected, check_names=True)
    assert tail_dependence(frame, 0.9)["rho"].equals(expected)
    assert tail_dependence(frame.lazy(), 0.9).collect()["rho"].equals(expected)
    for t in (0.9, pl.lit(0.9)):
        assert (
            frame.lazy().select(tail_dependence(pl.col("rho"), t)).collect()["rho"].equals(expected)
        )
    mixed = frame.select(bvn_cdf(pl.col("rho"), 2.0, pl.col("rho")))["rho"]
    assert_array_equal(mixed[:4], bvn_cdf(RHO, 2.0, RHO))
    assert tail_dependence(frame["rho"][3:5], 0.9, dps=20).to_list()[1] is None
    with pytest.raises(ValueError, match="t must be in"):
        frame.select(tail_dependence(0.5, pl.col("rho")))


@pytest.mark.parametrize(
    "make",
    [pd.Series, pl.Series, xr.DataArray, da.from_array, lambda x: dd.from_pandas(pd.Series(x), 2)],
)
def test_several_outputs(make):
    given = make(RHO)
    for function in (lambda x: bvn_cdf_grad(0.3, x, x), lambda x: fastail.series.bounds(x, s=9)):
        for result, expected in zip(function(given), function(RHO), strict=True):
            assert type(result) is type(given)
            assert_array_equal(np.asarray(result), expected)


@pytest.mark.parametrize("dtype", ["Float64", "double[pyarrow]"])
@pytest.mark.parametrize("dps", [None, 20])
def test_a_nullable_result_has_no_nan(dtype, dps):
    rho = pd.Series([0.1, 0.1, 2, 0.1], list("abcd"), dtype)
    t = pd.Series([0.9, np.nan, 0.9, 0.9], list("abce"))
    result = tail_dependence(rho, t, errors="nan", dps=dps)
    assert [x is pd.NA for x in result] == [False, True, True, True, True]
    mixed = tail_dependence(pd.DataFrame({"x": rho[:1], "y": 0.1}), 0.9)
    assert mixed.dtypes.tolist() == [rho.dtype, float]


def test_a_list_keeps_its_masks():
    row = np.ma.array([0.1, 7.0], mask=[False, True])
    expected = [[EXPECTED[1], None], [EXPECTED[1], EXPECTED[2]]]
    assert tail_dependence([row, [0.1, 0.9]], 0.9).tolist() == expected
    assert tail_dependence((0.1, np.ma.masked), 0.9).tolist() == expected[0]
    assert_array_equal(fastail.copulas.Normal([row]).rho, [[0.1, np.nan]])


def test_encoded_nulls_stay_null():
    plain = pa.array([0.1, None, 0.9])
    chunked = pa.chunked_array([plain.dictionary_encode()] * 2)
    for column in (chunked, plain.dictionary_encode("encode"), pc.run_end_encode(plain)):
        assert tail_dependence(column, 0.9).to_pylist()[:3] == [EXPECTED[1], None, EXPECTED[2]]
        assert_array_equal(fastail.copulas.Normal(column).rho[:3], [0.1, np.nan, 0.9])
    for column in (pd.Series(pd.arrays.ArrowExtensionArray(chunked)), chunked.to_pandas()):
        assert tail_dependence(column, 0.9).isna().tolist() == [False, True, False] * 2
    assert np.isnan(tail_dependence(pa.table({"rho": chunked}), 0.9)[1, 0])


def test_arrow_scalars():
    assert tail_dependence(pa.scalar(0.1), pa.scalar(NINES)) == tail_dependence(0.1, NINES)
    assert_array_equal(tail_dependence(list(pa.array([0.1, None])), 0.9), [EXPECTED[1], np.nan])
    assert tail_dependence(pa.array(RHO), pa.scalar(None, pa.float64())).null_count == 4
    assert_array_equal(tail_dependence(da.from_array(RHO, 2), pa.scalar(0.9)).compute(), EXPECTED)


def test_polars_wide_integers():
    column = pl.Series([0, None, 2**100], dtype=pl.Int128)
    assert bvn_cdf(column, np.inf, 0).to_list() == [0.5, None, 1]


def test_polars_does_not_check_the_rows_that_it_drops():
    r, rows = pl.col("r"), pl.LazyFrame({"r": [0.5, 2.0, -1.0]})
    likely = tail_dependence(r, 0.99) > 0
    assert rows.filter(r < 1).filter(likely).collect()["r"].to_list() == [0.5]
    joined = rows.join(pl.LazyFrame({"r": [0.5]}), on="r").filter(likely)
    assert joined.collect()["r"].to_list() == [0.5]


def test_dask_arrays_of_unknown_chunks():
    x = da.from_array(np.append(RHO, 2), 2)
    positive, level = x[(x > 0) & (x < 1)], da.from_array(np.array(0.9))
    for t in (level, np.array(0.9), [0.9], 0 * positive + 0.9):
        assert_array_equal(tail_dependence(positive, t).compute(), EXPECTED[1:])
    with pytest.raises(fastail.DomainError, match=r"got 2.0 at index 0 of its block$"):
        tail_dependence(x[x > 0], level).compute()
