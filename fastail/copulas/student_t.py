"""Student's t copula."""

from typing import Any, ClassVar

import numpy as np

from fastail import _core
from fastail._conventions import CORRELATION, Domain, Errors, Numbers

from ._compiled import Compiled, diagonals, frechet_indices
from ._point import Point
from ._protocol import EventOdds, PathLimits

__all__ = ["StudentT"]


class StudentT(Compiled, name="student_t"):
    """The copula of the bivariate t distribution. All four corners are dependent.

    Parameters
    ----------
    rho : array_like
        The correlation parameter, in [−1, 1]. It is no correlation matrix: an array gives a
        copula for each of its entries.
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
    _radially_symmetric = True
    _cost = 200

    def __init__(self, rho: Numbers, df: Numbers, *, errors: Errors = "raise") -> None:
        self._set_parameters(rho, df, errors=errors)

    def _event_odds(self, threshold: Point) -> EventOdds:
        """In double-double, since the n-th power of a p(v) that levels off magnifies its error."""
        arguments = threshold.q, threshold.p, self.rho, self.df
        constants = _core.student_event_constants(*arguments)
        odds = self._fused_odds(_core.student_event_logit, *arguments, *constants)
        return odds._replace(expense=8)

    def _path_limits(self, upper: bool) -> PathLimits | None:
        """The tail's function b(w, 1/w) peaks at w = 1, whatever happens at finite levels."""
        return self._diagonal_limits(upper) if np.isfinite(self.df) and self.rho > -1 else None

    def _kinks(self, u: Point) -> list[Point]:
        return diagonals(u, self.rho == -1, self.rho == 1)

    def _tail_indices(self, upper_u: bool, upper_v: bool) -> tuple[Any, Any]:
        rho = np.asarray(self.rho if upper_u == upper_v else -self.rho)
        limit = np.sqrt((self.df + 1) * (1 - rho) / (1 + rho))
        lam = 2 * _core.bvt_sf(limit, -np.inf, 0.0, self.df + 1)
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
