"""Writes tests/data/derivatives.csv: the gradient and Hessian of each function's logarithm.

Run ``python -m tools.derivative_cases``. Second derivatives are central differences in mpmath,
whose step is far below the rounding of a double, so they owe nothing to the frameworks' rules.
"""

import csv
import itertools
from math import inf
from pathlib import Path

import numpy as np

from fastail.mp import Level, bvn, mp, mpf, normal, rectangle, tvn, working

PATH = Path(__file__).parents[1] / "tests" / "data" / "derivatives.csv"
ORIGIN = (
    "# The logarithm of each function, its gradient and its Hessian by rows, at exact doubles.\n"
    "# From mpmath, by `python -m tools.derivative_cases`.\n"
)
STEP = 1e-30
CORRELATIONS = [-0.999, -0.6, 0.3, 0.999]
LEVELS = {
    "t": [1e-6, 0.3, 0.99],
    "q": [1e-100, 1e-10, 0.7],
    "log_q": [-1e4, -800, -70, -2],
    "s": [-3, 0.2, 5, 11.9, 40],
}
LIMITS = [(0.3, -0.8), (-40, -40), (-40, -39), (-40, 39.9), (-40, 2), (-4, -3.7), (5, 6), (-1e5, 0)]
SIDES = [
    (-1, 0.5, 0.2, 2),
    (-41, -40, -41, -40),
    (-inf, -40, 40, inf),
    (-40, -39, 38, 40),
    (0.5, 0.5 + 2**-10, 0.45, 0.6),
    (-inf, inf, -40, 1),
]
TRIPLES = [(0.3, -0.7, 1.1), (-40, -40, -40), (-40, -40, 0.5), (-40, 1, -3)]
MATRICES = [
    (0.5, -0.2, 0.35),
    (0.999, 0.999, 0.999),
    (-0.999, 0.02, -0.02),
    (-0.49, -0.5, -0.5),
    (-0.999, 0.6, -0.58),
]


def rectangle_gradient(h_low, h_high, k_low, k_high, rho):
    def side(x, low, high):
        if mp.isinf(x):
            return mpf(0)
        spread = mp.sqrt(1 - rho * rho)
        return normal.pdf(x) * normal.interval((low - rho * x) / spread, (high - rho * x) / spread)

    h, k = (h_low, h_high), (k_low, k_high)
    corners = [bvn.pdf(x, y, rho) for x in h for y in k]
    by_rho = corners[0] - corners[1] - corners[2] + corners[3]
    return -side(h_low, *k), side(h_high, *k), -side(k_low, *h), side(k_high, *h), by_rho


def differences(function, point):
    """The derivative in each argument of a function that returns an array."""
    slopes = []
    for i, x in enumerate(point):
        step = mpf(STEP) * (min(abs(x), 1) or 1)
        above, below = (function(*point[:i], x + d, *point[i + 1 :]) for d in (step, -step))
        slopes.append((np.array(above) - np.array(below)) / (2 * step))
    return np.array(slopes)


def of_logarithm(value, gradient, point):
    """From a function and its gradient, its logarithm with the gradient and Hessian of that."""
    with mp.workdps(30):
        whole = value(*point)
    slopes = np.array(gradient(*point)) / whole
    return mp.log(whole), slopes, differences(gradient, point) / whole - np.outer(slopes, slopes)


def of_tail_dependence(form, point):
    """The logarithm of the joint tail, less that of the margin."""

    def rate(level):
        """The margin's derivative in the level."""
        return {"t": -1, "q": 1, "log_q": level.q, "s": -normal.pdf(level.s)}[form]

    def joint_gradient(rho, x):
        s = Level(form, x).s
        beyond = normal.sf(s * mp.sqrt((1 - rho) / (1 + rho)))
        return bvn.pdf(s, s, rho), 2 * beyond * rate(Level(form, x))

    s = Level(form, point[1]).s
    joint = of_logarithm(lambda rho, _: bvn.sf(s, s, rho), joint_gradient, point)
    margin = of_logarithm(lambda *_: normal.sf(s), lambda _, x: (0, rate(Level(form, x))), point)
    return [a - b for a, b in zip(joint, margin, strict=True)]


def symmetric(gradient, hessian):
    """Each pair's entry from the smaller slope, whose differences keep the other's effect."""
    size = np.abs(gradient)
    return np.where(size[:, None] < size, hessian.T, hessian)


def cases():
    for form, levels in LEVELS.items():
        for point in itertools.product(CORRELATIONS, levels):
            yield f"tail_dependence {form}", point, lambda x, f=form: of_tail_dependence(f, x)
    for name, value, gradient, limits, rest in (
        ("bvn_cdf", bvn.cdf, bvn.cdf_grad, LIMITS, np.c_[CORRELATIONS]),
        ("bvn_rectangle", rectangle.probability, rectangle_gradient, SIDES, np.c_[CORRELATIONS]),
        ("tvn_cdf", tvn.cdf, tvn.cdf_grad, TRIPLES, MATRICES),
    ):
        for h, rho in itertools.product(limits, rest):
            yield name, (*h, *rho), lambda x, v=value, g=gradient: of_logarithm(v, g, x)


def main():
    with PATH.open("w", newline="") as file, working(70):
        file.write(ORIGIN)
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["function", "point", "log_value", "gradient", "hessian"])
        for name, point, derivatives in cases():
            value, gradient, hessian = derivatives([mpf(float(x)) for x in point])
            cells = point, value, gradient, symmetric(gradient, hessian)
            writer.writerow([name, *(" ".join(repr(float(x)) for x in np.ravel(c)) for c in cells)])
            file.flush()


if __name__ == "__main__":
    main()
