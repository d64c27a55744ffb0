"""Stand-ins for numbers, which run through a user's NumPy formula and learn more than its value.

A `Ball` carries a first-order bound on its rounding error, in any `Arithmetic`. A
`Dual` carries a derivative, and nests for a second. An operation they lack raises TypeError.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from .arithmetic import Arithmetic

# The derivative of each function, from its argument x and its value y.
_SLOPES: dict[str, Callable[[Any, Any], Any]] = {
    "exp": lambda x, y: y,
    "expm1": lambda x, y: _call("exp", x),
    "log": lambda x, y: 1 / x,
    "log1p": lambda x, y: 1 / (1 + x),
    "sin": lambda x, y: _call("cos", x),
    "cos": lambda x, y: -_call("sin", x),
    "tan": lambda x, y: 1 + y * y,
    "arcsin": lambda x, y: ((1 - x) * (1 + x)) ** -0.5,
    "arctan": lambda x, y: 1 / (1 + x * x),
    "sinh": lambda x, y: _call("cosh", x),
    "cosh": lambda x, y: _call("sinh", x),
    "tanh": lambda x, y: _call("cosh", x) ** -2,
    "arcsinh": lambda x, y: (1 + x * x) ** -0.5,
}
_DERIVED: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": operator.pow,
    "float_power": operator.pow,
    "negative": operator.neg,
    "less": operator.lt,
    "less_equal": operator.le,
    "greater": operator.gt,
    "greater_equal": operator.ge,
    "equal": operator.eq,
    "absolute": abs,
    "square": lambda x: x * x,
    "sqrt": lambda x: x**0.5,
    "reciprocal": lambda x: 1 / x,
    "exp2": lambda x: 2**x,
    "log2": lambda x: np.log(x) / np.log(x.lift(2)),
    "log10": lambda x: np.log(x) / np.log(x.lift(10)),
    "hypot": lambda x, y: (x * x + y * y) ** 0.5,
    "logaddexp": lambda x, y: np.maximum(x, y) + np.log1p(np.exp(-abs(x - y))),
    "minimum": lambda x, y: x.least(y),
    "maximum": lambda x, y: -(-x).least(-y),
}
_DERIVED |= {"fmin": _DERIVED["minimum"], "fmax": _DERIVED["maximum"]}


def _call(name: str, x: Any) -> Any:
    """A function of a traced number, or roughly that of a plain one."""
    if hasattr(x, "_mpf_"):
        import mpmath

        with mpmath.workprec(53):
            return getattr(mpmath, name)(x)
    return getattr(np, name)(x)


class Traced:
    """The operators and NumPy protocols, over each kind's own few operations."""

    lift: Callable[[Any], Any]
    """Make a constant into one of this kind."""
    apply: Callable[[str], Any]
    select: Callable[[Any, Any], Any]
    """`self` where the condition holds, else the other."""
    least: Callable[[Any], Any]
    sign_against: Callable[[Any], Any]
    __add__: Any
    __mul__: Any
    __truediv__: Any
    __pow__: Any
    __neg__: Any
    depth = 0

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        name = ufunc.__name__
        if method != "__call__" or options or not (name in _SLOPES or name in _DERIVED):
            return NotImplemented
        if name in _SLOPES:
            return self.apply(name)
        if name in ("power", "float_power") and isinstance(inputs[0], Traced):
            return inputs[0] ** inputs[1]
        return _DERIVED[name](*_alike(inputs))

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        if function is np.where and not isinstance(arguments[0], Traced):
            chosen, rest = _alike(arguments[1:])
            return chosen.select(arguments[0], rest)
        if function is np.clip and len(arguments) == 3 and not options:
            x, low, high = arguments
            x = x if low is None else np.maximum(x, low)
            return x if high is None else np.minimum(x, high)
        return NotImplemented

    def __array__(self, *arguments: Any, **options: Any) -> Any:
        raise TypeError("a traced number is not an array")

    def __bool__(self) -> bool:
        return bool(self.sign_against(0) != 0)

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __radd__(self, other: Any) -> Any:
        return self + other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __rmul__(self, other: Any) -> Any:
        return self * other

    def __rtruediv__(self, other: Any) -> Any:
        return self.lift(other) / self

    def __rpow__(self, other: Any) -> Any:
        return np.exp(self * np.log(other if isinstance(other, Traced) else self.lift(other)))

    def __pos__(self) -> Any:
        return self

    def __abs__(self) -> Any:
        return np.maximum(self, -self)

    def __lt__(self, other: Any) -> Any:
        return self.sign_against(other) < 0

    def __le__(self, other: Any) -> Any:
        return self.sign_against(other) <= 0

    def __gt__(self, other: Any) -> Any:
        return self.sign_against(other) > 0

    def __ge__(self, other: Any) -> Any:
        return self.sign_against(other) >= 0

    def __eq__(self, other: Any) -> Any:
        return self.sign_against(other) == 0

    def __ne__(self, other: Any) -> Any:
        return self.sign_against(other) != 0


def _alike(values: Any) -> list[Any]:
    deepest = max((x for x in values if isinstance(x, Traced)), key=lambda x: x.depth)
    return [deepest.lift(x) for x in values]


def _deferring(method: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """Lift a constant operand, and leave a Dual to its own reflected method."""

    def operate(self: Traced, other: Any) -> Any:
        return NotImplemented if isinstance(other, Dual) else method(self, self.lift(other))

    return operate


class Ball(Traced):
    """A value and a bound on its absolute error, which is NaN or infinite if there is none."""

    def __init__(self, arithmetic: Arithmetic, value: Any, error: Any = 0) -> None:
        self.arithmetic, self.value, self.error = arithmetic, value, error

    def lift(self, x: Any) -> Ball:
        return x if isinstance(x, Ball) else Ball(self.arithmetic, self.arithmetic.number(x))

    def _rounded(self, value: Any, error: Any, may_underflow: Any = False) -> Ball:
        own = abs(value) * self.arithmetic.unit
        if self.arithmetic.underflow:
            own = own + self.arithmetic.underflow * may_underflow
        return Ball(self.arithmetic, value, error + own)

    def _through(self, slope: Any) -> Any:
        """The error of a function of this number. An exact number passes on none."""
        return self.arithmetic.where(self.error == 0, 0, abs(slope) * self.error)

    def _sharp(self, error: Any) -> Any:
        """First order is no guide where the error is as large as the value."""
        return self.arithmetic.where(4 * self.error <= abs(self.value), error, math.inf)

    def __neg__(self) -> Ball:
        return Ball(self.arithmetic, -self.value, self.error)

    @_deferring
    def __add__(self, other: Ball) -> Ball:
        return self._rounded(self.arithmetic.add(self.value, other.value), self.error + other.error)

    @_deferring
    def __mul__(self, other: Ball) -> Ball:
        error = (abs(self.value) + self.error) * other.error + abs(other.value) * self.error
        nonzero = (abs(self.value) + self.error != 0) & (abs(other.value) + other.error != 0)
        return self._rounded(self.arithmetic.multiply(self.value, other.value), error, nonzero)

    @_deferring
    def __truediv__(self, other: Ball) -> Ball:
        value = self.arithmetic.divide(self.value, other.value)
        spread = self.error + abs(value) * other.error
        error = other._sharp(self.arithmetic.rough_divide(spread, abs(other.value)))
        return self._rounded(value, error, self.value != 0)

    @_deferring
    def __pow__(self, other: Ball) -> Ball:
        value = self.arithmetic.power(self.value, other.value)
        slope = self.arithmetic.rough_divide(abs(other.value) * abs(value), abs(self.value))
        error = self._sharp(self._through(slope))
        if np.any(other.error != 0):
            growth = value * _call("log", abs(self.value))
            error = error + other._through(self.arithmetic.where(value == 0, 0, growth))
        return self._rounded(value, error, self.value != 0)

    def apply(self, name: str) -> Ball:
        value = self.arithmetic.call(name, self.value)
        try:
            error = self._through(_SLOPES[name](self.value, value))
        except ZeroDivisionError:
            error = math.inf
        if name == "log":
            error = self._sharp(error)
        elif name.startswith("exp"):
            error = self.arithmetic.where(self.error < 0.25, error, math.inf)
        return self._rounded(value, error, name == "exp")

    def sign_against(self, other: Any) -> Any:
        if isinstance(other, Dual):
            return -other.sign_against(self)
        other = self.lift(other)
        above, below = self.value > other.value, self.value < other.value
        error = self.error + other.error
        clear = (abs(self.arithmetic.add(self.value, -other.value)) > error) | (error == 0)
        self.arithmetic.doubt = self.arithmetic.doubt | np.logical_not(clear)
        return np.subtract(above, below, dtype=int)

    def least(self, other: Ball) -> Ball:
        """A near tie casts no doubt: either is right to within both errors."""
        lesser, error = self.select(self.value <= other.value, other), self.error + other.error
        clear = abs(self.arithmetic.add(self.value, -other.value)) > error
        return Ball(
            self.arithmetic, lesser.value, self.arithmetic.where(clear, lesser.error, error)
        )

    def select(self, condition: Any, other: Ball) -> Ball:
        value = self.arithmetic.where(condition, self.value, other.value)
        return Ball(
            self.arithmetic, value, self.arithmetic.where(condition, self.error, other.error)
        )


class Dual(Traced):
    """value + slope ε, where ε² = 0. Both are Balls, or both Duals in another variable."""

    def __init__(self, value: Any, slope: Any) -> None:
        self.value, self.slope, self.depth = value, slope, value.depth + 1

    def _is_constant(self, other: Any) -> bool:
        return getattr(other, "depth", 0) < self.depth

    def lift(self, x: Any) -> Dual:
        return Dual(self.value.lift(x), self.value.lift(0)) if self._is_constant(x) else x

    def __neg__(self) -> Dual:
        return Dual(-self.value, -self.slope)

    def __add__(self, other: Any) -> Dual:
        if self._is_constant(other):
            return Dual(self.value + other, self.slope)
        if other.depth > self.depth:
            return other + self
        return Dual(self.value + other.value, self.slope + other.slope)

    def __mul__(self, other: Any) -> Dual:
        if self._is_constant(other):
            return Dual(self.value * other, self.slope * other)
        if other.depth > self.depth:
            return other * self
        return Dual(self.value * other.value, self.value * other.slope + self.slope * other.value)

    def __truediv__(self, other: Any) -> Dual:
        if self._is_constant(other):
            return Dual(self.value / other, self.slope / other)
        if other.depth > self.depth:
            return other.lift(self) / other
        value = self.value / other.value
        return Dual(value, (self.slope - value * other.slope) / other.value)

    def __pow__(self, other: Any) -> Any:
        if isinstance(other, Dual):
            return np.exp(other * np.log(self))
        value = self.value**other
        # A base that np.maximum has held at 0 stays there.
        slope = other * self.value ** (innermost(self).lift(other) - 1) * self.slope
        held = (innermost(self.slope).value == 0) & (innermost(self).value == 0)
        return Dual(value, self.slope.select(held, slope))

    def __rpow__(self, other: Any) -> Any:
        return np.exp(self * np.log(innermost(self).lift(other)))

    def apply(self, name: str) -> Dual:
        value = self.value.apply(name)
        return Dual(value, _SLOPES[name](self.value, value) * self.slope)

    def sign_against(self, other: Any) -> Any:
        return innermost(self).sign_against(innermost(other))

    def least(self, other: Dual) -> Dual:
        """A tie goes to the one that was less just before it, as a conditional cdf requires."""
        steeper = innermost(self.slope).value >= innermost(other.slope).value
        sign = self.sign_against(other)
        return self.select((sign < 0) | ((sign == 0) & steeper), other)

    def select(self, condition: Any, other: Dual) -> Dual:
        return Dual(
            self.value.select(condition, other.value), self.slope.select(condition, other.slope)
        )


def innermost(x: Any) -> Any:
    """The Ball that holds a traced number's value."""
    return innermost(x.value) if isinstance(x, Dual) else x


def variable(x: Any) -> Dual:
    """Return x as the variable of one more derivative."""
    return Dual(x, x.lift(1))


def slope_of(y: Any, x: Dual) -> Any:
    """The derivative in `x = variable(...)` of a result, which may not have depended on it."""
    return x.lift(y).slope
