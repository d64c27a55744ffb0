"""Arrays of double-doubles, which run through a user's formula as NumPy arrays would.

They have about 31 digits, at a hundredth of mpmath's cost. An overflow gives NaN, and a function
that they lack raises TypeError.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from fastail._panels import Floats
from fastail.copulas._tracing import Dual, Traced, _deferring

_LOG_2 = 0.6931471805599453, 2.3190468138462996e-17
_HALVINGS = 8
_TERMS = 10


def _two_sum(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    total = a + b
    part = total - a
    return total, (a - (total - part)) + (b - part)


def _halves(a: Floats) -> tuple[Floats, Floats]:
    spread = 134217729.0 * a
    high = spread - (spread - a)
    return high, a - high


class Extended(Traced):
    """The numbers value + rest."""

    def __init__(self, value: Any, rest: Any = 0.0) -> None:
        self.value, self.rest = value, rest

    def lift(self, x: Any) -> Extended:
        return x if isinstance(x, Extended) else Extended(np.asarray(x, float))

    def __neg__(self) -> Extended:
        return Extended(-self.value, -self.rest)

    @_deferring
    def __add__(self, other: Extended) -> Extended:
        high, error = _two_sum(self.value, other.value)
        return Extended(*_two_sum(high, error + (self.rest + other.rest)))

    @_deferring
    def __mul__(self, other: Extended) -> Extended:
        product = self.value * other.value
        (a, b), (c, d) = _halves(self.value), _halves(other.value)
        error = ((a * c - product) + a * d + b * c) + b * d
        error = error + (self.value * other.rest + self.rest * other.value)
        high = product + error
        return Extended(high, error - (high - product))

    @_deferring
    def __truediv__(self, other: Extended) -> Extended:
        first = self.value / other.value
        return Extended(*_two_sum(first, (self - other * first).value / other.value))

    @_deferring
    def __pow__(self, other: Extended) -> Extended:
        if np.ndim(other.value) == 0 and other.rest == 0 and other.value in (-1, 1, 2, 3):
            power = int(other.value)
            return self if power == 1 else 1 / self if power < 0 else self * self ** (power - 1)
        value = (other * self.apply("log")).apply("exp")
        return value.select(self.value != 0, self.lift(np.power(0.0, other.value)))

    def _exponential(self) -> tuple[Extended, Floats]:
        """Return e and a power of two, with exp(self) = (1 + e) times that power."""
        count = np.round(self.value / _LOG_2[0])
        small = (self - Extended(*_LOG_2) * count) * 2.0**-_HALVINGS
        series = self.lift(1)
        for k in range(_TERMS, 1, -1):
            series = 1 + series * small * _RECIPROCALS[k]
        excess = series * small
        for _ in range(_HALVINGS):
            excess = excess * (excess + 2)
        return excess, np.exp2(count)

    def apply(self, name: str) -> Extended:
        if name in ("exp", "expm1"):
            excess, power = self._exponential()
            return excess * power + (Extended(power) - (name == "expm1"))
        if name not in ("log", "log1p"):
            raise TypeError(f"double-doubles lack {name}")
        whole, excess = (self, self - 1) if name == "log" else (self + 1, self)
        near = np.abs(excess.value) < 0.25
        guess = Extended(np.where(near, np.log1p(excess.value * near), np.log(whole.value)))
        # One step of Newton's method, on exp(y) - 1 near 0 so as to keep the small digits.
        image, power = guess._exponential()
        miss = (excess - image).select(near, whole - (image + 1) * power)
        return guess + miss / whole

    def sign_against(self, other: Any) -> Any:
        if isinstance(other, Dual):
            return -other.sign_against(self)
        return np.sign((self - other).value)

    def precedes(self, other: Extended) -> Any:
        return self <= other

    def select(self, condition: Any, other: Extended) -> Extended:
        parts = (self.value, other.value), (self.rest, other.rest)
        return Extended(*(np.where(condition, own, rest) for own, rest in parts))


_RECIPROCALS = {k: Extended(1.0) / k for k in range(2, _TERMS + 1)}
