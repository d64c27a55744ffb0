"""The normal and t copulas where their kernels change method, and the conditional quantiles."""

import mpmath
import numpy as np
import pytest
from helpers import approx, log_error, relative_error
from scipy import stats

from fastail import bvn_cdf, bvt_cdf
from fastail.copulas import Normal, SkewNormal, StudentT

METHODS = ["cdf", "sf", "pdf", "conditional_cdf", "conditional_sf", "conditional_ppf"]


@pytest.mark.parametrize("df", [0.049, 0.3, 0.99, 1, 2, 4, 4.5, 11, 1e3, 1e9])
def test_quantiles_invert_the_margin(df):
    """The copula at the margins' values is the distribution, which needs no quantile."""
    rng = np.random.default_rng(0)
    h, k = -(10 ** rng.uniform(-2, min(100 / df + 0.5, 60), (2, 2000)))
    u, v = bvt_cdf([h, k], np.inf, 0, df)
    rho = rng.uniform(-0.9, 0.9, 2000)
    true = bvt_cdf(h, k, rho, df, log=True)
    assert log_error(StudentT(rho, df).cdf(u, v, log=True), true).max() < 1e-13


@pytest.mark.parametrize("df", [0.7, 4, 25.5])
def test_density_and_conditional_against_scipy(df):
    h, k = np.random.default_rng(1).uniform(-5, 2, (2, 200))
    copula, margin = StudentT(-0.6, df), stats.t(df)
    u, v = margin.cdf(h), margin.cdf(k)
    joint = stats.multivariate_t(shape=[[1, -0.6], [-0.6, 1]], df=df).pdf(np.c_[h, k])
    assert copula.pdf(u, v) == approx(joint / (margin.pdf(h) * margin.pdf(k)))
    given = stats.t(df + 1, -0.6 * k, 0.8 * np.sqrt((df + k * k) / (df + 1)))
    assert copula.conditional_cdf(u, v) == approx(given.cdf(h))
    assert copula.conditional_ppf(given.cdf(h), v) == approx(u, rel=1e-10)


@pytest.mark.parametrize(
    ("copula", "u", "v"),
    [
        (StudentT(1 - 1e-15, 3), 0.3, 0.30000001),
        (StudentT(1 - 1e-15, 1e5), 1e-200, 1.00001e-200),
        (StudentT(1e-15 - 1, 8.5), 0.5 - 1e-8, 0.5 - 2e-8),
        (StudentT(0.3, 1e-12), 0.5 - 1e-12, 0.5 + 3e-12),
        (StudentT(-0.3, 1e-9), 0.2, 0.2 + 1e-9),
        (StudentT(0.999, 0.05), 0.4, 0.41),
        (Normal(1 - 1e-15), 0.3, 0.3000001),
        (Normal(1e-15 - 1), 2.0**-30, 1 - 2.0**-30 - 2.0**-50),
    ],
    ids=repr,
)
@pytest.mark.parametrize("method", ["pdf", "conditional_cdf"])
def test_close_quantiles_keep_their_gap(copula, u, v, method):
    function = getattr(copula, method)
    assert function(u, v) == approx(float(function(u, v, dps=16)))


def test_normal_copula_is_the_distribution():
    h, k, rho = np.random.default_rng(2).uniform([-30, -30, -1], [0, 0, 1], (500, 3)).T
    u, v = bvn_cdf([h, k], np.inf, 0)
    assert log_error(Normal(rho).cdf(u, v, log=True), bvn_cdf(h, k, rho, log=True)).max() < 1e-13


@pytest.mark.parametrize(
    "copula",
    [Normal(-0.8), StudentT(0.7, 4), StudentT(0, 0.5), StudentT(-0.3, 1e4), SkewNormal(0.4, -2)],
    ids=repr,
)
def test_conditional_quantiles_in_the_tails(copula):
    p, v = np.array([[1e-40], [1e-5], [0.3], [0.5], [0.9]]), np.array([1e-30, 1e-3, 0.5, 0.8])
    u = copula.conditional_ppf(p, v)
    usable = u < 0.999
    assert relative_error(copula.conditional_cdf(u, v), p)[usable].max() < 1e-11
    assert copula.conditional_ppf([0, 1], 0.3).tolist() == [0, 1]


def test_far_v_magnifies_a_level_next_to_a_half():
    """With df = 1 the conditional has 2 degrees of freedom, so all is elementary."""
    p, v = 0.5 - 1e-12, 1e-40
    with mpmath.workdps(50):
        level = (2 * mpmath.mpf(p) - 1) / mpmath.sqrt(2 * p * (1 - mpmath.mpf(p)))
        h = level / (mpmath.sqrt(2) * mpmath.sinpi(v))
        true = float(mpmath.atan(-1 / h) / mpmath.pi)
    assert StudentT(0, 1).conditional_ppf(p, v) == approx(true, rel=1e-13)


@pytest.mark.parametrize("method", METHODS)
def test_a_point_does_not_depend_on_its_neighbours(method):
    rng = np.random.default_rng(4)
    u, v = rng.random((2, 200)) ** rng.choice([1, 1, 200], (2, 200))
    rho = rng.choice([-1, -0.9999, 0, 0.5, 0.99999], 200)
    df = rng.choice([1e-3, 0.5, 1, 4, 4.5, 9, 33, 100, np.inf], 200)
    alone = [getattr(StudentT(*x[:2]), method)(*x[2:]) for x in zip(rho, df, u, v, strict=True)]
    np.testing.assert_array_equal(getattr(StudentT(rho, df), method)(u, v), alone)


@pytest.mark.parametrize("method", ["cdf", "sf"])
def test_whole_batches_of_the_normal_copula_match_single_points(method):
    rng = np.random.default_rng(5)
    u, v = rng.random((2, 1000)) ** rng.choice([0.01, 1, 10], (2, 1000))
    rho = np.tanh(rng.normal(size=1000) * np.linspace(0.5, 4, 1000))
    u[300], rho[450] = 0, 1
    alone = [getattr(Normal(x[0]), method)(*x[1:]) for x in zip(rho, u, v, strict=True)]
    np.testing.assert_array_equal(getattr(Normal(rho), method)(u, v), alone)
