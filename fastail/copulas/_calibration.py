"""The member of a family that has a given rank correlation."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from fastail._conventions import CORRELATION, Domain, DomainError, Numbers, to_double

from ._hooks import Hooks
from ._parameters import plain

if TYPE_CHECKING:
    from ._base import Copula

_RUNGS = [2.0**n for n in (1, 2, 3, *range(5, 60, 3))]
_QUADRATURE_NOISE = 2e-15


def from_measure(
    family: type[Copula], name: str, target: Numbers, given: dict[str, Numbers]
) -> Any:
    """Return the member of `family` whose measure `name` is `target`, in its one free parameter."""
    free = [parameter for parameter in family.parameters if parameter not in given]
    if len(free) != 1 or len(given) != len(family.parameters) - 1:
        names = ", ".join(family.parameters)
        if not names:
            raise TypeError(f"{family.__name__} has no parameter to solve for")
        raise TypeError(f"{family.__name__} solves for one of {names}: give any others by keyword")
    fixed = {key: to_double(family.parameters[key].check(key, x)) for key, x in given.items()}
    targets, *columns = np.broadcast_arrays(
        to_double(CORRELATION.check("x", target)), *fixed.values()
    )
    with np.errstate(all="ignore"):
        known = family._invert(name, targets, **fixed)
    domain = family.parameters[free[0]]
    solved = np.full(targets.shape, np.nan) if known is None else np.array(known, float)
    valid = ~np.isnan([targets, *columns]).any(axis=0)
    # A closed form may have left the domain by rounding alone, so those are searched too.
    for index in map(tuple, np.argwhere(valid & ~domain.holds(solved))):
        others = {key: column[index] for key, column in zip(fixed, columns, strict=True)}

        def measure(value: float, others: dict[str, Any] = others) -> float:
            return getattr(family(**{free[0]: value, **others}), name)()

        solved[index] = _solve(measure, float(targets[index]), domain, family, name, index)
    return family(**{free[0]: plain(np.where(valid, solved, np.nan))}, **given)


def _ladder(start: float, end: float, closed: bool) -> list[float]:
    """Points that approach an end of a domain geometrically."""
    if math.isinf(end):
        points = [start + math.copysign(rung - 1, end) for rung in _RUNGS]
    else:
        points = [end + (start - end) / rung for rung in _RUNGS]
    return [point for point in points if point != end] + [end] * closed


def _solve(
    measure: Callable[[float], float],
    target: float,
    domain: Domain,
    family: type[Copula],
    name: str,
    index: Any,
) -> float:
    """Walk from inside the domain towards each end until the target is passed, then close in."""
    from scipy.optimize import brentq

    by_quadrature = getattr(family, "_" + name) is getattr(Hooks, "_" + name)
    # A user's formula may be 0/0 at its limits, such as theta = 0, and is slow at huge parameters.
    is_formula = family._logcdf is Hooks._logcdf
    noise = max(_QUADRATURE_NOISE * by_quadrature, 2e-16 * abs(target))

    @functools.cache
    def miss(value: float) -> float:
        try:
            gap = measure(value) - target
        except (ArithmeticError, ValueError):
            if not is_formula:
                raise
            return math.nan
        return 0.0 if abs(gap) <= noise else gap

    low, high = (end if abs(end) < 1e100 else end * math.inf for end in (domain.low, domain.high))
    start = (low + high) / 2
    if not math.isfinite(start):
        start = 0.0 if low < 0 < high else low + 1 if math.isinf(high) else high - 1
    start += is_formula * min(high - start, 1) / math.pi
    ends = [
        (end, domain.holds(np.array(end)) and not (is_formula and math.isinf(end)))
        for end in (low, high)
    ]
    limits = [end for end, closed in ends if closed and target in (-1, 0, 1)]
    for value in [*limits, start]:
        if miss(value) == 0:
            return value
    ladders = [_ladder(start, end, bool(closed)) for end, closed in ends]
    ladders.sort(key=lambda ladder: (miss(ladder[0]) - miss(start)) * miss(start))
    seen = [start]
    for ladder in ladders[: 1 if is_formula else 2]:
        for last, point in zip([start, *ladder], ladder, strict=False):
            seen.append(point)
            if miss(point) == 0:
                return point
            if math.isfinite(point) and miss(point) * miss(last) < 0:
                return brentq(miss, last, point, xtol=1e-300, disp=False)
            if is_formula and not abs(miss(point) - miss(last)) > 1e-4 * abs(miss(point)):
                break
    reached = [miss(point) + target for point in seen]
    least, most = (round(float(f(reached)), 6) + 0.0 for f in (np.nanmin, np.nanmax))
    span = f"{'at most' if most < target else 'at least'} {most if most < target else least:g}"
    span = span if is_formula else f"in [{least:g}, {most:g}]"
    raise DomainError("x", f"must be {span} for {family.__name__}", target, index)
