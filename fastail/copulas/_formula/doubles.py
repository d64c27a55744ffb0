"""Terms on arrays of doubles, alone or with a bound on the error of each result.

A bound holds over the whole interval that an argument may lie in, not to first order only. It is
NaN or infinite where there is none.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from .balls import constant_ball, precision
from .newton import guess_inverse
from .terms import T, Term, derivative, ordered

_UNIT = 2.0**-53
_TINY = 1e-307  # What an underflow may lose. A subnormal bound would slow every product.


class Bounded(NamedTuple):
    """Values, and bounds on their absolute errors."""

    value: Any
    error: Any


def _erfc(x: Any) -> Any:
    from scipy.special import erfc

    return erfc(x)


_VALUES: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in ("add", "negative", "multiply", "divide", "power")},
    **{
        name: getattr(np, name) for name in ("exp", "expm1", "log", "log1p", "sin", "cos", "arctan")
    },
    "erfc": _erfc,
    "step": lambda x: 1.0 * (x > 0),
    "where": lambda condition, chosen, rest: np.where(condition == 1, chosen, rest),
    "chain": lambda outer, inner: np.where(inner == 0, 0.0, outer * inner),
}


@functools.lru_cache(maxsize=4096)
def _constant(term: Term) -> Bounded:
    """A term without inputs, rounded once."""
    ball = constant_ball(term, 2048)
    with precision(2048):
        value = float(ball)
        error = 0.0 if ball == value else float(abs(ball - value).upper()) + _TINY
    return Bounded(np.float64(value), np.float64(error))


def values(roots: tuple[Term, ...], inputs: Mapping[Term, Any]) -> list[Any]:
    """Return the roots' values, whatever rounding has done to them."""
    known = dict(inputs)
    for term in ordered(roots, into_constants=False):
        if not term.inputs:
            known[term] = _constant(term).value
        elif term not in known:
            arguments = (known[x] for x in term.arguments)
            is_inverse = term.operation == "inverse"
            known[term] = (
                _guess(term.detail, *arguments)
                if is_inverse
                else _VALUES[term.operation](*arguments)
            )
    return [known[x] for x in roots]


def _guess(generator: Term, target: Any, flatness: Any, u: Any, v: Any) -> Any:
    roots = generator, derivative(generator, T)
    target, start = np.broadcast_arrays(target, np.minimum(u, v))
    flat = guess_inverse(
        lambda t: values(roots, {T: t}), target.ravel(), flatness, start.ravel(), 2e-8, np.asarray
    )
    return flat.reshape(target.shape)


def bounded(roots: tuple[Term, ...], inputs: Mapping[Term, Bounded]) -> list[Bounded]:
    """Return the roots' values with bounds on their errors."""
    known = dict(inputs)
    for term in ordered(roots, into_constants=False):
        if not term.inputs:
            known[term] = _constant(term)
        elif term not in known:
            known[term] = _apply(term, *(known[x] for x in term.arguments))
    return [known[x] for x in roots]


def _apply(term: Term, *arguments: Bounded) -> Bounded:
    if term.operation == "inverse":
        return _inverse(term.detail, *arguments)
    x, y = arguments[0], arguments[-1]
    value = _VALUES[term.operation](*(argument.value for argument in arguments))
    match term.operation:
        case "negative":
            return Bounded(value, x.error)
        case "add":
            return Bounded(value, x.error + y.error + _UNIT * abs(value))
        case "step":
            clear = abs(x.value) > x.error
            return Bounded(value, 1.0 * ~(clear if term.varies else clear | (x.error == 0)))
        case "where":
            chosen = arguments[1]
            error = np.where(x.value == 1, chosen.error, y.error)
            if np.any(x.error > 0.25):
                both = chosen.error + y.error + abs(chosen.value - y.value)
                error = np.where(x.error > 0.25, both, error)
            return Bounded(value, error)
    size = abs(value)
    error = _PASSED_ON[term.operation](size, *arguments) + (size * _OWN[term.operation] + _TINY)
    if term.switches and term.operation in ("multiply", "chain", "power"):
        held = _is_zero(x) if term.operation == "power" else _is_zero(x) | _is_zero(y)
        error = np.where(held & (value == 0), 0.0, error)
    return Bounded(value, error)


def _is_zero(x: Bounded) -> Any:
    return (x.value == 0) & (x.error == 0)


def _relative(x: Bounded) -> Any:
    """A bound on the error of log |x|."""
    return x.error / np.maximum(abs(x.value) - x.error, 0)


def _of_product(size: Any, x: Bounded, y: Bounded) -> Any:
    return (abs(x.value) + x.error) * y.error + abs(y.value) * x.error


def _of_power(size: Any, x: Bounded, y: Bounded) -> Any:
    spread = (abs(y.value) + y.error) * _relative(x)
    if np.any(y.error):
        spread = spread + np.where(y.error == 0, 0, y.error * abs(np.log(x.value)))
    return (size + _TINY) * np.expm1(spread)


def _of_erfc(size: Any, x: Bounded) -> Any:
    steepest = 2 / math.sqrt(math.pi) * np.exp(-np.square(np.maximum(abs(x.value) - x.error, 0)))
    return steepest * (x.error + _UNIT * abs(x.value))  # SciPy rounds the square of x.


# The error that each operation passes on, from the size of its result and its arguments.
_PASSED_ON: dict[str, Callable[..., Any]] = {
    "multiply": _of_product,
    "chain": _of_product,
    "divide": lambda size, x, y: (x.error + size * y.error) / np.maximum(abs(y.value) - y.error, 0),
    "power": _of_power,
    "exp": lambda size, x: (size + _TINY) * np.expm1(x.error),
    "expm1": lambda size, x: np.exp(x.value + x.error) * x.error,
    "log": lambda size, x: _relative(x),
    "log1p": lambda size, x: _relative(Bounded(1 + x.value, x.error)),
    "erfc": _of_erfc,
    **dict.fromkeys(("sin", "cos", "arctan"), lambda size, x: x.error),
}
# Its own relative error: NumPy's functions are within an ulp or two.
_OWN = {name: 3 * _UNIT for name in _PASSED_ON} | {"erfc": 16 * _UNIT}
_OWN |= dict.fromkeys(("multiply", "chain", "divide"), _UNIT)


def _inverse(generator: Term, target: Bounded, *rest: Bounded) -> Bounded:
    """One step of the interval Newton method bounds the distance to the root."""
    slope = derivative(generator, T)
    guess = _guess(generator, target.value, *(x.value for x in rest))
    value, steepness = bounded((generator, slope), {T: Bounded(guess, 0.0)})
    miss, noise = value.value - target.value, value.error + target.error
    reach = 2 * (abs(miss) + noise) / abs(steepness.value)
    (near,) = bounded((slope,), {T: Bounded(guess, reach)})
    change = miss / near.value
    error = (noise + abs(change) * near.error) / np.maximum(abs(near.value) - near.error, 0)
    error = np.where(abs(change) + error <= reach, error + _UNIT * guess, np.inf)
    return Bounded(guess - change, error)
