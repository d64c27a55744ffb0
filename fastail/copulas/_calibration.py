"""The member of a family that has a given rank correlation."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from fastail._conventions import (
    CORRELATION,
    Domain,
    DomainError,
    Numbers,
    align,
    to_double,
)
from fastail._numerics import scalar_maximum, scalar_root
from fastail._parameters import plain, with_labels

from ._generic import Generic

_NAMES = {"kendall_tau": "Kendall's τ", "spearman_rho": "Spearman's ρ"}
_RUNGS = [2.0**n for n in (1, 2, 3, *range(5, 60, 3))]
_QUADRATURE_NOISE = 2e-15
_LEVEL = 1e-9  # A measure that changes by less has no turn worth looking into.


def from_measure(family: Any, name: str, target: Numbers, given: dict[str, Numbers]) -> Any:
    """Return the member of `family` whose measure `name` is `target`, in its one free parameter."""
    free = [parameter for parameter in family.parameters if parameter not in given]
    if len(free) != 1 or len(given) != len(family.parameters) - 1:
        names = ", ".join(family.parameters)
        if not names:
            raise TypeError(f"{family.__name__} has no parameter to solve for")
        raise TypeError(f"{family.__name__} solves for one of {names}: give any others by keyword")
    labels, (target, *values) = align({"the target": target, **given})
    given = dict(zip(given, values, strict=True))
    fixed = {key: to_double(family.parameters[key].check(key, x)) for key, x in given.items()}
    targets, *columns = np.broadcast_arrays(
        to_double(CORRELATION.check("x", target)), *fixed.values()
    )
    if family._never_negative and (negative := targets < 0).any():
        index = np.unravel_index(negative.argmax(), negative.shape)
        requirement = _requirement(family, name, "in [0, 1]", rotate=True)
        raise DomainError("x", requirement, targets.item(index), index)
    known = family._invert(name, targets, **fixed)
    solved = np.full(targets.shape, np.nan) if known is None else np.array(known, float)
    valid = ~np.isnan([targets, *columns]).any(axis=0)
    # A closed form may have left the domain by rounding alone, so those are searched too.
    for index in map(tuple, np.argwhere(valid & ~family.parameters[free[0]].holds(solved))):
        others = {key: column[index] for key, column in zip(fixed, columns, strict=True)}
        solved[index] = _Search(family, name, free[0], others, float(targets[index])).solve(index)
    found = {free[0]: plain(np.where(valid, solved, np.nan)), **given}
    return family(**dict(zip(found, with_labels(labels, found.values()), strict=True)))


def _requirement(family: type, name: str, span: str, rotate: bool) -> str:
    advice = " without a rotation (solve for −x, and take rotated(90))" if rotate else ""
    return f"is {_NAMES[name]}, which{advice} must be {span} for {family.__name__}"


def _ladder(start: float, end: float, closed: bool) -> list[float]:
    """Points that approach an end of a domain geometrically."""
    if math.isinf(end):
        points = [start + math.copysign(rung - 1, end) for rung in _RUNGS]
    else:
        points = [end + (start - end) / rung for rung in _RUNGS]
    return [point for point in points if point != end] + [end] * closed


class _Search:
    """Walks from inside the domain towards each end until the target is passed, and closes in."""

    def __init__(
        self, family: Any, name: str, free: str, others: dict[str, float], target: float
    ) -> None:
        self.family, self.name, self.target = family, name, target
        self.free, self.others = free, others
        by_quadrature = getattr(family, "_" + name) is getattr(Generic, "_" + name)
        self.noise = max(_QUADRATURE_NOISE * by_quadrature, 2e-16 * abs(target))
        self.misses: dict[float, float] = {}

    def miss(self, value: float) -> float:
        """The measure at a value of the parameter, less the target."""
        if value not in self.misses:
            try:
                member = self.family(**{self.free: value, **self.others})
                gap = getattr(member, self.name)() - self.target
            except (ArithmeticError, ValueError):
                # A user's formula may be 0/0 at its limits, such as theta = 0.
                if not self.family._has_formula:
                    raise
                gap = math.nan
            self.misses[value] = 0.0 if abs(gap) <= self.noise else gap
        return self.misses[value]

    def solve(self, index: tuple[Any, ...]) -> float:
        for first, second in self._trials():
            if self.miss(second) == 0:
                return second
            if math.isfinite(first - second) and self.miss(first) * self.miss(second) < 0:
                return scalar_root(self.miss, first, second)
        raise DomainError("x", self._requirement(), self.target, index)

    def _trials(self) -> Iterator[tuple[float, float]]:
        """Pairs of values that may have the target between them, the likeliest first."""
        domain: Domain = self.family.parameters[self.free]
        is_formula, miss = self.family._has_formula, self.miss
        low, high = (x if abs(x) < 1e100 else x * math.inf for x in (domain.low, domain.high))
        start = (low + high) / 2
        if not math.isfinite(start):
            start = 0.0 if low < 0 < high else low + 1 if math.isinf(high) else high - 1
        start += is_formula * min(high - start, 1) / math.pi
        ends = {
            end: bool(domain.holds(np.array(end))) and not (is_formula and math.isinf(end))
            for end in (low, high)
        }
        limits = [end for end, closed in ends.items() if closed and self.target in (-1, 0, 1)]
        yield from ((value, value) for value in [*limits, start])
        ladders = [_ladder(start, end, closed) for end, closed in ends.items()]
        ladders.sort(key=lambda ladder: (miss(ladder[0]) - miss(start)) * miss(start))
        for ladder in ladders[: 1 if is_formula else 2]:
            for last, point in itertools.pairwise([start, *ladder]):
                yield last, point
                yield from self._at_turn()
                # A user's formula is slow at huge parameters, where nothing changes any more.
                if is_formula and not abs(miss(point) - miss(last)) > 1e-4 * abs(miss(point)):
                    break

    def _at_turn(self) -> Iterator[tuple[float, float]]:
        """Where the measure comes nearest and then turns away, it may pass the target unseen."""
        seen = sorted(x for x, gap in self.misses.items() if math.isfinite(x + gap))
        sizes = [abs(self.misses[x]) for x in seen]
        best = int(np.argmin(sizes)) if seen else 0
        if not 0 < best < len(seen) - 1:
            return
        if min(sizes[best - 1], sizes[best + 1]) < sizes[best] + _LEVEL:
            return
        sign = math.copysign(1, self.misses[seen[best]])
        turn = scalar_maximum(lambda x: -sign * self.miss(x), seen[best - 1], seen[best + 1])
        yield seen[best + 1], turn

    def _requirement(self) -> str:
        reached = [gap + self.target for gap in self.misses.values()]
        least, most = (round(float(f(reached)), 6) + 0.0 for f in (np.nanmin, np.nanmax))
        span = f"in [{least:g}, {most:g}]"
        if self.family._has_formula:  # Only one side was searched.
            span = f"at most {most:g}" if most < self.target else f"at least {least:g}"
        return _requirement(self.family, self.name, span, rotate=self.target < 0 <= least)
