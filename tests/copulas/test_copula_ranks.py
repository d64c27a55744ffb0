"""Rank correlations, their inverses, and samples."""

import mpmath
import numpy as np
import pytest
from helpers import approx
from scipy import stats
from test_copula_properties import COPULAS

from fastail.copulas import (
    FGM,
    Clayton,
    Comonotone,
    Frank,
    Galambos,
    GeneralizedClayton,
    Gumbel,
    Independence,
    MarshallOlkin,
    Mixture,
    Normal,
    Plackett,
    StudentT,
    _concordance,
)
from fastail.copulas._point import Point


@pytest.mark.parametrize(
    "copula",
    [
        *COPULAS,
        Gumbel(1e4),
        Clayton([-0.999, 1e4]),
        Frank([1e-3, 2.49, 2.51, -1e4]),
        Plackett([1e-4, 0.999, 7.3, 7.4]),
        Normal(0.9999),
    ],
    ids=repr,
)
def test_closed_forms_agree_with_quadrature(copula):
    assert _concordance.kendall_tau(copula) == approx(copula.kendall_tau(), abs=1e-11)
    assert _concordance.spearman_rho(copula) == approx(copula.spearman_rho(), abs=1e-11)


@pytest.mark.parametrize("theta", [0.05, 1.5, 40])
def test_galambos_against_its_pickands_function(theta):
    def pickands(t):
        return 1 - (t**-theta + (1 - t) ** -theta) ** (-1 / mpmath.mpf(theta))

    with mpmath.workdps(20):
        true = 24 * mpmath.quad(lambda t: (1 + pickands(t)) ** -2, [0, 0.4, 0.5]) - 3
    assert Galambos(theta).spearman_rho() == approx(float(true), abs=1e-14)


def test_known_values():
    assert Frank.from_spearman(0.5).theta == approx(3.44598765406, abs=1e-11)
    assert Clayton(1).spearman_rho() == approx(4 * np.pi**2 - 39, abs=3e-14)
    assert Frank(1e-12).kendall_tau() == approx(1e-12 / 9, rel=1e-14)
    assert Plackett(1 + 2**-40).spearman_rho() == approx(2**-40 / 3, rel=1e-11)
    # Frechet's family has tau = w (w + 2) / 3.
    mixture = Mixture([Comonotone(), Independence()], [0.4, 0.6])
    assert mixture.kendall_tau() == approx(0.32, abs=1e-14)


def test_mixture_of_crossing_curves():
    """With its mirror image, the countermonotone part crosses the curve off the centre."""
    curve, counter = MarshallOlkin(0.9, 0.2), Comonotone().rotated(90)

    def along_antidiagonal(u):
        return min(u**0.1 * (1 - u), u * (1 - u) ** 0.8)

    crossing = mpmath.findroot(lambda u: u**0.9 - (1 - u) ** 0.2, 0.7)
    cross = 4 * mpmath.quad(along_antidiagonal, [0, crossing, 1]) - 1
    true = (curve.kendall_tau() - 1 + 2 * float(cross)) / 4
    assert Mixture([curve, counter]).kendall_tau() == approx(true, abs=1e-12)


@pytest.mark.parametrize(
    ("family", "others", "targets"),
    [
        (Normal, {}, [-1, -0.3, 0, 1]),
        (StudentT, {"df": 4}, [-0.6]),
        (Gumbel, {}, [0, 0.999, 1]),
        (Galambos, {}, [0, 1e-6, 0.6]),
        (Frank, {}, [-1, -0.9999, 0, 1e-9, 0.5]),
        (Clayton, {}, [-1, -0.5, 0.9]),
        (Plackett, {}, [-0.99, 0, 1]),
        (FGM, {}, [-2 / 9, 0.1]),
        (MarshallOlkin, {"a": 0.5}, [0, 0.3, 0.5]),
        (GeneralizedClayton, {"gamma0": 0.2}, [0.3]),
    ],
)
def test_round_trips(family, others, targets):
    assert family.from_kendall(targets, **others).kendall_tau() == approx(targets, abs=1e-13)
    result = family.from_spearman(targets, **others).spearman_rho()
    assert result == approx(targets, abs=1e-13)


def test_a_measure_that_turns_is_followed_to_its_peak():
    """With gamma1 = 0.01, tau peaks near gamma0 = 0.07, between the points that are tried first."""
    member = GeneralizedClayton.from_kendall(0.745, gamma1=0.01)
    assert member.kendall_tau() == approx(0.745)
    with pytest.raises(ValueError, match=r"must be in \[0, 0.767\d*\]"):
        GeneralizedClayton.from_kendall(0.8, gamma1=0.01)


def test_negative_dependence_is_refused_without_a_search(monkeypatch):
    monkeypatch.setattr(Galambos, "_kendall_tau", None)
    with pytest.raises(ValueError, match=r"Kendall's τ.*rotated\(90\).*got -0.3"):
        Galambos.from_kendall(-0.3)


def test_a_kink_that_nobody_declared_is_found():
    class Undeclared(MarshallOlkin):
        def _kinks(self, u):
            return []

    copula = Undeclared(0.3, 0.6)
    assert _concordance.spearman_rho(copula) == approx(0.54 / 1.62, 1e-10)
    assert _concordance.kendall_tau(copula) == approx(0.18 / 0.72, 1e-10)


def test_unattainable_targets():
    with pytest.raises(ValueError, match=r"in \[0, 1\] for Gumbel, got -0.2 at index 1"):
        Gumbel.from_kendall([0.2, -0.2])
    with pytest.raises(ValueError, match=r"\[-0.333333, 0.333333\]"):
        FGM.from_spearman(0.5)
    with pytest.raises(TypeError, match="one of rho, df"):
        StudentT.from_kendall(0.5)
    assert np.isnan(Frank.from_kendall(np.nan).theta)


@pytest.mark.parametrize(
    "copula", [*COPULAS, Frank(75), Clayton(1e4), Gumbel(1e4), StudentT(-0.9, 0.01)], ids=repr
)
def test_samples_agree_with_the_cdf(copula):
    n, grid = 20_000, np.array([0.01, 0.1, 0.35, 0.6, 0.9, 0.99, 1])
    u, v = copula.sample(n, rng=1).T
    counts = ((u[:, None, None] <= grid[:, None]) & (v[:, None, None] <= grid)).sum(axis=0)
    law = stats.binom(n, copula.cdf(grid[:, None], grid))
    assert np.minimum(law.cdf(counts), law.sf(counts - 1)).min() > 1e-5
    np.testing.assert_array_equal(copula.sample((2, 3), rng=5), copula.sample((2, 3), rng=5))
    assert copula.sample(0).shape == (0, 2)


@pytest.mark.parametrize("copula", COPULAS, ids=repr)
def test_conditional_quantiles_bracket_their_level(copula):
    w = Point.from_logit(np.array([-600, -30, -1, 0.3, 20, 600])[:, None])
    v = Point.from_logit([-500, -3, 0.2, 30])
    z = copula._conditional_ppf(w, v).logit
    step = 1e-11 * (1 + np.abs(z))
    for sign in (-1, 1):
        below, above = copula._conditionals(Point.from_logit(z + sign * step), v, log=True)
        assert (sign * (below - above - w.logit) >= 0).all()
