"""The BB7 copula of Joe and Hu."""

from typing import Any, ClassVar

import numpy as np

from fastail._conventions import Domain, Errors, Numbers

from ._compiled import Compiled, diagonals, frechet_indices, logistic_tail
from ._point import Point
from ._protocol import PathLimits

__all__ = ["BB7"]


class BB7(Compiled, name="bb7"):
    """The Archimedean copula with the generator (1 − (1 − t)^θ)^−δ − 1, also called Joe–Clayton.

    Each tail has its own parameter: the upper has λ = 2 − 2^(1/θ), and the lower λ = 2^(−1/δ).

    Parameters
    ----------
    theta : array_like
        At least 1, where the copula is ``Clayton(delta)``.
    delta : array_like
        At least 0, where it is ``Joe(theta)``. If either is infinite, V is U.
    errors : {"raise", "nan"}
        What a parameter outside its domain does.

    References
    ----------
    Joe, H. (1997). *Multivariate Models and Dependence Concepts*, family BB7.

    Examples
    --------
    >>> fastail.copulas.BB7(2, 1).tail_dependence(q=1e-200, tail="lower")
    0.5
    """

    parameters: ClassVar = {"theta": Domain(1, np.inf), "delta": Domain(0, np.inf)}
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
        return self._diagonal_limits(upper) if self.theta > 1 else super()._path_limits(upper)

    def _tail_indices(self, upper_u: bool, upper_v: bool) -> tuple[Any, Any]:
        theta, delta = self.theta, np.abs(self.delta)
        if upper_u != upper_v:
            return 0.0, 1 + theta + delta
        lower = np.exp2(-1 / delta), np.where(delta > 0, 1, 2)
        return frechet_indices(self._comonotone, False, *logistic_tail(theta) if upper_u else lower)

    def _kendall_tau(self) -> Any:
        """The closed form cancels along three curves, so it is evaluated in mpmath."""
        from fastail.mp import mpf, working
        from fastail.mp.copulas.bb7 import kendall_tau

        def tau(theta: float, delta: float) -> float:
            return np.nan if np.isnan(theta + delta) else float(kendall_tau(mpf(theta), mpf(delta)))

        with working(17):
            return np.vectorize(tau, otypes=[float])(self.theta, self.delta)
