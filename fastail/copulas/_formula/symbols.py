"""Stand-ins for numbers, which record what a user's NumPy code does with them.

Anything that they cannot record raises TypeError.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from .terms import HALF, ONE, PI, TWO, UNDEFINED, ZERO, Term, call, exact, log, rounded, step, where

_MOST_PATHS = 64
_FAMOUS = {math.e: call("exp", ONE), math.pi: PI}


def _sinh(x: Term) -> Term:
    return (call("expm1", x) - call("expm1", -x)) / TWO


def _cosh(x: Term) -> Term:
    return (call("exp", x) + call("exp", -x)) / TWO


def _arcsin(x: Term) -> Term:
    return TWO * call("arctan", x / (ONE + ((ONE - x) * (ONE + x)) ** HALF))


def _ndtr(x: Term) -> Term:
    return call("erfc", -x / TWO**HALF) / TWO


def _maximum(x: Term, y: Term) -> Term:
    return where(step(x - y), x, y)


def _minimum(x: Term, y: Term) -> Term:
    return where(step(y - x), x, y)


_CONDITIONS: dict[str, Callable[..., Term]] = {
    "less": lambda x, y: step(y - x),
    "greater": lambda x, y: step(x - y),
    "less_equal": lambda x, y: ONE - step(x - y),
    "greater_equal": lambda x, y: ONE - step(y - x),
    "equal": lambda x, y: ONE - step(x - y) - step(y - x),
    "not_equal": lambda x, y: step(x - y) + step(y - x),
    "logical_and": lambda x, y: where(x, y, ZERO),
    "logical_or": lambda x, y: where(x, ONE, y),
    "logical_not": lambda x: ONE - x,
}
RULES: dict[str, Callable[..., Term]] = {
    **_CONDITIONS,
    **{
        name: lambda x, name=name: call(name, x)
        for name in ("exp", "expm1", "log1p", "sin", "cos", "arctan", "erfc")
    },
    **dict.fromkeys(("power", "float_power"), operator.pow),
    **dict.fromkeys(("maximum", "fmax"), _maximum),
    **dict.fromkeys(("minimum", "fmin"), _minimum),
    **dict.fromkeys(("absolute", "fabs"), lambda x: where(step(x), x, -x)),
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "negative": operator.neg,
    "positive": lambda x: x,
    "reciprocal": lambda x: ONE / x,
    "square": lambda x: x * x,
    "sqrt": lambda x: x**HALF,
    "hypot": lambda x, y: (x * x + y * y) ** HALF,
    "exp2": lambda x: TWO**x,
    "log": log,
    "log2": lambda x: log(x) / log(TWO),
    "log10": lambda x: log(x) / log(exact(10)),
    "logaddexp": lambda x, y: log(call("exp", x) + call("exp", y)),
    "tan": lambda x: call("sin", x) / call("cos", x),
    "arcsin": _arcsin,
    "arccos": lambda x: PI / TWO - _arcsin(x),
    "sinh": _sinh,
    "cosh": _cosh,
    "tanh": lambda x: ONE - TWO / (call("exp", TWO * x) + ONE),
    "arcsinh": lambda x: call("log1p", x + x * x / (ONE + (ONE + x * x) ** HALF)),
    "arctanh": lambda x: (call("log1p", x) - call("log1p", -x)) / TWO,
    "erf": lambda x: ONE - call("erfc", x),
    "ndtr": _ndtr,
    "log_ndtr": lambda x: log(_ndtr(x)),
    "expit": lambda x: ONE / (ONE + call("exp", -x)),
    "logit": lambda x: log(x / (ONE - x)),
}
"""The term of each ufunc of NumPy and scipy.special that can be recorded."""


def constant(x: Any, named: bool = False) -> Term:
    """Return the term of a plain number: exact if it is short, and otherwise perhaps rounded.

    One that is not `named` may be a quotient that Python has worked out: 0.333... is read as 1/3,
    and 0.4, which may or may not be 1/2.5, as rounded.
    """
    x = x.item() if isinstance(x, np.ndarray | np.generic) else x
    if isinstance(x, int | Fraction | Decimal):
        return exact(x)
    x = float(x)
    if x in _FAMOUS or not math.isfinite(x):
        return _FAMOUS.get(x) or rounded(x)
    if (math.frexp(x)[0] * 2**44).is_integer():
        return exact(x)
    divisor, is_short = float(f"{1 / x:.13g}"), float(f"{x:.13g}") == x
    if named or 1 / divisor != x:
        return exact(x) if is_short else rounded(x)
    return rounded(x) if is_short else exact(1 / Fraction(divisor))


class Recording:
    """One run of a function along one path through its `if` statements."""

    def __init__(self, answers: tuple[bool, ...]) -> None:
        self.answers = answers
        self.asked: dict[Term, bool] = {}

    def decide(self, condition: Term) -> bool:
        """Answer as planned, and with True beyond the plan."""
        if len(self.asked) > _MOST_PATHS:
            raise TypeError("a loop that depends on the point cannot be recorded")
        count = len(self.asked)
        return self.asked.setdefault(condition, count >= len(self.answers) or self.answers[count])


def record(function: Callable[[Recording], Any]) -> Term:
    """Return the term of a function's result, from a run along each of its paths."""
    runs = iter(range(_MOST_PATHS))

    def explore(answers: tuple[bool, ...]) -> Term:
        if next(runs, None) is None:
            raise TypeError("too many branches to record")
        recording = Recording(answers)
        try:
            term = term_of(function(recording))
        except (ValueError, AssertionError):  # A path on which the function refuses its input.
            term = UNDEFINED
        asked = list(recording.asked)
        for depth in reversed(range(len(answers), len(asked))):
            other = explore((*answers, *[True] * (depth - len(answers)), False))
            term = where(asked[depth], term, other)
        return term

    if (term := explore(())) is UNDEFINED:
        raise TypeError("the function has no result")
    return term


def term_of(x: Any) -> Term:
    """Return the term of a symbol or of a plain number."""
    return x.term if isinstance(x, Symbol) else constant(x)


def value_of(x: Any) -> Any:
    """Return a plain number, or None for a symbol that depends on the point."""
    return x.value if isinstance(x, Symbol) else x


def _operator(ufunc: np.ufunc, reflected: bool = False) -> Callable[..., Any]:
    def operate(self: Symbol, *other: Any) -> Any:
        return self.apply(ufunc, *((*other, self) if reflected else (self, *other)))

    return operate


class Symbol:
    """A term in a recording. If it is the same at every point, `value` is its double or int."""

    def __init__(
        self, recording: Recording, term: Term, value: Any = None, is_condition: bool = False
    ) -> None:
        self.recording, self.term, self.value = recording, term, value
        self.is_condition = is_condition

    def apply(self, ufunc: np.ufunc, *inputs: Any) -> Any:
        """Record a ufunc. One without a rule can still be computed from constants, in doubles."""
        name, values = ufunc.__name__, [value_of(x) for x in inputs]
        value = None
        if all(x is not None for x in values):
            value = ufunc(*(x if isinstance(x, int | np.integer) else float(x) for x in values))
            if name in _CONDITIONS or name not in RULES:
                return value
        if name not in RULES:
            raise TypeError(f"{name} cannot be recorded")
        term = RULES[name](*map(term_of, inputs))
        return Symbol(self.recording, term, value, name in _CONDITIONS)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if method != "__call__" or options:
            return NotImplemented
        return self.apply(np.float_power if ufunc is np.power else ufunc, *inputs)

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        first, *rest = arguments
        if function is np.where and len(rest) == 2:
            if value_of(first) is not None:
                return rest[0] if first else rest[1]
            return Symbol(self.recording, where(first.truth().term, *map(term_of, rest)))
        if function is np.clip and len(rest) == 2 and not options:
            first = first if rest[0] is None else np.maximum(first, rest[0])
            return first if rest[1] is None else np.minimum(first, rest[1])
        return self.truth() if function in (np.any, np.all) and not rest else NotImplemented

    def truth(self) -> Any:
        """Return the condition that this is not 0. A symbol is one point, so any is all."""
        return self if self.is_condition else self != 0

    any = all = truth

    def __bool__(self) -> bool:
        return self.recording.decide(self.truth().term) if self.value is None else bool(self.value)

    def _plain(self) -> Any:
        if self.value is None:
            raise TypeError("a symbol that depends on the point is no plain number")
        return self.value

    def __array__(self, dtype: Any = None, copy: Any = None) -> np.ndarray:
        return np.array(self._plain(), dtype)

    def __float__(self) -> float:
        return float(self._plain())

    def __index__(self) -> int:
        return operator.index(self._plain())

    __add__, __radd__ = _operator(np.add), _operator(np.add, True)
    __sub__, __rsub__ = _operator(np.subtract), _operator(np.subtract, True)
    __mul__, __rmul__ = _operator(np.multiply), _operator(np.multiply, True)
    __truediv__, __rtruediv__ = _operator(np.divide), _operator(np.divide, True)
    __pow__, __rpow__ = _operator(np.float_power), _operator(np.float_power, True)
    __neg__, __pos__, __abs__ = map(_operator, (np.negative, np.positive, np.absolute))
    __lt__, __le__, __eq__ = map(_operator, (np.less, np.less_equal, np.equal))
    __gt__, __ge__, __ne__ = map(_operator, (np.greater, np.greater_equal, np.not_equal))
    __and__ = __rand__ = _operator(np.logical_and)
    __or__ = __ror__ = _operator(np.logical_or)
    __invert__ = _operator(np.logical_not)
