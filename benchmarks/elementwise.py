"""Every public elementwise function and copula method, on a typical and on a far-tail workload.

They are found by their `out` argument and given points by their arguments' names, so a new one is
timed at once. ``python -m benchmarks.elementwise [REGEX]`` lists them, slowest first.
"""

import inspect
import re
import sys
import time
import timeit
from functools import partial

import numpy as np

import fastail

from .copulas import PARAMETERS

timer = time.process_time
WORKLOADS = ["typical", "far"]
# The models integrate for each point, and a formula's corners need more digits than a double has.
POINTS, FEW_POINTS = 4096, 64


def _family(name):
    family = getattr(fastail.copulas, name)
    inside = [np.clip(2.0, 0.5, x.high / 2) for x in family.parameters.values()]
    return family(*PARAMETERS.get(name, inside))


def _copulas():
    copulas = fastail.copulas
    families = {
        name: partial(_family, name)
        for name in copulas.__all__
        if hasattr(getattr(copulas, name), "parameters")
    }
    del families["Copula"]
    return families | {
        "Archimedean": lambda: copulas.Archimedean(lambda t: np.log(2 - t) - np.log(t)),
        "Mixture": lambda: copulas.Mixture([_family("Gumbel"), _family("Clayton")], [0.5, 0.5]),
    }


COPULAS = _copulas()
MODELS = {
    "EventSum": lambda: fastail.latent.EventSum(_family("Normal"), 100, p=0.05),
    "Portfolio": lambda: fastail.latent.Portfolio(_family("Normal"), 0.05, np.arange(100) % 3 + 1),
    "ParetoSum": lambda: fastail.pareto.ParetoSum(3.0, 10),
}
OWNERS = {
    "fastail": lambda: fastail,
    "aggregation": lambda: fastail.aggregation,
    "series": lambda: fastail.series,
    "skew": lambda: fastail.skew,
    **COPULAS,
    **MODELS,
}


def is_elementwise(function):
    return inspect.isfunction(function) and "out" in inspect.signature(function).parameters


def _names(owner):
    homes = fastail.copulas, fastail.latent, fastail.pareto
    holder = next((getattr(x, owner) for x in homes if hasattr(x, owner)), None) or OWNERS[owner]()
    public = getattr(holder, "__all__", None) or [x for x in dir(holder) if not x.startswith("_")]
    return [f"{owner}.{name}" for name in public if is_elementwise(getattr(holder, name))]


NAMES = [name for owner in OWNERS for name in _names(owner)]


def _argument(name, argument, far, rng, n):
    """`n` values of an argument, or None to leave it out."""
    owner, _, function = name.partition(".")
    upper = function.endswith("sf")

    def decades(low, high):
        return 10 ** rng.uniform(low, high, n)

    match argument:
        case "x" if owner == "ParetoSum":
            return decades(3, 30) if far else decades(0, 1.5)
        case "x" | "k" | "k1" | "k2" if owner in MODELS:
            return rng.integers(60, 100, n) if far else rng.integers(1, 20, n)
        case "attach" | "detach":
            return (100 if far else 6) + 20 * (argument == "detach") + rng.uniform(0, 10, n)
        case "x" if function == "cdf_bounds" and not far:
            return rng.uniform(-5, -1, n)
        case "zeta":
            return rng.uniform(0.6, 0.99, n) if far else rng.uniform(0.05, 0.3, n)
        case "level" if owner != "ParetoSum":
            return 1 - (decades(-12, -6) if far else decades(-3, -1))
        case "x" | "y" | "h" | "k" | "h1" | "h2" | "h3" | "h_low" | "k_low":
            return rng.uniform(5, 35, n) * (1 if upper else -1) if far else rng.normal(0, 1, n)
        case "s" if upper:
            return rng.uniform(10, 35, n) if far else rng.uniform(3, 8, n)
        case "p" if function == "asymptotic_ppf" and not far:
            return decades(-12, -3)
        case "q":
            return decades(-300, -20) if far else decades(-6, -0.4)
        case "u" | "v" if far and upper:
            return 1 - decades(-15, -6)
        case "u" | "v" | "p":
            return decades(-300, -20) if far else rng.uniform(0, 1, n)
        case "rho":
            return rng.uniform(-0.95, 0.95, n)
        case "rho12" | "rho13" | "rho23":
            return rng.uniform(-0.45, 0.45, n) + 0.1
        case "shape" | "theta":
            return rng.uniform(-3, 3, n)
        case "n":
            return rng.integers(1, 10**12 if far else 1000, n)
        case "covariance":
            return decades(-300, -20) if far else rng.uniform(0, 1, n)
        case "df":
            return 4.5
    return None


def workload(name, kind):
    """The call of `name` on a workload, and its number of points. Far tails are logarithms."""
    owner, _, attribute = name.partition(".")
    function, far = getattr(OWNERS[owner](), attribute), kind == "far"
    parameters, rng = inspect.signature(function).parameters, np.random.default_rng(0)
    n = FEW_POINTS if owner in (*MODELS, "Archimedean") else POINTS
    drawn = {x: _argument(name, x, far, rng, n) for x in parameters}
    given = {x: value for x, value in drawn.items() if value is not None}
    if attribute == "bvn_rectangle":
        given |= {"h_high": given["h_low"] + 0.7, "k_high": given["k_low"] + 0.7}
    elif attribute == "implied_correlation":
        given["value"] = fastail.tail_dependence(rng.uniform(0.1, 0.95, n), q=given["q"])
    elif attribute == "bvn_correlation":
        given["k"] = given["h"] + rng.normal(0, 0.5, n)
        given["p"] = fastail.bvn_cdf(given["h"], given["k"], rng.uniform(0.1, 0.95, n))
    if far and "log" in parameters:
        given["log"] = True
    return partial(function, **given, workers=1), n


class Elementwise:
    params = (NAMES, WORKLOADS)
    param_names = ("name", "workload")

    def setup(self, name, kind):
        self.call, _ = workload(name, kind)

    def time_call(self, name, kind):
        self.call()


def main(pattern=""):
    def nanoseconds(name, kind):
        call, n = workload(name, kind)
        return min(timeit.repeat(call, timer=timer, number=1, repeat=3)) * 1e9 / n

    rows = [
        ([nanoseconds(x, kind) for kind in WORKLOADS], x) for x in NAMES if re.search(pattern, x)
    ]
    print("| Function | Typical, ns a point | Far tail |\n| --- | --- | --- |")
    for (typical, far), name in sorted(rows, key=lambda row: -max(row[0])):
        print(f"| `{name}` | {typical:,.0f} | {far:,.0f} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
