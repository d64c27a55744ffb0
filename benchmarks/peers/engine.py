"""Tail dependence against the route through SciPy's Owen's T; its threads and its memory."""

import functools
import multiprocessing
import re
import time
from pathlib import Path

import numpy as np
from scipy.special import ndtri, owens_t

import fastail

from .._common import tail_workload
from ._costs import relative_cost
from ._harness import Figure, Missing, Race, comparison, size


def scipy_route(rho, t):
    return 1 - 2 * owens_t(ndtri(t), np.sqrt((1 - rho) / (1 + rho))) / (1 - t)


def against_scipy(rho, t, target):
    return Race(
        lambda: fastail.tail_dependence(rho, t, workers=1),
        {"SciPy `owens_t`": lambda: scipy_route(rho, t)},
        target,
        points=np.broadcast(rho, t).size,
    )


@comparison("`tail_dependence`, 2²⁰ points, AVX-512", isa="avx512")
def scattered_avx512():
    return against_scipy(*tail_workload(size(2**20, quick=2**10)), target=12.5)


@comparison("`tail_dependence`, 2²⁰ points, AVX2", isa="avx2")
def scattered_avx2():
    return against_scipy(*tail_workload(size(2**20, quick=2**10)), target=7.5)


def on_the_grid(target):
    rho, t = tail_workload(size(1000, quick=70))
    return against_scipy(rho[:, None], t, target)


@comparison("`tail_dependence`, 1000 × 1000 grid, AVX-512", isa="avx512")
def grid():
    return on_the_grid(target=25)


@comparison("`tail_dependence`, 1000 × 1000 grid, AVX2", isa="avx2")
def grid_avx2():
    return on_the_grid(target=15)


def against_usual_levels(form, draw, at_most):
    rho, t = tail_workload(size(2**20, quick=2**10))
    level = {form: draw(np.random.default_rng(1).random(rho.size))}
    return relative_cost(
        lambda: fastail.tail_dependence(rho, **level, workers=1),
        lambda: fastail.tail_dependence(rho, t, workers=1),
        at_most,
    )


@comparison("`tail_dependence`, q log-uniform to 1e-300, against the usual levels")
def deep_levels():
    return against_usual_levels("q", lambda x: 0.5 * 2e-300**x, at_most=1.4)


@comparison("`tail_dependence`, t uniform in (0, 1), against the usual levels")
def uniform_levels():
    return against_usual_levels("t", lambda x: x, at_most=1.2)


@comparison("`tail_dependence`, 2²⁰ levels at ρ = 0.5")
def one_rho():
    return against_scipy(0.5, tail_workload(size(2**20, quick=2**10))[1], target=None)


@comparison("`tail_dependence`, 2²⁰ values of ρ at t = 0.999")
def one_level():
    return against_scipy(tail_workload(size(2**20, quick=2**10))[0], 0.999, target=None)


@comparison("`tail_dependence`, 100 points")
def hundred_points():
    return against_scipy(*tail_workload(100), target=1)


@functools.cache
def large_workload():
    return tail_workload(size(2**23, quick=2**12))


def against_one_thread(two_at_once, target):
    rho, t = large_workload()
    serial = {"`workers=1`": lambda: fastail.tail_dependence(rho, t, workers=1)}
    return Race(two_at_once, serial, target, points=rho.size, rounds=15)


@comparison("`tail_dependence`, 2²³ points, `workers=2`", threads=True)
def two_threads():
    return against_one_thread(lambda: fastail.tail_dependence(*large_workload(), workers=2), 1.8)


def evaluate_half(half):
    rho, t = (np.array_split(column, 2)[half] for column in large_workload())
    fastail.tail_dependence(rho, t, workers=1)


@comparison("The same in two processes: the most that this machine allows")
def two_processes():
    large_workload()  # made before the fork, so that no input is sent
    pool = multiprocessing.get_context("fork").Pool(2)
    return against_one_thread(lambda: pool.map(evaluate_half, [0, 1], chunksize=1), None)


def resident_bytes(field):
    status = Path("/proc/self/status")
    if not status.exists():
        raise Missing("needs Linux")
    return 1024 * int(re.search(rf"{field}:\s*(\d+)", status.read_text())[1])


def memory_beyond_output(rho, t):
    before = resident_bytes("VmRSS")
    result = fastail.tail_dependence(rho, t)
    return Figure((resident_bytes("VmHWM") - before - result.nbytes) / 1e6, "MB", at_most=16)


@comparison("`tail_dependence`, 10⁴ × 10⁴ grid: memory beyond the output", threads=True)
def memory_grid():
    rho, t = tail_workload(size(10**4, quick=10**2))
    return memory_beyond_output(rho[:, None], t)


@comparison("`tail_dependence`, 10⁸ levels: memory beyond the output", threads=True)
def memory_scattered():
    return memory_beyond_output(0.5, np.random.default_rng(0).random(size(10**8, quick=10**4)))


@comparison("`tail_dependence(dps=50)`, slowest point down to q = 1e-100000, ρ = ±0.999999")
def fifty_digits():
    def seconds(rho, q):
        start = time.process_time()
        fastail.tail_dependence(rho, q=q, dps=50)
        return time.process_time() - start

    seconds("0.1", "0.1")  # imports mpmath
    levels = size(["0.9", "0.3", "1e-10", "1e-300", "1e-100000"], quick=["1e-100000"])
    slowest = max(seconds(rho, q) for rho in ("-0.999999", "0.5", "0.999999") for q in levels)
    return Figure(slowest, "s", at_most=1)
