"""Levels given as text, against the SciPy route to λ at as many doubles."""

import fastail

from .._common import tail_workload
from ..exact import LEVEL_TEXTS
from ._harness import Race, comparison, size
from .engine import scipy_route


def race(kind):
    count = size(100_000, quick=100)
    rho, t = tail_workload(count)
    level = LEVEL_TEXTS[kind](count)
    return Race(
        lambda: fastail.tail_dependence(rho, **level, workers=1),
        {"SciPy `owens_t`, on doubles": lambda: scipy_route(rho, t)},
        1 / 3,
        points=count,
    )


@comparison("λ at 10⁵ strings: ordinary decimals")
def decimals():
    return race("decimals")


@comparison("λ at 10⁵ strings: forty nines")
def nines():
    return race("nines")


@comparison('λ at 10⁵ strings: `q="1e-400"`')
def tiny():
    return race("tiny")
