"""The Hüsler–Reiss copula."""

from typing import Any, ClassVar

import numpy as np

from fastail import _core
from fastail._conventions import Domain, Errors, Numbers

from ._compiled import Compiled, diagonals
from ._point import Point
from ._protocol import PathLimits

__all__ = ["HuslerReiss"]


class HuslerReiss(Compiled, name="husler_reiss"):
    """C = exp(−x Φ(1/θ + θ log(x/y)/2) − y Φ(1/θ + θ log(y/x)/2)), with x = −log u, y = −log v.

    It is the limit for maxima of normal pairs whose correlation tends to 1. The upper tail is
    dependent, with λ = 2 Φ(−1/θ).

    Parameters
    ----------
    theta : array_like
        From 0, independence, to infinity, where V is U.
    errors : {"raise", "nan"}
        What a parameter outside its domain does.

    References
    ----------
    Hüsler, J. and Reiss, R.-D. (1989). Maxima of normal random vectors: between independence and
    complete dependence. *Statistics & Probability Letters* 7, 283–286.

    Examples
    --------
    >>> fastail.copulas.HuslerReiss(1).tail_dependence(q=1e-200)
    0.317310507862914
    """

    parameters: ClassVar = {"theta": Domain(0, np.inf)}
    theta: Any
    _never_negative = True
    _concordance_sign = 1

    def __init__(self, theta: Numbers, *, errors: Errors = "raise") -> None:
        self._set_parameters(theta, errors=errors)

    def _kinks(self, u: Point) -> list[Point]:
        return diagonals(u, False, self.theta == np.inf)

    def _path_limits(self, upper: bool) -> PathLimits:
        return self._diagonal_limits(upper)

    def _tail_indices(self, upper_u: bool, upper_v: bool) -> tuple[Any, Any]:
        if upper_u != upper_v:
            return 0.0, np.where(self.theta > 0, np.inf, 2)
        lam = 2 * _core.normal_cdf(-1 / np.abs(self.theta))
        if upper_u:
            return lam, np.where(self.theta > 0, 1, 2)
        return np.where(self.theta == np.inf, 1.0, 0.0), 2 - lam
