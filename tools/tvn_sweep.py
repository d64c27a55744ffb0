"""Measures the trivariate normal's error by region: ``python -m tools.tvn_sweep POINTS``.

The references come from the mpmath version, at about half a second a point. With ``--write`` they
are stored in tests/data/tvn_regions.csv.
"""

import argparse
import csv
from pathlib import Path

import numpy as np

import fastail
from fastail import mp
from fastail.mp import tvn

PATH = Path(__file__).parents[1] / "tests" / "data" / "tvn_regions.csv"
ARGUMENTS = ["h1", "h2", "h3", "rho12", "rho13", "rho23"]
SLOPES = [f"d{name}" for name in ARGUMENTS]
ORIGIN = (
    "# tvn_cdf, its logarithm and the gradient of that at exact doubles, from mpmath.\n"
    "# Written by `python -m tools.tvn_sweep 20 --write`.\n"
)


def _moderate(rng, shape):
    return rng.uniform(-0.95, 0.95, shape)


def _extreme(rng, shape):
    return rng.choice([-1, 1], shape) * (1 - 10 ** rng.uniform(-16, -1, shape))


def _tiny(rng, shape):
    return rng.choice([-1, 1], shape) * 10 ** rng.uniform(-40, -1, shape)


# How rho12, rho13 and the partial correlation are drawn, and the size of the limits.
REGIONS = {
    "body": (_moderate, _moderate, _moderate, 2),
    "tail": (_moderate, _moderate, _moderate, 15),
    "nearly independent": (_tiny, _moderate, _tiny, 5),
    "nearly singular": (_moderate, _moderate, _extreme, 3),
    "nearly twins": (_extreme, _moderate, _moderate, 5),
    "nearly rank one": (_extreme, _extreme, _moderate, 5),
    "singular twice over": (_extreme, _moderate, _extreme, 3),
}


def draw(region, count, rng):
    """Points as six rows. In half of them the limits are a likely draw, so that all bind."""
    *makers, size = REGIONS[region]
    rho12, rho13, partial = (make(rng, count) for make in makers)
    spread2, spread3, rest = (np.sqrt((1 - r) * (1 + r)) for r in (rho12, rho13, partial))
    rho23 = np.clip(rho12 * rho13 + partial * spread2 * spread3, -1, 1)
    x, y, z = free = size * rng.normal(size=(3, count)) * 10 ** rng.uniform(-1, 0, (3, count))
    taken = x, rho12 * x + spread2 * y, rho13 * x + spread3 * (partial * y + rest * z)
    return np.array([*np.where(np.arange(count) % 2, free, taken), rho12, rho13, rho23])


def reference(point):
    """The cdf, its logarithm, and the six derivatives of that."""
    with mp.working(20):
        point = [mp.to_mpf(float(x)) for x in point]
        value = tvn.cdf(*point)
        if not value:
            return [0.0, -np.inf] + [np.inf] * 6
        slopes = [x / value for x in tvn.cdf_grad(*point)]
        return [float(x) for x in (value, mp.mp.log(value), *slopes)]


def worst(result, true, floor):
    with np.errstate(invalid="ignore"):
        error = np.abs(result - true) / np.maximum(np.abs(true), floor)
    return np.where(result == true, 0, error).max()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("points", type=int, help="in each region")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--write", action="store_true")
    options = parser.parse_args()
    rng, rows = np.random.default_rng(options.seed), []
    print(f"{'region':22}{'value':>10}{'logarithm':>10}{'gradient':>10}")
    for region in REGIONS:
        points = draw(region, options.points, rng)
        true = np.array([reference(point) for point in points.T]).T
        value = worst(fastail.tvn_cdf(*points), true[0], 1e-300)
        logarithm = worst(fastail.tvn_cdf(*points, log=True), true[1], 1)
        gradient = worst(np.array(fastail.tvn_cdf_grad(*points, log=True)), true[2:], 1e-300)
        print(f"{region:22}{value:10.1e}{logarithm:10.1e}{gradient:10.1e}", flush=True)
        rows += [[region, *row] for row in np.vstack([points, true]).T.tolist()]
    if options.write:
        with PATH.open("w", newline="") as file:
            file.write(ORIGIN)
            header = ["region", *ARGUMENTS, "value", "log_value", *SLOPES]
            csv.writer(file, lineterminator="\n").writerows([header, *rows])


if __name__ == "__main__":
    main()
