"""The normal (Gaussian) copula, over the package's bivariate normal kernels."""

from collections.abc import Sequence
from typing import Any, ClassVar, Literal

import numpy as np

from fastail import _core
from fastail._conventions import CORRELATION, Numbers, to_double
from fastail._numerics import Floats, Indices, gauss_legendre
from fastail._parameters import remainders

from ._compiled import Compiled, choose, diagonals, frechet_indices
from ._families import UFUNCS, normal_given_v
from ._point import Point
from ._protocol import EventOdds

__all__ = ["Normal"]

_TINY = np.finfo(float).tiny
_NEARLY_SINGULAR = 0.9999
_LIMITS = {-1.0: "countermonotone", 0.0: "independence", 1.0: "comonotone"}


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

    def __init__(self, rho: Numbers, *, errors: Literal["raise", "nan"] = "raise") -> None:
        self._set_parameters(rho, errors=errors)

    @staticmethod
    def _of_square(square: Numbers) -> "Normal":
        """The copula whose rho is the exact square root of a number in [0, 1]."""
        return _OfSquare(square)

    def _kernel(self, method: str, log: bool, flip_u: bool = False, flip_v: bool = False) -> Any:
        return _cdf_at_any_rho if method == "cdf" and not (log or flip_u or flip_v) else None

    def _evaluate(self, operation: str, u: Point, v: Point, log: bool) -> Any:
        with np.errstate(all="ignore"):
            result = _evaluate(operation, u, v, self.rho, log)
        for rho, limit in _LIMITS.items():
            if np.any(reached := self.rho == rho):
                exact = UFUNCS[limit, operation, log](*u, *v, self.rho, 0.0)
                result = choose(reached, exact, result)
        return result

    def _conditional_ppf(self, w: Point, v: Point) -> Point:
        return Point.from_logs(*self._evaluate("quantile", w, v, True))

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

        return EventOdds(logit, 1, np.isnan(low) | ((np.abs(rho) == 1) & (low != 0)), chance)

    def _mp_complement(self) -> Any:
        """1 - rho² in mpmath."""
        (rho,) = self._mp_parameters()
        return (1 - rho) * (1 + rho)

    def _mp_event(self, threshold: Any) -> Any:
        from fastail.mp.copulas import NormalEvent

        return NormalEvent(self._mp(), threshold, *self._mp_parameters(), self._mp_complement())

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


def _score(u: Point) -> tuple[Any, Any]:
    """The normal quantile as a double-double."""
    least = np.minimum(u.p, u.q)
    high, low = _core.normal_ppf(least), _core.normal_ppf_low(least)
    if np.any(lost := least < _TINY):
        log_least = np.minimum(u.log_p, u.log_q)
        high = np.where(lost, _core.normal_ppf_log(log_least), high)
        low = np.where(lost, _core.normal_ppf_log_low(log_least), low)
    sign = np.where(u.p <= u.q, 1.0, -1.0)
    return sign * high, np.where(np.isinf(high), 0.0, sign * low)


def _scores(u: Point, v: Point, rho: Any) -> tuple[Any, Any, Any, Any]:
    """Both quantiles, as double-doubles.

    Next to |rho| = 1 everything hangs on |h| - |k|. There it is taken from the ratio of the two
    tail probabilities over the mean hazard between them, which has relative accuracy.
    """
    (h, h_low), (k, k_low) = _score(u), _score(v)
    if not np.any(singular := np.abs(rho) > _NEARLY_SINGULAR):
        return h, h_low, k, k_low
    a, b = np.minimum(u.p, u.q), np.minimum(v.p, v.q)
    logs = np.minimum(v.log_p, v.log_q) - np.minimum(u.log_p, u.log_q)
    fall = np.sign(b - a) * np.log1p(np.abs(b - a) / np.minimum(a, b))
    size, gap = np.abs(k), np.abs(h) - np.abs(k)
    nodes, weights = gauss_legendre(6)
    hazard = sum(w / _core.mills_ratio(size + x * gap) for x, w in zip(nodes, weights, strict=True))
    exact = np.where(np.minimum(a, b) < _TINY, logs, fall) / hazard
    close = singular & (np.abs(gap) < 0.6)
    high = size + exact
    part = high - size
    low = ((size - (high - part)) + (exact - part)) + np.sign(k) * k_low
    sign = np.where(u.p <= u.q, -1.0, 1.0)
    return np.where(close, sign * high, h), np.where(close, sign * low, h_low), k, k_low


def _cdf_at_any_rho(u: np.ndarray, v: np.ndarray, rho: np.ndarray) -> np.ndarray:
    cdf = _core.normal_copula_cdf(u, v, rho)
    if not np.any(rho < -_NEARLY_SINGULAR):
        return cdf
    singular = np.broadcast_to(rho < -_NEARLY_SINGULAR, cdf.shape)
    u, v, rho = (np.broadcast_to(x, cdf.shape)[singular] for x in (u, v, rho))
    cdf[singular] = Normal(rho)._evaluate("cdf", Point.of(u), Point.of(v), False)
    return cdf


def _both_sides(z: Any, log: bool) -> tuple[Any, Any]:
    cdf = _core.normal_logcdf if log else _core.normal_cdf
    return cdf(z), cdf(-z)


def _evaluate(operation: str, u: Point, v: Point, rho: Any, log: bool) -> Any:
    """For 0 < |rho| < 1."""
    if operation.startswith(("cdf", "sf", "above_below")):
        u, v = u.flipped(operation[0] != "c"), v.flipped(operation[0] == "s")
        rho = -rho if operation[0] == "a" else rho
        return _ratio(u, rho, log) if operation.endswith("ratio") else _cdf(u, v, rho, log)
    h, h_low, k, k_low = _scores(u, v, rho)
    if operation == "quantile":
        score = rho * k + np.sqrt((1 - rho) * (1 + rho)) * h
        return _both_sides(np.where(np.isinf(h), h + 0 * rho, score), log)
    z, log_pdf = normal_given_v(h, h_low, k, k_low, rho)
    if operation == "pdf":
        edge = np.where(u.on_edge & v.on_edge, np.sign(rho) * h * k, -np.inf)
        log_pdf = np.where(u.on_edge | v.on_edge, edge + 0 * (u.p + v.p + rho), log_pdf)
        return log_pdf if log else np.exp(log_pdf)
    z = np.where(np.isinf(h), h + 0 * (rho + v.p), np.where(np.isinf(k), h - rho * k, z))
    return _both_sides(z, log)


def _cdf(u: Point, v: Point, rho: Any, log: bool) -> Any:
    kernel = _core.bvn_logcdf_split if log else _core.bvn_cdf_split
    value = kernel(*_scores(u, v, rho), rho)
    most = np.minimum(u.log_p, v.log_p) if log else np.minimum(u.p, v.p)
    return np.where(u.on_edge | v.on_edge, most + 0 * rho, np.minimum(value, most))


def _ratio(q: Point, rho: Any, log: bool) -> Any:
    if log:
        by_q, by_log = _core.log_tail_dependence_q, _core.log_tail_dependence_log_q
        by_t = _core.log_tail_dependence
    else:
        by_q, by_log, by_t = (
            _core.tail_dependence_q,
            _core.tail_dependence_log_q,
            _core.tail_dependence,
        )
    result = by_q(rho, q.p)
    if np.any(wide := q.p > 0.5):
        result = np.where(wide, by_t(rho, q.q), result)
    if np.any(lost := q.p < _TINY):
        result = np.where(lost, by_log(rho, q.log_p), result)
    return result
