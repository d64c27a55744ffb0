"""The conventions layer, on small functions whose values are known in closed form."""

import math
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from helpers import approx

import fastail
from fastail._conventions import (
    COUNT,
    POSITIVE,
    PROBABILITY,
    REAL,
    Domain,
    Function,
    LevelFunction,
    flat,
    to_double,
    to_exact,
)
from fastail._conventions._loops import within
from fastail._conventions.chunks import Chunks
from fastail.mp import mp

ARGUMENTS = {"x": PROBABILITY, "a": POSITIVE}


def guarded_power(x, a):
    assert np.all((x >= 0) & (x <= 1)) and np.all(a > 0)
    return x**a


def flat_power(x, a, out):
    assert x.shape == a.shape == out.shape == (len(out),)
    assert x.flags.c_contiguous and a.flags.c_contiguous and out.flags.c_contiguous
    out[:] = 7  # A loop may use its output as scratch space.
    out[:] = guarded_power(x, a)


@pytest.fixture(params=[np.power, guarded_power, flat(flat_power)], ids=["ufunc", "numpy", "flat"])
def power(request):
    return Function(ARGUMENTS, request.param, precise=mp.power, cost=4e4)


def test_scalars_give_floats(power):
    for x in (0.25, np.float32(0.25), np.array(0.25), "0.25", Fraction(1, 4), Decimal("0.25")):
        result = power(x, 2)
        assert type(result) is float
        assert result == 0.0625
    assert power(0.25, 2, log=True) == approx(math.log(0.0625), rel=1e-15)
    assert power(0, 2, log=True) == -math.inf


@pytest.mark.parametrize("shapes", [((7, 1), (301,)), ((3, 1, 250), (4, 1)), ((0, 3), (3,))])
@pytest.mark.parametrize("workers", [1, 3])
def test_broadcasts_across_chunks(power, shapes, workers):
    rng = np.random.default_rng(0)
    x, a = rng.random(shapes[0]), rng.random(shapes[1]) + 1
    np.testing.assert_allclose(power(x, a, workers=workers), x**a, rtol=1e-15, strict=True)


def test_kernel_sees_only_valid_points(power):
    x = np.tile([0.5, np.nan, 2.0, 1.0], 100)
    expected = np.tile([0.25, np.nan, np.nan, 1.0], 100)
    np.testing.assert_array_equal(power(x, 2, errors="nan"), expected)
    assert np.isnan(power(x, -1, errors="nan")).all()


@pytest.mark.parametrize("workers", [1, 4])
def test_error_names_the_first_bad_value(power, workers):
    x = np.full((30, 50), 0.5)
    x[17, 3], x[29, 0] = 1.5, -1
    with pytest.raises(ValueError, match=r"^x must be in \[0, 1\], got 1.5 at index \(17, 3\)$"):
        power(x, 2, workers=workers)
    with pytest.raises(ValueError, match=r"^a must be in \(0, inf\), got 0 at index 1$"):
        power(np.zeros((400, 1)), [1, 0], workers=workers)


def test_error_survives_pickling(power):
    with pytest.raises(fastail.DomainError) as caught:
        power([0.5, 3], 1)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.argument, error.value, error.index) == ("x", 3, (1,))
    assert str(error) == str(caught.value)


def test_out_may_overlap_an_input(power):
    original = np.random.default_rng(1).random(1001)
    for source, target in [(np.s_[:], np.s_[:]), (np.s_[:-1], np.s_[1:]), (np.s_[::-1], np.s_[:])]:
        x = original.copy()
        out = x[target]
        assert power(x[source], 2, out=out) is out
        np.testing.assert_allclose(out, original[source] ** 2, rtol=1e-15)


def test_several_outputs():
    both = Function(
        {"x": REAL}, lambda x: (x + 1, 2 * x), precise=lambda x: (x + 1, 2 * x), outputs=2
    )
    assert both(3.0) == (4.0, 6.0)
    assert both("0.1") == (1.1, 0.2)
    assert both(3, dps=30) == (4, 6)
    outs = np.zeros(2), np.zeros(2)
    both([1, 2], out=outs)
    np.testing.assert_array_equal(outs, [[2, 3], [2, 4]])
    with pytest.raises(ValueError, match="must not overlap"):
        both([1, 2], out=(outs[0], outs[0]))


def test_interpolation_spares_mpmath_only_where_it_is_right():
    calls = []

    def precise(x):
        calls.append(x)
        return mp.exp(x) if x < 1000 else mp.mpf(x > 2000)

    f = Function({"x": REAL}, lambda x: np.where(x < 1000, np.exp(x), x > 2000), precise=precise)
    assert f("700.1") == approx(float(Decimal("700.1").exp()), rel=4e-16)
    assert f("700.1") != approx(math.exp(700.1), rel=1e-14)
    assert not calls
    assert f(["2000.00000000000000000001", "1999.99999999999999999999"]).tolist() == [1, 0]


def test_without_a_fallback_the_limit_is_stated():
    f = Function({"x": PROBABILITY}, np.log)
    assert f("0.1") == approx(-math.log(10), rel=1e-15)
    with pytest.raises(ValueError, match="cannot resolve x = 1E-400"):
        f("1e-400")
    with pytest.raises(ValueError, match="dps= is not available"):
        f(0.5, dps=20)


@pytest.mark.parametrize(
    ("level", "expected"),
    [
        ({"t": 0.75}, (0.25, 0.75, math.log(0.25))),
        ({"t": 1e-30}, (1, 1e-30, -1e-30)),
        ({"t": 1e-30, "tail": "lower"}, (1e-30, 1, math.log(1e-30))),
        ({"t": 1.0, "tail": "lower"}, (1, 0, 0)),
        ({"q": 1e-30, "tail": "lower"}, (1e-30, 1, math.log(1e-30))),
        ({"log_q": -1e-30}, (1, 1e-30, -1e-30)),
        ({"log_q": -1e7}, (0, 1, -1e7)),
        ({"t": "0." + "9" * 30}, (1e-30, 1, math.log(1e-30))),
        ({"q": "1e-400"}, (0, 1, -400 * math.log(10))),
    ],
)
def test_levels_in_all_forms(level, expected):
    forms = LevelFunction({}, lambda *x: x, precise=lambda x: (x.q, x.p, x.log_q), outputs=3)
    assert forms(**level) == approx(expected, rel=1e-15)
    assert [float(x) for x in forms(**level, dps=20)] == approx(expected, rel=1e-15)


def test_domains_compare_exactly():
    unit = Domain(0, 1, "()")
    assert unit.check("x", "1e-400") == Decimal("1e-400")
    assert unit.check("x", "0.5") == 0.5
    assert unit.scalar("x", "1e-400") == 5e-324
    for bad in ("-1e-400", "1." + "0" * 40 + "1", "1", 0, "1e999999999999", 10**5000):
        with pytest.raises(ValueError, match=r"x must be in \(0, 1\)"):
            unit.check("x", bad)
    assert COUNT.scalar("n", 3.0) == 3
    for bad in (2.5, "3.00000000000000000001", math.inf, math.nan, -1):
        with pytest.raises(ValueError, match=r"n must be an integer in \[0, inf\)"):
            COUNT.scalar("n", bad)


def test_conversions():
    assert to_exact("1/3") == Fraction(1, 3)
    assert to_exact(2**53 + 1) == 2**53 + 1
    assert type(to_exact(mp.mpf(0.1))) is float
    assert to_double(["0.1", 0.2, Fraction(1, 4), 10**400]).tolist() == [0.1, 0.2, 0.25, math.inf]


@pytest.mark.parametrize("shape", [(1,), (100,), (7, 13), (3, 4, 50), (2, 1, 3, 5)])
@pytest.mark.parametrize("size", [1, 6, 13, 60, 1000])
@pytest.mark.parametrize("by_column", [False, True])
def test_chunks_tile_the_shape(shape, size, by_column):
    visits, chunks = np.zeros(shape), Chunks(shape, size, by_column)
    for number in range(chunks.count):
        assert 0 < visits[chunks[number]].size <= size
        visits[chunks[number]] += 1
    assert (visits == 1).all()


@pytest.mark.parametrize("bad", [np.nan, 1 + 2**-52, -5e-324])
def test_scan_finds_a_bad_value_anywhere(bad):
    for position in range(42):
        x = np.linspace(0, 1, 42)
        assert within(x, 0, 1)
        x[position] = bad
        assert not within(x, 0, 1)
        assert not within(x.reshape(6, 7)[::-1, ::-1], 0, 1)
