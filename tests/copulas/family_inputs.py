"""Members and points that mix the kernels' paths. As a script, it prints digests of the results."""

import hashlib
import itertools
import json

import numpy as np

from fastail import copulas

POSITIVE = [0, 5e-324, 1e-300, 1e-30, 1e-17, 1e-3, 0.5, 1, 7, 1e3, 1e17, 1e30, 1e300, np.inf]
ABOVE_ONE = [1, 1 + 2e-16, 1.001, 2, 7, 1e3, 1e17, 1e30, 1.7e308, np.inf]
FRACTIONS = [0, 1e-320, 1e-17, 0.5, 1 - 1e-16, 1]
EXTREMES = {
    "Gumbel": [ABOVE_ONE],
    "Galambos": [POSITIVE],
    "HuslerReiss": [POSITIVE],
    "Joe": [ABOVE_ONE],
    "Clayton": [POSITIVE + [-x for x in FRACTIONS]],
    "Frank": [POSITIVE + [-x for x in POSITIVE]],
    "Plackett": [POSITIVE],
    "FGM": [FRACTIONS + [-x for x in FRACTIONS]],
    "MarshallOlkin": [FRACTIONS, FRACTIONS],
    "GeneralizedClayton": [POSITIVE[2:-1], POSITIVE[:-1]],
    "BB1": [POSITIVE, ABOVE_ONE],
    "BB7": [ABOVE_ONE, POSITIVE],
}
POINTS = [0, 5e-324, 1e-300, 1e-70, 1e-17, 0.25, 0.5, 0.75, 1 - 1e-16, 1]
METHODS = ["cdf", "sf", "pdf", "conditional_cdf", "conditional_sf", "conditional_ppf"]


def every_combination(name):
    """Columns of u, v and the parameters."""
    return np.array(list(itertools.product(POINTS, POINTS, *EXTREMES[name]))).T.copy()


def mixed(name, n=150):
    """The same in random order, with half of the points ordinary."""
    rng = np.random.default_rng(3)
    columns = rng.choice(every_combination(name), n, axis=1)
    columns[:2] = np.where(rng.random(n) < 0.5, rng.random((2, n)), columns[:2])
    return columns


def results(name, columns, degrees=0):
    u, v, *parameters = columns
    copula = getattr(copulas, name)(*parameters).rotated(degrees)
    return np.array([getattr(copula, x)(u, v, log=log) for x in METHODS for log in (False, True)])


def digests():
    return {name: hashlib.sha256(results(name, mixed(name))).hexdigest() for name in EXTREMES}


if __name__ == "__main__":
    print(json.dumps(digests()))
