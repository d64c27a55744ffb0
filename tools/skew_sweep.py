"""Measures the skew-normal kernels' worst errors on random points, against skew_sweep.c.

Run `python -m tools.skew_sweep [POINTS [SEED]]`. It needs a C compiler whose long double is wider
than a double.
"""

import ctypes
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from fastail import skew


class Sampler:
    """Points over the whole accuracy contract, with its hard corners well covered."""

    def __init__(self, rng, size):
        self.rng, self.size = rng, size

    def uniform(self, low, high):
        return self.rng.uniform(low, high, self.size)

    def decades(self, low, high):
        return 10 ** self.uniform(low, high)

    def mix(self, *choices):
        return np.choose(self.rng.integers(len(choices), size=self.size), choices)

    def signed(self, *choices):
        return self.mix(-1, 1) * self.mix(*choices)

    def margin_points(self):
        shape = self.signed(self.decades(-4, 4), self.uniform(0, 5))
        x = self.signed(self.decades(-6, 1.6), self.uniform(0, 3), self.uniform(0, 38))
        return x / self.mix(1, np.hypot(1, shape)), shape

    def probabilities(self):
        small = self.decades(-300, 0), self.decades(-8, 0)
        return self.mix(self.uniform(0, 1), self.uniform(0, 1), *small, 1 - self.decades(-15, 0))

    def pairs(self):
        rho = self.signed(self.uniform(0, 0.999), 1 - self.decades(-3, 0))
        return rho, self.signed(self.decades(-4, 1.69), self.uniform(0, 50), self.uniform(0, 3))

    def joint_points(self):
        x, y = (self.signed(self.decades(-3, 1.5), self.uniform(0, 4)) for _ in "xy")
        return x, self.mix(y, y, self.signed(x) + self.signed(self.decades(-5, 0))), *self.pairs()

    def tail_points(self):
        """Levels up to 1/2; half of them are aimed between λ = 1 and its underflow."""
        rho, theta = self.pairs()
        shape = skew.marginal_shape(rho, theta)
        radius = np.sqrt(self.uniform(0, 1400) / (skew.tail_order(rho, theta, "lower") - 1))
        aimed = skew.cdf(-radius / np.hypot(1, np.maximum(shape, 0)), shape, log=True)
        depth = self.mix(-np.log(self.uniform(0, 1)), self.decades(-3, 3.362))
        usable = (aimed > -2302) & (aimed < -np.log(2))
        return rho, theta, np.where(usable & self.mix(True, False), aimed, -np.log(2) - depth)


def reference(library, name, *columns):
    """The long doubles that a function of skew_sweep.c gives."""
    rows = np.ascontiguousarray(np.stack(columns, axis=-1))
    out = np.empty(len(rows), np.longdouble)
    pointers = (array.ctypes.data_as(ctypes.c_void_p) for array in (rows, out))
    getattr(library, name)(len(rows), *pointers)
    return out


def report(name, errors, points):
    worst = np.argmax(errors)
    print(f"{name:24}{errors[worst]:9.1e}  at {tuple(float(x[worst]) for x in points)}")


def report_both(name, function, true, points):
    with np.errstate(all="ignore"):
        plain = np.abs(function(*points, log=False) / true - 1)
        logged = np.abs(function(*points, log=True) - np.log(true)) / np.fmax(1, -np.log(true))
    report(name, np.where(true >= 1e-300, plain, 0), points)
    report(f"log {name}", np.where(true > 0, logged, 0), points)


def sweep(library, draw):
    x, shape = points = draw.margin_points()
    report_both("cdf", skew.cdf, reference(library, "cdf", x, shape), points)

    p = draw.probabilities()
    x = skew.ppf(p, shape)
    true = reference(library, "ppf", p, shape, x)
    report("ppf", np.abs(x - true) / np.fmax(np.abs(true), 1 / np.hypot(1, shape)), (p, shape))

    points = draw.joint_points()
    report_both("joint_cdf", skew.joint_cdf, reference(library, "joint_cdf", *points), points)

    def lower(rho, theta, log_q, log):
        return skew.tail_dependence(rho, theta, log_q=log_q, tail="lower", log=log)

    rho, theta, log_q = points = draw.tail_points()
    start = skew.ppf(log_p=log_q, shape=skew.marginal_shape(rho, theta))
    true = reference(library, "tail_dependence", *points, start)
    report_both("tail_dependence", lower, true, points)


def main(points=50_000, seed=0):
    if np.finfo(np.longdouble).eps > 1e-18:
        sys.exit("long double is too narrow here")
    with tempfile.TemporaryDirectory() as folder:
        source, built = Path(__file__).with_suffix(".c"), f"{folder}/sweep.so"
        subprocess.run(["cc", "-O2", "-shared", "-fPIC", source, "-o", built, "-lm"], check=True)
        sweep(ctypes.CDLL(built), Sampler(np.random.default_rng(seed), points))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
