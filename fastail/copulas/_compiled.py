"""The bases of the package's own families."""

import functools
from typing import Any, ClassVar

import numpy as np

from fastail._conventions import Function

from . import _calls
from ._base import Copula
from ._families import UFUNCS
from ._point import Point


class Direct(Copula):
    """A copula whose `_evaluate` gives values as well as logarithms, and serves the other hooks."""

    def _logcdf(self, u: Point, v: Point) -> Any:
        return self._evaluate("cdf", u, v, True)

    def _logsf(self, u: Point, v: Point) -> Any:
        return self._evaluate("sf", u, v, True)

    def _log_above_below(self, u: Point, v: Point) -> Any:
        return self._evaluate("above_below", u, v, True)

    def _logpdf(self, u: Point, v: Point) -> Any:
        return self._evaluate("pdf", u, v, True)

    def _log_conditionals(self, u: Point, v: Point) -> tuple[Any, Any]:
        return self._evaluate("conditional", u, v, True)


class Compiled(Direct):
    """A family whose formulas are in kernels/families and, under the same name, in mp/copulas."""

    _name: ClassVar[str]
    _fast_cdf: ClassVar[Any] = None
    """A SIMD ufunc of u, v and the parameters."""
    _exchangeable = True
    _cost = 150

    def _function(self, name: str) -> Function:
        family: Any = type(self)
        return _shared_function(family, name, self._fast_cdf if name == "cdf" else None)

    def _evaluate(self, operation: str, u: Point, v: Point, log: bool) -> Any:
        values = [getattr(self, name) for name in self.parameters]
        return UFUNCS[self._name, operation, log](*u, *v, *values, *[0.0] * (2 - len(values)))

    def _conditional_ppf(self, w: Point, v: Point) -> Point:
        if (self._name, "quantile", True) not in UFUNCS:
            return super()._conditional_ppf(w, v)
        return Point.from_logs(*self._evaluate("quantile", w, v, True))

    def _kinks(self, u: Point) -> list[Point]:
        return []

    def _mp(self) -> Any:
        from fastail.mp.copulas import family

        return family(self._name, *self._mp_parameters())


@functools.lru_cache(maxsize=256)
def _shared_function(family: type[Compiled], name: str, kernel: Any) -> Function:
    """A member is its parameters and nothing else, so one Function serves the whole family."""
    return _calls.pointwise(object.__new__(family), name, kernel)


def choose(where: Any, chosen: Any, rest: Any) -> Any:
    """`np.where` on results of `_evaluate`, which may be pairs."""
    if isinstance(rest, tuple):
        return tuple(np.where(where, a, b) for a, b in zip(chosen, rest, strict=True))
    return np.where(where, chosen, rest)


def diagonals(u: Point, counter: Any, co: Any) -> list[Point]:
    """The kinks of a family some of whose members are countermonotone or comonotone."""
    return [u.flipped()] * bool(np.any(counter)) + [u] * bool(np.any(co))


def frechet_indices(alike: Any, unlike: Any, lam: Any, kappa: Any) -> tuple[Any, Any]:
    """Put the limits into a corner's indices: `alike` where all mass runs into the corner."""
    return (
        np.where(alike, 1.0, np.where(unlike, 0.0, lam)),
        np.where(alike, 1.0, np.where(unlike, np.inf, kappa)),
    )
