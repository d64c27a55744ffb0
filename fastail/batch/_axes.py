"""The axes of a grid: ``a:b:n``, ``log:a:b:n`` or a list."""

import math
from dataclasses import dataclass
from decimal import ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction

import numpy as np

from fastail.batch._settings import MOST_AXIS_POINTS
from fastail.batch._spelling import split_list, typed_number

_DECIMALS = Context(prec=28, rounding=ROUND_HALF_EVEN, traps=[])


@dataclass(frozen=True)
class Axis:
    """Listed numbers, or the two ends of a range. Its points are made only when asked for."""

    numbers: tuple[str, ...]
    count: int
    spacing: str

    def points(self) -> np.ndarray:
        """The nearest doubles."""
        if self.spacing == "list":
            return np.array([float(number) for number in self.numbers])
        if self.spacing == "linear":
            return _linear(Fraction(self.numbers[0]), Fraction(self.numbers[1]), self.count)
        start, stop = (Decimal(number) for number in self.numbers)
        first, last = (Fraction(_DECIMALS.log10(_DECIMALS.abs(end))) for end in (start, stop))
        exponents = _linear(first, last, self.count)
        with np.errstate(over="ignore", under="ignore"):
            points = 10.0**exponents
        decades = exponents == np.round(exponents)
        points[decades] = [float(f"1e{exponent:.0f}") for exponent in exponents[decades]]
        points = np.copysign(points, float(start))
        points[-1], points[0] = float(stop), float(start)
        return points


def _linear(start: Fraction, stop: Fraction, count: int) -> np.ndarray:
    """Each point is rounded once, so -0.9:0.9:19 holds 0 and 0.1, and not their neighbours."""
    step = (stop - start) / max(count - 1, 1)
    unit = math.lcm(start.denominator, step.denominator)
    first, stride = int(start * unit), int(step * unit)
    if max(unit, abs(first) + abs(stride) * count) < 2**53:
        return (first + stride * np.arange(count)) / unit
    return np.fromiter(((first + stride * i) / unit for i in range(count)), float, count)


def parse_axis(text: str) -> Axis:
    """Read an axis from the command line."""
    if ":" not in text:
        numbers = tuple(typed_number(item) for item in split_list(text) or [text])
        return Axis(numbers, len(numbers), "list")
    parts = text.split(":")
    spacing = parts.pop(0).lower() if parts[0].lower() in ("log", "linear") else "linear"
    if len(parts) != 3:
        raise ValueError(f"{text!r} is not START:STOP:COUNT, log:START:STOP:COUNT or a list")
    *ends, count = (typed_number(part) for part in parts)
    if not (1 <= float(count) < math.inf and float(count).is_integer()):
        raise ValueError(f"a range ends with its number of points, not with {count}")
    if float(count) > MOST_AXIS_POINTS:
        raise ValueError(f"{count} points are over the limit of {MOST_AXIS_POINTS:,} on an axis")
    for end in ends:
        if not math.isfinite(float(end)) or (float(end) == 0 and Decimal(end) != 0):
            raise ValueError(f"a range holds finite doubles, and {end} is none; list such values")
    start, stop = map(float, ends)
    if spacing == "log" and not (min(start, stop) > 0 or max(start, stop) < 0):
        raise ValueError("the ends of a logarithmic range must have one sign, and not be 0")
    if float(count) == 1 and start != stop:
        raise ValueError("a range between different ends has at least 2 points")
    return Axis(tuple(end if float(end) else "0" for end in ends), int(float(count)), spacing)
