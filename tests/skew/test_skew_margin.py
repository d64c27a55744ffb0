"""The univariate skew normal."""

import mpmath
import numpy as np
import pytest
from helpers import approx, log_error, read_cases, relative_error
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

from fastail import skew, ufuncs

INF = np.inf
SIZES = np.array([0, 5e-324, 1e-300, 1e-20, 0.5, 1, 3, 38, 1e4, 1e20, 1e160, 1.7e308, INF])
EXTREMES = np.concatenate([-SIZES[:0:-1], SIZES])
shapes = st.floats(-1e4, 1e4)


def quantile_error(result, true, shape):
    return np.abs(result - true) / np.maximum(np.abs(true), 1 / np.hypot(1, shape))


def test_logarithm_of_the_cdf_matches_ball_arithmetic():
    c = read_cases("skew_cdf")
    assert log_error(skew.cdf(c["x"], c["shape"], log=True), c["log_value"]).max() < 2e-15
    assert log_error(skew.sf(-c["x"], -c["shape"], log=True), c["log_value"]).max() < 2e-15


def test_tails_and_quantiles_match_mpmath():
    c = read_cases("skew_margin")
    x, p, shape = c["x"], c["p"], c["shape"]
    assert relative_error(skew.cdf(x, shape), c["cdf"]).max() < 2e-15
    assert relative_error(skew.sf(-x, -shape), c["cdf"]).max() < 2e-15
    assert log_error(skew.cdf(x, shape, log=True), c["log_cdf"]).max() < 2e-15
    assert quantile_error(skew.ppf(p, shape), c["ppf"], shape).max() < 2e-15
    assert quantile_error(skew.isf(p, -shape), -c["ppf"], shape).max() < 2e-15


@pytest.mark.parametrize("dps", [None, 20])
@pytest.mark.parametrize(
    ("function", "arguments", "options", "true"),
    [
        (skew.cdf, (-6, 2), {}, 7.1180791906932412e-43),
        (skew.cdf, (-10, 5), {"log": True}, -1310.6186021618687),
        (skew.ppf, (0.01, 500), {}, 0.012533469508013102),
        (skew.ppf, (1e-30, 5), {}, -2.1748096778385024),
    ],
)
def test_inputs_on_which_other_libraries_failed(function, arguments, options, true, dps):
    assert float(function(*arguments, **options, dps=dps)) == approx(true, 1e-15)


def test_density_matches_scipy_and_survives_underflow():
    x, shape = np.random.default_rng(0).uniform(-4, 4, (2, 500))
    assert relative_error(skew.pdf(x, shape), stats.skewnorm.pdf(x, shape)).max() < 2e-13
    true = special.log_ndtr(-2e7) - 2 + np.log(2 / np.pi) / 2
    assert skew.pdf(-2, 1e7, log=True) == approx(true, 1e-15)
    assert skew.pdf(-11.3, 3.1) == approx(float(skew.pdf(-11.3, 3.1, dps=20)), 1e-15)


def test_shapes_with_closed_forms():
    x = np.linspace(-5, 5, 101)
    normal = special.ndtr(x)
    assert relative_error(skew.cdf(x, 0), normal).max() < 1e-14
    assert relative_error(skew.cdf(x, 1), normal**2).max() < 2e-14
    assert relative_error(skew.cdf(x, -1), normal * (2 - normal)).max() < 1e-14
    assert relative_error(skew.cdf(x, INF), special.erf(np.maximum(x, 0) / 2**0.5)).max() < 1e-15
    assert relative_error(skew.cdf(0, EXTREMES), np.arctan2(1, EXTREMES) / np.pi).max() < 1e-15
    assert skew.ppf(1e-200, INF) == approx(1e-200 * np.sqrt(np.pi / 2), 1e-15)
    assert skew.ppf(0.5, 0) == 0


def test_logarithm_keeps_its_digits_next_to_zero():
    assert skew.cdf(6, -2, log=True) == approx(-7.1180791906932412e-43, 1e-15)
    assert skew.ppf(log_p=-7.1180791906932412e-43, shape=-2) == approx(6, 1e-15)
    assert float(skew.cdf(6, -2, log=True, dps=20)) == approx(-7.118079190693241e-43, 1e-15, 0)


@pytest.mark.parametrize(("x", "shape"), [(0.5, 3), (0.5, -3), (2, 1), (2, -1), (0, 7), (1, 0)])
def test_seams(x, shape):
    xs, near = (np.nextafter(float(v), [-INF, v, INF]) for v in (x, shape))
    values = skew.cdf(xs[:, None], near)
    assert relative_error(values, float(skew.cdf(x, shape, dps=17))).max() < 2e-15


def test_extreme_arguments_stay_ordered():
    x, shape = EXTREMES[:, None], EXTREMES
    lower = skew.cdf(x, shape)
    assert (lower[0] == 0).all() and (lower[-1] == 1).all()
    assert np.diff(lower, axis=0).min() > -3e-16
    assert np.diff(lower, axis=1).max() < 3e-16
    assert (skew.cdf(x, shape, log=True) <= 0).all()
    assert (skew.pdf(x, shape) >= 0).all() and (skew.pdf(x, shape, log=True) < 0).all()


def test_quantile_cannot_run_away():
    rng = np.random.default_rng(0)
    exponents = np.concatenate([rng.uniform(-3, 5, 150), rng.uniform(-20, 305, 50)])
    shape = np.concatenate([EXTREMES, 10**exponents * rng.choice([-1, 1], 200)])
    depths = np.concatenate([rng.uniform(-2, 3, 150), rng.uniform(-300, 308, 100), [8, 40]])
    log_p = -(10**depths)[:, None]
    x = skew.ppf(log_p=log_p, shape=shape)
    reach = 1e-14 * np.maximum(np.abs(x), 1 / np.hypot(1, shape)) + 2e-323
    assert (skew.cdf(x - reach, shape, log=True) <= log_p).all()
    assert (skew.cdf(x + reach, shape, log=True) >= log_p).all()


def test_ends_of_the_support():
    shape = [-INF, -3, 0, 3, INF]
    assert skew.ppf(0, shape).tolist() == [-INF, -INF, -INF, -INF, 0]
    assert skew.ppf(1, shape).tolist() == [0, INF, INF, INF, INF]
    assert skew.isf(log_p=0, shape=shape).tolist() == skew.ppf(0, shape).tolist()
    assert skew.ppf(0, shape, dps=15).tolist() == skew.ppf(0, shape).tolist()


@given(st.floats(-8, 8), shapes)
def test_identities(x, shape):
    assert skew.cdf(x, shape) + skew.sf(x, shape) == approx(1, rel=0, abs=1e-15)
    assert skew.cdf(x, shape) + skew.cdf(x, -shape) == approx(2 * special.ndtr(x), 3e-14)


@given(st.floats(1e-6, 1 - 1e-6), shapes)
def test_round_trip(p, shape):
    assert skew.cdf(skew.ppf(p, shape), shape) == approx(p, 3e-14)
    assert skew.sf(skew.isf(p, shape), shape) == approx(p, 3e-14)


def test_many_digits():
    with mpmath.workdps(70):
        x = mpmath.mpf("-3.7")
        p = mpmath.ncdf(x) ** 2
        assert abs(skew.cdf("-3.7", 1, dps=60) / p - 1) < 1e-60
        assert abs(skew.ppf(p, 1, dps=60) / x - 1) < 1e-60
        assert abs(skew.isf(log_p=mpmath.log(p), shape=-1, dps=40) / x + 1) < 1e-40
    assert skew.ppf(0.25, 1, dps=20) == 0


def test_level_beyond_doubles():
    true = special.ndtri_exp(-200 * np.log(10))
    assert skew.ppf("1e-400", 1) == approx(true, 1e-14)


def test_bad_input():
    with pytest.raises(ValueError, match=r"p must be in \[0, 1\], got 1.5 at index 1"):
        skew.ppf([0.5, 1.5], 2)
    with pytest.raises(ValueError, match="log_p"):
        skew.isf(log_p=0.1, shape=2)
    with pytest.raises(TypeError, match="shape"):
        skew.ppf(log_p=-1)
    with pytest.raises((TypeError, ValueError), match="log_p"):
        skew.ppf(0.5, 1, log_p=-1)
    assert np.isnan(skew.ppf(-1, 2, errors="nan"))
    assert np.isnan(ufuncs.skew_ppf([-1, 2, INF], 1)).all()
    assert np.isnan(ufuncs.skew_isf_log([1e-300, 2, INF], 1)).all()


@pytest.mark.parametrize("name", [name for name in ufuncs.__all__ if name.startswith("skew_")])
def test_ufuncs_pass_nan_on(name):
    assert np.isnan(getattr(ufuncs, name)(np.nan, EXTREMES)).all()
    assert np.isnan(getattr(ufuncs, name)(EXTREMES, np.nan)).all()
