"""The t model with a shared scale, and the shortfall of a count."""

import pickle

import mpmath
import numpy as np
import pytest
from helpers import approx, log_error, relative_error
from scipy import stats
from scipy.special import ndtr

import fastail
from fastail.copulas import Frank, Gumbel, Normal, StudentT
from fastail.latent import EventSum, Portfolio, vasicek


def by_trapezoids(n, p, square, df):
    """The masses, on a grid of the factor and of the logarithm of the chi-square variable."""
    z, log_w = np.arange(-12, 12, 0.1), np.arange(-110 / df, np.log(df + 300), 0.08)
    weights = (
        stats.norm.pdf(z) * (stats.chi2.pdf(np.exp(log_w), df) * np.exp(log_w))[:, None] * 0.008
    )
    scaled = stats.t.ppf(p, df) * np.exp(log_w / 2)[:, None] / np.sqrt(df)
    score = (scaled + np.sqrt(square) * z) / np.sqrt(1 - square)
    default, survival = ndtr(score), ndtr(-score)
    terms = [(weights * default**k * survival ** (n - k)).sum() for k in range(n + 1)]
    return np.array(terms) * [float(mpmath.binomial(n, k)) for k in range(n + 1)]


def test_the_usual_example():
    model = vasicek(100, 0.01, 0.2, df=5)
    assert round(model.sf(10), 5) == 0.02408 and model.ppf(0.99) == 18
    assert pickle.loads(pickle.dumps(model)).sf(10) == model.sf(10)
    assert EventSum(StudentT(0.2**0.5, 5), 100, p=0.01).sf(10) != approx(0.02408, rel=0.1)


@pytest.mark.parametrize(("p", "square", "df"), [(0.01, 0.2, 5), (1e-5, 0, 2.5), (0.9, 0.6, 12)])
def test_masses_by_both_routes(p, square, df):
    true = by_trapezoids(20, p, square, df)
    assert relative_error(vasicek(20, p, square, df=df).pmf(np.arange(21)), true).max() < 1e-9
    book = Portfolio(Normal(np.sqrt(square)), [p] * 20, 1, df=df)
    assert relative_error(book.pmf(), true).max() < 1e-9


@pytest.mark.parametrize(
    ("p", "square", "df"), [(1e-9, 0.99, 0.5), (0.2, 1e-4, 1e5), (0.4, 0.3, 1)]
)
def test_two_names_are_bivariate_t(p, square, df):
    both = vasicek(2, p, square, df=df).pmf(2)
    assert both == approx(StudentT(square, df).cdf(p, p), rel=1e-9)


def test_limits_and_arrays():
    models = vasicek(
        50, [0.02, 0.5, 0.02, 0.02, 0], [0.3, 0.3, 1, 0.3, 0.3], df=[np.inf, 3, 3, np.nan, 3]
    )
    normal = vasicek(50, [0.02, 0.5, 0.02, np.nan, 0], [0.3, 0.3, 1, 0.3, 0.3])
    assert log_error(models.sf(9, log=True), normal.sf(9, log=True)).max() == 0
    with pytest.raises(fastail.PrecisionError, match="doubles only"):
        vasicek(5, 0.1, 0.2, df=4).sf(1, dps=20)


def test_a_million_names_approach_the_large_pool():
    """Without a factor, the share that defaults tends to Φ(cS)."""
    scale = stats.norm.ppf(0.1) / stats.t.ppf(0.01, 4)
    true = stats.chi2.cdf(4 * scale**2, 4)
    assert vasicek(10**8, 0.01, 0, df=4).sf(10**7) == approx(true, rel=1e-6)


def test_names_that_differ():
    loading, p, exposure = (
        np.array([0.3, -0.6, 0.8]),
        np.array([0.02, 0.3, 1e-4]),
        np.array([1, 2, 4]),
    )
    exact = Portfolio(Normal(loading), p, exposure, df=3.5)
    masses = exact.pmf()
    assert masses[3] + masses[7] == approx(StudentT(-0.18, 3.5).cdf(0.02, 0.3), rel=1e-9)
    assert masses @ exact.losses == approx(p @ exposure, rel=1e-9)
    assert (
        np.abs((exact.sample(50_000, rng=1)[:, None] == exact.losses).mean(axis=0) - masses).max()
        < 0.007
    )
    book = Portfolio(
        Normal(loading), p, exposure + np.array([np.pi, 0, 0]) * 1e-9, df=3.5, tolerance=1e-4
    )
    assert book.expected_shortfall(0.999) == approx(exact.expected_shortfall(0.999), rel=1e-4)
    assert book.contributions(0.999) == approx(exact.contributions(0.999), abs=4e-4)


@pytest.mark.parametrize("copula", [Normal(0.5), Gumbel(2), Frank(-4)], ids=str)
def test_the_shortfall_of_a_count_by_its_definition(copula):
    model, k = EventSum(copula, 60, p=0.05), np.arange(61)
    above = model.sf(k)
    for level in 0, 0.3, 0.99, 1 - 1e-12:
        true = np.minimum(above / (1 - level), 1).sum()
        assert model.expected_shortfall(level) == approx(true, rel=1e-11)
    assert model.mean() == approx(3) and model.expected_shortfall(1) == 60


def test_the_shortfall_of_a_uniform_count():
    assert vasicek(10**9 - 1, 0.5, 0.5).expected_shortfall(0.75) == approx(875e6 - 0.5, rel=1e-9)
    model = vasicek(3, "0.5", "0.5")
    with mpmath.workdps(30):
        assert abs(model.expected_shortfall("0.4", dps=18) - mpmath.mpf(9) / 4) < 1e-18
    assert model.mean(dps=20) == 1.5
