"""The normal (Gaussian) copula, over the package's bivariate normal kernels."""

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from fastail import _core
from fastail._conventions import CORRELATION, Errors, Numbers, to_double
from fastail._numerics import Floats, Indices
from fastail._parameters import remainders

from ._compiled import Compiled, diagonals, frechet_indices
from ._point import Point
from ._protocol import EventOdds

__all__ = ["Normal"]

_TINY = np.finfo(float).tiny
_SUFFIXES = {"t": "", "q": "_q", "log_q": "_log_q"}


class Normal(Compiled, name="normal"):
    """The copula of the bivariate normal distribution. Neither tail is dependent in the limit.

    Parameters
    ----------
    rho : array_like
        The correlation, in [−1, 1]. It is no correlation matrix: an array gives a copula for
        each of its entries.
    errors : {"raise", "nan"}
        What a parameter outside its domain does.

    Examples
    --------
    >>> fastail.copulas.Normal(0.5).cdf(0.5, 0.5)
    0.3333333333333333
    """

    parameters: ClassVar = {"rho": CORRELATION}
    rho: Any
    _radially_symmetric = True
    _cost = 24

    def __init__(self, rho: Numbers, *, errors: Errors = "raise") -> None:
        self._set_parameters(rho, errors=errors)

    @staticmethod
    def _of_square(square: Numbers) -> "Normal":
        """The copula whose rho is the exact square root of a number in [0, 1]."""
        return _OfSquare(square)

    def _tail_kernel(self, upper: bool, log: bool) -> dict[str, np.ufunc]:
        name = "log_tail_dependence" if log else "tail_dependence"
        return {form: getattr(_core, name + suffix) for form, suffix in _SUFFIXES.items()}

    def _tail_ratio(self, q: Point, upper_u: bool, upper_v: bool, log: bool) -> Floats:
        """The diagonal has kernels of its own, which need one quantile and one wedge."""
        rho, kernels = self.rho if upper_u == upper_v else -self.rho, self._tail_kernel(True, log)
        ratio = kernels["q"](rho, q.p)
        if np.any(wide := q.p > 0.5):
            ratio = np.where(wide, kernels["t"](rho, q.q), ratio)
        if np.any(lost := q.p < _TINY):
            ratio = np.where(lost, kernels["log_q"](rho, q.log_p), ratio)
        return ratio

    def _rest_of_rho(self) -> Floats:
        """What the double `rho` leaves of the exact one."""
        return remainders(self._values()[0])

    def _event_odds(self, threshold: Point) -> EventOdds:
        p, r, rho, low = np.broadcast_arrays(
            threshold.q, threshold.p, self.rho, self._rest_of_rho()
        )
        smaller, sign = np.minimum(p, r), np.where(p < r, 1, -1)
        quantile = sign * _core.normal_ppf(smaller), sign * _core.normal_ppf_low(smaller)
        sharpness = _core.normal_sharpness(rho, low), _core.normal_sharpness_low(rho, low)
        constants = [*quantile, rho, low, *sharpness]

        def logit(x: Floats, index: Indices) -> Floats:
            return _core.normal_event_logit(x, *[c[index] for c in constants])

        def chance(x: Floats, index: Indices) -> Floats:
            return _core.normal_event_chance(x, *[c[index] for c in constants])

        inexact = np.isnan(low) | ((np.abs(rho) == 1) & (low != 0))
        return EventOdds(logit, 1, inexact, chance, rho * sharpness[0])

    def _mp_complement(self) -> Any:
        """1 - rho² in mpmath."""
        (rho,) = self._mp_parameters()
        return (1 - rho) * (1 + rho)

    def _mp_event(self, threshold: Any) -> Any:
        from fastail.mp.copulas import NormalEvent

        return NormalEvent(self._mp(), threshold, self._mp_parameters()[0], self._mp_complement())

    @property
    def _concordance_sign(self) -> float:
        return self.rho

    def _kinks(self, u: Point) -> list[Point]:
        return diagonals(u, self.rho == -1, self.rho == 1)

    def _tail_indices(self, upper_u: bool, upper_v: bool) -> tuple[Any, Any]:
        rho = np.asarray(self.rho if upper_u == upper_v else -self.rho)
        return frechet_indices(rho == 1, rho == -1, 0.0, 2 / (1 + rho))

    def _kendall_tau(self) -> Any:
        return np.arcsin(self.rho) / (np.pi / 2)

    def _spearman_rho(self) -> Any:
        return np.where(np.abs(self.rho) == 1, self.rho, np.arcsin(self.rho / 2) / (np.pi / 6))

    @classmethod
    def _invert(cls, measure: str, x: np.ndarray, **given: Any) -> Any:
        if measure == "kendall_tau":
            return np.sin(np.pi / 2 * x)
        return np.where(np.abs(x) == 1, x, 2 * np.sin(np.pi / 6 * x))


class _OfSquare(Normal):
    """Keeps the square of rho as its exact value."""

    def _store(self, values: Sequence[Any]) -> None:
        super()._store(values)
        self.__dict__["rho"] = np.sqrt(self.rho)

    def _rest_of_rho(self) -> Floats:
        (square,) = self._values()
        low = _core.root_remainder(self.rho, to_double(square))
        return low + remainders(square) / np.maximum(2 * self.rho, 1e-300)

    def _mp_parameters(self) -> list[Any]:
        from fastail.mp import mp

        return [mp.sqrt(*super()._mp_parameters())]

    def _mp_complement(self) -> Any:
        return 1 - super()._mp_parameters()[0]
