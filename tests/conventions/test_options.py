"""Levels, exact numbers, bad input, dps= and out=, through the public functions."""

import tracemalloc
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from helpers import relative_error

import fastail
from fastail import bvn_cdf, tail_dependence, ufuncs


@pytest.mark.parametrize(("level", "got"), [({}, "none"), ({"t": 0.9, "s": 1}, "t and s")])
def test_exactly_one_level(level, got):
    with pytest.raises(ValueError, match=f"exactly one of t, q, log_q or s; got {got}$"):
        tail_dependence(0.5, **level)


@pytest.mark.parametrize("t", [1.0, np.float32(1), [0.5, 1.0], ["0.5", 1.0], np.ones(70_000)])
@pytest.mark.parametrize("options", [{}, {"errors": "nan"}, {"out": np.empty((2, 35_000, 2))}])
def test_a_float_t_of_one_warns_once_at_the_caller(t, options):
    if "out" in options and np.size(t) > 2:
        t = t.reshape(35_000, 2)
    with pytest.warns(fastail.PrecisionWarning, match="q=") as caught:
        assert np.ravel(tail_dependence(0.5, t, **options))[-1] == 0
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("t", ["1", 1, Fraction(1), [0, 1]])
def test_an_exact_one_does_not_warn(t):
    assert np.ravel(tail_dependence(0.5, t))[-1] == 0


def test_exact_kinds_agree():
    true = float(tail_dependence(0.5, q="1e-20", dps=30))
    with mpmath.workdps(60):
        close = 1 - mpmath.mpf("1e-20")
    nines = "0.99999999999999999999"
    kinds = [nines, f" {nines}\n", nines.encode(), Decimal(nines), Fraction(nines), close]
    (result,) = {tail_dependence(0.5, t) for t in kinds}
    assert relative_error(result, true) < 1e-15
    mixed = tail_dependence(0.5, [0.1, nines, None, "nan"])
    np.testing.assert_array_equal(mixed, [tail_dependence(0.5, 0.1), result, np.nan, np.nan])


def test_a_correlation_beyond_doubles():
    rho = "0." + "9" * 40  # P(X > 0, Y < 0) = acos(ρ)/2π
    assert relative_error(bvn_cdf(0, 0, "-" + rho), np.sqrt(2e-40) / (2 * np.pi)) < 3e-16
    assert bvn_cdf(10**400, 0, 0.5) == 0.5
    with pytest.raises(ValueError, match="below 1e500"):
        bvn_cdf("1e999999999", 0, 0.5)


def test_decimals_are_exact_without_mpmath(monkeypatch):
    rho, q = ["-0.3", "0.1", "0.7", "-0.9"], ["1e-100", "3e-200", "0.01", "1e-9"]
    true = tail_dependence(rho, q=q, dps=20)
    assert relative_error(tail_dependence(np.array(rho, float), q=q), true).max() > 1e-14
    monkeypatch.delattr("fastail.mp.certain")
    assert relative_error(tail_dependence(rho, q=q), true).max() < 1.5e-15


@pytest.mark.parametrize("log", [False, True])
def test_a_decimal_level_near_one_needs_no_mpmath(monkeypatch, log):
    rho, t = [[0.5], ["-0.3"]], ["0.999999999999", "0.9999999999999997", "0.99", None]
    true = tail_dependence(rho, t, log=log, dps=20)
    monkeypatch.delattr("fastail.mp.certain")
    assert relative_error(tail_dependence(rho, t, log=log), true).max() < 1.5e-15


def test_the_solvers_rounding_does_not_send_decimals_to_mpmath(monkeypatch):
    monkeypatch.delattr("fastail.mp.certain")
    p = [Fraction(n, 1001) for n in range(220, 280)]
    sheppard = [np.sin(2 * np.pi * float(x - Fraction(1, 4))) for x in p]
    # A relative error of 1.3e-15 in the probability moves rho by 2e-15.
    np.testing.assert_allclose(fastail.bvn_correlation(p, 0, 0), sheppard, rtol=0, atol=2e-15)
    rho = fastail.implied_correlation([2 * x for x in p], 0.5)
    np.testing.assert_allclose(rho, sheppard, rtol=0, atol=2e-15)


@pytest.mark.parametrize("dps", [None, 20])
def test_exact_targets_that_are_met_exactly(dps):
    values, levels = ["0.01", "1/3", "1e-12", "0.75"], ["0.99", "2/3", "0.999999999999", "0.2"]
    assert fastail.implied_correlation(values, levels, dps=dps).tolist() == [0, 0, 0, -1]


@pytest.mark.parametrize("function", [tail_dependence, fastail.series.tail_dependence])
@pytest.mark.parametrize("indexing", ["xy", "ij"])
@pytest.mark.parametrize("order", ["C", "F"])
def test_a_mesh_gives_the_bits_of_its_points(function, indexing, order):
    axes = np.linspace(-0.9, 0.9, 201), np.geomspace(1e-30, 1e-3, 170)
    rho, q = (np.array(x, order=order) for x in np.meshgrid(*axes, indexing=indexing))
    for last in (q[-1, -1], 1e-5):  # The second spoils the mesh at its very end.
        q[-1, -1] = last
        points = function(rho.ravel(), q=q.ravel()).reshape(q.shape)
        np.testing.assert_array_equal(function(rho, q=q, workers=1), points)
    with pytest.raises(ValueError, match=r"index \((0, 156|156, 0)\)"):
        function(rho + 0.5, q=q, workers=1)
    np.testing.assert_array_equal(function(rho, q=q, workers=1, out=rho), points)


@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.int8, bool, ">f8", np.longdouble])
def test_other_types_are_widened(dtype):
    x = np.array([0, 0.3, 1]).astype(dtype)
    result = bvn_cdf(x, x, x)
    np.testing.assert_array_equal(result, ufuncs.bvn_cdf(*[x.astype(float)] * 3), strict=True)


@pytest.mark.parametrize(
    ("arguments", "options", "error", "message"),
    [
        ((1.5, 0.9), {}, ValueError, r"^rho must be in \[-1, 1\], got 1.5$"),
        ((0, [0.5, 99]), {}, ValueError, r"^t must be in \[0, 1\], got 99.0 at index 1$"),
        ((0,), {"log_q": 1e-300}, ValueError, r"log_q must be in \[-inf, 0\]"),
        ((0, "1.00000000000000000001"), {}, ValueError, "got '1.00000000000000000001'"),
        ((0, ["0.9", "0,9"]), {}, ValueError, "t must be a number, got '0,9' at index 1"),
        ((np.zeros(0), 2), {}, ValueError, "t must be in"),
        ((np.zeros(2), np.zeros(3)), {}, ValueError, r"rho \(2,\), t \(3,\)"),
        (([[0], [0, 0]], 0.5), {}, ValueError, "rho must be a number or a regular array"),
        ((0.5j, 0.5), {}, TypeError, "rho must hold real numbers, got complex128"),
        ((0, {}), {}, TypeError, "t must hold real numbers, got dict"),
        ((0, np.datetime64("2020")), {}, TypeError, "t must hold real numbers"),
        ((0, 0.5), {"errors": "ignore"}, ValueError, "errors must be 'raise' or 'nan'"),
        ((0, 0.5), {"workers": 0}, ValueError, "workers must be a positive integer"),
        ((0, 0.5), {"dps": 2.5}, TypeError, "dps must be a positive integer"),
        ((0, 0.5), {"dps": 10**9}, ValueError, "dps must be at most"),
        ((np.zeros(2), 0.5), {"out": np.zeros(3)}, ValueError, r"out has shape \(3,\)"),
        ((np.zeros(2), 0.5), {"out": np.zeros(2, "f4")}, TypeError, "dtype float64"),
        ((np.zeros(2), 0.5), {"out": [0, 0]}, TypeError, "NumPy array, got list"),
        ((np.zeros(2), 0.5), {"out": np.broadcast_to(0.0, 2)}, ValueError, "read-only"),
    ],
)
def test_bad_input(arguments, options, error, message):
    with pytest.raises(error, match=message):
        tail_dependence(*arguments, **options)


@pytest.mark.parametrize("dps", [None, 20])
def test_errors_nan(dps):
    result = tail_dependence([0, 2, 0, 0, np.nan], ["0.75", 0.5, "x", -1, 0], errors="nan", dps=dps)
    np.testing.assert_allclose(result.astype(float), [0.25] + [np.nan] * 4, 1e-15)


def test_nan_wins_over_an_infinite_limit():
    assert np.isnan(bvn_cdf([np.nan, -np.inf], -np.inf, [0, np.nan])).all()


def test_dps_gives_mpf_and_leaves_the_precision_alone():
    with mpmath.workprec(77):
        grid = tail_dependence([[0], [1]], q=["0.1", "1/3"], dps=40)
        assert mpmath.mp.prec == 77
    assert grid.shape == (2, 2) and all(isinstance(x, mpmath.mpf) for x in grid.flat)
    with mpmath.workdps(60):
        assert abs(grid[0, 0] * 10 - 1) < 1e-40 and abs(grid[0, 1] * 3 - 1) < 1e-40


def test_bad_input_leaves_out_alone():
    rho = np.linspace(-1, 1, 200_000)
    rho[-1] = 2
    before = rho.copy()
    with pytest.raises(ValueError, match="at index 199999"):
        tail_dependence(rho, 0.9, out=rho)
    np.testing.assert_array_equal(rho, before)


@pytest.mark.parametrize("size", [10, 300])
def test_out_may_be_an_input_in_any_way(size):
    original = np.random.default_rng(0).random((size, size))
    for view in (np.asarray, np.transpose, np.flipud, lambda x: x[0], lambda x: x[:, :1]):
        x = original.copy()
        assert bvn_cdf(view(x), 0.1, x, out=x) is x
        np.testing.assert_array_equal(x, ufuncs.bvn_cdf(view(original), 0.1, original))


def test_out_may_be_larger_or_have_no_axes():
    assert (bvn_cdf(0, 0, 1, out=np.empty((2, 3))) == 0.5).all()
    assert bvn_cdf(0, 0, 1, out=np.empty(())) == 0.5


@pytest.mark.parametrize("expanded", [False, True])
def test_inputs_are_not_copied(expanded):
    rho, q = np.linspace(-1, 1, 2000)[:, None], np.linspace(0, 1, 2000, dtype=np.float32)
    if expanded:
        rho, q = np.broadcast_to(rho, (2000, 2000)), np.tile(q, (2000, 1))
    tracemalloc.start()
    try:
        result = tail_dependence(rho, q=q, workers=2)
        assert tracemalloc.get_traced_memory()[1] - result.nbytes < 2e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("position", [0, 1023, 1024, 40_000, 70_002])
def test_long_contiguous_inputs_are_checked_everywhere(position):
    rho, t = np.full((2, 70_003), 0.5)
    t[position] = 1
    with pytest.warns(fastail.PrecisionWarning):
        assert tail_dependence(rho, t)[position] == 0
    t[position] = 1.5
    with pytest.raises(ValueError, match=f"at index {position}$"):
        tail_dependence(rho, t)
    assert np.flatnonzero(np.isnan(tail_dependence(rho, t, errors="nan"))).tolist() == [position]
