"""Fits to counts: defaults by period, and tables of ordered categories."""

import numpy as np
import pytest
from helpers import approx
from scipy import optimize, special, stats

import fastail
from fastail import fit

DEFAULTS = np.array([3, 0, 11, 2, 5, 1, 0, 7])


def vasicek_likelihood(defaults, obligors, p, correlation):
    """By the trapezoidal rule over the factor."""
    z = np.linspace(-9, 9, 3601)[:, None]
    chance = special.ndtr((special.ndtri(p) + np.sqrt(correlation) * z) / np.sqrt(1 - correlation))
    terms = stats.binom.pmf(defaults, obligors, chance) * stats.norm.pdf(z) * 0.005
    return np.log(terms.sum(axis=0)).sum()


def test_vasicek_against_plain_quadrature():
    result = fit.vasicek(DEFAULTS, 500)
    best = optimize.minimize(
        lambda x: -vasicek_likelihood(DEFAULTS, 500, *np.exp(x)), np.log([0.01, 0.1]), tol=1e-7
    )
    assert list(result.parameters.values()) == approx(np.exp(best.x), rel=1e-5)
    assert result.log_likelihood == approx(result.model.pmf(DEFAULTS, log=True).sum())
    for end in result.interval("asset_correlation"):
        profile = optimize.minimize_scalar(
            lambda p, end=end: -vasicek_likelihood(DEFAULTS, 500, p, end), bounds=(1e-3, 0.1)
        )
        assert 2 * (profile.fun - best.fun) == approx(stats.chi2.ppf(0.95, 1), rel=1e-4)


def test_vasicek_with_millions_of_obligors():
    """The rates then show the factor itself, so their normal scores have a normal likelihood."""
    obligors = np.arange(1, 21) * 10**6
    scores = (special.ndtri(0.02) + 0.3 * np.random.default_rng(0).normal(size=20)) / 0.91**0.5
    result = fit.vasicek(np.round(obligors * special.ndtr(scores)), obligors)
    correlation = scores.var() / (1 + scores.var())
    assert result.parameters["asset_correlation"] == approx(correlation, rel=1e-3)
    p = special.ndtr(scores.mean() * np.sqrt(1 - correlation))
    assert result.parameters["p"] == approx(p, rel=1e-3)


def test_vasicek_on_its_boundaries():
    with pytest.warns(fit.FitWarning, match="asset_correlation = 0"):
        steady = fit.vasicek([5, 5, 4, 6, np.nan, 0], [1000] * 5 + [0])
    assert steady.parameters == {"p": approx(0.005, rel=1e-6), "asset_correlation": 0}
    assert steady.standard_errors["p"] == approx(np.sqrt(0.005 * 0.995 / 4000), rel=1e-4)
    assert 0 == steady.interval("asset_correlation")[0] < steady.interval("asset_correlation")[1]

    with pytest.warns(fit.FitWarning, match="p = 0"):
        none = fit.vasicek([0] * 10, 100)
    # With a correlation of 1, ten periods are ten trials.
    assert none.interval("p") == approx((0, -np.expm1(-stats.chi2.ppf(0.95, 1) / 20)), rel=1e-4)
    assert none.interval("asset_correlation") == (0, 1)

    with pytest.warns(fit.FitWarning, match="asset_correlation = 1"):
        assert fit.vasicek([0, 0, 50, 0], 50).parameters["p"] == approx(0.25, rel=1e-5)


@pytest.mark.parametrize(
    ("defaults", "obligors", "message"),
    [
        ([1, 7], 5, "at most obligors = 5"),
        ([0.01, 0.02], 100, "integer"),
        ([1, 2], [10, 10, 10], "each period"),
        ([0, 1], 1, "2 obligors"),
    ],
)
def test_vasicek_refuses(defaults, obligors, message):
    with pytest.raises(ValueError, match=message):
        fit.vasicek(defaults, obligors)


def cells(h, k, rho):
    h, k = np.r_[-np.inf, h, np.inf], np.r_[-np.inf, k, np.inf]
    return fastail.bvn_rectangle(h[:-1, None], h[1:, None], k[:-1], k[1:], rho)


@pytest.mark.parametrize("rho", [-0.999, -0.3, 0, 0.6, 0.99])
def test_polychoric_of_exact_probabilities(rho):
    table = 1e6 * cells([-2, -0.3, 0.4, 5], [-1, 0.35], rho)
    assert fit.polychoric(table).value == approx(rho, abs=1e-10)


def test_polychoric_against_lavaan():
    """From lavaan 0.6's lavCor on the table's rows."""
    table = [[31, 12, 4, 1], [14, 40, 22, 6], [2, 15, 33, 29]]
    assert fit.polychoric(table).value == approx(0.7221610604, abs=1e-6)


def test_tetrachoric():
    assert fit.polychoric([[40, 0, 20], [0, 0, 0], [20, 0, 40]]).value == approx(0.5)
    table = np.array([[1e12, 3], [5, 1]])
    h, k = special.ndtri(table[1].sum() / table.sum()), special.ndtri(4 / table.sum())
    assert fit.polychoric(table).value == approx(fastail.bvn_correlation(1 / table.sum(), h, k))


def test_a_cell_far_below_any_floor_still_counts():
    table = np.diag([1e6] * 5)
    table[0, 4] = 1
    rho, h = fit.polychoric(table).value, special.ndtri([0.2, 0.4, 0.6, 0.8])
    assert cells(h, h, rho)[0, 4] == 0
    edges = np.r_[-np.inf, h, np.inf]
    i, j = np.nonzero(table)
    near = 1 - (1 - rho) * np.array([[0.99], [1], [1.01]])
    logs = fastail.bvn_rectangle(edges[i], edges[i + 1], edges[j], edges[j + 1], near, log=True)
    assert (logs @ table[i, j]).argmax() == 1


@pytest.mark.parametrize(
    ("table", "value"),
    [([[0, 20], [80, 0]], -1), ([[10, 0], [30, 60]], 1), ([[5, 2, 0], [0, 7, 0], [0, 1, 9]], 1)],
)
def test_polychoric_on_the_boundary(table, value):
    estimate = fit.polychoric(table)
    assert estimate.value == value
    assert value in (estimate.low, estimate.high)
    assert 0 < estimate.high - estimate.low < 0.5


def test_polychoric_intervals_cover():
    chances = cells([0.8], [-0.5, 1.1], 0.8)
    tables = np.random.default_rng(0).multinomial(1000, chances.ravel(), 150).reshape(-1, 2, 3)
    _, low, high = np.transpose([fit.polychoric(table) for table in tables])
    assert 0.92 <= np.mean((low < 0.8) & (high > 0.8)) <= 0.98


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ([[1, 2], [0, 0]], "two rows"),
        ([1, 2], "rows and columns"),
        ([[1, -1], [1, 1]], "table must"),
    ],
)
def test_polychoric_refuses(table, message):
    with pytest.raises(ValueError, match=message):
        fit.polychoric(table)
