"""Kendall's tau and Spearman's rho by quadrature, and the parameter that gives one."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from fastail._conventions import CORRELATION, Domain, DomainError, Numbers, to_double

from ._parameters import plain
from ._point import Point

if TYPE_CHECKING:
    from ._base import Copula

_STEP, _REACH = 1 / 14, 3.15  # Of the tanh-sinh rule, whose last weights are below 1e-16.
_RUNGS = 22  # Of a search for a parameter, a factor of 8 apart.


@functools.cache
def _rule() -> tuple[np.ndarray, np.ndarray]:
    t = _STEP * np.arange(-int(_REACH / _STEP), int(_REACH / _STEP) + 1)
    node = Point.from_logit(np.pi * np.sinh(t))
    return node.p, _STEP * np.pi * np.cosh(t) * node.p * node.q


def _panels(cuts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Nodes and weights for the intervals between the sorted `cuts` of the last axis."""
    node, weight = _rule()
    width = np.diff(cuts)[..., None]
    shape = (*cuts.shape[:-1], -1)
    return (cuts[..., :-1, None] + width * node).reshape(shape), (width * weight).reshape(shape)


def _crossings(copula: Copula) -> Iterator[float]:
    """Each u at which two ridges cross: the inner integral has a kink there."""

    def gap(z: Any, first: int, second: int) -> Any:
        curves = copula._ridges(Point.from_logit(z))
        return curves[first].p - curves[second].p

    grid = np.linspace(-20, 20, 200)
    for pair in itertools.combinations(range(len(copula._ridges(Point.of(0.5)))), 2):
        gaps = gap(grid, *pair)
        for i in np.flatnonzero((gaps[:-1] * gaps[1:] < 0) & (np.abs(np.diff(gaps)) > 1e-12)):
            from scipy.optimize import brentq

            yield float(Point.from_logit(brentq(gap, grid[i], grid[i + 1], pair)).p)


def _over_square(copula: Copula, integrand: Callable[[Copula, Point, Point], Any]) -> np.ndarray:
    """Integrate over the unit square, cut along the curves where mass lies or gathers."""
    result = np.empty(copula.shape)
    for index in np.ndindex(result.shape):
        one = copula._take(index)
        u, u_weight = _panels(np.unique([0, 0.5, 1, *_crossings(one)]))
        cuts: list[Any] = [0.0, 1.0, u, 1 - u, *(curve.p for curve in one._ridges(Point.of(u)))]
        v, v_weight = _panels(np.sort(np.stack(np.broadcast_arrays(*cuts), axis=-1)))
        weight = u_weight[:, None] * v_weight
        used = ~(weight < 1e-20)
        values = integrand(one, Point.of(u[np.nonzero(used)[0]]), Point.of(v[used]))
        result[index] = np.sum(weight[used] * values)
    return result


def kendall_tau(copula: Copula) -> np.ndarray:
    """4 ∬ (u v − ∂C/∂u ∂C/∂v), which holds with singular mass too."""

    def integrand(one: Copula, u: Point, v: Point) -> Any:
        given_v, given_u = (
            one._rough_conditionals(u, v),
            one._transposed()._rough_conditionals(v, u),
        )
        return u.p * v.p - np.exp(given_v[0] + given_u[0])

    return np.clip(4 * _over_square(copula, integrand), -1, 1)


def spearman_rho(copula: Copula) -> np.ndarray:
    """12 ∬ (C − u v), integrated by parts in v, since a conditional is cheaper than a cdf."""

    def integrand(one: Copula, u: Point, v: Point) -> Any:
        return v.q * (np.exp(one._rough_conditionals(u, v)[0]) - u.p)

    return np.clip(12 * _over_square(copula, integrand), -1, 1)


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

        solved[index] = _solve(measure, float(targets[index]), domain, family.__name__, index)
    return family(**{free[0]: plain(np.where(valid, solved, np.nan))}, **given)


def _ladder(start: float, end: float, closed: bool) -> Iterator[float]:
    """Points that approach an end of a domain geometrically."""
    for rung in range(1, _RUNGS):
        reach = math.copysign(8.0**rung, end)
        point = start + reach if math.isinf(end) else end + (start - end) / 8.0**rung
        if point != end:
            yield point
    if closed:
        yield end


def _solve(
    measure: Callable[[float], float], target: float, domain: Domain, family: str, index: Any
) -> float:
    from scipy.optimize import brentq

    low, high = domain.low, domain.high
    if math.isinf(low) or math.isinf(high):
        start = 0.0 if low < 0 < high else low + 1 if math.isinf(high) else high - 1
    else:
        start = (low + high) / 2
    measure = functools.cache(measure)
    ends = [(end, bracket in "[]") for end, bracket in zip((low, high), domain.ends, strict=True)]
    seen = [measure(start)]
    for end, closed in ends:
        if closed and measure(end) == target:
            return end
    if seen[0] == target:
        return start
    ladders = [list(_ladder(start, *end)) for end in ends]
    ladders.sort(key=lambda ladder: (measure(ladder[0]) - seen[0]) * (seen[0] - target))
    for ladder in ladders:
        for last, point in zip([start, *ladder], ladder, strict=False):
            seen.append(measure(point))
            if math.isfinite(point) and (seen[-1] < target) != (seen[0] < target):
                return brentq(lambda x: measure(x) - target, last, point, xtol=1e-300, disp=False)
    for end, closed in ends:
        if closed and abs(measure(end) - target) < 1e-14:
            return end
    reached = f"[{min(seen):.6g}, {max(seen):.6g}]"
    raise DomainError("x", f"must be in {reached} for {family}", target, index)
