"""The Gumbel copula."""

from typing import Any, ClassVar

import numpy as np

from fastail._conventions import Domain, Errors, Numbers

from ._compiled import Compiled, diagonals, logistic_tail
from ._point import Point
from ._protocol import PathLimits

__all__ = ["Gumbel"]


class Gumbel(Compiled, name="gumbel"):
    """C = exp(−(x^θ + y^θ)^(1/θ)), with x = −log u and y = −log v. The upper tail is dependent.

    Parameters
    ----------
    theta : array_like
        From 1, independence, to infinity, where V is U.
    errors : {"raise", "nan"}
        What a parameter outside its domain does.

    Examples
    --------
    >>> fastail.copulas.Gumbel(2).tail_dependence(q=1e-200)
    0.585786437626905
    """

    parameters: ClassVar = {"theta": Domain(1, np.inf)}
    theta: Any
    _never_negative = True

    def __init__(self, theta: Numbers, *, errors: Errors = "raise") -> None:
        self._set_parameters(theta, errors=errors)

    def _kinks(self, u: Point) -> list[Point]:
        return diagonals(u, False, self.theta == np.inf)

    @property
    def _concordance_sign(self) -> float:
        return self.theta - 1

    def _path_limits(self, upper: bool) -> PathLimits:
        """The upper tail's function b(w, 1/w) peaks at w = 1, whatever happens at finite levels."""
        return self._diagonal_limits(upper)

    def _tail_indices(self, upper_u: bool, upper_v: bool) -> tuple[Any, Any]:
        if upper_u != upper_v:
            return 0.0, 1 + self.theta
        if upper_u:
            return logistic_tail(self.theta)
        return np.where(self.theta == np.inf, 1.0, 0.0), np.exp2(1 / self.theta)

    def _kendall_tau(self) -> Any:
        return np.where(self.theta < 2, (self.theta - 1) / self.theta, 1 - 1 / self.theta)

    @classmethod
    def _invert(cls, measure: str, x: np.ndarray, **given: Any) -> Any:
        return 1 / (1 - x) if measure == "kendall_tau" else None
