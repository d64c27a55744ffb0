"""Independence and perfect dependence."""

from typing import Any

from ._compiled import Compiled, frechet_indices
from ._point import Point

__all__ = ["Comonotone", "Independence"]


class Independence(Compiled, name="independence"):
    """C = u v.

    Examples
    --------
    >>> fastail.copulas.Independence().tail_dependence(q=1e-200)
    1e-200
    """

    _radially_symmetric = True
    _concordance_sign = 0
    _cost = 50

    def _tail_indices(self, upper_u: bool, upper_v: bool) -> tuple[Any, Any]:
        return 0.0, 2.0

    def _kendall_tau(self) -> Any:
        return 0.0

    _spearman_rho = _kendall_tau


class Comonotone(Compiled, name="comonotone"):
    """C = min(u, v): V is U. All the mass lies on the diagonal, so `pdf` is 0.

    ``Comonotone().rotated(90)`` is the countermonotone copula, for which V is 1 − U.

    Examples
    --------
    >>> fastail.copulas.Comonotone().cdf(0.3, 0.6)
    0.3
    """

    _radially_symmetric = True
    _concordance_sign = 0
    _cost = 50

    def _kinks(self, u: Point) -> list[Point]:
        return [u]

    def _tail_indices(self, upper_u: bool, upper_v: bool) -> tuple[Any, Any]:
        return frechet_indices(upper_u == upper_v, True, 0.0, 2.0)

    def _kendall_tau(self) -> Any:
        return 1.0

    _spearman_rho = _kendall_tau
