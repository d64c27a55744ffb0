"""Writes tests/data/kernel_cases.csv: reference values for every function of the C interface.

They come from the mpmath fallback, whose methods are not the kernels'. Run
``python -m tools.kernel_cases`` after adding a public kernel; it keeps the rows that exist.
A result is right if it is within ``tolerance * max(|value|, floor)`` of the value.
"""

import csv
import re
import zlib
from pathlib import Path

import numpy as np

import fastail
from fastail import _core

PATH = Path(__file__).parents[1] / "tests" / "data" / "kernel_cases.csv"
COLUMNS = ["function", "tolerance", "floor", "value", "x0", "x1", "x2", "x3", "x4"]
SLOPES = ["dh", "dk", "drho"]


def public_call(name):
    """How a ufunc is reached through the public functions.

    Returns the function, the names of the ufunc's arguments, the further options, and the index
    into the gradient or None.
    """
    stem = re.sub(r"_(log_q|q|s|log)$", "", name)
    options = {"log": True} if "log" in stem else {}
    stem = re.sub("log_?", "", stem)
    slope = stem.rpartition("_")[2]
    index = SLOPES.index(slope) if slope in SLOPES else None
    if stem.startswith("skew_"):
        function = getattr(fastail.skew, stem.removeprefix("skew_"))
    else:
        function = getattr(fastail, stem if index is None else "bvn_cdf_grad")
    return function, _core.ARGUMENTS[name], options, index


def reference(name, point):
    function, arguments, options, index = public_call(name)
    value = function(**dict(zip(arguments, point, strict=True)), **options, dps=20)
    return float(value if index is None else value[index])


def draw(argument, rng, far):
    """One value of an argument: moderate, or with `far`, toward the ends of its domain."""
    sign = rng.choice([-1, 1])
    tiny = 10 ** rng.uniform(-12, -1)
    match argument:
        case "rho":
            return sign * (1 - tiny**0.5) if far and rng.random() < 0.5 else rng.uniform(-0.9, 0.9)
        case "t":
            return 1 - tiny if far else rng.uniform(0.02, 0.98)
        case "q" | "p":
            return tiny**10 if far else rng.uniform(0.02, 0.98)
        case "log_q" | "log_p":
            return -(10 ** rng.uniform(1, 6)) if far else -rng.uniform(0.02, 5)
        case _:
            return sign * rng.uniform(0, 20 if far else 2)


def draw_point(name, rng, far):
    arguments = public_call(name)[1]
    if "correlation" in name:
        # Where the target is sensitive to rho, so that the root is well conditioned.
        rho, rest = rng.uniform(-0.5, 0.9), [draw(each, rng, False) for each in arguments[1:]]
        if name == "bvn_correlation":
            rest = [limit / 2 for limit in rest]
            return [reference("bvn_cdf", [*rest, rho]), *rest]
        return [
            reference(name.replace("implied_correlation", "tail_dependence"), [rho, *rest]),
            *rest,
        ]
    point = [draw(argument, rng, far) for argument in arguments]
    if "rectangle" in name:
        for low in 0, 2:
            point[low + 1] = point[low] + 10 ** rng.uniform(-6 * far, 0.5)
    return point


def rows(name):
    rng = np.random.default_rng(zlib.crc32(name.encode()))
    function, _, options, index = public_call(name)
    inverse = function.__name__.endswith(("correlation", "ppf", "isf"))
    rectangle = "rectangle" in name
    tolerance = 1e-12 if rectangle else 1e-13 if inverse or index is not None else 1e-14
    floor = 1 if inverse or (options and index is None) else 1e-300
    for i in range(8 if inverse or rectangle else 20):
        point = [float(f"{x:.15g}") for x in draw_point(name, rng, far=i % 2)]
        padding = [""] * (len(COLUMNS) - 4 - len(point))
        yield [name, tolerance, floor, reference(name, point), *point, *padding]


def main():
    stored = list(csv.reader(PATH.read_text().splitlines())) if PATH.exists() else []
    table = [COLUMNS]
    for name in fastail.ufuncs.__all__:
        table += [row for row in stored if row[0] == name] or rows(name)
    with PATH.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(table)


if __name__ == "__main__":
    main()
