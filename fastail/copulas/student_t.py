"""Student's t copula."""

from typing import Any, ClassVar

import numpy as np

from fastail._conventions import CORRELATION, Domain, Numbers

from ._compiled import Compiled, choose, diagonals, frechet_indices
from ._point import Point
from .normal import Normal

__all__ = ["StudentT"]


class StudentT(Compiled):
    """The copula of the bivariate t distribution. All four corners are dependent.

    Parameters
    ----------
    rho : array_like
        The correlation parameter, in [−1, 1].
    df : array_like
        The degrees of freedom: any number from 1e-12. Infinity gives the normal copula.
    errors : {"raise", "nan"}
        What a parameter outside its domain does.

    Examples
    --------
    >>> fastail.copulas.StudentT(0.5, 1).tail_dependence(q=1e-200)
    0.5
    """

    parameters: ClassVar = {"rho": CORRELATION, "df": Domain(1e-12, np.inf)}
    rho: Any
    df: Any
    _name = "student_t"
    _radially_symmetric = True
    _cost = 5000

    def __init__(self, rho: Numbers, df: Numbers, *, errors: str = "raise") -> None:
        self._set_parameters(rho, df, errors=errors)

    def _evaluate(self, operation: str, u: Point, v: Point, log: bool) -> Any:
        normal = self.df == np.inf
        if not np.any(normal):
            return super()._evaluate(operation, u, v, log)
        finite = self._with_values((self.rho, np.where(normal, np.nan, self.df)))
        limit = Normal(self.rho)._evaluate(operation, u, v, log)
        return choose(normal, limit, finite._evaluate(operation, u, v, log))

    def _kinks(self, u: Point) -> list[Point]:
        return diagonals(u, self.rho == -1, self.rho == 1)

    def _tail_indices(self, upper_u: bool, upper_v: bool) -> tuple[Any, Any]:
        from scipy.special import stdtr

        rho = np.asarray(self.rho if upper_u == upper_v else -self.rho)
        lam = 2 * stdtr(self.df + 1, -np.sqrt((self.df + 1) * (1 - rho) / (1 + rho)))
        kappa = np.where(self.df == np.inf, 2 / (1 + rho), 1)
        return frechet_indices(rho == 1, rho == -1, lam, kappa)

    def _kendall_tau(self) -> Any:
        return np.arcsin(self.rho) / (np.pi / 2)

    @classmethod
    def _invert(cls, measure: str, x: np.ndarray, **given: Any) -> Any:
        if measure != "kendall_tau":
            return None
        if "rho" in given:
            raise TypeError("Kendall's tau does not depend on df: give df, to solve for rho")
        return np.sin(np.pi / 2 * x)
