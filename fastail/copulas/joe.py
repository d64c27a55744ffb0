"""Joe's copula."""

from typing import Any, ClassVar

import numpy as np

from fastail._conventions import Domain, Errors, Numbers

from ._compiled import Compiled, diagonals, frechet_indices, logistic_tail
from ._point import Point
from ._protocol import PathLimits

__all__ = ["Joe"]


class Joe(Compiled, name="joe"):
    """C = 1 − (a + b − a b)^(1/θ), with a = (1 − u)^θ and b = (1 − v)^θ.

    Its generator is −log(1 − (1 − t)^θ). The upper tail is dependent, with λ = 2 − 2^(1/θ) as for
    `Gumbel`, but the lower tail is nearer to independence.

    Parameters
    ----------
    theta : array_like
        From 1, independence, to infinity, where V is U.
    errors : {"raise", "nan"}
        What a parameter outside its domain does.

    References
    ----------
    Joe, H. (1997). *Multivariate Models and Dependence Concepts*.

    Examples
    --------
    >>> fastail.copulas.Joe(2).tail_dependence(q=1e-200)
    0.585786437626905
    """

    parameters: ClassVar = {"theta": Domain(1, np.inf)}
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
            return 0.0, 1 + self.theta
        if upper_u:
            return logistic_tail(self.theta)
        return frechet_indices(self.theta == np.inf, False, 0.0, 2.0)

    def _kendall_tau(self) -> Any:
        """1 − a (ψ(1 + a) − ψ(2)) / (a − 1), for a = 2/θ.

        That cancels at a = 1 and at a = 2, so it is summed as a power series about the nearer.
        """
        from scipy.special import zeta

        a, n = 2 / np.asarray(self.theta), np.arange(60.0)
        weak = 2 * (np.minimum(self.theta, 2) - 1) / self.theta  # 2 − a
        about_one = np.polynomial.polynomial.polyval(1 - a, zeta(n + 2, 2))
        about_two = np.polynomial.polynomial.polyval(weak, zeta(n + 2, 3))
        return np.where(a > 1.5, weak * (a * about_two - 0.5) / (a - 1), 1 - a * about_one)
