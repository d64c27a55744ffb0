"""How exposures meet the lattice of losses."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .._conventions import DomainError, to_double
from .._parameters import as_fraction

MOST_POINTS = 1_000_001
MOST_WORK = 250_000_000  # names times points
_CLOSE = 1e-14  # how far, relatively, rounding may have moved an exposure off the lattice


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


def _divisions(shares: np.ndarray) -> int | None:
    """The least count of steps in the largest exposure that puts all the others on steps too."""
    count = 1
    while True:
        steps = shares * count
        off = steps[np.abs(steps - np.rint(steps)) > _CLOSE * steps]
        if not off.size:
            return count
        ratio = Fraction(off[0]).limit_denominator(MOST_POINTS // count)
        if ratio.denominator == 1 or abs(ratio - off[0]) > _CLOSE * off[0]:
            return None
        count *= ratio.denominator


def fit_lattice(exposure: np.ndarray, unit: Any) -> Lattice:
    """Find the coarsest lattice that holds the exposures, or round them to that of `unit`.

    The last axis of `exposure` is that of the names.
    """
    amounts = np.nan_to_num(to_double(exposure))
    names = amounts.shape[-1]
    most = min(MOST_POINTS, MOST_WORK // max(names, 1))
    if most <= names:
        raise ValueError(
            f"a portfolio may have at most {int(MOST_WORK**0.5) - 1:,} names, got {names:,}; "
            "EventSum takes any number of equal ones"
        )
    largest = amounts.max(initial=0)
    if unit is None and largest > 0:
        count = _divisions(np.maximum(np.unique(amounts[amounts > 0]) / largest, 1e-300))
        if count is not None:
            unit = _as_written(exposure.flat[amounts.argmax()]) / count
    elif unit is None:
        unit = 1

    with np.errstate(over="ignore"):
        steps = None if unit is None else np.floor(amounts / float(unit) + (0.5 + 1e-9))
        points = np.inf if steps is None else steps.sum(axis=-1).max(initial=0) + 1
        if steps is None or points > most:
            enough = 2 * (amounts / most).sum(axis=-1).max()
            needs = "are not multiples of one unit within the limit"
            if points < 1e15:
                needs = f"need {points:,.0f} points with a unit of {float(unit):g}"
            raise ValueError(
                f"the lattice of losses is too large: the exposures {needs}; the limit for "
                f"{names:,} names is {most:,} points; give a unit to round them to, such as "
                f"unit={10 ** np.ceil(np.log10(enough)):g}"
            )
    vanished = (steps == 0) & (amounts > 0)
    if vanished.any():
        index = np.unravel_index(vanished.argmax(), vanished.shape)
        requirement = f"must be 0 or at least half the unit of {float(unit):g}, or it rounds to 0"
        raise DomainError("exposure", requirement, amounts[index], index)
    return Lattice(_as_written(unit), steps.astype(np.intp), int(points))
