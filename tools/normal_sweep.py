"""Measures the normal kernels' error by region, beside SciPy's route through Owen's T.

python -m tools.normal_sweep 1000           print the errors in each region
python -m tools.normal_sweep 40 --store     rewrite tests/data/normal_regions.csv
python -m tools.normal_sweep 40 --map FILE  draw the error of λ on a 40 × 40 grid
"""

import argparse
import csv
from functools import partial
from pathlib import Path

import numpy as np
from scipy.special import ndtr, ndtri, ndtri_exp, owens_t

from fastail import ufuncs

from .normal_regions import Region, log_twin, random_regions, rectangle_seams, reference, seams

STORED = Path(__file__).parents[1] / "tests" / "data" / "normal_regions.csv"


def references(region: Region) -> np.ndarray:
    return np.array([reference(region.function, point) for point in region.points]).T


def _owen_orthant(h: np.ndarray, k: np.ndarray, rho: np.ndarray) -> np.ndarray:
    w = np.sqrt((1 - rho) * (1 + rho))
    wedges = owens_t(h, (k - rho * h) / (h * w)) + owens_t(k, (h - rho * k) / (k * w))
    return (ndtr(-h) + ndtr(-k)) / 2 - wedges - (h * k < 0) / 2


@np.errstate(all="ignore")
def by_scipy(region: Region) -> np.ndarray:
    if region.function == "bvn_sf":
        return _owen_orthant(*region.points.T)
    if region.function == "bvn_rectangle":
        a, b, c, d, rho = region.points.T
        corner = partial(_owen_orthant, rho=rho)
        return corner(a, c) - corner(b, c) - corner(a, d) + corner(b, d)
    rho, x = region.points.T
    s = {"": ndtri(x), "_q": -ndtri(x), "_log_q": -ndtri_exp(x), "_s": x}
    s = s[region.function.removeprefix("tail_dependence")]
    return 1 - 2 * owens_t(s, np.sqrt((1 - rho) / (1 + rho))) / ndtr(-s)


def errors(region: Region) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Of the value, its logarithm and SciPy's value; NaN where the value is below 1e-300."""
    value, log = references(region)
    value = np.where(value >= 1e-300, value, np.nan)
    ours = getattr(ufuncs, region.function)(*region.points.T)
    logarithm = getattr(ufuncs, log_twin(region.function))(*region.points.T)
    theirs = np.nan_to_num(by_scipy(region))
    return (
        np.abs(ours - value) / value,
        np.abs(logarithm - log) / np.maximum(1, np.abs(log)),
        np.abs(theirs - value) / value,
    )


def print_table(count: int, seed: int) -> None:
    print("| Region | Worst | Median | Worst, `log=True` | SciPy: median | SciPy: off by over 1% |")
    print("| --- " * 6 + "|")
    for region in random_regions(count, seed):
        value, log, peer = errors(region)
        value, peer = value[~np.isnan(peer)], peer[~np.isnan(peer)]
        figures = [value.max(), np.median(value), log.max(), np.median(peer)]
        cells = [region.name, *(f"{x:.1e}" for x in figures), f"{np.mean(peer > 0.01):.0%}"]
        print(f"| {' | '.join(cells)} |", flush=True)


def store(count: int, seed: int) -> None:
    with STORED.open("w", newline="", encoding="utf-8") as file:
        file.write(
            f"# From the mpmath fallback, by `python -m tools.normal_sweep {count} --store`.\n"
        )
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["region", "function", "value", "log_value", *(f"x{i}" for i in range(5))])
        for region in [*random_regions(count, seed), *seams(), rectangle_seams()]:
            for row in np.c_[references(region).T, region.points].tolist():
                writer.writerow([region.name, region.function, *row, *[""] * (7 - len(row))])


def draw_map(count: int, path: str) -> None:
    from matplotlib.colors import LogNorm
    from matplotlib.figure import Figure

    rho, q = np.meshgrid(np.linspace(-0.99, 0.99, count), np.geomspace(1e-30, 0.5, count))
    ours, _, theirs = errors(Region("map", "tail_dependence_q", np.c_[rho.ravel(), q.ravel()]))
    figure = Figure((9, 3.6), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    for axes, error, title in zip(panels, (ours, theirs), ("fastail", "SciPy route"), strict=True):
        error = np.clip(error, 1e-16, 1).reshape(rho.shape)
        mesh = axes.pcolormesh(rho, np.log10(q), error, norm=LogNorm(1e-16, 1), cmap="magma_r")
        axes.set(title=title, xlabel="ρ", facecolor="0.85")
    panels[0].set_ylabel("log₁₀ q")
    figure.colorbar(mesh, ax=panels, label="relative error of λ")
    figure.savefig(path, dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("count", type=int, help="points in each region")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--store", action="store_true")
    parser.add_argument("--map")
    arguments = parser.parse_args()
    if arguments.store:
        store(arguments.count, arguments.seed)
    elif arguments.map:
        draw_map(arguments.count, arguments.map)
    else:
        print_table(arguments.count, arguments.seed)


if __name__ == "__main__":
    main()
