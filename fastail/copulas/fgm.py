"""The Farlie–Gumbel–Morgenstern copula."""

from typing import Any, ClassVar

import numpy as np

from fastail._conventions import CORRELATION, Errors, Numbers

from ._compiled import Compiled

__all__ = ["FGM"]


class FGM(Compiled, name="fgm"):
    """C = u v (1 + α (1 − u)(1 − v)): weak dependence of either sign.

    Parameters
    ----------
    alpha : array_like
        In [−1, 1]; 0 is independence.
    errors : {"raise", "nan"}
        What a parameter outside its domain does.

    Examples
    --------
    >>> fastail.copulas.FGM(-1).tail_dependence(q=1e-100)
    2e-200
    """

    parameters: ClassVar = {"alpha": CORRELATION}
    alpha: Any
    _radially_symmetric = True

    def __init__(self, alpha: Numbers, *, errors: Errors = "raise") -> None:
        self._set_parameters(alpha, errors=errors)

    @property
    def _concordance_sign(self) -> float:
        return self.alpha

    def _tail_indices(self, upper_u: bool, upper_v: bool) -> tuple[Any, Any]:
        return 0.0, np.where(self.alpha == (-1 if upper_u == upper_v else 1), 3, 2)

    def _kendall_tau(self) -> Any:
        return 2 * self.alpha / 9

    def _spearman_rho(self) -> Any:
        return self.alpha / 3

    @classmethod
    def _invert(cls, measure: str, x: np.ndarray, **given: Any) -> Any:
        return x * (4.5 if measure == "kendall_tau" else 3)
