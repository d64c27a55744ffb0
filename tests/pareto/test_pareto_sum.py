from fractions import Fraction

import mpmath
import numpy as np
import pytest
from helpers import approx, log_error, read_cases, relative_error
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from fastail.copulas import Clayton
from fastail.pareto import ParetoSum


def double_sum(shape, n, x):
    """Equation (5.12) of Cooke, Kousky and Joe, term by term."""
    shape, x = mpmath.mpf(shape), mpmath.mpf(x)
    y, fac = x / (1 + 2 * x), mpmath.factorial
    pairs = ((k, j) for k in range(n) for j in range(n))
    terms = (mpmath.rf(shape, k + j) / fac(k) / fac(j) * y ** (k + j) for k, j in pairs)
    return mpmath.fsum(terms) / (1 + 2 * x) ** shape


def test_table_5_2():
    table = read_cases("pareto_table_5_2")
    model = ParetoSum(table["eta"], table["N"])
    assert relative_error(model.tail_indices().lam, table["lambda_upper"]).max() < 1e-14
    assert relative_error(model.tail_dependence(log_q=-1e7), table["lambda_upper"]).max() < 1e-13


@pytest.mark.parametrize(("shape", "n"), [(0.01, 2), (0.7, 1), (3, 7), (45.5, 4)])
@pytest.mark.parametrize("x", [1e-12, 0.03, 1, 40, 1e200])
def test_against_the_papers_formulas(shape, n, x):
    with mpmath.workdps(250):
        r = mpmath.mpf(x)
        sf = mpmath.betainc(shape, n, 0, 1 / (1 + r), regularized=True)
        both = double_sum(shape, n, x)
        pdf = r ** (n - 1) / (1 + r) ** (n + mpmath.mpf(shape)) / mpmath.beta(n, shape) / 4
        true = {"sf": sf, "cdf": 1 - sf, "joint_sf": both, "joint_cdf": 1 - 2 * sf + both}
        for name, value in {**true, "pdf": pdf}.items():
            method = getattr(ParetoSum(shape, n, 4), name)
            assert relative_error(method(4 * x), float(value)) < 3e-13
            assert log_error(method(4 * x, log=True), float(mpmath.log(value))) < 1e-13
            assert abs(method(4 * x, dps=30) / value - 1) < 1e-29


@pytest.mark.parametrize(
    ("shape", "n", "x"), [(3, 2000, 15), (3, 2000, 700), (900, 1500, 4), (0.2, 3000, 1e9)]
)
def test_quadrature_agrees_with_the_series_at_large_n(shape, n, x):
    model = ParetoSum(shape, n)
    for method in (model.joint_cdf, model.joint_sf):
        assert relative_error(method(x), float(method(x, dps=17))) < 1e-12


@pytest.mark.parametrize("shape", [0.01, 1, 30])
def test_single_losses_have_the_survival_clayton_copula(shape):
    q = np.array([1 - 1e-9, 0.76, 0.74, 0.5, 1e-3, 1e-30, 1e-300])
    for tail, other in [("upper", "lower"), ("lower", "upper")]:
        true = Clayton(1 / shape).tail_dependence(q=q, tail=other)
        assert (
            relative_error(ParetoSum(shape, 1).tail_dependence(q=q, tail=tail), true).max() < 1e-12
        )


@pytest.mark.parametrize("tail", ["upper", "lower"])
@pytest.mark.parametrize("q", [0.9, 0.2, 1e-40, "1e-400"])
def test_tail_dependence_in_both_precisions(tail, q):
    model = ParetoSum(2.5, 12)
    true = model.tail_dependence(q=q, tail=tail, dps=20, log=True)
    log_q = float(mpmath.log(q))
    assert log_error(model.tail_dependence(log_q=log_q, tail=tail, log=True), float(true)) < 1e-13


def test_a_billion_terms_approach_the_normal_law():
    # 2 I(1/2; n + 1, n) = 1 - C(2n, n) / 4^n.
    n = 1e9
    true = 1 - (1 - 1 / (8 * n)) / np.sqrt(np.pi * n)
    assert relative_error(ParetoSum(1, n).tail_dependence(q=[0, 1e-30]), true).max() < 1e-11


@given(st.floats(0.05, 1e4), st.integers(1, 10**6), st.floats(1e-12, 1 - 1e-12))
def test_round_trips_and_bounds(shape, n, level):
    model = ParetoSum(shape, n, 3)
    x = model.ppf(level)
    assert relative_error(model.cdf(x), level) < 1e-11
    assert relative_error(model.sf(model.ppf(q=level)), level) < 1e-11
    below, above = model.joint_cdf(x), model.joint_sf(x)
    assert level**2 * (1 - 1e-11) <= below <= level * (1 + 1e-11)
    assert abs(above - (1 - 2 * level + below)) < 1e-11


def test_edges():
    model = ParetoSum(2, 3)
    x = [-np.inf, -1, 0, np.inf, np.nan]
    for method in (model.cdf, model.joint_cdf):
        np.testing.assert_array_equal(method(x), [0, 0, 0, 1, np.nan])
    for method in (model.sf, model.joint_sf):
        np.testing.assert_array_equal(method(x), [1, 1, 1, 0, np.nan])
    np.testing.assert_array_equal(model.pdf(x), [0, 0, 0, 0, np.nan])
    np.testing.assert_array_equal(model.ppf([0, 1]), [0, np.inf])
    np.testing.assert_array_equal(model.tail_dependence(q=[0, 1], tail="lower"), [0, 1])
    assert ParetoSum(2, 1, 4).pdf(0) == approx(0.5, rel=1e-15)
    assert tuple(model.tail_indices("lower")) == (0, 0, 2)
    assert ParetoSum(2, 1).ppf(log_q=-1000) == approx(np.exp(500), rel=1e-13)
    assert ParetoSum(1, 1).ppf("0.99999999999999999999") == approx(1e20, rel=1e-15)


def test_moments():
    model, peer = ParetoSum(4.5, 6, 2), stats.betaprime(6, 4.5, scale=2)
    assert model.mean() == approx(peer.mean(), rel=1e-14)
    assert model.var() == approx(peer.var(), rel=1e-14)
    covariance = (stats.betaprime(12, 4.5, scale=2).var() - 2 * peer.var()) / 2
    assert model.covariance() == approx(covariance, rel=1e-13)
    assert model.correlation() == approx(covariance / peer.var(), rel=1e-13)
    heavy = ParetoSum([0.5, 1, 2, np.nan], 2)
    np.testing.assert_array_equal(heavy.mean(), [np.inf, np.inf, 2, np.nan])
    np.testing.assert_array_equal(heavy.var(), [np.inf, np.inf, np.inf, np.nan])
    assert np.isnan(heavy.correlation()).all()


@pytest.mark.parametrize(("shape", "n"), [(0.01, 1), (0.3, 2), (3, 1), (5, 40)])
def test_dependence_on_the_rate_bounds_that_of_the_sums(shape, n):
    c = float(mpmath.rf(n, shape) ** (1 / mpmath.mpf(shape)))
    sf = stats.gamma(n).sf
    true = integrate.quad(lambda w: sf(c * w ** (1 / shape)), 0, 1, epsabs=0, epsrel=1e-12)[0]
    model = ParetoSum(shape, n)
    assert model.latent_tail_dependence() == approx(true, rel=1e-11)
    assert true**2 < model.tail_indices().lam


@pytest.mark.parametrize("shape", [0.004, 3])
def test_samples_follow_the_joint_law(shape):
    model = ParetoSum(shape, 5, 2)
    sums, x = model.sample(40_000, rng=1), model.ppf(0.7)
    assert (sums <= x).mean() == approx(0.7, abs=0.01)
    assert (sums > x).all(axis=1).mean() == approx(model.joint_sf(x), abs=0.01)


def test_broadcasting_gives_the_same_bits():
    model = ParetoSum([[0.5], [3]], [1, 20, 400], Fraction(1, 2))
    grid = model.tail_dependence(0.9)
    assert grid[1, 2] == ParetoSum(3, 400).tail_dependence(0.9)
    assert model.sample((7, 2, 3), rng=0).shape == (7, 2, 3, 2)
    assert ParetoSum(1, 1, [1, 2]).tail_indices().lam.shape == (2,)


@pytest.mark.parametrize(
    ("arguments", "name"),
    [((0, 1), "shape"), ((1, 2.5), "n"), ((1, 1e10), "n"), ((1, 1, -1), "scale")],
)
def test_bad_parameters(arguments, name):
    with pytest.raises(ValueError, match=f"^{name} must"):
        ParetoSum(*arguments)


def test_bad_parameters_may_give_nan():
    model = ParetoSum([2, -1, 2, 2], [1, 1, 0.5, 1], [1, 1, 1, 0], errors="nan")
    np.testing.assert_allclose(model.sf(1), [0.25, np.nan, np.nan, np.nan], 1e-14)
    np.testing.assert_array_equal(model.mean(), [1, np.nan, np.nan, np.nan])
    np.testing.assert_allclose(model.tail_indices().lam[:3], [0.25, np.nan, np.nan], 1e-14)


@pytest.mark.parametrize(
    ("shape", "n", "x"),
    [(3, 10**8, 3e7), (1, 10**9, 1e9), (30, 10**9, 5e7), (2, 10**8, 1e12), (3, 10**8, 5e6)],
)
def test_many_losses_with_a_whole_shape(shape, n, x):
    """The cdf is then a short binomial sum. SciPy's incomplete beta function loses eight digits."""
    with mpmath.workdps(40):
        z, total = 1 / (1 + mpmath.mpf(x)), n + shape - 1
        true = sum(mpmath.binomial(total, k) * z**k * (1 - z) ** (total - k) for k in range(shape))
        true = float(true), float(1 - true)
    assert (ParetoSum(shape, n).cdf(x), ParetoSum(shape, n).sf(x)) == approx(true, 2e-13)


@pytest.mark.parametrize(("shape", "n", "x"), [(0.5, 10**8, 3e8), (1e8, 10**8, 0.99988)])
def test_many_losses_against_the_integral_of_the_density(shape, n, x):
    with mpmath.workdps(30):
        a, b = mpmath.mpf(n), mpmath.mpf(shape)
        norm = mpmath.loggamma(a + b) - mpmath.loggamma(a) - mpmath.loggamma(b)
        cuts = [mpmath.log(x) - k / mpmath.sqrt(b) for k in (0, 1, 2, 4, 8, 16)]
        logs = lambda t: norm + a * t - (a + b) * mpmath.log1p(mpmath.exp(t))  # noqa: E731
        true = -mpmath.quad(lambda t: mpmath.exp(logs(t)), cuts)
    assert ParetoSum(shape, n).cdf(x) == approx(float(true), 5e-12)
