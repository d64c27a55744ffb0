"""The kinds of number that a user's formula is run in. `precise` adds mpmath's."""

import operator
from typing import Any

import numpy as np

from .._families import TWOFOLD


class Arithmetic:
    """Arrays of doubles. `doubt` marks the points at which rounding decided a comparison."""

    unit: Any = 2.0**-53
    """The relative error of one operation."""
    underflow: Any = 5e-324
    """The absolute error of one that may underflow."""
    where: Any = staticmethod(np.where)
    add: Any = staticmethod(operator.add)
    multiply: Any = staticmethod(operator.mul)
    divide: Any = staticmethod(np.divide)
    power: Any = staticmethod(np.power)
    rough_divide: Any = staticmethod(np.divide)
    """For error bounds, which need few digits."""

    def __init__(self) -> None:
        self.doubt: Any = False

    @staticmethod
    def number(x: Any) -> Any:
        return np.asarray(x, float)

    @staticmethod
    def call(name: str, x: Any) -> Any:
        return getattr(np, name)(x)


class Twofold(Arithmetic):
    """Arrays of double-doubles, as high + i low: NumPy can then select, negate and compare them."""

    unit = 2.0**-93  # exp(700) has 700 times the error of its argument's reduction.
    underflow = 1e-320
    add, multiply, divide, power = (TWOFOLD[x] for x in ("add", "multiply", "divide", "power"))

    @staticmethod
    def number(x: Any) -> Any:
        return np.asarray(np.asarray(x, float), complex)

    @staticmethod
    def call(name: str, x: Any) -> Any:
        """A function that has no such kernel gives NaN, which leaves the point to mpmath."""
        return TWOFOLD[name](x) if name in TWOFOLD else x * np.nan
