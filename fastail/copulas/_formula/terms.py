"""A formula as a graph of a few operations, which can be differentiated and run in any arithmetic.

Equal terms are one object, so shared parts are computed once and a term can be a cache's key.
A condition is a number, 1 where it holds and 0 elsewhere.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

COORDINATES = frozenset("uvt")
"""The inputs that vary with the point; t is a generator's. Parameters are numbered."""


class Term:
    """An operation on other terms. `detail` is an input's name, a number, or a generator."""

    __slots__ = ("arguments", "detail", "inputs", "operation", "switches")

    def __init__(self, operation: str, arguments: tuple[Term, ...], detail: Any) -> None:
        self.operation, self.arguments, self.detail = operation, arguments, detail
        own = frozenset([detail] if operation == "input" else [])
        self.inputs: frozenset[Any] = own.union(*(x.inputs for x in arguments))
        self.switches: bool = operation == "step" or any(x.switches for x in arguments)

    @property
    def varies(self) -> bool:
        """Whether it depends on the point."""
        return not COORDINATES.isdisjoint(self.inputs)

    def __add__(self, other: Term) -> Term:
        if self.operation == other.operation == "exact":
            return exact(self.detail + other.detail)
        if ZERO in (self, other):
            return other if self is ZERO else self
        for unit, rest in ((self, other), (other, self)):
            if unit is MINUS_ONE and (exponent := _logarithm(rest)):
                return call("expm1", exponent)
            if unit is ONE and (exponent := _logarithm(-rest)):
                return -call("expm1", exponent)
        return call("add", self, other)

    def __neg__(self) -> Term:
        if self.operation == "exact":
            return exact(-self.detail)
        return self.arguments[0] if self.operation == "negative" else call("negative", self)

    def __sub__(self, other: Term) -> Term:
        return self + -other

    def __mul__(self, other: Term) -> Term:
        if self.operation == other.operation == "exact":
            return exact(self.detail * other.detail)
        for factor, rest in ((self, other), (other, self)):
            if factor in (ZERO, ONE, MINUS_ONE):
                return ZERO if factor is ZERO else rest if factor is ONE else -rest
        return call("multiply", self, other)

    def __truediv__(self, other: Term) -> Term:
        if other.operation == "exact" and other.detail:
            return self * exact(1 / other.detail)
        return ZERO if self is ZERO and other is not ZERO else call("divide", self, other)

    def __pow__(self, other: Term) -> Term:
        if other in (ZERO, ONE, TWO):
            return ONE if other is ZERO else self if other is ONE else self * self
        return call("power", self, other)


@functools.lru_cache(maxsize=1 << 15)
def _term(operation: str, arguments: tuple[Term, ...], detail: Any) -> Term:
    return Term(operation, arguments, detail)


_VARIABLES: dict[str | int, Term] = {}


def variable(name: str | int) -> Term:
    """Return the input of this name: the same object on every thread."""
    return _VARIABLES.setdefault(name, Term("input", (), name))


def call(operation: str, *arguments: Term, detail: Any = None) -> Term:
    """Return an operation's term as it stands."""
    return _term(operation, arguments, detail)


_UNITS = {n: Term("exact", (), Fraction(n)) for n in (0, 1, -1, 2)}
ZERO, ONE, MINUS_ONE, TWO = _UNITS.values()


def exact(number: Any) -> Term:
    """Return a rational constant."""
    return _UNITS.get(number) or call("exact", detail=Fraction(number))


def rounded(number: float) -> Term:
    """Return a double that may be the rounding of the number that was meant."""
    return call("rounded", detail=number)


U, V, T = map(variable, "uvt")
HALF, UNDEFINED = exact(0.5), rounded(math.nan)
PI = exact(4) * call("arctan", ONE)


def _logarithm(x: Term) -> Term | None:
    """The logarithm of an exponential, or of a coordinate's power: x - 1 is then an expm1."""
    if x.operation == "exp":
        return x.arguments[0]
    if x.operation == "power":
        base, exponent = x.arguments
        if base in (U, V, T) or base in (ONE - U, ONE - V, ONE - T):
            return exponent * log(base)
    return None


def log(x: Term) -> Term:
    """Return log x, as a log1p if it is one."""
    if x.operation == "add" and ONE in x.arguments:
        first, second = x.arguments
        return call("log1p", second if first is ONE else first)
    return call("log", x)


def step(x: Term) -> Term:
    """Return the condition x > 0."""
    return call("step", x)


def where(condition: Term, chosen: Term, rest: Term) -> Term:
    """Return `chosen` where the condition holds. The other need not be defined there."""
    return chosen if chosen is rest else call("where", condition, chosen, rest)


@functools.lru_cache(maxsize=256)
def ordered(roots: tuple[Term, ...], into_constants: bool = True) -> list[Term]:
    """Return every term that the roots need, each after its arguments."""
    done: dict[Term, None] = {}
    stack = list(roots)
    while stack:
        top = stack[-1]
        needed = top.arguments if into_constants or top.inputs else ()
        if waiting := [x for x in needed if x not in done]:
            stack += waiting
        else:
            done[stack.pop()] = None
    return list(done)


@functools.lru_cache(maxsize=256)
def substituted(root: Term, old: Term, new: Term) -> Term:
    """Return the term with `new` in place of the input `old`."""
    terms = {old: new}
    for x in ordered((root,)):
        if x is not old and old.detail in x.inputs:
            arguments = (terms.get(argument, argument) for argument in x.arguments)
            terms[x] = call(x.operation, *arguments, detail=x.detail)
    return terms.get(root, root)


# The derivative of each function of one argument, from that argument x and its value y.
_SLOPES: dict[str, Callable[[Term, Term], Term]] = {
    "exp": lambda x, y: y,
    "expm1": lambda x, y: call("exp", x),
    "log": lambda x, y: ONE / x,
    "log1p": lambda x, y: ONE / (ONE + x),
    "sin": lambda x, y: call("cos", x),
    "cos": lambda x, y: -call("sin", x),
    "arctan": lambda x, y: ONE / (ONE + x * x),
    "erfc": lambda x, y: -TWO / PI**HALF * call("exp", -(x * x)),
}


def _chain(outer: Term, inner: Term) -> Term:
    """A product that is 0 where a branch holds `inner` at 0, even if `outer` is infinite there."""
    return call("chain", outer, inner) if inner.switches and outer is not ZERO else outer * inner


def _slope(y: Term, slopes: list[Term]) -> Term:
    """The derivative of y, from those of its arguments."""
    x, dx, z, dz = y.arguments[0], slopes[0], y.arguments[-1], slopes[-1]
    match y.operation:
        case "add":
            return dx + dz
        case "negative":
            return -dx
        case "multiply":
            return dx * z + x * dz
        case "chain":
            return _chain(dx, z) + _chain(x, dz)
        case "divide":
            return (dx - y * dz) / z
        case "power":
            return _chain(z * x ** (z - ONE), dx) + y * log(x) * dz
        case "step":
            return ZERO
        case "where":
            return where(x, *slopes[1:])
        case "inverse":
            return dx / substituted(derivative(y.detail, T), T, y)
    return _chain(_SLOPES[y.operation](x, y), dx)


@functools.lru_cache(maxsize=256)
def derivative(root: Term, by: Term) -> Term:
    """Return the derivative with respect to an input."""
    slopes = {by: ONE}
    for y in ordered((root,)):
        if y is not by and by.detail in y.inputs:
            slopes[y] = _slope(y, [slopes.get(x, ZERO) for x in y.arguments])
    return slopes.get(root, ZERO)
