"""The bases of the families whose values come from kernels."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from fastail import _core
from fastail._conventions import Kernel
from fastail._numerics import Floats, Indices
from fastail._parameters import rounding_matters
from fastail._sampling import open_uniform

from ._family import Family, diagonals, frechet_indices
from ._kernels import Kernels
from ._point import Point
from ._protocol import EventOdds, Sides

if TYPE_CHECKING:
    from fastail.mp.copulas import Model

__all__ = ["Compiled", "Direct", "choose", "diagonals", "frechet_indices", "logistic_tail"]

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

    _cost: float = 25

    @property
    def _kernels(self) -> Kernels:
        return Kernels(self._name)

    def _doubles(self) -> list[Any]:
        return [getattr(self, name) for name in self.parameters]

    def _evaluate(self, operation: str, u: Point, v: Point, log: bool) -> Any:
        return self._kernels.at_points(operation, u, v, self._doubles(), log)

    def _conditional_ppf(self, w: Point, v: Point) -> Point:
        return Point.from_logs(*self._evaluate("quantile", w, v, True))

    def _kernel(self, method: str, log: bool, flip_u: bool = False, flip_v: bool = False) -> Any:
        return self._kernels.on_doubles(method, log, flip_u, flip_v)

    def _tail_kernel(self, upper: bool, log: bool) -> Any:
        return {form: _TailKernel(self, upper, log, form) for form in ("t", "q", "log_q")}

    def _sample(self, shape: tuple[int, ...], generator: np.random.Generator) -> Sides:
        """The quantiles overwrite their levels, which need no check."""
        if self.shape:
            return super()._sample(shape, generator)
        w, v = open_uniform(generator, (2, math.prod(shape)))
        self._kernel("conditional_ppf", False)(w, v, *self._doubles(), out=w)
        return w.reshape(shape), v.reshape(shape)

    def _event_odds(self, threshold: Point) -> EventOdds:
        kernels = self._kernels
        arguments = kernels.event_arguments(threshold.q, threshold.p, self._doubles())
        return self._fused_odds(kernels.event_ufunc, *arguments)

    def _fused_odds(self, kernel: Any, *arguments: Any) -> EventOdds:
        """The odds from ``kernel(x, *arguments)``, where each argument is flat or a scalar."""
        arrays = np.broadcast_arrays(*arguments)

        def logit(x: Floats, index: Indices) -> Floats:
            return kernel(x, *[array[index] for array in arrays])

        return EventOdds(logit, 1, rounding_matters(*self._values()))

    def _mp(self) -> Model:
        from fastail.mp.copulas import family

        return family(self._name, *self._mp_parameters())


class _TailKernel(Kernel):
    """Tail dependence as a function of a family's parameters and one form of the level."""

    def __init__(self, family: Compiled, upper: bool, log: bool, form: str) -> None:
        self._family, self._upper, self._log, self._form = family, upper, log, form

    def run(self, inputs: Sequence[Floats], outs: Sequence[Floats]) -> None:
        (*values, level), upper, log = inputs, self._upper, self._log
        kernels = self._family._kernels
        if self._form == "log_q":
            p = 0.0 - _core.vector_expm1(level)
            q = Point(_core.vector_exp(level), p, level, _core.vector_log(p)).flipped(upper)
            outs[0][...] = kernels.at_points(
                "sf_ratio" if upper else "cdf_ratio", q, q, values, log
            )
        else:
            kernels.tail(upper, log, self._form == "t")(level, level, *values, out=outs[0])
        if (at_limit := level == {"t": 1, "q": 0, "log_q": -np.inf}[self._form]).any():
            with np.errstate(all="ignore"):
                limit = self._family._with_values(values)._tail_indices(upper, upper)[0]
            np.copyto(outs[0], _core.vector_log(limit) if log else limit, where=at_limit)


def choose(where: Any, chosen: Any, rest: Any) -> Any:
    """`np.where` on results of `_evaluate`, which may be pairs."""
    if isinstance(rest, tuple):
        return tuple(np.where(where, a, b) for a, b in zip(chosen, rest, strict=True))
    return np.where(where, chosen, rest)


def logistic_tail(theta: Any) -> tuple[Any, Any]:
    """lam = 2 − 2^(1/θ) and kappa of an upper tail like Gumbel's."""
    strength = np.where(theta < 2, (theta - 1) / theta, 1 - 1 / theta)
    return -2 * np.expm1(-np.log(2) * strength), np.where(theta > 1, 1, 2)
