"""Sums of events against SciPy's quadrature, and portfolios against FinancePy.

FinancePy pins its own NumPy and Numba. Install it in another environment, and name that
environment's interpreter in FASTAIL_FINANCEPY_PYTHON.
"""

import math
import os
import sys
import time
import timeit

import numpy as np
from scipy.integrate import quad
from scipy.special import betainc, ndtr, ndtri

import fastail

from ._harness import Figure, Race, Seconds, comparison, options, size
from ._programs import SOURCES, _run, _scratch

PARAMETERS = {"Normal": (0.1, 0.9), "Gumbel": (1.1, 4), "Frank": (1, 20)}


def grid(family, sizes=None):
    """Ten values each of the parameter, p, ζ and n, flattened."""
    count = size(10, quick=3)
    axes = np.meshgrid(
        np.linspace(*PARAMETERS[family], count),
        np.geomspace(1e-3, 0.3, count),
        np.linspace(0.05, 0.95, count),
        np.rint(np.geomspace(*sizes or (10, 1e4), count)),
    )
    return [axis.ravel() for axis in axes]


def ours(family, parameter, p, zeta, n):
    model = fastail.latent.EventSum(getattr(fastail.copulas, family)(parameter), n, p=p)
    return model.tail_dependence(zeta, workers=1)


def by_quad(family, theta, p, zeta, n):
    """λ_U as one would write it with SciPy, on plain floats."""
    k, u = math.ceil(n * zeta - 1e-9), -math.log1p(-p)
    threshold, spread = float(ndtri(p)), math.sqrt(max(1 - theta**2, 0))
    odds = math.expm1(-theta * p) / math.expm1(-theta * (1 - p))

    def normal(x, power):
        event = ndtr((theta * x + threshold) / spread)
        return betainc(k, n - k + 1, event) ** power * math.exp(-x * x / 2)

    def gumbel(w, power):  # w = -log v
        growth = math.log1p((u / w) ** theta) / theta
        event = -math.expm1(-w * math.expm1(growth) - (theta - 1) * growth)
        return betainc(k, n - k + 1, event) ** power * math.exp(-w)

    def frank(v, power):
        return betainc(k, n - k + 1, 1 / (1 + math.exp(theta * (1 - p - v)) / odds)) ** power

    integrand, ends = {
        "Normal": (normal, (-math.inf, math.inf)),
        "Gumbel": (gumbel, (0, 40)),
        "Frank": (frank, (0, 1)),
    }[family]
    one, both = (
        quad(integrand, *ends, (power,), full_output=1, epsabs=0, epsrel=1e-12, limit=200)[0]
        for power in (1, 2)
    )
    return both / one if one else math.nan


def against_quad(family, target):
    points = grid(family)
    count = points[0].size
    some = np.random.default_rng(0).choice(count, size(200, quick=10), replace=False)
    sample = np.transpose(points)[some].tolist()
    clock = time.process_time if options.cpu_time else time.perf_counter

    def peer():
        """A random sample of the grid, scaled up."""
        start = clock()
        for point in sample:
            by_quad(family, *point)
        return Seconds((clock() - start) * count / some.size)

    theirs = [by_quad(family, *point) for point in sample[:10]]
    assert np.isclose(theirs, ours(family, *points)[some[:10]], 1e-9, 0).any()
    return Race(lambda: ours(family, *points), {"`quad` over `betainc`": peer}, target, count)


@comparison("λ_U of sums, 10⁴ points, normal copula")
def normal_grid():
    return against_quad("Normal", 100)


@comparison("λ_U of sums, 10⁴ points, Gumbel copula")
def gumbel_grid():
    return against_quad("Gumbel", 30)


@comparison("λ_U of sums, 10⁴ points, Frank copula")
def frank_grid():
    return against_quad("Frank", 30)


@comparison("λ_U of sums, n = 10⁶ beside n = 100, the three copulas")
def cost_in_n():
    def at(n):
        grids = {family: grid(family, (n, n)) for family in PARAMETERS}
        return lambda: [ours(family, *points) for family, points in grids.items()]

    return Race(at(1e6), {"fastail at n = 100": at(100)}, 1 / 3, 3 * grid("Normal")[0].size)


def index_portfolio():
    """The default probabilities, loadings and exposures of 125 names."""
    rng = np.random.default_rng(0)
    return np.array([rng.uniform(0.005, 0.1, 125), rng.uniform(0.3, 0.7, 125), np.ones(125)])


def our_masses(p, loading, exposure):
    return fastail.latent.Portfolio(fastail.copulas.Normal(loading), p, exposure).pmf(workers=1)


def financepy(steps):
    """The seconds of a call, and the masses."""
    path = _scratch() / "portfolio.npy"
    np.save(path, index_portfolio())
    python = os.environ.get("FASTAIL_FINANCEPY_PYTHON", sys.executable)
    command = [python, SOURCES / "financepy_recursion.py", str(steps), path]
    printed = _run(command, "FinancePy, here or in FASTAIL_FINANCEPY_PYTHON")
    seconds, *masses = map(float, printed.splitlines()[-1].split())
    return Seconds(seconds), np.array(masses)


def worst_error(masses):
    """Relative to the trapezoidal rule on 2,401 nodes, which has converged."""
    p, loading, _ = index_portfolio()[..., None]
    x = np.arange(-1200, 1201) / 64
    score = (loading * x + ndtri(p)) / np.sqrt(1 - loading**2)
    given = np.zeros((126, x.size))
    given[0] = np.exp(-x * x / 2) / (64 * math.sqrt(2 * math.pi))
    for event, rest in zip(ndtr(score), ndtr(-score), strict=True):
        given = given * rest + np.roll(given, 1, axis=0) * event
    return np.abs(masses / given.sum(axis=1) - 1).max()


@comparison("`Portfolio.pmf`, 125 names")
def portfolio():
    names = index_portfolio()
    peers = {f"FinancePy, {n} nodes": lambda n=n: financepy(n)[0] for n in (50, 200)}

    def best_call():
        """Timed as FinancePy is in its own process."""
        return Seconds(min(timeit.repeat(lambda: our_masses(*names), number=1, repeat=50)))

    return Race(best_call, peers, target=1, rounds=3)


@comparison("The same: worst error of a mass")
def portfolio_error():
    return Figure(worst_error(our_masses(*index_portfolio())), "relative", at_most=1e-12)


@comparison("The same: FinancePy's worst error, 50 nodes")
def financepy_error_50():
    return Figure(worst_error(financepy(50)[1]), "relative")


@comparison("The same: FinancePy's worst error, 200 nodes")
def financepy_error_200():
    return Figure(worst_error(financepy(200)[1]), "relative")
