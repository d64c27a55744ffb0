"""The Galambos copula."""

from typing import Any, ClassVar

import numpy as np

from fastail._conventions import Domain, Errors, Numbers

from ._compiled import Compiled, diagonals
from ._point import Point
from ._protocol import PathLimits

__all__ = ["Galambos"]


class Galambos(Compiled, name="galambos"):
    """C = u v exp((x^−θ + y^−θ)^(−1/θ)), with x = −log u and y = −log v.

    The upper tail is dependent.

    Parameters
    ----------
    theta : array_like
        From 0, independence, to infinity, where V is U.
    errors : {"raise", "nan"}
        What a parameter outside its domain does.

    Examples
    --------
    >>> fastail.copulas.Galambos(1).tail_dependence(q=1e-200)
    0.5
    """

    parameters: ClassVar = {"theta": Domain(0, np.inf)}
    theta: Any
    _never_negative = True

    def __init__(self, theta: Numbers, *, errors: Errors = "raise") -> None:
        self._set_parameters(theta, errors=errors)

    def _kinks(self, u: Point) -> list[Point]:
        return diagonals(u, False, self.theta == np.inf)

    @property
    def _concordance_sign(self) -> float:
        return self.theta

    def _path_limits(self, upper: bool) -> PathLimits:
        """The upper tail's function b(w, 1/w) peaks at w = 1, whatever happens at finite levels."""
        return self._diagonal_limits(upper)

    def _tail_indices(self, upper_u: bool, upper_v: bool) -> tuple[Any, Any]:
        if upper_u != upper_v:
            return 0.0, 2 + self.theta
        lam = np.exp2(-1 / np.abs(self.theta))
        if upper_u:
            return lam, np.where(self.theta > 0, 1, 2)
        return np.where(self.theta == np.inf, 1.0, 0.0), 2 - lam
