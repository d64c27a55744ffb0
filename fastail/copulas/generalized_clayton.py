"""The generalized Clayton copula of Furman, Su and Zitikis."""

from typing import Any, ClassVar

import numpy as np

from fastail._conventions import Domain, Errors, Numbers
from fastail._numerics import Floats, Indices, bracketed_root

from ._compiled import Compiled
from ._point import Point
from ._protocol import PathLimits

__all__ = ["GeneralizedClayton"]


class GeneralizedClayton(Compiled, name="generalized_clayton"):
    """C = u^(γ₁/g) (u^(−1/g) + v^(−1/γ₀) − 1)^(−γ₀), with g = γ₀ + γ₁.

    It is not exchangeable, and its lower tail is most dependent off the diagonal.

    Parameters
    ----------
    gamma0 : array_like
        From 1e-300 to 1e300; the dependence is stronger for smaller values.
    gamma1 : array_like
        The asymmetry, at least 0. At 0 the copula is ``Clayton(1 / gamma0)``.
    errors : {"raise", "nan"}
        What a parameter outside its domain does.

    References
    ----------
    Furman, Su and Zitikis, "Paths and indices of maximal tail dependence", arXiv:1405.1326.

    Examples
    --------
    >>> fastail.copulas.GeneralizedClayton(0.04, 0.02).tail_indices("lower").kappa
    1.3333333333333333
    """

    parameters: ClassVar = {"gamma0": Domain(1e-300, 1e300), "gamma1": Domain(0, 1e300)}
    gamma0: Any
    gamma1: Any
    _never_negative = True
    _exchangeable = False

    def __init__(self, gamma0: Numbers, gamma1: Numbers, *, errors: Errors = "raise") -> None:
        self._set_parameters(gamma0, gamma1, errors=errors)

    def _transposed(self) -> "GeneralizedClayton":
        return _Transposed(*self._values(), errors="nan")

    def _ridges(self, u: Point) -> list[Point]:
        return [u.power(self.gamma0 / (self.gamma0 + self.gamma1))]

    def _tail_indices(self, upper_u: bool, upper_v: bool) -> tuple[Any, Any]:
        total, symmetric = self.gamma0 + self.gamma1, self.gamma1 == 0
        if upper_u:
            return 0.0, np.where(symmetric & (not upper_v), 2 + 1 / total, 2)
        if upper_v:
            return 0.0, 2 + 1 / total
        return np.where(symmetric, np.exp2(-self.gamma0), 0.0), 1 + self.gamma1 / total

    def _maximal_offsets(self, log_u: Floats) -> Floats | None:
        """Solve the path's equation for log x / log u, which lies in [0, 2]."""
        gamma0, gamma1, total = self.gamma0, self.gamma1, self.gamma0 + self.gamma1
        if gamma1 == 0:
            return np.zeros((log_u.size, 1))

        def miss(share: Floats, at: Indices) -> Floats:
            drop = -gamma1 / gamma0 * np.expm1(share * log_u[at] / total)
            return share * (1 + gamma0 / total) - gamma0 * np.log1p(drop) / log_u[at] - 2

        share = bracketed_root(miss, np.zeros(log_u.size), np.full(log_u.size, 2.0))
        return ((share - 1) * log_u)[:, None]

    def _path_limits(self, upper: bool) -> PathLimits | None:
        if upper:
            return None
        lam = 0.0 if self.gamma1 else 2**-self.gamma0
        return PathLimits(lam, 1 + self.gamma1 / (self.gamma1 + 2 * self.gamma0))


class _Transposed(GeneralizedClayton):
    """The same with U and V exchanged."""

    _name = "generalized_clayton_transposed"

    def _transposed(self) -> GeneralizedClayton:
        return GeneralizedClayton(*self._values(), errors="nan")

    def _ridges(self, u: Point) -> list[Point]:
        return [u.power(1 + self.gamma1 / self.gamma0)]

    def _tail_indices(self, upper_u: bool, upper_v: bool) -> tuple[Any, Any]:
        return super()._tail_indices(upper_v, upper_u)
