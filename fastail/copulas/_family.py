"""The bases of the package's own copulas, which need no `formula`."""

from __future__ import annotations

import functools
import math
from typing import Any, ClassVar, Self

import numpy as np

from fastail._conventions import Function, LevelFunction
from fastail._numerics import Floats

from ._base import Copula
from ._point import Point
from ._protocol import FAMILIES, PathLimits, Reliability


class Builtin(Copula):
    """A copula that has its own `_quadrant`, `_density`, `_conditionals` and `_mp`."""

    _has_formula = False

    def _kinks(self, u: Point) -> list[Point]:
        return []


class Family(Builtin):
    """A copula that is its parameters and nothing else.

    ``class Joe(Family, name="joe")`` enters it in `FAMILIES`, for the commands and for fitting.
    """

    _name: ClassVar[str]
    _exchangeable = True
    _may_have_gaps = False

    def __init_subclass__(cls, name: str | None = None, **options: Any) -> None:
        super().__init_subclass__(**options)
        if name is not None:
            cls._name = name
            FAMILIES[name] = cls

    def _reliability(self) -> Reliability:
        return Reliability.FAMILY

    def _with_slack(self, slack: Floats | float) -> Self:
        return self

    @classmethod
    @functools.lru_cache(maxsize=512)
    def _shared(cls, build: Any, which: Any) -> Any:
        """The parameters are arguments of a Function, so one serves the whole family."""
        blank = object.__new__(cls)
        blank._store([math.nan] * len(cls.parameters))
        return build(blank, which)

    def _function(self, method: str) -> Function:
        return self._shared(Copula._function, method)

    def _tail_function(self, upper: bool) -> LevelFunction:
        return self._shared(Copula._tail_function, upper)

    @property
    def _concordance_sign(self) -> float | None:
        """At least 0 if C(x, u²/x) is known to peak on the diagonal, and negative at the ends."""
        return None

    def _maximal_offsets(self, log_u: Floats) -> Floats | None:
        if (sign := self._concordance_sign) is None:
            return None
        return log_u[:, None] * ([0.0] if sign >= 0 else [1.0, -1.0])

    def _path_limits(self, upper: bool) -> PathLimits | None:
        if (sign := self._concordance_sign) is None or (upper and not self._radially_symmetric):
            return None
        return self._diagonal_limits(upper) if sign >= 0 else PathLimits(0.0, 2.0, False)

    def _diagonal_limits(self, upper: bool) -> PathLimits:
        """`_path_limits` for a tail whose dependence is strongest on the diagonal."""
        lam, kappa = self._tail_indices(upper, upper)
        return PathLimits(float(lam), float(kappa))


def diagonals(u: Point, counter: Any, co: Any) -> list[Point]:
    """The kinks of a family some of whose members are countermonotone or comonotone."""
    return [u.flipped()] * bool(np.any(counter)) + [u] * bool(np.any(co))


def frechet_indices(alike: Any, unlike: Any, lam: Any, kappa: Any) -> tuple[Any, Any]:
    """Put the limits into a corner's indices: `alike` where all mass runs into the corner."""
    return (
        np.where(alike, 1.0, np.where(unlike, 0.0, lam)),
        np.where(alike, 1.0, np.where(unlike, np.inf, kappa)),
    )
