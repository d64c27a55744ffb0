"""The copula of the bivariate skew normal with equal skewness."""

from typing import Any, ClassVar

import numpy as np

from fastail import _core, skew
from fastail._conventions import Errors, Numbers, Result, Tail

from . import _skew_ranks
from ._base import Copula
from ._compiled import Direct, choose, diagonals, frechet_indices
from ._point import Point
from .normal import Normal

__all__ = ["SkewNormal"]

_TINY = np.finfo(float).tiny


class SkewNormal(Direct, name="skew_normal"):
    """The copula of the density 2 φ₂(x, y; ρ) Φ(θ(x + y)). Neither tail is dependent in the limit.

    A positive θ weakens the dependence in the lower tail, and a negative one in the upper.

    Parameters
    ----------
    rho : array_like
        The correlation parameter, in [−1, 1].
    theta : array_like
        The skewness, at most 1e100 in size. 0 gives `Normal`.
    errors : {"raise", "nan"}
        What a parameter outside its domain does.

    References
    ----------
    Fung and Seneta, "Tail dependence convergence rate for the bivariate skew normal under the
    equal-skewness condition", preprint.

    Examples
    --------
    >>> copula = fastail.copulas.SkewNormal(0, 1)
    >>> copula.tail_indices("upper").kappa, copula.tail_indices("lower").kappa
    (2.0, 4.0)
    """

    parameters: ClassVar = skew.PAIR
    rho: Any
    theta: Any
    _cost = 2000

    def __init__(self, rho: Numbers, theta: Numbers, *, errors: Errors = "raise") -> None:
        self._set_parameters(rho, theta, errors=errors)

    def tail_dependence(
        self,
        t: Numbers = None,
        *,
        q: Numbers = None,
        log_q: Numbers = None,
        tail: Tail = "upper",
        log: bool = False,
        dps: int | None = None,
        workers: int | None = None,
        errors: Errors = "raise",
        out: Any = None,
    ) -> Result:
        # The base class would round exp(log_q), which the light tail magnifies 2θ² times.
        rho, theta = self._arguments()
        options: Any = {"log": log, "dps": dps, "workers": workers, "errors": errors, "out": out}
        return skew.tail_dependence(rho, theta, t, q=q, log_q=log_q, tail=tail, **options)

    tail_dependence.__doc__ = Copula.tail_dependence.__doc__

    def _evaluate(self, operation: str, u: Point, v: Point, log: bool) -> Any:
        rho, theta = np.asarray(self.rho), np.asarray(self.theta)
        with np.errstate(all="ignore"):
            if operation == "pdf":
                result = _density(u, v, rho, theta, log)
            elif operation.startswith("conditional"):
                result = _conditionals(u, v, rho, theta, log)
            else:
                result = _quadrant(operation, u, v, rho, theta, log)
        if np.any(normal := (theta == 0) | (np.abs(rho) == 1)):
            result = choose(normal, Normal(rho)._evaluate(operation, u, v, log), result)
        missing = np.isnan(u.p + v.p + rho + theta)
        return choose(missing, (np.nan, np.nan) if isinstance(result, tuple) else np.nan, result)

    def _kinks(self, u: Point) -> list[Point]:
        return diagonals(u, self.rho == -1, self.rho == 1)

    def _ridges(self, u: Point) -> list[Point]:
        """With a large θ, the density falls off a cliff along x + y = 0."""
        shape = _core.skew_marginal_shape(self.rho, self.theta)
        y = -_score(u, shape)
        cliff = Point.from_logs(_core.skew_logcdf(y, shape), _core.skew_logsf(y, shape))
        return [*self._kinks(u), cliff]

    def _tail_indices(self, upper_u: bool, upper_v: bool) -> tuple[Any, Any]:
        rho = np.asarray(self.rho)
        alike = rho if upper_u == upper_v else -rho
        return frechet_indices(
            alike == 1, alike == -1, 0.0, _order(rho, self.theta, upper_u, upper_v)
        )

    def _kendall_tau(self) -> Any:
        return _skew_ranks.kendall_tau(self.rho, self.theta)

    def _spearman_rho(self) -> Any:
        return _skew_ranks.spearman_rho(self.rho, self.theta)

    def _sample(self, shape: tuple[int, ...], generator: np.random.Generator) -> tuple[Any, Any]:
        folded, plain, difference = generator.standard_normal((3, *shape))
        along, across = np.sqrt((1 + self.rho) / 2), np.sqrt((1 - self.rho) / 2)
        tilt = 2 * self.theta * along
        mean = along * (tilt * np.abs(folded) + plain) / np.hypot(1, tilt)
        margin = _core.skew_marginal_shape(self.rho, self.theta)
        u, v = (_core.skew_cdf(mean + side * across * difference, margin) for side in (1, -1))
        return u, v

    def _mp(self) -> Any:
        from fastail.mp.copulas import family
        from fastail.mp.copulas.skew_normal import SkewNormal

        rho, theta = self._mp_parameters()
        return family("normal", rho) if theta == 0 or abs(rho) == 1 else SkewNormal(rho, theta)


def _kernel(name: str, log: bool) -> Any:
    return getattr(_core, f"skew_copula_log_{name}" if log else f"skew_copula_{name}")


def _score(u: Point, shape: Any) -> Any:
    return np.where(
        u.p <= u.q, _core.skew_ppf_log(u.log_p, shape), _core.skew_isf_log(u.log_q, shape)
    )


def _order(rho: Any, theta: Any, upper_u: Any, upper_v: Any) -> Any:
    """The tail order of a corner. In a mixed one, `ratio` is that of the two quantiles' sizes."""
    ratio = 1 / np.hypot(1, _core.skew_marginal_shape(rho, theta))
    mixed = 1 + (ratio + rho) ** 2 / ((1 - rho) * (1 + rho))
    alike = skew.tail_order(rho, np.where(upper_u, -theta, theta), "lower")
    return np.where(upper_u == upper_v, alike, mixed)


def _quadrant(operation: str, u: Point, v: Point, rho: Any, theta: Any, log: bool) -> Any:
    if operation.startswith("sf"):
        operation, u, v, theta = operation.replace("sf", "cdf"), u.flipped(), v.flipped(), -theta
    if operation == "cdf_ratio":
        prefix = "skew_log_tail_" if log else "skew_tail_"
        result = np.empty(np.broadcast_shapes(np.shape(u.p), rho.shape, theta.shape))
        lost, wide = u.p < _TINY, u.p > 0.5
        for form, level, used in (
            ("q", u.p, ~(lost | wide)),
            ("t", u.q, wide),
            ("log_q", u.log_p, lost),
        ):
            getattr(_core, prefix + form)(rho, theta, level, out=result, where=used)
        return result
    if operation == "above_below_ratio":
        ratio = _quadrant("above_below", u, v, rho, theta, True) - v.log_p
        return ratio if log else np.exp(ratio)
    a = u.flipped(operation == "above_below")
    most = np.minimum(a.log_p, v.log_p) if log else np.minimum(a.p, v.p)
    value = _kernel(operation, log)(*u, *v, rho, theta)
    return np.where(u.on_edge | v.on_edge, most, np.minimum(value, most))


def _drift(v: Point, rho: Any, theta: Any) -> Any:
    """A number with the sign of the slope of X on Y, far out on v's side."""
    light = (theta > 0) == (v.p < v.q)
    steeper = rho - theta**2 * (1 - rho) * (1 + rho)
    return np.where(light, np.where(rho == 0, -1, np.where(steeper == 0, 1, steeper)), rho)


def _conditionals(u: Point, v: Point, rho: Any, theta: Any, log: bool) -> tuple[Any, Any]:
    signed = _kernel("conditional", log)(*u, *v, rho, theta)
    upper, size = np.signbit(signed), np.abs(signed)
    side, rest = (-size, np.log1p(-np.exp(-size))) if log else (size, 1 - size)
    result = choose(upper, (rest, side), (side, rest))

    def sides(point: Point) -> tuple[Any, Any]:
        return (point.log_p, point.log_q) if log else (point.p, point.q)

    if np.any(v.on_edge):
        # X runs off with Y, unless it has no drift: then the skewing factor is 1 and X is normal.
        drift, x = _drift(v, rho, theta), _score(u, _core.skew_marginal_shape(rho, theta))
        cdf = _core.normal_logcdf if log else _core.normal_cdf
        limit = choose(drift > 0, sides(v.flipped()), sides(v))
        result = choose(v.on_edge, choose(drift == 0, (cdf(x), cdf(-x)), limit), result)
    return choose(u.on_edge, sides(u), result)


def _density(u: Point, v: Point, rho: Any, theta: Any, log: bool) -> Any:
    result = _kernel("pdf", log)(*u, *v, rho, theta)
    if not np.any(edge := u.on_edge | v.on_edge):
        return result
    shape = _core.skew_marginal_shape(rho, theta)
    limit = np.where(
        u.on_edge & v.on_edge & (_order(rho, theta, u.q < u.p, v.q < v.p) < 2), np.inf, -np.inf
    )
    for far, other in ((u, v), (v, u)):
        normal = -np.log(2) - _core.normal_logcdf(shape * _score(other, shape))
        limit = np.where(far.on_edge & (_drift(far, rho, theta) == 0), normal, limit)
    return np.where(edge, limit if log else np.exp(limit), result)
