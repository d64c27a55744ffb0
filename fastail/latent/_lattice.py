"""How exposures meet the lattice of losses."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .._conventions import DomainError, to_double
from .._parameters import as_fraction

MOST_POINTS = 1_000_001
MOST_WORK = 250_000_000
_MOST_MASSES = 50_000_000
CLOSE = 1e-14  # how far, relatively, rounding may have moved an amount off the lattice
_BAND = 12  # times the root sum of squares of the steps: the points whose masses matter
_TOLERANCE = "tolerance=1e-4"


class Lattice(NamedTuple):
    """Exposures as whole numbers of steps of one unit."""

    unit: Fraction
    steps: np.ndarray
    points: int

    def amounts(self, steps: np.ndarray) -> np.ndarray:
        """Convert steps to money, so that three steps of 0.6 make 1.8."""
        top, bottom = self.unit.as_integer_ratio()
        if max(top * self.points, bottom) < 2**53:
            return steps * float(top) / float(bottom)
        return steps * float(self.unit)


def _as_written(amount: Any) -> Fraction:
    return Fraction(repr(float(amount))) if isinstance(amount, float) else as_fraction(amount)


def divisions(amounts: np.ndarray) -> int | None:
    """The least count of steps in the largest of some positive amounts that puts all on steps."""
    shares, count = np.maximum(amounts / amounts.max(), 1e-300), 1
    while True:
        steps = shares * count
        off = steps[np.abs(steps - np.rint(steps)) > CLOSE * steps]
        if not off.size:
            return count
        ratio = Fraction(off[0]).limit_denominator(MOST_POINTS // count)
        if ratio.denominator == 1 or abs(ratio - off[0]) > CLOSE * off[0]:
            return None
        count *= ratio.denominator


def equal_names(
    steps: np.ndarray, traits: list[np.ndarray]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Group the names that agree in `steps` and `traits`, in the order of the steps.

    Returns one name of each group, the groups' sizes, and each name's group.
    """
    keys = np.array([*traits, steps], float)
    order = np.lexsort(keys)
    keys = keys[:, order]
    new = np.append(True, (keys[:, 1:] != keys[:, :-1]).any(axis=0))[: steps.size]
    groups = np.empty_like(order)
    groups[order] = np.cumsum(new) - 1
    return order[new], np.bincount(groups), groups


def work(steps: np.ndarray, traits: list[np.ndarray], enough: float = MOST_WORK) -> float:
    """Roughly the masses that the recursion updates at a node, or a bound if that is `enough`.

    The names are along the last axis. Of several portfolios the costliest counts.
    """
    if (bound := steps.shape[-1] * (steps.sum(axis=-1).max(initial=0) + 1.0)) <= enough:
        return bound
    costs = []
    for own, *others in zip(
        *(x.reshape(-1, x.shape[-1]) for x in np.broadcast_arrays(steps, *traits)), strict=True
    ):
        counts = equal_names(own[own > 0], [x[own > 0] for x in others])[1]
        passes = np.minimum(counts, _BAND * np.sqrt(counts)).sum()
        costs.append(passes * min(own.sum() + 1, _BAND * math.sqrt(np.square(own * 1.0).sum())))
    return max(costs, default=0)


def _rounded(amounts: np.ndarray, unit: Any) -> np.ndarray:
    """The nearest whole numbers of steps, as doubles."""
    return np.floor(amounts / float(unit) + (0.5 + 1e-9))


def onto_unit(amounts: np.ndarray, unit: Any) -> np.ndarray:
    """The nearest multiples of a unit."""
    return _rounded(amounts, unit) * float(unit)


class _Limits(NamedTuple):
    traits: list[np.ndarray]
    portfolios: int

    def excess(self, steps: np.ndarray) -> str | None:
        """How a lattice exceeds them, if it does."""
        points = steps.sum(axis=-1).max(initial=0) + 1
        count = f"{points:,.0f}" if points < 1e15 else "too many"
        if points > MOST_POINTS:
            return f"{count} points, where the limit is {MOST_POINTS:,}"
        if self.portfolios * points > _MOST_MASSES:
            return (
                f"{count} points for each of {self.portfolios:,} portfolios, which are too many at "
                f"once: the limit is {_MOST_MASSES:,} in all"
            )
        if (cost := work(steps, self.traits)) > MOST_WORK:
            names = f"{steps.shape[-1]:,} names"
            return f"{count} points, {cost / MOST_WORK:.2g} times the limit for {names}"
        return None


class Refusal(NamedTuple):
    """Why exposures have no lattice within the limits."""

    problem: str
    amounts: np.ndarray
    limits: _Limits

    def _unit(self) -> float | None:
        """The finest round unit that is within the limits, if it rounds no exposure to 0."""
        finest = (self.amounts / MOST_POINTS).sum(axis=-1).max()
        decade = math.floor(math.log10(max(finest, 1e-300)))
        for unit in (float(f"{x}e{decade + power}") for power in range(8) for x in (1, 2, 5)):
            steps = _rounded(self.amounts, unit)
            if ((steps == 0) & (self.amounts > 0)).any():
                break
            if self.limits.excess(steps) is None:
                return unit
        return None

    def message(self, has_tolerance: bool) -> str:
        """The problem, with advice that has been tried."""
        advice = f"give {_TOLERANCE}, say, for results within that relative error"
        if has_tolerance:
            advice = "pmf, losses and dps need one, so use cdf or sf"
        if unit := self._unit():
            advice += f", or round the exposures with unit={unit:g}"
        return f"the lattice of losses is too large: {self.problem}; {advice}"


def fit_lattice(
    exposure: np.ndarray, unit: Any, traits: list[np.ndarray], portfolios: int
) -> Lattice | Refusal:
    """Find the coarsest lattice that holds the exposures, or round them to that of `unit`.

    The last axis of `exposure` is that of the names, and equal names have equal `traits`.
    """
    amounts, limits = np.fmax(to_double(exposure), 0), _Limits(traits, portfolios)
    if unit is None and not amounts.any():
        unit = 1
    elif unit is None and (count := divisions(amounts[amounts > 0])):
        unit = _as_written(exposure.flat[amounts.argmax()]) / count
    if unit is None:
        return Refusal("the exposures are multiples of no unit within the limit", amounts, limits)

    steps = _rounded(amounts, unit)
    if (vanished := (steps == 0) & (amounts > 0)).any():
        index = np.unravel_index(vanished.argmax(), vanished.shape)
        requirement = (
            f"must be 0 or at least half the unit of {float(unit):g}, or it rounds to 0 "
            f"({_TOLERANCE} in place of unit takes it as it is)"
        )
        raise DomainError("exposure", requirement, amounts[index], index)
    if excess := limits.excess(steps):
        return Refusal(f"a unit of {float(unit):g} needs {excess}", amounts, limits)
    points = int(steps.sum(axis=-1).max(initial=0)) + 1
    return Lattice(_as_written(unit), steps.astype(np.intp), points)
