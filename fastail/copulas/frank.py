"""The Frank copula."""

from typing import Any, ClassVar

import numpy as np

from fastail._conventions import REAL, Errors, Numbers

from ._compiled import Compiled, diagonals, frechet_indices
from ._point import Point

__all__ = ["Frank"]


class Frank(Compiled, name="frank"):
    """C = −log(1 + (e^−θu − 1)(e^−θv − 1)/(e^−θ − 1))/θ. Neither tail is dependent.

    Parameters
    ----------
    theta : array_like
        From minus infinity, where V is 1 − U, through 0, independence, to infinity, where V is U.
    errors : {"raise", "nan"}
        What a parameter outside its domain does.

    Examples
    --------
    >>> fastail.copulas.Frank(80).cdf(0.5, 0.5)
    0.4913356602430007
    """

    parameters: ClassVar = {"theta": REAL}
    theta: Any
    _radially_symmetric = True

    def __init__(self, theta: Numbers, *, errors: Errors = "raise") -> None:
        self._set_parameters(theta, errors=errors)

    def _kinks(self, u: Point) -> list[Point]:
        return diagonals(u, self.theta == -np.inf, self.theta == np.inf)

    @property
    def _concordance_sign(self) -> float:
        return self.theta

    def _tail_indices(self, upper_u: bool, upper_v: bool) -> tuple[Any, Any]:
        theta = self.theta if upper_u == upper_v else -self.theta
        return frechet_indices(theta == np.inf, theta == -np.inf, 0.0, 2.0)

    def _kendall_tau(self) -> Any:
        return _rank_correlations(self.theta)[0]

    def _spearman_rho(self) -> Any:
        return _rank_correlations(self.theta)[1]


def _rank_correlations(theta: Any) -> tuple[Any, Any]:
    """1 − 4 (1 − D₁)/θ and 1 − 12 (D₁ − D₂)/θ, where D₁ and D₂ are Debye's functions.

    Both cancel as θ → 0, so below 2.5 they are summed as power series.
    """
    from scipy.special import zeta

    t, k = np.minimum(np.abs(theta), 1e100), np.arange(1.0, 25)
    column = t[..., None]
    # B_2k t^(2k - 1) / (2k)!, with Bernoulli's numbers
    terms = (-1) ** (k + 1) * zeta(2 * k) / np.pi * (column / (2 * np.pi)) ** (2 * k - 1)
    series = 4 * (terms / (2 * k + 1)).sum(-1), 12 * (terms * k / (2 * k + 1) / (k + 1)).sum(-1)
    decay = np.exp(-k * column) / k
    first = (zeta(2) - (decay * (column + 1 / k)).sum(-1)) / t
    second = 2 * (2 * zeta(3) - (decay * ((column + 1 / k) ** 2 + 1 / k**2)).sum(-1)) / t**2
    closed = 1 - 4 * (1 - first) / t, 1 - 12 * (first - second) / t
    tau, rho = np.sign(theta) * np.where(t < 2.5, series, closed)
    return tau, rho
