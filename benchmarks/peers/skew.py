"""The skew normal against SciPy, with shapes uniform in (−5, 5)."""

import numpy as np

import fastail

from .._common import tail_workload
from ._harness import Race, comparison, size
from .engine import scipy_route


def against_skewnorm(name, low, high, points, target):
    from scipy.stats import skewnorm

    rng, n = np.random.default_rng(0), size(points, quick=100)
    x, shape = rng.uniform(low, high, n), rng.uniform(-5, 5, n)
    ours, peer = getattr(fastail.skew, name), getattr(skewnorm, name)
    peers = {f"SciPy `skewnorm.{name}`": lambda: peer(x, shape)}
    return Race(lambda: ours(x, shape, workers=1), peers, target, points=n)


@comparison("`skew.cdf`, x in (−0.5, 0.5)")
def cdf():
    return against_skewnorm("cdf", -0.5, 0.5, 10**5, target=10)


@comparison("`skew.ppf`")
def ppf():
    return against_skewnorm("ppf", 0, 1, 2 * 10**4, target=30)


def against_the_normal_route(rho, t):
    theta = np.random.default_rng(1).uniform(-5, 5, t.size)
    return Race(
        lambda: fastail.skew.tail_dependence(rho, theta, t, workers=1),
        {"SciPy `owens_t`, for the normal λ": lambda: scipy_route(rho, t)},
        target=1 / 25,
        points=t.size,
    )


@comparison("`skew.tail_dependence`, q from 1e-12 to 0.5")
def tail_dependence():
    return against_the_normal_route(*tail_workload(size(10**5, quick=100)))


@comparison("`skew.tail_dependence`, t uniform in (0, 1)")
def tail_dependence_central():
    rho = tail_workload(size(10**5, quick=100))[0]
    return against_the_normal_route(rho, np.random.default_rng(2).random(rho.size))
