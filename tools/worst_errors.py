"""The worst known errors that the kernels' sources state, and a search for worse ones.

A source lists them in its first comment, one to a line, as ``1.2e-15  name(arguments)``.

python -m tools.worst_errors                 measure each stated error again
python -m tools.worst_errors 2000 NAME...    print the worst of so many random points
"""

import re
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import fastail
from fastail import _core
from fastail.mp import certain, mp, normal

from . import kernel_cases

KERNELS = Path(__file__).parents[1] / "fastail" / "kernels"
Point = Sequence[float]


class Stated(NamedTuple):
    """One line of a source's list."""

    source: str
    error: float
    name: str
    point: tuple[float, ...]


def stated() -> Iterator[Stated]:
    """Every stated error."""
    for path in sorted(KERNELS.rglob("*.c")):
        lines = re.findall(r"(?m)^ +(\d\.\de-\d+)  (\w+)\((.*)\)", path.read_text("utf-8"))
        for error, name, point in lines:
            yield Stated(path.name, float(error), name, tuple(map(float, point.split(","))))


def _elementary(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda x: certain(function, [x], 20)


_PRIVATE: dict[str, Callable[..., Any]] = {
    "vector_exp": _elementary(mp.exp),
    "vector_expm1": _elementary(mp.expm1),
    "vector_log": _elementary(mp.log),
    "mills_ratio": _elementary(lambda x: normal.sf(x) / normal.pdf(x)),
    "normal_cdf": _elementary(normal.cdf),
    "normal_ppf_log": _elementary(normal.ppf_log),
    "series_joint": lambda rho, terms, s: fastail.series.joint_sf(rho, s, terms, dps=20),
    "series_leading_q": lambda rho, q: fastail.series.leading(rho, q=q, dps=20),
    "skew_joint_cdf": lambda *point: fastail.skew.joint_cdf(*point, dps=17),
    "skew_tail_log_q": lambda rho, theta, log_q: fastail.skew.tail_dependence(
        rho, theta, log_q=log_q, tail="lower", dps=17
    ),
}


def _miss(name: str, point: Point) -> float:
    """How far a solver's target lies outside the values at the neighbours of its answer."""
    target, *rest = point
    rho = _core.SCALARS[name](*point)
    if name == "bvn_correlation":
        forward, before, after = "bvn_cdf", rest, []
    else:
        forward, before, after = name.replace("implied_correlation", "tail_dependence"), [], rest
    low, high = (
        kernel_cases.reference(forward, [*before, float(np.nextafter(rho, end)), *after])
        for end in (-1, 1)
    )
    return max(low - target, target - high, 0) / target


def error_at(name: str, point: Point) -> float:
    """A kernel's error as docs/accuracy.md defines it, against mpmath rounded to a double."""
    if "correlation" in name:
        return _miss(name, point)
    true = (
        float(_PRIVATE[name](*point)) if name in _PRIVATE else kernel_cases.reference(name, point)
    )
    floor = 1 if re.search("^log_|_log(cdf|sf|pdf|rectangle)$", name) else 1e-300
    return abs(_core.SCALARS[name](*point) - true) / max(abs(true), floor)


def _draw(name: str, rng: np.random.Generator) -> Point:
    far = bool(rng.integers(2))
    if name not in _PRIVATE:
        return kernel_cases.draw_point(name, rng, far)
    point = {x: kernel_cases.draw(x, rng, far) for x in _core.ARGUMENTS[name]}
    if name in ("vector_log", "mills_ratio"):
        point["x"] = abs(point["x"])
    if name == "series_leading_q":
        point["q"] /= 2
    if name == "series_joint":  # Where it falls, so that no partial sum is near 0.
        odds = (1 + point["rho"]) / (1 - point["rho"])
        point |= {"terms": rng.integers(1, 9), "s": rng.uniform(6, 12) * np.sqrt(max(odds, 1))}
    return list(point.values())


def main(count: str = "0", *names: str) -> None:
    rng = np.random.default_rng(0)
    for name in names:
        points = [tuple(float(f"{x:.9g}") for x in _draw(name, rng)) for _ in range(int(count))]
        error, point = max((error_at(name, point), point) for point in points)
        print(f"{error:.1e}  {name}({', '.join(map(repr, point))})")
    for line in () if names else stated():
        found = error_at(line.name, line.point)
        print(f"{line.source}: {line.name} {found:.1e} (stated {line.error})")


if __name__ == "__main__":
    main(*sys.argv[1:])
