"""The sets of values that arguments may take."""

import math
from typing import Any, NamedTuple

import numpy as np

from .arrays import Numbers, as_array
from .errors import DomainError
from .numbers import parse, round_array
from .state import isolated


class Exact(NamedTuple):
    """An array of numbers that were read exactly."""

    given: np.ndarray
    """The objects, as they came."""
    nearest: np.ndarray
    """The nearest doubles inside the domain."""
    offsets: np.ndarray
    """The rests, in units of the last place; NaN where the domain moved `nearest`."""

    @property
    def numbers(self) -> np.ndarray:
        """Objects: floats where possible, else Decimal, Fraction or mpf."""
        numbers, inexact = self.nearest.astype(object), self.offsets != 0
        numbers[inexact] = np.frompyfunc(parse, 1, 1)(self.given[inexact])
        return numbers

    def number_at(self, index: tuple[int, ...]) -> Any:
        """One of `numbers`."""
        return parse(self.given[index]) if self.offsets[index] else float(self.nearest[index])


class Domain:
    """An interval of real numbers or integers. `ends` is "[]", "(]", "[)" or "()".

    `caution` is the text of a PrecisionWarning for a float equal to `high`, and `reason`
    says in an error why the domain is so narrow.
    """

    __slots__ = (
        "caution",
        "ends",
        "greatest",
        "high",
        "integer",
        "least",
        "limits",
        "low",
        "reason",
    )

    def __init__(
        self,
        low: float,
        high: float,
        ends: str = "[]",
        integer: bool = False,
        caution: str = "",
        reason: str = "",
    ) -> None:
        self.low, self.high, self.ends = float(low), float(high), ends
        self.integer, self.caution, self.reason = integer, caution, reason
        self.least = self.low if ends[0] == "[" else math.nextafter(low, math.inf)
        self.greatest = self.high if ends[1] == "]" else math.nextafter(high, -math.inf)
        # The doubles that need neither an error nor a warning.
        plain = math.nextafter(high, -math.inf) if caution else self.greatest
        self.limits = (self.least, plain, integer)

    def __str__(self) -> str:
        low, high = (repr(end).removesuffix(".0") for end in (self.low, self.high))
        return f"{self.ends[0]}{low}, {high}{self.ends[1]}"

    @property
    def requirement(self) -> str:
        requirement = f"must be {'an integer ' if self.integer else ''}in {self}"
        return f"{requirement} ({self.reason})" if self.reason else requirement

    def holds(self, values: np.ndarray) -> np.ndarray:
        """Where float64 `values` lie in the domain; False for NaN."""
        inside = (values >= self.least) & (values <= self.greatest)
        return inside & (np.floor(values) == values) if self.integer else inside

    def error(self, name: str, values: np.ndarray, outside: np.ndarray) -> DomainError:
        """The error for the first of `values` that is marked as `outside`."""
        index = np.unravel_index(np.argmax(outside), values.shape)
        return DomainError(name, self.requirement, values.item(index), index)

    def read_exact(self, name: str, array: np.ndarray, strict: bool = True) -> Exact:
        """Read and check an object array. Bad values raise if `strict`, else become NaN."""
        nearest, offsets = round_array(name, array, strict)
        inexact = offsets != 0
        above = (nearest > self.low) | ((nearest == self.low) & (offsets > 0))
        below = (nearest < self.high) | ((nearest == self.high) & (offsets < 0))
        inside = np.where(inexact, above & below, self.holds(nearest))
        if self.integer and inexact.any():
            inside[inexact] &= [_is_whole(parse(number)) for number in array[inexact]]
        outside = ~inside & ~np.isnan(nearest)
        if strict and outside.any():
            raise self.error(name, array, outside)
        nearest[outside], offsets[outside] = math.nan, 0.0
        offsets[(nearest < self.least) | (nearest > self.greatest)] = math.nan
        return Exact(array, np.clip(nearest, self.least, self.greatest, out=nearest), offsets)

    @isolated
    def check(self, name: str, value: Numbers) -> Any:
        """Return `value` in a form to keep, or raise DomainError. NaN passes.

        The form is a float or a new float64 array, unless a number is no double: then it is that
        exact number, or an object array. Arrays are read-only.
        """
        if type(value) is float and not self.integer and self.least <= value <= self.greatest:
            return value
        array = as_array(name, value)
        if array.dtype == object:
            exact = self.read_exact(name, array)
            kept = exact.numbers if exact.offsets.any() else exact.nearest
        else:
            kept = array.astype(float)
            outside = ~self.holds(kept) & ~np.isnan(kept)
            if outside.any():
                raise self.error(name, array, outside)
        kept.flags.writeable = False
        return kept.item() if kept.ndim == 0 else kept

    @isolated
    def scalar(self, name: str, value: Numbers) -> Any:
        """Return one number that is not NaN as a float, or as an int for an integer domain."""
        kept = self.check(name, value)
        if isinstance(kept, np.ndarray):
            raise ValueError(f"{name} must be a single number, got an array of shape {kept.shape}")
        if kept != kept:
            raise DomainError(name, self.requirement, value)
        if self.integer:
            return int(kept)
        if isinstance(kept, float):
            return kept
        return float(self.read_exact(name, np.asarray(kept, object)).nearest)


def _is_whole(number: Any) -> bool:
    if hasattr(number, "to_integral_value"):  # int() would expand a Decimal's huge exponent.
        return bool(number == number.to_integral_value())
    if hasattr(number, "_mpf_"):
        return bool(number._mpf_[2] >= 0)
    return bool(number % 1 == 0)


REAL = Domain(-math.inf, math.inf)
FINITE = Domain(-math.inf, math.inf, "()")
POSITIVE = Domain(0, math.inf, "()")
NON_NEGATIVE = Domain(0, math.inf, "[)")
PROBABILITY = Domain(0, 1)
LOG_PROBABILITY = Domain(-math.inf, 0)
CORRELATION = Domain(-1, 1)
COUNT = Domain(0, math.inf, "[)", integer=True)
POSITIVE_COUNT = Domain(1, math.inf, "[)", integer=True)
