"""The bases of the families whose values come from kernels."""

from __future__ import annotations

from abc import abstractmethod
from typing import TYPE_CHECKING, Any

import numpy as np

from fastail._numerics import Floats, Indices
from fastail._parameters import rounding_matters

from ._families import UFUNCS
from ._family import Family, diagonals, frechet_indices
from ._point import Point
from ._protocol import EventOdds, Sides

if TYPE_CHECKING:
    from fastail.mp.copulas import Model

__all__ = ["Compiled", "Direct", "choose", "diagonals", "frechet_indices"]

_QUADRANTS = {(False, False): "cdf", (True, True): "sf", (True, False): "above_below"}


class Direct(Family):
    """A family that gives all its values through one table of operations."""

    @abstractmethod
    def _evaluate(self, operation: str, u: Point, v: Point, log: bool) -> Any:
        """One of the kernels' operations, as a value or a logarithm."""

    def _quadrant(self, u: Point, v: Point, upper_u: bool, upper_v: bool, log: bool) -> Floats:
        if upper_v and not upper_u:
            return self._transposed()._quadrant(v, u, True, False, log)
        return self._evaluate(_QUADRANTS[upper_u, upper_v], u, v, log)

    def _tail_ratio(self, q: Point, upper_u: bool, upper_v: bool, log: bool) -> Floats:
        if upper_v and not upper_u:
            return self._transposed()._tail_ratio(q, True, False, log)
        operation = _QUADRANTS[upper_u, upper_v] + "_ratio"
        return self._evaluate(operation, q.flipped(upper_u), q.flipped(upper_v), log)

    def _density(self, u: Point, v: Point, log: bool) -> Floats:
        return self._evaluate("pdf", u, v, log)

    def _conditionals(self, u: Point, v: Point, log: bool, before: bool = False) -> Sides:
        return self._evaluate("conditional_before" if before else "conditional", u, v, log)


class Compiled(Direct):
    """A family whose formulas are in kernels/families and, under the same name, in mp/copulas."""

    _cost: float = 150

    def _evaluate(self, operation: str, u: Point, v: Point, log: bool) -> Any:
        values = [getattr(self, name) for name in self.parameters]
        return UFUNCS[self._name, operation, log](*u, *v, *values, *[0.0] * (2 - len(values)))

    def _conditional_ppf(self, w: Point, v: Point) -> Point:
        if (self._name, "quantile", True) not in UFUNCS:
            return super()._conditional_ppf(w, v)
        return Point.from_logs(*self._evaluate("quantile", w, v, True))

    def _fused_odds(self, kernel: Any, *arguments: Any) -> EventOdds:
        """The odds from ``kernel(x, *arguments)``, where each argument is flat or a scalar."""
        arrays = np.broadcast_arrays(*arguments)

        def logit(x: Floats, index: Indices) -> Floats:
            return kernel(x, *[array[index] for array in arrays])

        return EventOdds(logit, 1, rounding_matters(*self._values()))

    def _mp(self) -> Model:
        from fastail.mp.copulas import family

        return family(self._name, *self._mp_parameters())


def choose(where: Any, chosen: Any, rest: Any) -> Any:
    """`np.where` on results of `_evaluate`, which may be pairs."""
    if isinstance(rest, tuple):
        return tuple(np.where(where, a, b) for a, b in zip(chosen, rest, strict=True))
    return np.where(where, chosen, rest)
