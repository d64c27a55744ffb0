"""Users' formulas that once gave a wrong value in silence: now right, or they say so."""

import functools
import math
import threading

import mpmath
import numpy as np
import pytest
from helpers import approx
from numpy import e, exp, expm1, log
from scipy import special

from fastail import PrecisionError, PrecisionWarning
from fastail.copulas import (
    Archimedean,
    Clayton,
    Comonotone,
    Copula,
    Frank,
    Galambos,
    Gumbel,
    MarshallOlkin,
)

METHODS = ["cdf", "sf", "pdf", "conditional_cdf", "conditional_sf"]


class Given(Copula):
    def __init__(self, function):
        self.function = function

    def formula(self, u, v):
        return self.function(u, v)


class AliMikhailHaq(Copula):
    parameters = {"theta": (-1, 1)}  # noqa: RUF012

    def formula(self, u, v):
        return u * v / (1 - self.theta * (1 - u) * (1 - v))


def frank(u, v, a=90):
    return -1 / a * log(1 + (exp(-a * u) - 1) * (exp(-a * v) - 1) / (exp(-a) - 1))


def joe(power):
    return Archimedean(lambda t: -log(1 - (1 - t) ** power))


def close(found, true, digits):
    with mpmath.workdps(digits + 20):
        return abs(found / true() - 1) < 10.0**-digits


def test_the_generator_of_joe():
    assert joe(10).tail_dependence(q=1e-4) == approx(0.9282265375, rel=1e-10)
    assert joe(2).tail_indices().lam == approx(2 - math.sqrt(2))
    for q in (1e-100, 0):
        assert close(joe(2).tail_dependence(q=q, dps=20), lambda: 2 - mpmath.sqrt(2), 20)
    u = joe(2).conditional_ppf(0.25, 0.75, dps=30)
    assert close(joe(2).conditional_cdf(u, 0.75, dps=30), lambda: 0.25, 28)
    assert joe(20).pdf(0.99, 0.99) == approx(491.7508388, rel=1e-9)
    assert joe(10).kendall_tau() == approx(0.82204394207734)


@pytest.mark.parametrize("whole", [np.expm1(-5), math.exp(-5) - 1])
def test_a_generator_that_misses_0_by_a_rounding(whole):
    own, family = Archimedean(lambda t: -log(expm1(-5 * t) / whole)), Frank(5)
    assert own.tail_dependence(q=1e-20) == approx(family.tail_dependence(q=1e-20))
    true = family.tail_dependence(q=1e-20, dps=40)
    assert close(own.tail_dependence(q=1e-20, dps=30), lambda: true, 30)


def test_generators_with_an_exponential():
    # Next to (1, 1) the density is φ''(1) / -φ'(1), here 5.
    u, v = 1 - 1e-9, 1 - 2e-9
    found = Archimedean(lambda t: exp(t**-2.0) - e).sf(u, v)
    assert found == approx(5 * (1 - u) * (1 - v), rel=1e-7)
    assert Archimedean(lambda t: exp(t**-2.0) - e).conditional_cdf(0.4, 0) == 1
    found = Archimedean(lambda t: exp(3 / (t - 1))).cdf(0.5, 0.5)
    assert found == approx(1 + 3 / (math.log(2) - 6))


def test_a_denominator_that_cancels():
    assert AliMikhailHaq(1).tail_dependence(q=1e-40, tail="lower") == approx(0.5)


class OwnFrank(Copula):
    parameters = {"a": (-np.inf, np.inf)}  # noqa: RUF012

    def formula(self, u, v):
        return frank(u, v, self.a)


class LocalFrank(Copula):
    def cdf(self, u, v):
        a = 90
        return -1 / a * np.log(1 + np.expm1(-a * u) * np.expm1(-a * v) / (np.exp(-a) - 1))


@pytest.mark.parametrize(
    "own", [OwnFrank(90), LocalFrank(), Given(frank), Given(functools.partial(frank, a=90.0))]
)
def test_constants_are_not_rounded(own):
    assert own.cdf(0.99, 0.99, log=True) == approx(Frank(90).cdf(0.99, 0.99, log=True))
    assert own.sf(0.99, 0.99) == approx(Frank(90).sf(0.99, 0.99))
    assert close(own.pdf(0.9, 0.99, dps=30), lambda: Frank(90).pdf(0.9, 0.99, dps=40), 30)


def test_constants_that_come_rounded_are_doubted():
    whole = math.expm1(-90)
    own = Given(lambda u, v: -log(1 + expm1(-90 * u) * expm1(-90 * v) / whole) / 90)
    assert own.cdf(0.3, 0.4) == approx(Frank(90).cdf(0.3, 0.4))
    with pytest.warns(PrecisionWarning, match="not uniform"):
        own.cdf(0.99, 0.99)

    theta = 1 + 2**-30
    root = 1 / theta + 2**-53
    own = Given(lambda u, v: exp(-(((-log(u)) ** theta + (-log(v)) ** theta) ** root)))
    assert own.tail_dependence(q=1e-3) == approx(Gumbel(theta).tail_dependence(q=1e-3), rel=1e-10)
    with pytest.warns(PrecisionWarning, match="last bit"):
        own.tail_dependence(q=1e-30)


def test_quotients_of_literals():
    def joe_cdf(u, v):
        x, y = (1 - u) ** 1.000000001, (1 - v) ** 1.000000001
        return 1 - (x + y - x * y) ** (1 / 1.000000001)

    true = -2 * math.expm1(-math.log(2) * (1.000000001 - 1) / 1.000000001)
    assert Given(joe_cdf).tail_dependence(q=1e-40) == approx(true)
    own = Given(lambda u, v: (u**-3 + v**-3 - 1) ** (-1 / 3))
    assert close(own.cdf(0.3, 0.6, dps=40), lambda: Clayton(3).cdf(0.3, 0.6, dps=50), 40)


def test_a_rounded_exponent_keeps_the_corners():
    own = Given(lambda u, v: (u**-2.5 + v**-2.5 - 1) ** -0.4)
    assert own.tail_dependence(q=1e-100) == approx(3.5e-100)
    assert tuple(own.tail_indices("lower")) == approx((2**-0.4, 1, 1))
    assert tuple(own.tail_indices("upper")) == approx((0, 0, 2), abs=1e-12)


@pytest.mark.parametrize(
    "cdf",
    [
        lambda u, v: np.minimum(u**0.7 * v, u * v**0.4),
        lambda u, v: u**0.7 * v if u**0.3 >= v**0.6 else u * v**0.4,
        lambda u, v: u * v * min(u**-0.3, v**-0.6),
    ],
)
def test_kinks_are_found(cdf):
    assert Given(cdf).spearman_rho() == approx(3 * 0.18 / (1.8 - 0.18), rel=1e-10)
    assert Given(cdf).kendall_tau() == approx(0.18 / (0.9 - 0.18), rel=1e-10)


def test_on_a_kink_the_conditional_includes_the_jump():
    pairs = [
        (Given(np.minimum), Comonotone()),
        (Given(lambda u, v: np.where(u <= v, u, v)), Comonotone()),
        (Given(lambda u, v: np.minimum(u**0.75 * v, u * v**0.75)), MarshallOlkin(0.25, 0.25)),
    ]
    for own, family in pairs:
        for degrees, u in ((0, 0.25), (90, 0.75)):
            found, true = (c.rotated(degrees).conditional_cdf(u, 0.25) for c in (own, family))
            assert found == approx(true)


def husler_reiss(normal_cdf, a=1.5):
    def cdf(u, v):
        x, y = -log(u), -log(v)
        spread = a / 2 * log(x / y)
        return exp(-x * normal_cdf(1 / a + spread) - y * normal_cdf(1 / a - spread))

    return Given(cdf)


@pytest.mark.parametrize(
    "normal_cdf",
    [
        special.ndtr,
        lambda x: (1 + special.erf(x / np.sqrt(2))) / 2,
        lambda x: special.erfc(-x / math.sqrt(2)) / 2,
    ],
)
def test_the_normal_cdf_is_traced(normal_cdf):
    own, (u, v) = husler_reiss(normal_cdf), (1 - 1e-6, 1 - 2e-6)
    x, y = -math.log(u), -math.log(v)
    first, second = 2 / 3 + 0.75 * math.log(x / y), 2 / 3 + 0.75 * math.log(y / x)
    bend = 0.75 * math.exp(-(first**2) / 2) / math.sqrt(2 * math.pi) / y
    true = own.formula(u, v) / (u * v) * (special.ndtr(first) * special.ndtr(second) + bend)
    assert own.pdf(u, v) == approx(true) == approx(148_000, rel=0.01)
    assert own.tail_indices().lam == approx(2 * special.ndtr(-2 / 3))
    assert close(own.tail_dependence(q=1e-60, dps=30), lambda: mpmath.erfc(mpmath.sqrt(2) / 3), 30)


def test_a_formula_in_doubles_warns_in_the_corner():
    own = Given(lambda u, v: (np.asarray(u) ** -2.0 + np.asarray(v) ** -2.0 - 1) ** -0.5)
    assert own.sf(0.9, 0.95) == approx(Clayton(2).sf(0.9, 0.95))
    assert own.conditional_ppf(0.3, 0.6) == approx(Clayton(2).conditional_ppf(0.3, 0.6), rel=1e-9)
    for call in (
        lambda: own.sf(1 - 1e-9, 1 - 1e-9),
        lambda: own.survival().cdf(1e-9, 1e-9),
        lambda: own.cdf(1e-200, 1e-200),
        lambda: own.conditional_sf(0.5, 1e-12),
        lambda: own.pdf(1 - 1e-9, 1 - 1e-9),
    ):
        with pytest.warns(PrecisionWarning, match="doubles only"):
            call()


def test_what_is_out_of_reach_is_said():
    with pytest.raises(PrecisionError, match="bits"):
        AliMikhailHaq(0.5).tail_dependence(log_q=-1e9)
    assert AliMikhailHaq(0.5).tail_dependence(log_q=-1e9, tail="lower", log=True) == approx(
        math.log(2) - 1e9
    )
    with pytest.raises(ValueError, match="not a number"):
        OwnFrank(0).cdf(0.5, 0.5)
    with pytest.warns(PrecisionWarning, match="no copula"):
        assert np.isnan(Given(lambda u, v: u * v * (1 + 3 * (1 - u) * (1 - v))).pdf(0.1, 0.9))
    with pytest.warns(PrecisionWarning, match="bounds"):
        assert Given(lambda u, v: 2 * u * v).cdf(0.9, 0.9) == approx(1.62)


def test_limits_that_are_neared_slowly():
    weak = Archimedean(lambda t: t**-1e-3 - 1)
    assert tuple(weak.tail_indices("lower")) == approx((2.0**-1000, 1, 1))
    # Galambos's conditional nears its limit at v = 0 as a power of log v.
    own = Given(lambda u, v: u * v * exp(((-log(u)) ** -2 + (-log(v)) ** -2) ** -0.5))
    assert own.conditional_cdf(0.3, [0, 1]) == approx(Galambos(2).conditional_cdf(0.3, [0, 1]))
    mixed = Given(lambda u, v: (own.formula(u, v) + u * v) / 2)
    assert mixed.conditional_cdf(0.3, 0) == approx(0.65)
    # φ(1 - q) is q / log(1 / q): λ is 0 and κ is 1, but only just.
    slow = Archimedean(lambda t: (1 - t) / (3 - log(1 - t)))
    with pytest.warns(PrecisionWarning, match="estimates"):
        assert slow.tail_indices().kappa == approx(1, abs=1e-3)


class WithGamma(Copula):
    """Clayton's copula with θ = Γ(a), and independence at a = 0."""

    parameters = {"a": (0, 10)}  # noqa: RUF012

    def formula(self, u, v):
        if np.any(u < 0) or np.any(v > 1):
            raise ValueError("not in the square")
        if self.a == 0:
            return u * v
        theta = special.gamma(self.a)
        return (u**-theta + v**-theta - 1) ** (-1 / theta)


def test_parameters_in_branches_and_in_any_function():
    point = [[0.3], [1 - 1e-12]], 1 - 1e-9
    for method in METHODS:
        found = getattr(WithGamma([3, 0, 4, np.nan]), method)(*point)
        assert found[:, :3] == approx(getattr(Clayton([2, 0, 6]), method)(*point))
        assert np.isnan(found[:, 3]).all()


def test_a_formula_follows_its_numbers():
    theta = 2
    own = Archimedean(lambda t: t**-theta - 1)
    assert own.pdf(0.3, 0.4) == approx(Clayton(2).pdf(0.3, 0.4))
    theta = 3
    assert own.pdf(0.3, 0.4) == approx(Clayton(3).pdf(0.3, 0.4))


def test_one_formula_inside_another():
    inner = Archimedean(lambda t: (-log(t)) ** 2)
    own = Given(lambda u, v: inner.formula(u**0.5, v**0.5) ** 2)  # An extreme-value copula's law.
    assert own.pdf(1 - 1e-9, 1 - 3e-9) == approx(Gumbel(2).pdf(1 - 1e-9, 1 - 3e-9))


def test_a_point_does_not_depend_on_the_rest():
    u, v = special.expit(np.random.default_rng(0).normal(0, 8, (2, 40)))
    together, found = joe(4).conditional_sf(u, v), []
    threads = [
        threading.Thread(target=lambda: found.append(joe(4).conditional_sf(u, v))) for _ in range(2)
    ]
    for action in ("start", "join"):
        for thread in threads:
            getattr(thread, action)()
    assert np.array_equal(found, [together] * 2)
    assert [joe(4).conditional_sf(u[i], v[i]) for i in range(6)] == list(together[:6])
