"""A user's formula in mpmath, at whatever precision its error bound asks for."""

from __future__ import annotations

from typing import Any

import mpmath
import numpy as np
from mpmath import mp, mpf

from fastail.mp import PrecisionError, working
from fastail.mp.copulas import Model, Point

from .. import _point
from . import evaluation
from .arithmetic import Arithmetic
from .tracing import Ball

_MOST_BITS = 40_000
_ZERO_BITS = 1200  # A result still lost in rounding this far below the smallest input counts as 0.
_EDGE_BITS = 1200  # Limits on an edge are judged from 2^-1200 and 2^-2400 away.


class _Precise(Arithmetic):
    """One mpf, with IEEE's answers to division by zero."""

    underflow = 0

    def __init__(self) -> None:
        super().__init__()
        self.unit = +mp.eps

    @staticmethod
    def number(x: Any) -> Any:
        return mpmath.mpmathify(x.item() if isinstance(x, np.ndarray | np.generic) else x)

    @staticmethod
    def where(condition: Any, chosen: Any, rest: Any) -> Any:
        return chosen if condition else rest

    @staticmethod
    def divide(x: Any, y: Any) -> Any:
        return x / y if y else x * mpmath.inf

    rough_divide = divide

    @staticmethod
    def call(name: str, x: Any) -> Any:
        if name.startswith("exp") and abs(x) > 1 and mpmath.mag(x) > _MOST_BITS:
            x = x * mpmath.inf  # Even the exponent of the result would take too long.
        value = getattr(mpmath, name.replace("arc", "a"))(x)
        return value if isinstance(value, mpf) else mpmath.nan

    @staticmethod
    def power(x: Any, y: Any) -> Any:
        if not x and y < 0:
            return mpmath.inf
        value = x**y
        return value if isinstance(value, mpf) else mpmath.nan


def _off_edge(u: Point, bits: int) -> Point:
    return Point.of(mpmath.ldexp(1, -bits)).flipped(u.q == 0) if u.on_edge else u


class FormulaModel(Model):
    """The twin of a scalar copula that is defined by `formula`."""

    def __init__(self, copula: Any, slack: float = 0.0) -> None:
        if not evaluation.is_traceable(copula):
            raise ValueError(
                f"{type(copula).__name__} computes in doubles only: for more digits, write its "
                "formula in NumPy's arithmetic and elementary functions"
            )
        self.copula, self.slack = copula, slack

    def _attempt(self, operation: str, u: Point, v: Point) -> tuple[list[Ball], bool]:
        arithmetic = _Precise()
        x, y = (Ball(arithmetic, w.p) if w.p <= w.q else 1 - Ball(arithmetic, w.q) for w in (u, v))

        def lift(copula: Any) -> list[Ball]:
            return [Ball(arithmetic, value) for value in copula._mp_parameters()]

        return evaluation.trace_closely(self.copula, operation, x, y, lift), arithmetic.doubt

    def results(self, operation: str, u: Point, v: Point) -> list[mpf]:
        """`evaluation.trace`'s results to the working precision."""
        if not (u.on_edge or v.on_edge):
            return self._inside(operation, u, v)
        # What is still changing this close to an edge is on its way to 0 or infinity.
        depth = _EDGE_BITS - sum(mpmath.mag(min(x)) for x in (u, v) if not x.on_edge)
        far, near = (
            self._inside(operation, _off_edge(u, bits), _off_edge(v, bits))
            for bits in (depth, depth + _EDGE_BITS)
        )
        falling = [new < old * (1 - 1e-9) for old, new in zip(far, near, strict=True)]
        if operation == "conditional":
            return [mpf(not fell) for fell in falling] if sum(falling) == 1 else near
        return [mpf(0) if falling[0] else mpmath.inf if near[0] > far[0] * (1 + 1e-9) else near[0]]

    def _inside(self, operation: str, u: Point, v: Point) -> list[mpf]:
        wanted = mp.prec
        absorbed = -mpmath.mag(min(u.q, v.q))
        smallest = -mpmath.mag(min(u)) - mpmath.mag(min(v))
        bits = wanted + 64 + absorbed
        while bits <= _MOST_BITS:
            with mp.workprec(bits):
                balls, doubt = self._attempt(operation, u, v)
            sharp = [x.error <= max(mpmath.ldexp(abs(x.value), -wanted), self.slack) for x in balls]
            if all(sharp) and not doubt:
                return [max(+x.value, mpf(0)) for x in balls]
            last = bits > min(wanted + _ZERO_BITS + 2 * smallest, _MOST_BITS // 2)
            if last and all(ok or x.error < mp.eps for ok, x in zip(sharp, balls, strict=True)):
                return [+x.value if x.value > x.error else mpf(0) for x in balls]
            if last and any(mpmath.isnan(x.value) for x in balls):
                where = f"u = {mpmath.nstr(u.p, 17)}, v = {mpmath.nstr(v.p, 17)}"
                raise ValueError(f"the formula of {self.copula!r} is not a number at {where}")
            bits = min(3 * bits, max(_MOST_BITS, bits + 1))
        raise PrecisionError(
            f"the formula of {self.copula!r} needs over {_MOST_BITS} bits this far into a corner"
        )

    def _cdf(self, u: Point, v: Point) -> mpf:
        return self.results("cdf", u, v)[0]

    def _sf(self, u: Point, v: Point) -> mpf:
        return self.results("sf", u, v)[0]

    def _above_below(self, u: Point, v: Point) -> mpf:
        return self.results("above_below", u, v)[0]

    def _conditionals(self, u: Point, v: Point) -> tuple[mpf, mpf]:
        below, above = self.results("conditional", u, v)
        return below, above

    def pdf(self, u: Point, v: Point) -> mpf:
        return self.results("pdf", u, v)[0]

    def transposed(self) -> Model:
        return self.copula._transposed()._mp()

    def kinks(self, u: Point) -> list[Point]:
        return [Point.of(float(v.p)) for v in self.copula._kinks(_point.Point.of(float(u.p)))]

    def tail_limit(self, upper_u: bool, upper_v: bool) -> mpf:
        raise PrecisionError("the limit of a formula's tail is only extrapolated: give q > 0")


def _precise_point(u: _point.Point, i: int) -> Point:
    lower = u.log_p[i] <= u.log_q[i]
    side, log = (u.p[i], u.log_p[i]) if lower else (u.q[i], u.log_q[i])
    return Point.of(mpf(side) if side > 1e-307 else mpmath.exp(log)).flipped(not lower)


def log_results(
    copula: Any, operation: str, u: _point.Point, v: _point.Point, digits: int, slack: np.ndarray
) -> np.ndarray:
    """The logarithms of `FormulaModel.results` at each of a row of points, as columns."""
    rows = []
    for i in range(u.p.size):
        with working(digits), np.errstate(all="ignore"):
            x, y = _precise_point(u, i), _precise_point(v, i)
            if operation == "conditional" and 0 < y.q < mpmath.ldexp(x.q, -4 * _EDGE_BITS):
                y = Point(y.p, mpmath.ldexp(x.q, -4 * _EDGE_BITS))  # As good as the edge.
            results = FormulaModel(copula._take(i), float(slack[i])).results(operation, x, y)
            rows.append([float(mpmath.log(value)) for value in results])
    return np.array(rows).T
