"""The bounds and limits of Fung and Seneta, with their bounds corrected."""

from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._conventions import (
    REAL,
    Domain,
    Errors,
    Function,
    LevelFunction,
    Numbers,
    Result,
    Tail,
    check_tail,
)
from ._bivariate import PAIR, SKEWNESS, for_tail
from ._univariate import Quantile

_NORMAL_MOST = 0.234108  # Where p √(−4π log p) first reaches 1.
_OPEN_PAIR = {"rho": Domain(-1, 1, "()"), "theta": SKEWNESS}


class Bounds(NamedTuple):
    """A lower and an upper bound.

    Attributes
    ----------
    lower, upper
        The bounds on the cdf, or on its logarithm.

    Examples
    --------
    >>> bounds = fastail.skew.cdf_bounds(-6, 2)
    >>> bounds.lower < fastail.skew.cdf(-6, 2) < bounds.upper
    True
    """

    lower: Result
    upper: Result


def _bound_ratios(x: np.ndarray, shape: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The bounds over the density, which carries their one exponential."""
    h, g = -x, np.abs(shape * x)
    radius = np.hypot(h, g)
    first = h / radius / radius / g  # T₁ over 2 φ(h) φ(g)
    corrected = first * (1 - 2 / radius**2 - 1 / g**2)  # T₁ − T₂ over the same
    hazard = 1 / _core.mills_ratio(g)
    weight, tilt = _core.skew_pdf(g, 0.0), np.where(shape == 0, 1, _core.normal_cdf(g))
    most, least = (
        np.where((shape < 0) & (weight > 0), weight * term, 0) for term in (first, corrected)
    )
    return (
        np.where(shape > 0, hazard * corrected, ((1 - 1 / h**2) / h - most) / tilt),
        np.where(shape > 0, hazard * first, (1 / h - least) / tilt),
    )


def _bounds(x: np.ndarray, shape: np.ndarray) -> tuple[np.ndarray, ...]:
    density = _core.skew_pdf(x, shape)
    return tuple(np.where(density > 0, density * ratio, 0) for ratio in _bound_ratios(x, shape))


def _log_bounds(x: np.ndarray, shape: np.ndarray) -> tuple[np.ndarray, ...]:
    log_density = _core.skew_logpdf(x, shape)
    lower, upper = _bound_ratios(x, shape)
    # A ratio underflows only where the density's logarithm is the bound's to the last digit.
    underflow = np.finfo(float).smallest_subnormal
    lower = np.where(lower < 0, 0, np.fmax(lower, underflow))
    return log_density + np.log(lower), log_density + np.log(np.fmax(upper, underflow))


def _asymptotic_quantile(log_p: np.ndarray, shape: np.ndarray) -> np.ndarray:
    light, normal = shape > 0, shape == 0
    log_w = log_p + np.where(light, np.log(2 * np.pi) + np.log(shape), np.log(np.pi / 2) / 2)
    log_w = np.where(normal, log_p + np.log(2 * np.pi) / 2, log_w)
    inner = np.log(-np.where(normal, log_p, log_w))
    decay = -log_w - np.where(light, inner, (inner + np.log(2)) / 2)
    x = -2 * np.sqrt(decay / 2) / np.hypot(1, np.maximum(shape, 0))
    x = np.where(log_p == -np.inf, -np.inf, x)
    return np.where((log_w < 0) | (log_p == -np.inf) & (shape < np.inf), x, np.nan)


def _no_quantile(name: str, level: float, shape: float) -> tuple[str, str]:
    if shape == np.inf:
        return "shape", "must be below inf"
    most = 1 / (2 * np.pi) / shape if shape > 0 else np.sqrt(2 / np.pi) if shape else _NORMAL_MOST
    return name, f"must be below {most if name == 'p' else np.log(most):.6g} for shape = {shape}"


def _power(rho: np.ndarray, theta: np.ndarray) -> np.ndarray:
    """The power of q in the lower tail's λ."""
    return (1 - rho) * (1 / (1 + rho) + 2 * np.maximum(theta, 0) ** 2)


def _order(rho: np.ndarray, theta: np.ndarray) -> np.ndarray:
    return 1 + _power(rho, theta)


def _log_leading(rho: np.ndarray, theta: np.ndarray, *level: np.ndarray) -> np.ndarray:
    log_q, power = level[-1], _power(rho, theta)
    log_shape = np.log(theta) + np.log1p(rho) - np.log1p(theta**2 * (1 - rho) * (1 + rho)) / 2
    light = (
        power * (np.log(2 * np.pi) + log_shape + log_q) - 2 * np.log1p(power) - np.log(np.pi) / 2
    )
    share = rho / (1 + rho)
    other = power * log_q + np.log1p(rho) - share * np.log(np.pi)
    other -= np.log(2) * np.where(theta == 0, 2 * share, 1)
    slow = np.where(theta > 0, power - 0.5, -share)  # The power of −log q.
    result = np.where(theta > 0, light, other) - np.log(power) / 2
    result = result + np.where(slow == 0, 0, slow * np.log(-log_q))
    return np.where(power * log_q == -np.inf, -np.inf, result)


def _leading(*arguments: np.ndarray) -> np.ndarray:
    return np.exp(_log_leading(*arguments))


_BOUNDS = Function(
    {"x": Domain(-np.inf, 0, "[)"), "shape": REAL},
    _bounds,
    _log_bounds,
    "skew_limits.cdf_bounds",
    precise_log="skew_limits.log_cdf_bounds",
    outputs=2,
    cost=150,
)
_QUANTILE = Quantile(
    lambda p, shape: _asymptotic_quantile(np.log(p), shape),
    _asymptotic_quantile,
    "skew_limits.ppf",
    _no_quantile,
)
_LEADING = {
    tail: LevelFunction(
        _OPEN_PAIR,
        for_tail(_leading, tail),
        for_tail(_log_leading, tail),
        f"skew_limits.{tail}_leading",
        cost=100,
    )
    for tail in ("lower", "upper")
}
_ORDER = {
    tail: Function(PAIR, for_tail(_order, tail), precise=f"skew_limits.{tail}_order", cost=10)
    for tail in ("lower", "upper")
}


def cdf_bounds(
    x: Numbers,
    shape: Numbers,
    *,
    log: bool = False,
    dps: int | None = None,
    workers: int | None = None,
    errors: Errors = "raise",
    out: Any = None,
) -> Bounds:
    """Elementary bounds on `cdf` for x < 0, which close in as x falls.

    They are Capitanio's, with the misprints of Fung and Seneta's (8) and (9) corrected. A shape of
    0 gives the normal's classical pair. Near 0 the lower bound is negative, and its logarithm -inf.

    Parameters
    ----------
    x : array_like
        The point, below 0.
    shape : array_like
        The skewness parameter. 0 gives the normal, and ±inf the half-normals.
    log, dps, workers, errors, out
        As for `fastail.tail_dependence`.

    Returns
    -------
    Bounds
        The named tuple ``(lower, upper)``.

    References
    ----------
    Fung and Seneta, "Tail dependence convergence rate for the bivariate skew normal under the
    equal-skewness condition", preprint.

    Examples
    --------
    >>> lower, upper = fastail.skew.cdf_bounds(-6, 2)
    >>> print(f"{lower:.4e} {fastail.skew.cdf(-6, 2):.4e} {upper:.4e}")
    7.1143e-43 7.1181e-43 7.2451e-43
    """
    return Bounds(*_BOUNDS(x, shape, log=log, dps=dps, workers=workers, errors=errors, out=out))


def asymptotic_ppf(
    p: Numbers = None,
    shape: Numbers = None,
    *,
    log_p: Numbers = None,
    dps: int | None = None,
    workers: int | None = None,
    errors: Errors = "raise",
    out: Any = None,
) -> Result:
    """The asymptotic form of `ppf` as p → 0: Fung and Seneta's Theorem 1, and (20) for shape 0.

    It exists for p below 1/(2π · shape), 0.2341 or √(2/π), for a positive, zero or negative shape.

    Parameters
    ----------
    p, log_p : array_like
        The probability or its logarithm: exactly one.
    shape : array_like
        The skewness parameter.
    dps, workers, errors, out
        As for `fastail.tail_dependence`.

    Returns
    -------
    float, ndarray or the kind of container given
        The approximate quantile.

    References
    ----------
    Fung and Seneta, "Tail dependence convergence rate for the bivariate skew normal under the
    equal-skewness condition", preprint.

    Examples
    --------
    >>> print(f"{fastail.skew.asymptotic_ppf(1e-30, 5):.4f} {fastail.skew.ppf(1e-30, 5):.4f}")
    -2.1741 -2.1748
    """
    return _QUANTILE(p, shape, log_p, dps=dps, workers=workers, errors=errors, out=out)


def leading(
    rho: Numbers,
    theta: Numbers,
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
    """The leading term of `tail_dependence` as q → 0: Fung and Seneta's Theorem 2.

    θ = 0 gives the normal copula's term, which is the limit from neither side. The ratio of the
    exact value to this term tends to 1 slowly, and the term can exceed 1.

    Parameters
    ----------
    rho : array_like
        The correlation parameter, in (-1, 1).
    theta : array_like
        The skewness of both variables, at most 1e100 in size.
    t, q, log_q : array_like
        The level, as exactly one of the quantile level, the tail's own probability, and that
        probability's logarithm.
    tail : {"upper", "lower"}
        The upper tail with θ is the lower tail with −θ.
    log, dps, workers, errors, out
        As for `fastail.tail_dependence`.

    Returns
    -------
    float, ndarray or the kind of container given
        The term.

    References
    ----------
    Fung and Seneta, "Tail dependence convergence rate for the bivariate skew normal under the
    equal-skewness condition", preprint.

    Examples
    --------
    >>> print(f"{fastail.skew.leading(0, 1, q=1e-10):.3g}")
    5e-11
    """
    options = {"log": log, "dps": dps, "workers": workers, "errors": errors, "out": out}
    return _LEADING[check_tail(tail)](rho, theta, t=t, q=q, log_q=log_q, tail=tail, **options)


def tail_order(
    rho: Numbers,
    theta: Numbers,
    tail: Tail = "upper",
    *,
    dps: int | None = None,
    workers: int | None = None,
    errors: Errors = "raise",
    out: Any = None,
) -> Result:
    """The κ for which both variables are in a tail of probability q with probability about q^κ.

    It is the normal's 2/(1 + ρ) in the heavy tail, and 2θ²(1 − ρ) more in the light one.

    Parameters
    ----------
    rho : array_like
        The correlation parameter, in [-1, 1].
    theta : array_like
        The skewness of both variables, at most 1e100 in size.
    tail : {"upper", "lower"}
        The upper tail with θ is the lower tail with −θ.
    dps, workers, errors, out
        As for `fastail.tail_dependence`.

    Returns
    -------
    float, ndarray or the kind of container given
        κ, which is at least 1.

    References
    ----------
    Fung and Seneta, "Tail dependence convergence rate for the bivariate skew normal under the
    equal-skewness condition", preprint.

    Examples
    --------
    >>> fastail.skew.tail_order(0, 1), fastail.skew.tail_order(0, 1, tail="lower")
    (2.0, 4.0)
    """
    return _ORDER[check_tail(tail)](rho, theta, dps=dps, workers=workers, errors=errors, out=out)
