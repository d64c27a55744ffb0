from fractions import Fraction

import numpy as np
import pytest
from helpers import approx
from scipy import integrate, stats

from fastail.aggregation import simulate_sums, sum_correlation, tail_dependence_bound
from fastail.copulas import Comonotone, Gumbel, Independence, MarshallOlkin, Normal


@pytest.mark.parametrize(("n", "covariance"), [(1, -2), (5, 0.3), (5, -0.2), (40, 0), (3, 2)])
def test_sum_correlation_against_the_covariance_matrix(n, covariance):
    matrix = np.full((2 * n, 2 * n), covariance) + (2 - covariance) * np.eye(2 * n)
    true = matrix[:n, n:].sum() / matrix[:n, :n].sum()
    assert sum_correlation(n, covariance, 2) == approx(true, rel=1e-14)


def test_sum_correlation_limits_and_errors():
    np.testing.assert_array_equal(sum_correlation(np.inf, [0, 1e-9]), [0, 1])
    assert sum_correlation(7, -1 / 13) == approx(-1)
    assert float(sum_correlation(3, Fraction(1, 7), dps=30)) == 1 / 3
    for covariance in (1.1, -0.2):
        with pytest.raises(ValueError, match=r"covariance must be in .* 5 variables"):
            sum_correlation(5, covariance)
    assert np.isnan(sum_correlation(5, 1.1, errors="nan"))


def test_the_bound_is_a_product_and_holds_at_a_finite_level():
    true = (2 - 2**0.5) * (2 - 2**0.25)
    assert tail_dependence_bound(Gumbel(2), Gumbel(4)) == approx(true)
    assert tail_dependence_bound(0.5) == 0.25
    assert tail_dependence_bound(Normal(0.9), Normal(0.5), 0.99) < Normal(0.45).tail_dependence(
        0.99
    )
    with pytest.raises(ValueError, match="second"):
        tail_dependence_bound(0.5, 2)


@pytest.mark.parametrize("margin", [stats.norm(1, 1), stats.Normal(mu=1, sigma=1)])
def test_normal_sums_have_their_moments(margin):
    sums = simulate_sums(Normal(0.3), margin, 10, 10_000, rng=1)
    assert sums.mean() == approx(10, abs=0.15)
    np.testing.assert_allclose(np.cov(sums.T), [[18.1, 9], [9, 18.1]], rtol=0.06)


def test_events_times_damages():
    copula, n, p = MarshallOlkin(0.8, 0.3), 20, 0.1
    kink = [0.9 ** (0.8 / 0.3)]
    pair = integrate.quad(lambda v: copula.conditional_sf(1 - p, v) ** 2, 0, 1, points=kink)[0]
    counts = simulate_sums(copula, None, n, 50_000, p=p, rng=2)
    assert counts.prod(axis=1).mean() == approx(n * n * pair, rel=0.03)
    damages = simulate_sums(copula, stats.expon(scale=3), n, 50_000, p=p, rng=2)
    np.testing.assert_array_equal(damages == 0, counts == 0)
    assert damages.prod(axis=1).mean() == approx(9 * n * n * pair, rel=0.04)


def test_sums_longer_than_a_block_and_empty_ones():
    sums = simulate_sums(Comonotone(), stats.uniform(), 50_000, 3, rng=0)
    np.testing.assert_allclose(sums[:, 0], sums[:, 1], rtol=1e-11)
    np.testing.assert_array_equal(
        simulate_sums(Independence(), stats.randint(2, 3), 40_001, 2), 80_002
    )
    assert not simulate_sums(Gumbel(2), stats.expon, 5, 4, p=0).any()
    assert simulate_sums(Gumbel(2), stats.expon, 5, 0).shape == (0, 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((Gumbel, stats.norm(), 2, 2), "must be a copula"),
        ((Gumbel([2, 3]), stats.norm(), 2, 2), "scalar parameters"),
        ((Gumbel(2), stats.gamma, 2, 2), r"gamma\(a\)"),
        ((Gumbel(2), stats.gamma(-1), 2, 2), "outside its domain"),
        ((Gumbel(2), None, 2, 2), "scipy.stats"),
        ((Gumbel(2), stats.norm(), 0, 2), "n must"),
        ((Gumbel(2), stats.norm(), 10**9, 100), "limit"),
        ((Gumbel(2), stats.norm(), 1, 10**12), "size must"),
    ],
)
def test_simulation_refuses(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        simulate_sums(*arguments)
