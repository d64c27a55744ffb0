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
COLUMNS = ["function", "tolerance", "floor", "value", *(f"x{i}" for i in range(6))]


def copula_method(family, method):
    """A method of a family as a function of its two arguments and the family's parameters."""
    model = getattr(fastail.copulas, family.title().replace("_", ""))

    def function(*, log=False, dps=None, **arguments):
        first, second, *parameters = arguments.values()
        options = {"log": True} if log else {}
        return getattr(model(*parameters), method)(first, second, dps=dps, **options)

    return function


def public_call(name):
    """How a ufunc is reached through the public functions.

    Returns the function, the names of the ufunc's arguments, the further options, and the index
    into the gradient or None.
    """
    arguments, index = _core.ARGUMENTS[name], None
    stem = re.sub(r"_(log_q|q|s|log)$", "", name)
    options = {"log": True} if "log" in stem else {}
    stem = re.sub("log_?", "", stem)
    if slope := re.fullmatch(r"(\w+_cdf)_d(\w+)", stem):
        function, index = getattr(fastail, f"{slope[1]}_grad"), arguments.index(slope[2])
    elif "_copula_" in stem:
        function = copula_method(*stem.split("_copula_"))
    elif stem.startswith("skew_"):
        function = getattr(fastail.skew, stem.removeprefix("skew_"))
    else:
        function = getattr(fastail, stem)
    return function, arguments, options, index


def reference(name, point):
    function, arguments, options, index = public_call(name)
    value = function(**dict(zip(arguments, point, strict=True)), **options, dps=20)
    return float(value if index is None else value[index])


def draw(argument, rng, far):
    """One value of an argument: moderate, or with `far`, toward the ends of its domain."""
    sign = rng.choice([-1, 1])
    tiny = 10 ** rng.uniform(-12, -1)
    match argument:
        case "rho" | "rho12" | "rho13" | "rho23":
            return sign * (1 - tiny**0.5) if far and rng.random() < 0.5 else rng.uniform(-0.9, 0.9)
        case "t":
            return 1 - tiny if far else rng.uniform(0.02, 0.98)
        case "q" | "p":
            return tiny**10 if far else rng.uniform(0.02, 0.98)
        case "u" | "v":
            return rng.choice([tiny**3, 1 - tiny]) if far else rng.uniform(0.02, 0.98)
        case "df":
            return 10 ** rng.uniform(-0.3, 3) if far else rng.uniform(2, 12)
        case "theta":
            return 1 + 10 ** rng.uniform(-2, 1.5) if far else rng.uniform(1.1, 5)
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
    if name.startswith("tvn"):  # What was drawn for rho23 serves as the partial correlation.
        rho12, rho13, partial = point[3:]
        point[5] = rho12 * rho13 + partial * np.sqrt((1 - rho12**2) * (1 - rho13**2))
    if name.startswith("frank"):
        point[2] *= rng.choice([-1, 1])
    return point


def rows(name):
    rng = np.random.default_rng(zlib.crc32(name.encode()))
    _, _, options, index = public_call(name)
    inverse = re.search("correlation|skew_(ppf|isf)", name)
    # These have a promise of their own, and slow references.
    integrated = re.search("rectangle|tvn|bvt|_copula_", name)
    tolerance = 1e-12 if integrated else 1e-13 if inverse or index is not None else 1e-14
    floor = 1 if inverse or (options and index is None) else 1e-300
    for i in range(4 if integrated else 8 if inverse else 20):
        point = [float(f"{x:.15g}") for x in draw_point(name, rng, far=i % 2)]
        yield [name, tolerance, floor, reference(name, point), *point]


def main():
    stored = list(csv.reader(PATH.read_text().splitlines())) if PATH.exists() else []
    table = [COLUMNS]
    for name in fastail.ufuncs.__all__:
        table += [row for row in stored if row[0] == name] or rows(name)
    padded = [row + [""] * (len(COLUMNS) - len(row)) for row in table]
    with PATH.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(padded)


if __name__ == "__main__":
    main()
