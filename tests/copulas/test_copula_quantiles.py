"""`conditional_ppf`: closed forms, round trips, jumps and flat stretches."""

import mpmath
import numpy as np
import pytest
from helpers import approx
from scipy import special

from fastail import DomainError
from fastail.copulas import (
    FGM,
    Clayton,
    Comonotone,
    Copula,
    Frank,
    Galambos,
    GeneralizedClayton,
    Gumbel,
    Independence,
    MarshallOlkin,
    Mixture,
    Normal,
    Plackett,
    SkewNormal,
    StudentT,
)


class OwnClayton(Copula):
    parameters = {"theta": (0.1, 50)}  # noqa: RUF012

    def formula(self, u, v):
        return (u**-self.theta + v**-self.theta - 1) ** (-1 / self.theta)


SMOOTH = [
    Normal(-0.7),
    StudentT(0.4, 3.5),
    SkewNormal(0.3, 2),
    Gumbel(3),
    Galambos(2),
    Frank(-9),
    Clayton(4),
    Plackett(20),
    FGM(0.8),
    GeneralizedClayton(0.3, 0.5),
    Gumbel(3).rotated(90),
    Clayton(4).survival(),
    GeneralizedClayton(0.3, 0.5).rotated(270),
    Mixture([Gumbel(2), Normal(-0.5)], [0.3, 0.7]),
    Mixture([Gumbel(2), Normal(-0.5)], [0.3, 0.7]).rotated(90),
]
COUNTER = Comonotone().rotated(90)
SINGULAR = [
    Comonotone(),
    COUNTER,
    MarshallOlkin(0.3, 0.7),
    MarshallOlkin(0.6, 0.4).rotated(90),
    MarshallOlkin(0.6, 0.4).survival(),
    Mixture([Comonotone(), Frank(3), COUNTER]),
]


@pytest.mark.parametrize("copula", [Clayton(2), OwnClayton(2), Mixture([Clayton(2)] * 2)], ids=repr)
def test_clayton_in_closed_form(copula):
    p, v = np.array([1e-100, 1e-9, 0.3, 0.999]), np.array([[1e-30], [0.2], [1 - 1e-9]])
    true = (1 + np.expm1(-2 / 3 * np.log(p)) / v**2) ** -0.5
    assert copula.conditional_ppf(p, v) == approx(true)
    assert copula.conditional_ppf(p, v, log=True) == approx(np.log(true), abs=1e-13)
    with mpmath.workdps(40):
        exact = (1 + (mpmath.mpf("0.3") ** (-mpmath.mpf(2) / 3) - 1) * 25) ** -0.5
        assert abs(copula.conditional_ppf("0.3", "0.2", dps=30) / exact - 1) < 1e-29


def test_normal_in_closed_form():
    p, v = np.array([1e-200, 0.01, 0.7]), np.array([[1e-12], [0.4]])
    score = 0.6 * special.ndtri(v) + 0.8 * special.ndtri(p)
    assert Normal(0.6).conditional_ppf(p, v) == approx(special.ndtr(score))


@pytest.mark.parametrize("copula", SMOOTH, ids=repr)
def test_it_inverts_the_conditional_cdf(copula):
    p, v = np.array([1e-60, 1e-8, 0.2, 0.5, 0.93]), np.array([[1e-5], [0.3], [0.999]])
    assert copula.conditional_cdf(copula.conditional_ppf(p, v), v) == approx(p + 0 * v, 2e-11)
    assert copula.conditional_ppf([0, 1], 0.3).tolist() == [0, 1]


@pytest.mark.parametrize("copula", SMOOTH[3:], ids=repr)
def test_mpmath_agrees(copula):
    assert copula.conditional_ppf(0.2, 0.3) == approx(
        float(copula.conditional_ppf(0.2, 0.3, dps=15))
    )


@pytest.mark.parametrize("copula", SINGULAR, ids=repr)
def test_it_is_the_least_u_at_a_jump(copula):
    p, v = np.random.default_rng(0).uniform(0.01, 0.99, (2, 300))
    u = copula.conditional_ppf(p, v)
    assert (copula.conditional_cdf(u, v) >= p - 1e-12).all()
    assert (copula.conditional_cdf(u * (1 - 1e-10), v) < p).all()
    assert copula.conditional_ppf(p[:3], v[:3], dps=15).astype(float) == approx(u[:3])


@pytest.mark.parametrize("dps", [None, 15])
@pytest.mark.parametrize(
    ("copula", "p", "true"),
    [
        (Comonotone(), 1, 0.25),
        (COUNTER, 1, 0.75),
        (COUNTER, 0, 0),
        (Mixture([Comonotone(), COUNTER]), 0.5, 0.25),
        (Mixture([Comonotone(), COUNTER]), 1, 0.75),
        (Mixture([Comonotone(), COUNTER], [0.25, 0.75]).rotated(90), 0.75, 0.25),
        (Clayton(-0.5), 0, 0),
        (Clayton(-0.5).rotated(90), 1, 0.75),  # 1 - (1 - sqrt(v))²
        (MarshallOlkin(1, 0.5), 1, 0.5),
    ],
    ids=repr,
)
def test_it_is_the_left_end_of_a_flat_stretch(copula, p, true, dps):
    assert float(copula.conditional_ppf(p, 0.25, dps=dps)) == approx(true)


def test_conventions():
    copula = Mixture([Gumbel([1.5, np.nan]), Independence()])
    assert np.isnan(copula.conditional_ppf([[0], [0.5], [1]], 0.5)).tolist() == [[False, True]] * 3
    with pytest.raises(DomainError, match=r"p must be in \[0, 1\], got 2"):
        Gumbel(2).conditional_ppf(2, 0.5)
    assert np.isnan(Gumbel(2).conditional_ppf(0.5, -1, errors="nan"))
    assert Independence().conditional_ppf("1e-400", 0.5, log=True) == approx(-400 * np.log(10))
