"""The bivariate normal cdf against SciPy, QuantLib and R, over arrays and a point at a time."""

import compileall
import math
import os
import subprocess
import sys

import numpy as np
from scipy.special import ndtr, owens_t

import fastail

from .._common import bvn_workload
from ._costs import relative_cost
from ._harness import Figure, Race, comparison, size
from ._programs import BvnPrograms


def scipy_route(h, k, rho):
    """Owen's formula, for h and k other than zero."""
    w = np.sqrt(1 - rho * rho)
    wedges = owens_t(h, (k - rho * h) / (h * w)) + owens_t(k, (h - rho * k) / (k * w))
    return 0.5 * (ndtr(h) + ndtr(k) - (h * k < 0)) - wedges


def against_all(target):
    h, k, rho = bvn_workload(size(2**20, quick=2**10))
    programs = BvnPrograms(h, k, rho, mean=scipy_route(h, k, rho).mean())
    python = os.environ.get("FASTAIL_PEER_PYTHON", sys.executable)
    peers = {
        "SciPy 1.18 `_bivariate_normal_cdf` (private)": lambda: programs.scipy_private(python),
        "SciPy, two `owens_t`": lambda: scipy_route(h, k, rho),
        "QuantLib We04DP from C++": programs.quantlib,
        "R `pbivnorm`": programs.pbivnorm,
    }
    return Race(lambda: fastail.bvn_cdf(h, k, rho, workers=1), peers, target, points=h.size)


@comparison("`bvn_cdf`, 2²⁰ points, AVX-512", isa="avx512")
def cdf_avx512():
    return against_all(target=12)


@comparison("`bvn_cdf`, 2²⁰ points, AVX2", isa="avx2")
def cdf_avx2():
    return against_all(target=7)


def in_cdfs(function, arguments, at_most, **options):
    """`arguments` makes those of `function` from the usual workload, for as many points."""
    points = bvn_workload(size(2**20, quick=2**12))
    given = arguments(*points)
    return relative_cost(
        lambda: function(*given, **options, workers=1),
        lambda: fastail.bvn_cdf(*points, workers=1),
        at_most,
    )


@comparison("`bvn_cdf` at ρ = 0.5, against scattered points")
def one_rho():
    return in_cdfs(fastail.bvn_cdf, lambda h, k, rho: (h, k, 0.5), at_most=0.85)


@comparison("`bvn_cdf` on an h × k grid at ρ = 0.5, against scattered points")
def grid():
    def axes(h, k, rho):
        side = math.isqrt(h.size)
        return h[:side, None], k[:side], 0.5

    return in_cdfs(fastail.bvn_cdf, axes, at_most=0.7)


@comparison("`bvn_cdf_grad(log=True)`, against `bvn_cdf`")
def log_gradient():
    return in_cdfs(fastail.bvn_cdf_grad, lambda *points: points, at_most=1.6, log=True)


@comparison("`bvn_rectangle`, sides 0.7 at normal corners, against `bvn_cdf`")
def rectangle():
    def sides(h, k, rho):
        h, k = np.random.default_rng(1).standard_normal((2, rho.size))
        return h, h + 0.7, k, k + 0.7, rho

    return in_cdfs(fastail.bvn_rectangle, sides, at_most=4.5)


@comparison("`bvn_cdf`, 100 points")
def hundred_points():
    h, k, rho = bvn_workload(100)
    peers = {"SciPy, two `owens_t`": lambda: scipy_route(h, k, rho)}
    return Race(lambda: fastail.bvn_cdf(h, k, rho), peers, target=1, points=h.size)


def scalar_calls(target, fixed_rho=None):
    h, k, rho = bvn_workload(size(2**18, quick=2**10))
    if fixed_rho is not None:
        rho = fixed_rho
    programs = BvnPrograms(h, k, rho, mean=scipy_route(h, k, rho).mean())
    peers = {"QuantLib We04DP": lambda: programs.quantlib(fixed_rho=fixed_rho is not None)}
    return Race(programs.fastail, peers, target, points=h.size)


@comparison("`fastail_bvn_cdf` from C++, a point a call")
def scalar_cpp():
    return scalar_calls(target=3)


@comparison("The same at ρ = 0.5, the peer's set-up not counted")
def scalar_cpp_fixed_rho():
    return scalar_calls(target=None, fixed_rho=0.5)


@comparison("`fastail.bvn_cdf(0.1, 0.2, 0.3)` from Python")
def scalar_python():
    bvn_cdf = fastail.bvn_cdf
    peers = {
        "three calls of SciPy `owens_t`": lambda: (
            owens_t(0.1, 0.2),
            owens_t(0.1, 0.2),
            owens_t(0.1, 0.2),
        )
    }
    return Race(lambda: bvn_cdf(0.1, 0.2, 0.3), peers, target=1)


@comparison("`import fastail` after `import numpy`")
def import_time():
    compileall.compile_dir(fastail.__path__[0], quiet=2)  # as pip does when it installs
    code = (
        "import numpy, time; start = time.perf_counter(); "
        "import fastail; print(time.perf_counter() - start)"
    )
    runs = range(size(10, quick=1))
    best = min(float(subprocess.check_output([sys.executable, "-c", code])) for _ in runs)
    return Figure(1e3 * best, "ms", at_most=30)
