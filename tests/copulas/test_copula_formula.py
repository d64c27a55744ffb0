"""Users' own copulas, against the built-in families that they restate."""

import math

import numpy as np
import pytest
from helpers import approx, log_error, relative_error
from scipy import special

from fastail.copulas import (
    FGM,
    Archimedean,
    Clayton,
    Copula,
    Frank,
    Gumbel,
    MarshallOlkin,
    Mixture,
    Plackett,
)

METHODS = ["cdf", "sf", "pdf", "conditional_cdf", "conditional_sf"]
U = np.array([0.3, 1e-200, 1e-9, 1 - 1e-15, 0.97, 1e-30, 0.4, 0.4, 0, 1])
V = np.array([0.6, 1e-80, 0.5, 1 - 1e-12, 1e-14, 1 - 1e-10, 0, 1, 0.3, 0.3])


class OwnGumbel(Copula):
    parameters = {"theta": (1, np.inf)}  # noqa: RUF012

    def formula(self, u, v):
        total = (-np.log(u)) ** self.theta + (-np.log(v)) ** self.theta
        return np.exp(-(total ** (1 / self.theta)))


class OwnFrank(Copula):
    """A constructor of its own, and the textbook formula, which cancels."""

    def __init__(self, theta):
        self.theta = theta

    def formula(self, u, v):
        t = self.theta
        return -np.log(1 + (np.exp(-t * u) - 1) * (np.exp(-t * v) - 1) / math.expm1(-t)) / t


class OwnMarshallOlkin(Copula):
    def cdf(self, u, v):
        return np.minimum(u**0.75 * v, u * v**0.5)

    def singular_curves(self, u):
        return [u**0.5]


class OwnPlackett(Copula):
    def formula(self, u, v):
        s = 1 + 4 * (u + v)
        return (s - np.sqrt(np.square(s) - 80 * u * v)) / 8


class Opaque(Copula):
    def formula(self, u, v):
        return u * v * (1 + special.xlogy(1 - u, np.e) * (1 - v) / 2)


class OneAtATime(Copula):
    def formula(self, u, v):
        return math.fsum([u * v, u * v * (1 - u) * (1 - v) / 2])


PAIRS = [
    (OwnGumbel(3), Gumbel(3)),
    (OwnFrank(-4), Frank(-4)),
    (OwnMarshallOlkin(), MarshallOlkin(0.25, 0.5)),
    (OwnMarshallOlkin().rotated(270), MarshallOlkin(0.25, 0.5).rotated(270)),
    (OwnPlackett(), Plackett(5)),
    (Archimedean(lambda t: t**-3 - 1, lambda s: (1 + s) ** (-1 / 3)), Clayton(3)),
    (Archimedean(lambda t: (-np.log(t)) ** 2), Gumbel(2)),
    (Archimedean(lambda t: 1 - t**0.25), Clayton(-0.25)),
    (Archimedean(lambda t: 1 - t**0.25, lambda s: (1 - s) ** 4), Clayton(-0.25)),
]
every_pair = pytest.mark.parametrize(("own", "family"), PAIRS, ids=repr)


@every_pair
def test_a_formula_keeps_its_digits_in_the_corners(own, family):
    for method in METHODS:
        inside = slice(6) if method == "pdf" else slice(None)
        result, true = (getattr(c, method)(U[inside], V[inside]) for c in (own, family))
        assert relative_error(result, true).max() < 1e-12, method
    for tail in ("lower", "upper"):
        result, true = (
            c.tail_dependence(q=[0.1, 1e-200], tail=tail, log=True) for c in (own, family)
        )
        assert log_error(result, true).max() < 1e-12


@every_pair
def test_limits_and_ranks(own, family):
    for tail in ("lower", "upper"):
        assert tuple(own.tail_indices(tail)) == approx(tuple(family.tail_indices(tail)), abs=1e-9)
    assert own.kendall_tau() == approx(family.kendall_tau(), abs=1e-10)
    assert own.spearman_rho() == approx(family.spearman_rho(), abs=1e-10)
    assert own.sample(50, rng=0) == approx(family.sample(50, rng=0), abs=1e-9)


def test_declared_parameters():
    copula = OwnGumbel(theta=[1.5, 4])
    assert copula.sf(1 - 1e-12, 1 - 1e-13) == approx(Gumbel([1.5, 4]).sf(1 - 1e-12, 1 - 1e-13))
    assert abs(OwnGumbel("1.3").pdf(0.3, 0.6, dps=40) - Gumbel("1.3").pdf(0.3, 0.6, dps=40)) < 1e-39
    assert OwnGumbel.from_kendall(0.5).theta == approx(2, rel=1e-10)
    assert repr(OwnGumbel(2)) == "OwnGumbel(theta=2.0)"
    with pytest.raises(ValueError, match=r"theta must be in \[1, inf\]"):
        OwnGumbel(0)
    with pytest.raises(TypeError, match="takes the parameters theta"):
        OwnGumbel()


def test_in_a_mixture():
    own, family = (Mixture([c(2), FGM(0.5)], [0.25, 0.75]) for c in (OwnGumbel, Gumbel))
    assert relative_error(own.conditional_sf(U, V), family.conditional_sf(U, V)).max() < 1e-12


@pytest.mark.parametrize(
    ("own", "family"),
    [
        (Opaque(), FGM(0.5)),
        (OneAtATime(), FGM(0.5)),
        (Archimedean(lambda t: math.log(t) ** 2), Gumbel(2)),
    ],
    ids=repr,
)
def test_a_formula_that_cannot_be_traced_is_differenced(own, family):
    u, v = np.array([0.01, 0.3, 0.9]), np.array([[0.02], [0.5], [0.97]])
    for method in METHODS:
        true = getattr(family, method)(u, v)
        assert getattr(own, method)(u, v) == approx(true, rel=1e-9), method
    with pytest.raises(ValueError, match="doubles only"):
        own.cdf(0.5, 0.5, dps=30)


def test_bad_definitions():
    with pytest.raises(NotImplementedError, match="must define formula"):
        Copula().cdf(0.5, 0.5)
    for arguments, message in [
        ((lambda s: np.exp(-s),), "is its inverse"),
        ((lambda t: 1 - t * t,), "convex"),
        ((np.log,), "decreasing"),
        ((lambda t: 1 / t - 1, np.exp), r"inverse\(generator"),
    ]:
        with pytest.raises(ValueError, match=message):
            Archimedean(*arguments)
    with pytest.raises(TypeError, match="must be a function"):
        Archimedean(2.0)


def test_limits_that_are_approached_slowly():
    own = Archimedean(lambda t: t**-0.03 - 1, lambda s: (1 + s) ** (-1 / 0.03))
    assert tuple(own.tail_indices("lower")) == approx((2 ** (-1 / 0.03), 1, 1), rel=1e-12)


@pytest.mark.parametrize(("own", "family"), [PAIRS[2], PAIRS[5]], ids=repr)
def test_in_the_models(own, family):
    from fastail import latent, paths

    for call in (
        lambda c: paths.maximal(c, 1e-3).probability,
        lambda c: latent.EventSum(c, 50, p=0.02).sf([0, 20]),
    ):
        assert call(own) == approx(call(family), rel=1e-11)


IDENTITIES = [
    lambda x: np.log2(np.exp2(x)),
    lambda x: np.log10(10**x),
    lambda x: np.log1p(np.expm1(x)),
    lambda x: np.sqrt(np.square(np.hypot(x, 1)) - 1),
    lambda x: np.reciprocal(np.power(x, -1)),
    lambda x: np.log(np.exp(np.logaddexp(x, 0)) - 1),
    lambda x: abs(np.clip(-x, -2, 0)) + np.maximum(x - 2, 0),
    lambda x: np.where(x > 0.5, x, 2 * x / 2),
    lambda x: np.arcsin(np.tan(np.arctan(np.sin(x)))),
    lambda x: np.arcsinh(np.tanh(x) * np.cosh(x)) * np.cos(x) / np.cos(-x),
    lambda x: np.arcsinh(np.sinh(x)),
]


@pytest.mark.parametrize("identity", IDENTITIES)
def test_each_documented_function_is_traced(identity):
    class Disguised(Copula):
        def formula(self, u, v):
            return identity(u * v) * (1 + identity(1 - u) * (1 - v) / 2)

    for method in METHODS:
        result, true = (getattr(c, method)(U[:6], V[:6]) for c in (Disguised(), FGM(0.5)))
        assert relative_error(result, true).max() < 1e-12, method
