"""The other ways in which users write a subclass, against the families that they restate."""

import dataclasses
import math
import pickle

import numpy as np
import pytest
from helpers import approx

from fastail import PrecisionWarning, latent, paths
from fastail.copulas import Archimedean, Clayton, Copula, Frank, MarshallOlkin, Normal


def clayton(u, v, theta):
    return (u**-theta + v**-theta - 1) ** (-1 / theta)


class OnlyCdf(Copula):
    def cdf(self, u, v):
        return clayton(u, v, 2)


class Derived(OnlyCdf):
    def cdf(self, u, v):
        return super().cdf(v, u)


@dataclasses.dataclass(frozen=True)
class Frozen(Copula):
    theta: float

    def formula(self, u, v):
        return clayton(u, v, self.theta)


class InDoubles(Copula):
    def __init__(self, function):
        self.function = function

    def cdf(self, u, v):
        with np.errstate(over="ignore"):
            return self.function(np.asarray(u, float), np.asarray(v, float))


class WithMath(Copula):
    def formula(self, u, v):
        return (math.pow(u, -2) + math.pow(v, -2) - 1) ** -0.5


@pytest.mark.parametrize("own", [OnlyCdf(), Derived(), Frozen(2.0)], ids=repr)
def test_every_option_works(own):
    own, family = pickle.loads(pickle.dumps(own)), Clayton(2)
    assert own.cdf(0.3, 0.6) == approx(family.cdf(0.3, 0.6), rel=1e-14)
    assert own.cdf(1e-200, 1e-200, log=True) == approx(math.log(1e-200 / 2**0.5), rel=1e-14)
    assert abs(own.cdf(0.3, 0.6, dps=30) - family.cdf(0.3, 0.6, dps=30)) < 1e-29
    assert own.kendall_tau() == approx(0.5, abs=1e-10)


def test_mistakes_are_named():
    with pytest.raises(TypeError, match="subclass Copula"):
        type("Other", (Frank,), {"formula": Frozen.formula})
    for name in ("shape", "parameters"):
        with pytest.raises(AttributeError, match="choose another"):
            setattr(OnlyCdf(), name, 2)


@pytest.mark.parametrize("own", [WithMath(), Archimedean(lambda t: math.pow(t, -2) - 1)], ids=repr)
def test_python_overflows_next_to_an_edge(own):
    v = [0, 1e-200, 0.6, 1]
    assert own.sf(0.3, v) == approx(Clayton(2).sf(0.3, v), abs=1e-14)


def test_differences_do_not_blur_a_jump():
    family = MarshallOlkin(0.3, 0.6)
    own = InDoubles(family.cdf)
    v = np.append(0.5 + np.array([-1e-3, -1e-5, 1e-5, 1e-3]), [1 - 1e-6, 1])
    assert own.conditional_cdf(0.25, v) == approx(family.conditional_cdf(0.25, v), rel=1e-9)
    v = [0.5 - 1e-8, 0.5 + 1e-8]
    with pytest.warns(PrecisionWarning, match="doubles only"):
        assert own.conditional_cdf(0.25, v) == approx(family.conditional_cdf(0.25, v), rel=1e-6)
    with pytest.warns(PrecisionWarning, match="doubles only"):
        own.conditional_cdf(0.25, 0.5)


def test_the_corners_of_a_cdf_in_doubles():
    own = InDoubles(lambda u, v: clayton(u, v, 5))
    assert tuple(own.tail_indices("lower")) == approx((2**-0.2, 1, 1), rel=1e-6)
    assert tuple(paths.indices(own)) == approx((2**-0.2, 1, 1), rel=1e-6)
    with pytest.warns(PrecisionWarning, match="rough estimates"):
        assert own.tail_indices("upper").kappa == approx(2, abs=0.1)
    assert own.tail_dependence(0.99) == approx(Clayton(5).tail_dependence(0.99), rel=1e-10)
    for tail, q in (("upper", 1e-9), ("lower", 1e-80)):
        with pytest.warns(PrecisionWarning, match="doubles only"):
            own.tail_dependence(q=q, tail=tail)


def test_sums_over_a_cdf_in_doubles():
    for call in (
        lambda c: latent.EventSum(c, 20, p=0.1).pmf(np.arange(21)),
        lambda c: latent.Portfolio(c, np.linspace(0.05, 0.2, 20), 1).pmf(),
        lambda c: np.exp(latent.Portfolio(c, [0.05, 0.2], 1).pmf(log=True)),
    ):
        found = call(InDoubles(lambda u, v: clayton(u, v, 2)))
        assert found == approx(call(Clayton(2)), rel=1e-9, abs=0)
    found = latent.EventSum(InDoubles(Normal(0.5).cdf), 10, p=0.1).pmf(10)
    assert found == approx(latent.EventSum(Normal(0.5), 10, p=0.1).pmf(10), rel=1e-9)
    with pytest.warns(PrecisionWarning, match="relative error"):
        found = latent.EventSum(InDoubles(lambda u, v: u * v), 2, p=1e-7).pmf(2)
    assert found == approx(1e-14, rel=1e-5)
