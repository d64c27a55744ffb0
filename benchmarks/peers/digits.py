"""The cost of `dps=`, in points of the route to λ through SciPy's Owen's T."""

import timeit

import fastail

from .._common import bvn_workload, tail_workload
from ._harness import Figure, comparison, size
from .engine import scipy_route

_WORKLOADS = {fastail.tail_dependence: tail_workload, fastail.bvn_cdf: bvn_workload}


def seconds_per_point(function, arguments, **options):
    times = timeit.repeat(
        lambda: function(*arguments, **options), number=1, repeat=size(4, quick=1)
    )
    return min(times) / arguments[0].size


def in_scipy_points(functions, count, dps, at_most):
    ours = [seconds_per_point(f, _WORKLOADS[f](count), dps=dps, workers=1) for f in functions]
    theirs = seconds_per_point(scipy_route, tail_workload(size(10**5, quick=100)))
    return Figure(sum(ours) / len(ours) / theirs, "SciPy points", at_most=at_most)


@comparison("`tail_dependence(dps=25)`, 10⁴ points: the cost of one")
def tail_25_digits():
    return in_scipy_points([fastail.tail_dependence], size(10**4, quick=10), 25, at_most=150)


@comparison("`bvn_cdf(dps=25)`, 10⁴ points: the cost of one")
def cdf_25_digits():
    return in_scipy_points([fastail.bvn_cdf], size(10**4, quick=10), 25, at_most=150)


@comparison("`dps=50`, the mean cost of a point of both")
def both_50_digits():
    return in_scipy_points(_WORKLOADS, size(300, quick=2), 50, at_most=20_000)
