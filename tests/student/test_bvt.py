"""The bivariate t against closed forms, a mixture of normals, its mpmath twin and its own laws."""

import itertools

import mpmath
import numpy as np
import pytest
from helpers import approx, log_error, relative_error
from scipy import special, stats

import fastail
from fastail import _core, bvt_cdf, bvt_sf


def correlations(rng, n):
    near = rng.choice([-1, 1], n) * (1 - 10 ** rng.uniform(-16, 0, n))
    return np.where(rng.random(n) < 0.5, near, rng.uniform(-1, 1, n))


def limits(rng, n, reach):
    """Pairs that are unrelated, or next to either diagonal."""
    sizes = np.where(rng.random((2, n)) < 0.5, 10 ** rng.uniform(-reach, reach, (2, n)), 3)
    h, k = sizes * rng.uniform(-1, 1, (2, n))
    near = h * rng.choice([-1, 1], n) * (1 + rng.uniform(-1, 1, n) * 10 ** rng.uniform(-17, 0, n))
    return h, np.where(rng.random(n) < 0.6, near, k)


def closed_form(h, k, rho, df):
    """Owen's decomposition, whose pieces are elementary for df = 1 and 2."""
    h, k, rho = map(mpmath.mpf, (h, k, rho))

    def half(x, other):
        slope = (other - rho * x) / (x * mpmath.sqrt(1 - rho**2))
        if df == 1:
            margin = mpmath.atan(x) / mpmath.pi
            angle = mpmath.atan(slope / mpmath.sqrt(1 + x**2 * (1 + slope**2)))
        else:
            sine = x / mpmath.sqrt(2 + x**2)
            margin, angle = sine / 2, mpmath.atan(slope) - sine * mpmath.atan(slope * sine)
        return (0.5 + margin) / 2 - angle / (2 * mpmath.pi)

    return half(h, k) + half(k, h) - (h * k < 0) / 2


@pytest.mark.parametrize("df", [1, 2])
def test_closed_forms(df):
    rng = np.random.default_rng(df)
    h, k, rho = *limits(rng, 300, 200), correlations(rng, 300)
    with mpmath.workdps(500):
        true = [closed_form(*point, df) for point in zip(h, k, rho, strict=True)]
        logs = np.array([float(mpmath.log(x)) for x in true])
    assert relative_error(bvt_cdf(h, k, rho, df), np.array(true, float)).max() < 3e-13
    assert relative_error(bvt_cdf(h, k, rho, df, log=True) * -1, -logs).max() < 3e-13


@pytest.mark.parametrize("df", [0.3, 1.5, 3, 4, 4.5, 7, 7.01, 12.25, 63, 64, 200.5])
def test_mixture_of_normals(df):
    """X and Y are normal given the chi-square variable, whose logarithm is integrated here."""
    rng = np.random.default_rng(0)
    h, k, rho = *rng.uniform(-6, 6, (2, 60)), rng.uniform(-0.97, 0.97, 60)
    step = 0.25 / np.sqrt(df + 2)
    z = np.arange(-12 - 80 / df, np.log(2 + 100 / df), step)[:, None]
    weight, scale = np.exp(df / 2 * (z - np.expm1(z))), np.exp(z / 2)
    true = (weight * fastail.bvn_cdf(h * scale, k * scale, rho)).sum(axis=0) / weight.sum()
    assert relative_error(bvt_cdf(h, k, rho, df), true).max() < 1e-13


@pytest.mark.parametrize(
    "point",
    [
        (-30.0, -25.0, 0.3, 1e9),
        (-1e200, 1e190, -0.5, 3.3),
        (20.0, -19.9999999, -1.0, 500.0),
        (1e-9, 3e-9, -1 + 1e-15, 2.5),
        (1e30, -1e-3, -1.0, 1e-9),
        (1e30, 1e20, -1.0, 1e-60),
        (1e-320, 0.0, -1.0, 4.0),
        (3e-12, -1e-11, 0.7, 1e300),
        (1e70, 2e70, 0.2, 3.0),
    ],
    ids=str,
)
def test_extremes_against_the_twin(point):
    precise = bvt_cdf(*point, log=True, dps=15)
    assert relative_error(bvt_cdf(*point), float(mpmath.exp(precise))) < 5e-13
    assert bvt_cdf(*point, log=True) == approx(float(precise), rel=5e-13)


def test_dps():
    with mpmath.workdps(80):
        true = closed_form(mpmath.mpf("-1e10"), mpmath.mpf("0.3"), mpmath.mpf("-0.9"), 2)
        assert abs(bvt_sf("1e10", "-0.3", "-0.9", 2, dps=30) / true - 1) < 1e-30
        assert abs(bvt_cdf(0, 0, "0.5", "2.7", dps=30) * 3 - 1) < 1e-30


def test_quadrants_sum_to_the_margin():
    rng = np.random.default_rng(3)
    n = 20_000
    h, k, rho, df = *limits(rng, n, 30), correlations(rng, n), 10 ** rng.uniform(-8, 8, n)
    df[::3] = np.ceil(df[::3] % 70)
    total = np.logaddexp(bvt_cdf(h, k, rho, df, log=True), bvt_cdf(h, -k, -rho, df, log=True))
    assert log_error(total, bvt_cdf(h, np.inf, rho, df, log=True)).max() < 1e-13
    np.testing.assert_array_equal(bvt_cdf(h, k, rho, df), bvt_sf(-k, -h, rho, df))


def test_margin():
    x, df = np.linspace(-30, 5, 71)[:, None], np.array([0.1, 1, 2.5, 9, 40, 1000])
    assert relative_error(bvt_cdf(x, np.inf, 0.3, df), stats.t.cdf(x, df)).max() < 3e-13


def test_quantile_of_the_margin():
    p = np.array([0, 1e-300, 1e-9, 0.2, 0.5 - 1e-12, 0.5, 0.9, 1])
    with np.errstate(divide="ignore"):
        assert _core.student_ppf(p, 2) == approx((2 * p - 1) / np.sqrt(2 * p * (1 - p)), rel=2e-15)
    assert _core.student_ppf(p, np.inf) == approx(special.ndtri(p), rel=2e-15)


def test_limits():
    h, k = np.array([-np.inf, -3, 0, 0.5, 40, np.inf]), np.array([[-np.inf], [-1], [2], [np.inf]])
    for log, rho in itertools.product((False, True), (-1, 0, 0.4, 1)):
        normal = fastail.bvn_cdf(h, k, rho, log=log)
        np.testing.assert_array_equal(bvt_cdf(h, k, rho, np.inf, log=log), normal)
        assert log_error(bvt_cdf(h, k, rho, 1e30, log=log), normal).max() < 1e-13
    u, v = special.stdtr(3.5, h), special.stdtr(3.5, k)
    assert bvt_cdf(h, k, 1, 3.5) == approx(np.minimum(u, v))
    assert bvt_cdf(h, k, -1, 3.5) == approx(np.maximum(u + v - 1, 0), abs=1e-15)
    assert bvt_cdf(-1.5, 1.5, -1, 3.5, log=True) == -np.inf


def test_any_valid_input_gives_a_probability():
    sizes = np.array([0, 5e-324, 1e-200, 1e-17, 1, 1e17, 1e145, 1e200, 1.7e308, np.inf])
    x, rho = np.concatenate([-sizes, sizes]), [-1, 1e-16 - 1, 0, 0.5, 1 - 1e-16, 1]
    h, k, rho, df = np.ix_(x, x, rho, [1e-100, 1e-5, 1, 4.5, 1e20, 1e200, 1.7e308])
    value, log = bvt_cdf(h, k, rho, df), bvt_cdf(h, k, rho, df, log=True)
    assert ((value >= 0) & (value <= 1) & (log <= 0)).all()
    assert relative_error(np.exp(log), value).max() < 1e-12
    assert (np.diff(value, axis=2) >= -1e-13 * value[:, :, 1:]).all()


def test_bad_input():
    with pytest.raises(ValueError, match="df must be"):
        bvt_cdf(0, 0, 0.5, 0)
    assert np.isnan(bvt_sf(0, [0, np.nan, 0], [2, 0, 0], [4, 4, -1], errors="nan")).all()
    assert np.isnan(fastail.ufuncs.bvt_cdf(0, [0, np.nan, 0], [2, 0, 0], [4, 4, -1])).all()
