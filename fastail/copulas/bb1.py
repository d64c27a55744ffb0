"""The BB1 copula of Joe and Hu."""

from typing import Any, ClassVar

import numpy as np

from fastail._conventions import Domain, Errors, Numbers

from ._compiled import Compiled, diagonals, frechet_indices, logistic_tail
from ._point import Point
from ._protocol import PathLimits

__all__ = ["BB1"]


class BB1(Compiled, name="bb1"):
    """The Archimedean copula with the generator (t^−θ − 1)^δ. Both tails are dependent.

    The upper tail has λ = 2 − 2^(1/δ), and the lower λ = 2^(−1/θδ).

    Parameters
    ----------
    theta : array_like
        At least 0, where the copula is ``Gumbel(delta)``.
    delta : array_like
        At least 1, where it is ``Clayton(theta)``. If either is infinite, V is U.
    errors : {"raise", "nan"}
        What a parameter outside its domain does.

    References
    ----------
    Joe, H. (1997). *Multivariate Models and Dependence Concepts*, family BB1.

    Examples
    --------
    >>> fastail.copulas.BB1(0.5, 2).tail_dependence(q=1e-200, tail="lower")
    0.5
    """

    parameters: ClassVar = {"theta": Domain(0, np.inf), "delta": Domain(1, np.inf)}
    theta: Any
    delta: Any
    _never_negative = True
    _concordance_sign = 1

    def __init__(self, theta: Numbers, delta: Numbers, *, errors: Errors = "raise") -> None:
        self._set_parameters(theta, delta, errors=errors)

    @property
    def _comonotone(self) -> Any:
        return np.maximum(self.theta, self.delta) == np.inf

    def _kinks(self, u: Point) -> list[Point]:
        return diagonals(u, False, self._comonotone)

    def _path_limits(self, upper: bool) -> PathLimits | None:
        return self._diagonal_limits(upper) if self.delta > 1 else super()._path_limits(upper)

    def _tail_indices(self, upper_u: bool, upper_v: bool) -> tuple[Any, Any]:
        theta, delta = np.abs(self.theta), self.delta
        if upper_u != upper_v:
            return 0.0, 1 + delta * (1 + theta)
        lower = np.exp2(-1 / (theta * delta)), np.where(theta > 0, 1, np.exp2(1 / delta))
        return frechet_indices(self._comonotone, False, *logistic_tail(delta) if upper_u else lower)

    def _kendall_tau(self) -> Any:
        """1 − 2 / (δ (θ + 2)), in terms that do not cancel."""
        theta, delta = np.minimum(self.theta, 1e100), np.minimum(self.delta, 1e100)
        return (theta + 2 * (delta - 1) / delta) / (theta + 2)

    @classmethod
    def _invert(cls, measure: str, x: np.ndarray, **given: Any) -> Any:
        if measure != "kendall_tau":
            return None
        if "theta" in given:
            return 2 / ((given["theta"] + 2) * (1 - x))
        return 2 * (x - (given["delta"] - 1) / given["delta"]) / (1 - x)
