"""The Marshall–Olkin copula."""

from typing import Any, ClassVar

import numpy as np

from fastail._conventions import PROBABILITY, Errors, Numbers
from fastail._numerics import Floats

from ._compiled import Compiled
from ._point import Point
from ._protocol import CopulaProtocol, PathLimits

__all__ = ["MarshallOlkin"]


class MarshallOlkin(Compiled, name="marshall_olkin"):
    """C = min(u^(1−a) v, u v^(1−b)): two lifetimes that a common shock may end together.

    The curve u^a = v^b carries the mass a b / (a + b − a b). The conditionals jump there, and
    `pdf` is the density of the rest.

    Parameters
    ----------
    a : array_like
        In [0, 1]: the share of the common shock in U's hazard. 0 is independence.
    b : array_like
        The same for V. With a = b = 1, V is U.
    errors : {"raise", "nan"}
        What a parameter outside its domain does.

    Examples
    --------
    >>> fastail.copulas.MarshallOlkin(0.25, 0.5).tail_dependence(q=1e-200)
    0.25
    """

    parameters: ClassVar = {"a": PROBABILITY, "b": PROBABILITY}
    a: Any
    b: Any
    _never_negative = True
    _exchangeable = False

    def __init__(self, a: Numbers, b: Numbers, *, errors: Errors = "raise") -> None:
        self._set_parameters(a, b, errors=errors)

    def _transposed(self) -> "MarshallOlkin":
        return self._with_values(self._values()[::-1])

    def _kinks(self, u: Point) -> list[Point]:
        with np.errstate(all="ignore"):
            return [u.power(np.where(self.b > 0, np.divide(self.a, self.b), 0.0))]

    def _tail_indices(self, upper_u: bool, upper_v: bool) -> tuple[Any, Any]:
        least = np.minimum(self.a, self.b)
        if upper_u != upper_v:
            return 0.0, np.where(((self.a if upper_u else self.b) == 1) & (least > 0), np.inf, 2)
        if upper_u:
            return least, np.where(least > 0, 1, 2)
        return np.where(least == 1, 1.0, 0.0), 2 - least

    def _maximal_offsets(self, log_u: Floats) -> Floats:
        slope = (self.b - self.a) / (self.a + self.b) if min(self.a, self.b) > 0 else 0.0
        return log_u[:, None] * slope

    def _even_mixture_offsets(self, other: CopulaProtocol, log_u: Floats) -> Floats | None:
        """With its mirror image, the maxima are those of both."""
        a, b = self.a, self.b
        if not (isinstance(other, MarshallOlkin) and (other.a, other.b) == (b, a) and min(a, b)):
            return None
        return log_u[:, None] * (abs(b - a) / (a + b)) * ([1.0] if a == b else [1.0, -1.0])

    def _path_limits(self, upper: bool) -> PathLimits:
        a, b = self.a, self.b
        if min(a, b) == 0:
            return PathLimits(0.0, 2.0)
        if upper:
            return PathLimits(np.sqrt(a) * np.sqrt(b), 1.0)
        return PathLimits(float(a == b == 1), 2 - 2 * a * b / (a + b))

    def _kendall_tau(self) -> Any:
        return np.where(self.a > 0, self.a * np.divide(self.b, self.a + self.b * (1 - self.a)), 0.0)

    def _spearman_rho(self) -> Any:
        tau = self._kendall_tau()
        return 3 * tau / (2 + tau)

    @classmethod
    def _invert(cls, measure: str, x: np.ndarray, **given: Any) -> Any:
        (other,) = given.values()
        tau = x if measure == "kendall_tau" else 2 * x / (3 - x)
        return tau * other / (other - tau * (1 - other))
