"""Workloads, reference values and the error measure that the benchmarks share."""

from pathlib import Path

import numpy as np

SIZES = [100, 10_000, 1_000_000]

_DATA = Path(__file__).parents[1] / "tests" / "data"
_SMALLEST_ACCURATE = 1e-300
_LOST = 1e300


def tail_workload(n):
    """``(rho, t)``: ρ uniform in (−0.99, 0.99) and 1 − t log-uniform in (1e-12, 0.5)."""
    rng = np.random.default_rng(0)
    return rng.uniform(-0.99, 0.99, n), 1 - np.exp(rng.uniform(np.log(1e-12), np.log(0.5), n))


def bvn_workload(n):
    """``(h, k, rho)``: limits uniform in (−5, 5) and ρ in (−0.99, 0.99)."""
    rng = np.random.default_rng(0)
    return rng.uniform(-5, 5, n), rng.uniform(-5, 5, n), rng.uniform(-0.99, 0.99, n)


def loan_workload(n):
    """``(loading, p, exposure)``: lognormal sizes, and p log-uniform in (3e-4, 0.06)."""
    rng = np.random.default_rng(0)
    loading = np.sqrt(rng.uniform(0.12, 0.24, n))
    return loading, np.exp(rng.uniform(np.log(3e-4), np.log(0.06), n)), rng.lognormal(10, 1.5, n)


def read_cases(name):
    """A CSV file of tests/data as a structured array."""
    lines = [x for x in (_DATA / name).read_text("utf-8").splitlines() if not x.startswith("#")]
    return np.genfromtxt(lines, delimiter=",", names=True, dtype=None, encoding="utf-8")


def worst_error(result, true, *, log=False):
    """The largest error as docs/accuracy.md defines it.

    A NaN counts as a huge error, because asv would read a NaN as a skipped benchmark.
    """
    result, true = np.broadcast_arrays(np.asarray(result, float), np.asarray(true, float))
    scale = np.maximum(np.abs(true), 1.0 if log else _SMALLEST_ACCURATE)
    with np.errstate(all="ignore"):
        error = np.where(result == true, 0.0, np.abs(result - true) / scale)
    return float(np.nan_to_num(error, nan=_LOST, posinf=_LOST).max())
