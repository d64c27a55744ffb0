"""Margins of every kind that SciPy has, against one-dimensional integrals and closed forms."""

import decimal

import numpy as np
import pytest
from helpers import approx
from scipy import optimize, special, stats

from fastail import PrecisionWarning
from fastail.aggregation import simulate_sums
from fastail.copulas import Comonotone, Independence, Normal
from fastail.risk import sum_measures

NEWER = {
    "exp": (lambda: stats.exp(stats.Normal()), stats.lognorm(1)),
    "truncate": (lambda: stats.truncate(stats.Normal(), -1, 2), stats.truncnorm(-1, 2)),
    "abs": (lambda: abs(stats.Normal()), stats.halfnorm()),
    "affine": (lambda: 3 - 2 * stats.exp(stats.Normal()), None),
    "made": (lambda: stats.make_distribution(stats.gamma)(a=2.0), stats.gamma(2)),
    "order": (lambda: stats.order_statistic(stats.Uniform(a=0, b=1), r=2, n=5), stats.beta(2, 4)),
}


def normal_mixture(weights, means):
    return stats.Mixture([stats.Normal(mu=mean) for mean in means], weights=weights)


def measures_of_normal_mixture(weights, means, deviation, q):
    weights, means = np.array(weights), np.array(means)
    z = optimize.brentq(
        lambda z: np.log(weights @ special.ndtr((means - z) / deviation) / q), -9, 12, xtol=1e-14
    )
    s = (z - means) / deviation
    tail, density = special.ndtr(-s), stats.norm.pdf(s)
    first = weights @ (means * tail + deviation * density) / q
    second = weights @ ((means**2 + deviation**2) * tail + deviation * (z + means) * density) / q
    return z, first, second / first


@pytest.mark.parametrize("name", NEWER)
def test_newer_random_variables(name):
    margin, classic = NEWER[name][0](), NEWER[name][1]
    found = sum_measures(Comonotone(), margin, margin, 0.95)
    assert found.var == approx(2 * margin.icdf(0.95), 1e-10)
    if classic is not None:
        assert found.cte == approx(2 * classic.expect(lb=classic.ppf(0.95)) / 0.05, 1e-8)
        draws = [simulate_sums(Normal(0.5), x, 3, 20, rng=1) for x in (margin, classic)]
        assert draws[0] == approx(draws[1], 1e-9)


@pytest.mark.parametrize(("weight", "mean", "q"), [(0.2, 5, 0.01), (1e-12, 1000, 1e-9)])
def test_a_mixture_with_a_far_component(weight, mean, q):
    mixture = [1 - weight, weight], [0, mean]
    found = sum_measures(Independence(), stats.norm(), normal_mixture(*mixture), q=q)
    assert found == approx(measures_of_normal_mixture(*mixture, 2**0.5, q), 1e-9)


@pytest.mark.parametrize("shape", [0.002, 1e-4])
def test_mass_that_piles_up_at_zero(shape):
    q, margin = 1e-5, stats.gamma(shape)
    z = special.gammainccinv(2 * shape, q)
    first, second = (
        special.poch(2 * shape, k) * special.gammaincc(2 * shape + k, z) for k in (1, 2)
    )
    found = sum_measures(Independence(), margin, margin, q=q)
    assert found == approx((z, first / q, second / first), 1e-9)
    margin = stats.beta(shape, 2)
    z = margin.isf(q)
    cte = margin.mean() * stats.beta(shape + 1, 2).sf(z) / q
    assert sum_measures(Comonotone(), margin, margin, q=q)[:2] == approx((2 * z, 2 * cte), 1e-9)


def test_mass_that_piles_up_at_the_top():
    margin = stats.beta(2, 0.002)
    assert sum_measures(Comonotone(), margin, margin, 0.95) == approx((2, 2, 2), 1e-10)


def test_a_moment_beyond_the_doubles_is_not_called_infinite_in_silence():
    with pytest.warns(PrecisionWarning):
        sum_measures(Comonotone(), stats.lognorm(20), stats.norm(), 0.95)


@pytest.mark.parametrize(
    ("margin", "message"),
    [
        (np.arange(999.0), "got ndarray; for data"),
        (list(range(5000)), "got list; for data"),
        ("norm", "got str$"),
        (stats.multivariate_normal([0, 0]), "of one variable"),
        (stats.Normal, "not its class"),
        (stats.gamma, r"needs its parameters: gamma\(a\)"),
        (stats.Normal(mu=[0, 1]), "scalar parameters"),
        (stats.gamma(-1), "outside its domain"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_anything_else_gets_one_line(margin, message):
    for call in (
        lambda: sum_measures(Independence(), margin, margin, 0.9),
        lambda: simulate_sums(Independence(), margin, 2, 2),
    ):
        with pytest.raises((TypeError, ValueError), match=message) as caught:
            call()
        assert len(str(caught.value)) < 160


def test_a_newer_discrete_variable_is_refused():
    with pytest.raises(TypeError, match="must be a continuous"):
        sum_measures(Independence(), stats.Binomial(n=5, p=0.3), stats.norm(), 0.9)


def test_the_decimal_context_does_not_round_the_level():
    with decimal.localcontext(prec=4):
        found = sum_measures(Independence(), stats.norm(), stats.norm(), "0.9876544").var
    assert found == approx(-(2**0.5) * special.ndtri(0.0123456), 1e-10)
