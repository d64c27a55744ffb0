"""The twin of a traced formula for `dps=`, which takes and gives mpmath's numbers."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from flint import arb

from fastail.mp import PrecisionError, mp, mpf
from fastail.mp.copulas import Model, Point

from .. import _point
from . import limits
from .balls import power_of_two
from .ladder import coordinate, resolve
from .quantities import ABOVE, BELOW, DENSITY, MOST_BITS, Formula, Quantity, Request, plan_of
from .terms import Term, U, V, variable

_GUARD_BITS = 50  # mp.certain works with this many more than the user asked for.


def _ball(x: mpf) -> Any:
    if not mp.isfinite(x):
        return np.array([arb(float(x))])
    sign, mantissa, exponent, _ = x._mpf_
    return np.array([arb((-int(mantissa) if sign else int(mantissa), int(exponent)))])


def _number(x: arb) -> mpf:
    return mpf(tuple(map(int, x.man_exp()))) if x.is_finite() else mpf(float(x))


class FormulaModel(Model):
    """A scalar copula that is defined by `formula`. `kinks` are those in doubles."""

    def __init__(
        self,
        formula: Formula,
        parameters: list[mpf],
        request: Request,
        kinks: Callable[[_point.Point], list[_point.Point]],
        transposed: Callable[[], Model],
    ) -> None:
        super().__init__(*parameters)
        self.formula, self.request = formula, request
        self._rough_kinks, self._transposed = kinks, transposed

    def _parameter_balls(self) -> dict[Term, Any]:
        return {variable(i): _ball(x) for i, x in enumerate(self.parameters)}

    def _request(self, before: bool = False) -> Request:
        return self.request._replace(
            bits=mp.prec,
            margin_error=power_of_two(min(_GUARD_BITS - mp.prec, -33)),
            most_bits=max(MOST_BITS, 4 * mp.prec),
            before=before,
        )

    def _results(self, u: Point, v: Point, *quantities: Quantity, before: bool = False) -> Any:
        points, request = {U: u, V: v}, self._request(before)
        inputs = self._parameter_balls()
        inputs |= {name: coordinate(_ball(min(x)), x.p > x.q) for name, x in points.items()}
        if approached := {name: x.q == 0 for name, x in points.items() if x.on_edge}:
            balls = [
                limits.on_edge(self.formula, x, inputs, approached, arb(0), request)
                for x in quantities
            ]
        else:
            plan = plan_of(self.formula, quantities)
            balls = list(resolve(plan, inputs, np.array([arb(0)]), request)[:, 0])
        return tuple(map(_number, balls))

    def _cdf(self, u: Point, v: Point) -> mpf:
        return self._results(u, v, Quantity("quadrant"))[0]

    def _sf(self, u: Point, v: Point) -> mpf:
        return self._results(u, v, Quantity("quadrant", True, True))[0]

    def _above_below(self, u: Point, v: Point) -> mpf:
        return self._results(u, v, Quantity("quadrant", True, False))[0]

    def _conditionals(self, u: Point, v: Point) -> tuple[mpf, mpf]:
        return self._results(u, v, BELOW, ABOVE)

    def conditionals_before(self, u: Point, v: Point) -> tuple[mpf, mpf]:
        return u if u.on_edge else self._results(u, v, BELOW, ABOVE, before=True)

    def pdf(self, u: Point, v: Point) -> mpf:
        return self._results(u, v, DENSITY)[0]

    def transposed(self) -> Model:
        return self._transposed()

    def kinks(self, u: Point) -> list[Point]:
        return [Point.of(float(v.p)) for v in self._rough_kinks(_point.Point.of(float(u.p)))]

    def tail_limit(self, upper_u: bool, upper_v: bool) -> mpf:
        inputs, request = self._parameter_balls(), self._request()
        lam, trend = limits.in_corner(self.formula, upper_u, upper_v, inputs, request)
        if not trend.limit_is_sure:
            raise PrecisionError(
                f"the tail of {request.name} nears its limit too slowly: give q > 0"
            )
        return _number(lam)
