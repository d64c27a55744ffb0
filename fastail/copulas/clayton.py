"""The Clayton copula."""

from typing import Any, ClassVar

import numpy as np

from fastail._conventions import Domain, Errors, Numbers

from ._compiled import Compiled, diagonals, frechet_indices
from ._point import Point

__all__ = ["Clayton"]


class Clayton(Compiled, name="clayton"):
    """C = max(u^−θ + v^−θ − 1, 0)^(−1/θ). For θ > 0 the lower tail is dependent.

    Parameters
    ----------
    theta : array_like
        From −1, where V is 1 − U, through 0, independence, to infinity, where V is U. For θ < 0
        there is no mass below the curve u^−θ + v^−θ = 1.
    errors : {"raise", "nan"}
        What a parameter outside its domain does.

    Examples
    --------
    >>> fastail.copulas.Clayton(10000).cdf(0.5, 0.5)
    0.4999653438420768
    """

    parameters: ClassVar = {"theta": Domain(-1, np.inf)}
    theta: Any

    def __init__(self, theta: Numbers, *, errors: Errors = "raise") -> None:
        self._set_parameters(theta, errors=errors)

    def _kinks(self, u: Point) -> list[Point]:
        curves = diagonals(u, False, self.theta == np.inf)
        if np.any(self.theta < 0):
            k = np.where(self.theta < 0, -self.theta, 1.0)
            curves.append(u.power(k).flipped().power(1 / k))
        return curves

    @property
    def _concordance_sign(self) -> float:
        return self.theta

    def _tail_indices(self, upper_u: bool, upper_v: bool) -> tuple[Any, Any]:
        theta = np.asarray(self.theta)
        if upper_u != upper_v:
            return np.where(theta == -1, 1.0, 0.0), 2 + theta
        if upper_u:
            return frechet_indices(theta == np.inf, theta == -1, 0.0, 2.0)
        lam = np.where(theta > 0, np.exp2(-1 / theta), 0.0)
        return frechet_indices(False, theta < 0, lam, np.where(theta > 0, 1, 2))

    def _kendall_tau(self) -> Any:
        return np.where(self.theta == np.inf, 1.0, self.theta / (self.theta + 2))

    @classmethod
    def _invert(cls, measure: str, x: np.ndarray, **given: Any) -> Any:
        return 2 * x / (1 - x) if measure == "kendall_tau" else None
