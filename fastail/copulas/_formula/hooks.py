"""The protocol of a copula that is given by a formula for its cdf."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from fastail._numerics import Floats

from .._generic import Generic, Wrapper
from .._point import Point
from .._protocol import CopulaProtocol, Reliability, Sides
from . import evaluation

if TYPE_CHECKING:
    from fastail.mp.copulas import Model

_QUADRANTS = {(False, False): "cdf", (True, True): "sf", (True, False): "above_below"}


class FromFormula(Generic):
    """Derives every value from `formula`."""

    _has_exact_margins: bool = False
    """Whether the formula gives C(u, 1) = u however its constants were rounded."""
    _slack: Any = 0.0
    _traceable: bool | None = None

    @abstractmethod
    def formula(self, u: Any, v: Any) -> Any:
        """The cdf."""

    def singular_curves(self, u: np.ndarray) -> list[np.ndarray]:
        """The v at each u of the curves that carry mass."""
        return []

    def _overridden(self, name: str) -> Callable[..., Any] | None:
        """The public method of this name, if a user's subclass has its own."""
        return None

    @property
    def _cost(self) -> float:
        return 1000

    def _reliability(self) -> Reliability:
        return Reliability.TRACED if evaluation.is_traceable(self) else Reliability.DOUBLES

    def _with_slack(self, slack: Floats | float) -> Self:
        return self._with_values(self._values())._with_attributes(_slack=slack)

    def _transposed(self) -> CopulaProtocol:
        return self if self._exchangeable else Transposed(self)

    def _quadrant(self, u: Point, v: Point, upper_u: bool, upper_v: bool, log: bool) -> Floats:
        if upper_v and not upper_u:
            return self._transposed()._quadrant(v, u, True, False, log)
        joint = evaluation.log_quadrant(self, _QUADRANTS[upper_u, upper_v], u, v)
        if log:
            return joint
        a, b = u.flipped(upper_u), v.flipped(upper_v)
        most = np.minimum(a.p, b.p)
        return np.where(
            joint >= np.minimum(a.log_p, b.log_p), most, np.minimum(np.exp(joint), most)
        )

    def _density(self, u: Point, v: Point, log: bool) -> Floats:
        log_density = evaluation.log_density(self, u, v)
        return log_density if log else np.exp(log_density)

    def _conditionals(self, u: Point, v: Point, log: bool, before: bool = False) -> Sides:
        below, above = evaluation.log_conditionals(self, u, v)
        return (below, above) if log else (np.exp(below), np.exp(above))

    def _kinks(self, u: Point) -> list[Point]:
        return [Point.of(v) for v in self.singular_curves(u.p)]

    def _mp(self) -> Model:
        from .precise import FormulaModel

        return FormulaModel(self)


class Transposed(Wrapper, FromFormula):
    """The copula of (V, U), from the formula of that of (U, V)."""

    def __init__(self, base: FromFormula) -> None:
        self.base = base

    def __repr__(self) -> str:
        return repr(self.base)

    def _constructor_arguments(self) -> dict[str, Any]:
        return {"base": self.base}

    @property
    def _slack(self) -> Any:
        return self.base._slack

    def formula(self, u: Any, v: Any) -> Any:
        return self.base.formula(v, u)

    def _transposed(self) -> CopulaProtocol:
        return self.base
