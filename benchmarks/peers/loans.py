"""Loan books within a tolerance, against the SciPy route to λ and a simulation."""

import resource
import time

import numpy as np
from scipy.special import ndtr, ndtri

import fastail

from .._common import loan_workload, tail_workload
from ._harness import Figure, Race, Seconds, comparison, size
from .engine import scipy_route

LEVEL = 0.999


def shortfall(loading, p, exposure, tolerance=1e-4):
    book = fastail.latent.Portfolio(
        fastail.copulas.Normal(loading), p, exposure, tolerance=tolerance
    )
    return book.expected_shortfall(LEVEL, workers=1)


def timed(call, *arguments):
    start = time.perf_counter()
    call(*arguments)
    return Seconds(time.perf_counter() - start)


@comparison("Shortfall at 0.999 of 10⁵ loans, `tolerance=1e-4`")
def hundred_thousand():
    loans, points = loan_workload(size(100_000, quick=2000)), tail_workload(size(10**6, quick=100))
    peers = {"4e7 points of SciPy's route to λ": lambda: Seconds(40 * timed(scipy_route, *points))}
    return Race(lambda: timed(shortfall, *loans), peers, target=1, rounds=2)


@comparison("The same: error of a NumPy simulation that runs as long")
def simulation():
    loading, p, exposure = loans = loan_workload(size(100_000, quick=2000))
    seconds, true = timed(shortfall, *loans), shortfall(*loans, 1e-6)
    rng, spread = np.random.default_rng(0), np.sqrt(1 - loading**2)
    intercept, slope, errors = ndtri(p) / spread, loading / spread, []
    for _ in range(size(8, quick=1)):
        losses, end = [], time.perf_counter() + seconds
        while not losses or time.perf_counter() < end:
            losses.append(exposure @ (rng.random(p.size) < ndtr(intercept + slope * rng.normal())))
        worst = np.sort(losses)[int(LEVEL * len(losses)) :]
        errors.append(worst.mean() / true - 1)
    return Figure(np.sqrt(np.mean(np.square(errors))), "relative")


@comparison("The same: fastail's error, against `tolerance=1e-7`")
def error():
    loans = loan_workload(size(100_000, quick=2000))
    return Figure(abs(shortfall(*loans) / shortfall(*loans, 1e-7) - 1), "relative", at_most=1e-4)


@comparison("The same: time for 10⁶ loans over that for 10⁵")
def growth():
    few, many = (loan_workload(size(n, quick=n // 100)) for n in (10**5, 10**6))
    least = min(timed(shortfall, *few) for _ in range(2))
    return Figure(timed(shortfall, *many) / least, "times", at_most=10)


@comparison("The same: peak memory of the process, 10⁶ loans")
def memory():
    shortfall(*loan_workload(size(10**6, quick=2000)))
    return Figure(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000, "MB", at_most=1000)
