"""Terms in Arb's ball arithmetic: every result is a midpoint and a radius that is proved.

Arrays of balls have the dtype object. A ball that is NaN or infinite says that the precision was
too low, or that the term has no value there.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from flint import arb, ctx, fmpq

from fastail.mp import working

from .newton import guess_inverse
from .terms import T, Term, derivative, ordered

_NO: Any = arb(0)
_YES: Any = arb(1)
_MAYBE: Any = arb(0.5, 0.5)
_NAN: Any = arb.nan()


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Work to so many bits. FLINT's precision is global, so this holds the package's lock."""
    with working(15), np.errstate(all="ignore"):
        saved, ctx.prec = ctx.prec, bits
        try:
            yield
        finally:
            ctx.prec = saved


def each(function: Callable[..., Any], arity: int = 1) -> Any:
    """Return a function of balls as a ufunc."""
    return np.frompyfunc(function, arity, 1)


def power_of_two(exponent: int) -> arb:
    """Return 2 ** exponent exactly, however large the exponent."""
    return arb((1, exponent))


def _power(x: arb, y: arb) -> arb:
    value = x**y
    if value.is_finite() or not (y > 0 and x.is_finite() and x.contains(_NO)):
        return value
    return arb(0, (x.abs_upper() ** y).abs_upper())


def _where(condition: arb, chosen: arb, rest: arb) -> arb:
    return chosen if condition == _YES else rest if condition == _NO else chosen.union(rest)


def _log(x: arb) -> arb:
    return arb.neg_inf() if x.is_zero() else x.log()


def _log1p(x: arb) -> arb:
    return arb.neg_inf() if x == -1 else x.log1p()


to_balls, middle, is_finite = each(arb), each(arb.mid), each(arb.is_finite)
_OPERATIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in ("add", "negative", "multiply", "divide")},
    **{name: each(getattr(arb, name)) for name in ("exp", "expm1", "sin", "cos", "erfc")},
    "arctan": each(arb.atan),
    "log": each(_log),
    "log1p": each(_log1p),
    "power": each(_power, 2),
    "where": each(_where, 3),
    "chain": each(lambda outer, inner: inner if inner.is_zero() else outer * inner, 2),
}


class Balls:
    """Runs terms at the current precision.

    Parameters
    ----------
    decide_ties : bool
        Whether a comparison of two equal numbers goes as it is written. Otherwise the result
        covers both branches, as it always does for balls that overlap.
    nudged : mapping of Term to float
        Other values for rounded constants.

    Attributes
    ----------
    tied : bool or ndarray
        Where a comparison was not decided.
    """

    def __init__(self, decide_ties: bool = True, nudged: Mapping[Term, float] = {}) -> None:
        self.decide_ties, self.nudged = decide_ties, nudged
        self.tied: Any = False

    def run(self, roots: tuple[Term, ...], inputs: Mapping[Term, Any]) -> list[Any]:
        """Return the roots' values, for flat inputs of one length or of a single ball."""
        values = dict(inputs)
        for term in ordered(roots):
            if term not in values:
                values[term] = self._apply(term, *(values[x] for x in term.arguments))
        return [values[x] for x in roots]

    def _apply(self, term: Term, *arguments: Any) -> Any:
        match term.operation:
            case "exact":
                return np.array([arb(fmpq(term.detail.numerator, term.detail.denominator))])
            case "rounded":
                return np.array([arb(self.nudged.get(term, term.detail))])
            case "step":
                (x,) = arguments
                above = x > _NO
                below = x <= _NO if self.decide_ties or not term.varies else x < _NO
                self.tied = self.tied | (~(above | below) & is_finite(x).astype(bool))
                return np.where(above, _YES, np.where(below, _NO, _MAYBE))
            case "inverse":
                return self._inverse(term.detail, *arguments)
        return _OPERATIONS[term.operation](*arguments)

    def _inverse(self, generator: Term, target: Any, flatness: Any, u: Any, v: Any) -> Any:
        """One step of the interval Newton method proves that a ball holds the root."""
        slope = derivative(generator, T)

        def at(t: Any, *roots: Term) -> list[Any]:
            return Balls(True, self.nudged).run(roots or (generator, slope), {T: t})

        target, start = np.broadcast_arrays(target, np.where(u < v, u, v))
        tolerance = power_of_two(-ctx.prec // 2)
        guess = guess_inverse(at, target, flatness, start, tolerance, middle)
        value, steepness = at(guess)
        miss = value - target
        reach = each(lambda x: arb(0, 2 * x.abs_upper()))(miss / steepness)
        change = miss / at(guess + reach, slope)[0]
        root = np.where(each(arb.contains, 2)(reach, change).astype(bool), guess - change, _NAN)
        return np.where(target == _NO, _YES, root)


def constant_ball(term: Term, bits: int) -> arb:
    """Return the value of a term that has no input."""
    with precision(bits):
        return Balls().run((term,), {})[0][0]
