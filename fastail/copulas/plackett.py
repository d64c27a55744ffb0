"""The Plackett copula."""

from typing import Any, ClassVar

import numpy as np

from fastail._conventions import Domain, Errors, Numbers

from ._compiled import Compiled, diagonals, frechet_indices
from ._point import Point

__all__ = ["Plackett"]


class Plackett(Compiled, name="plackett"):
    """The copula whose four quadrants have the odds ratio θ at every point.

    Neither tail is dependent.

    Parameters
    ----------
    theta : array_like
        From 0, where V is 1 − U, through 1, independence, to infinity, where V is U.
    errors : {"raise", "nan"}
        What a parameter outside its domain does.

    Examples
    --------
    >>> fastail.copulas.Plackett(9).cdf(0.5, 0.5)
    0.375
    """

    parameters: ClassVar = {"theta": Domain(0, np.inf)}
    theta: Any
    _radially_symmetric = True

    def __init__(self, theta: Numbers, *, errors: Errors = "raise") -> None:
        self._set_parameters(theta, errors=errors)

    def _kinks(self, u: Point) -> list[Point]:
        return diagonals(u, self.theta == 0, self.theta == np.inf)

    def _tail_indices(self, upper_u: bool, upper_v: bool) -> tuple[Any, Any]:
        limits = self.theta == np.inf, self.theta == 0
        alike, unlike = limits if upper_u == upper_v else limits[::-1]
        return frechet_indices(alike, unlike, 0.0, 2.0)

    def _spearman_rho(self) -> Any:
        """(sinh s − s)/(cosh s − 1) with s = log θ; the numerator by a series for small s."""
        s = np.clip(np.log(self.theta), -700, 700)
        series = 1.0
        for n in range(25, 3, -2):
            series = 1 + series * s * s / (n * (n - 1))
        odd = np.where(np.abs(s) < 2, series * s**3 / 6, np.sinh(s) - s)
        return np.where(s == 0, 0.0, np.clip(odd / (2 * np.sinh(s / 2) ** 2), -1, 1))
