"""Prints the worst errors of the kernels of λ and the orthant, against the double-double ones.

python -m tools.normal_ulps 1e8 [--seed 0] [--most 8]

The points are those of `normal_regions`, which crowd toward the edges, and clouds around its seams.
Values are judged from 1e-300 up. Every fourth point's logarithm is too, in ulps of max(1, |log|).
"""

import argparse
import os
import sys
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from fastail import _core, ufuncs

from .normal_regions import Region, log_twin, random_regions, seams

_BATCH = 1 << 14  # Points of each region at a time.
_TRUSTED = 2.0**-60  # A reference's error bound, which is a 100th of an ulp.


class Tally(NamedTuple):
    """The worst error and its point; how many points were judged, and were over the limit."""

    worst: float = 0.0
    point: tuple[float, ...] = ()
    judged: int = 0
    over: int = 0

    def joined(self, other: "Tally") -> "Tally":
        """Return the tally of both."""
        return Tally(*max(self[:2], other[:2]), self.judged + other.judged, self.over + other.over)


def precise(function: str, points: np.ndarray, log: bool) -> tuple[np.ndarray, ...]:
    """The double-double kernel's hi, lo, exponent and error at points of a double kernel."""
    if function == "bvn_sf":
        h, k, rho = points.T
        return _core.precise_bvn_sf(h, 0.0, k, 0.0, rho, 0.0, float(log))
    rho, x = points.T
    if form := function.removeprefix("tail_dependence"):
        return getattr(_core, "precise_tail" + form)(rho, 0.0, x, 0.0, float(log))
    return _core.precise_tail_q(rho, 0.0, 1 - x, (1 - (1 - x)) - x, float(log))


@np.errstate(all="ignore")
def ulps(function: str, points: np.ndarray, log: bool) -> np.ndarray:
    """The double kernel's error at each point; NaN where it is not judged."""
    hi, lo, exponent, error = precise(function, points, log)
    exponent = np.clip(exponent, -5000, 5000).astype(int)
    true = np.ldexp(hi, exponent)
    found = getattr(ufuncs, log_twin(function) if log else function)(*points.T)
    if log:
        miss = ((found - true) - np.ldexp(lo, exponent)) / np.spacing(np.maximum(np.abs(true), 1))
        judged = error * np.minimum(np.abs(true), 1) <= _TRUSTED
    else:
        miss = ((np.ldexp(found, -exponent) - hi) - lo) / np.spacing(hi)
        judged = (error <= _TRUSTED) & (true >= 1e-300)
    return np.where(judged, np.nan_to_num(np.abs(miss), nan=np.inf), np.nan)


def regions(count: int, seed: int) -> Iterator[Region]:
    """`count` points in each region that has a double-double kernel, and around each seam."""
    rng = np.random.default_rng([seed, 1])
    yield from (x for x in random_regions(count, seed) if x.function != "bvn_rectangle")
    for seam in seams():
        points = rng.choice(seam.points, count)
        shift = rng.choice([-1, 1], points.shape) * 10 ** rng.uniform(-16, -1, points.shape)
        yield seam._replace(points=points * (1 + shift))


def sweep(count: int, seed: int, most: float) -> dict[tuple[str, bool], Tally]:
    """Tally the values and logarithms of one batch, by region."""
    tallies = {}
    for region in regions(count, seed):
        for log, points in ((False, region.points), (True, region.points[::4])):
            errors = ulps(region.function, points, log)
            worst = np.nan_to_num(errors, nan=0, posinf=np.inf).argmax()
            tallies[region.name, log] = Tally(
                float(np.fmax(errors[worst], 0)),
                tuple(points[worst].tolist()),
                np.count_nonzero(errors >= 0),
                np.count_nonzero(errors > most),
            )
    return tallies


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("points", type=float, help="how many in all")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--most", type=float, default=8, help="count the errors over this")
    options = parser.parse_args()

    functions = {region.name: region.function for region in regions(1, 0)}
    each = -(-int(options.points) // len(functions))
    counts = [min(_BATCH, each - start) for start in range(0, each, _BATCH)]
    seeds = range(options.seed << 32, (options.seed << 32) + len(counts))
    totals: dict[tuple[str, bool], Tally] = defaultdict(Tally)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        batches = pool.map(sweep, counts, seeds, [options.most] * len(counts))
        for batch in tqdm(batches, total=len(counts), disable=not sys.stderr.isatty()):
            for key, tally in batch.items():
                totals[key] = totals[key].joined(tally)

    print(f"| Region | Judged | Over {options.most:g} ulp | Worst | At | Logarithm | At |")
    print("| --- " * 7 + "|")
    for name, function in functions.items():
        value, log = totals[name, False], totals[name, True]
        print(
            f"| {name} | {value.judged:,} | {value.over + log.over:,} | {value.worst:.1f} "
            f"| `{function}{value.point}` | {log.worst:.1f} | `{log.point}` |"
        )


if __name__ == "__main__":
    main()
