"""The skew normal's bounds and asymptotic forms, as Fung and Seneta write them."""

import mpmath
from mpmath import mp, mpf

from . import normal
from .level import Level
from .skew import marginal_shape


def cdf_bounds(x: mpf, shape: mpf) -> tuple[mpf, mpf]:
    if mpmath.isinf(x) or shape == mpmath.inf:
        return mpf(0), mpf(0)
    h, slope, m = -x, abs(shape), 1 + shape * shape
    first = second = mpf(0)
    if 0 < slope < mpmath.inf:
        drop = 2 * normal.pdf(h) * normal.pdf(slope * h)
        first = drop / (slope * m * h**2)
        second = drop / h**4 * (2 / (slope * m**2) + 1 / (slope**3 * m))
    if shape > 0:
        return first - second, first
    density = normal.pdf(h) * (2 if shape else 1)
    return density * (1 / h - 1 / h**3) - first, density / h - first + second


def log_cdf_bounds(x: mpf, shape: mpf) -> tuple[mpf, ...]:
    return tuple(mpmath.log(max(bound, 0)) for bound in cdf_bounds(x, shape))


def ppf_log(log_p: mpf, shape: mpf) -> mpf:
    """NaN where the form does not exist."""
    if mpmath.isinf(log_p):
        return log_p if shape < mpmath.inf else mpmath.nan
    factor = 2 * mp.pi * shape if shape > 0 else mpmath.sqrt(2 * mp.pi) / (2 if shape else 1)
    log_w = log_p + mpmath.log(factor)
    if log_w >= 0:
        return mpmath.nan
    if shape > 0:
        square = -2 * (log_w + mpmath.log(-log_w)) / (1 + shape * shape)
    else:
        square = -2 * log_w - mpmath.log(-2 * (log_w if shape else log_p))
    return -mpmath.sqrt(square) if square >= 0 else mpmath.nan


def ppf(p: mpf, shape: mpf) -> mpf:
    return ppf_log(mpmath.log(p), shape)


def _power(rho: mpf, theta: mpf) -> mpf:
    return (1 - rho) * (1 + 2 * max(theta, 0) ** 2 * (1 + rho)) / (1 + rho)


def lower_order(rho: mpf, theta: mpf) -> mpf:
    return mpmath.inf if rho == -1 else 1 + _power(rho, theta)


def upper_order(rho: mpf, theta: mpf) -> mpf:
    return lower_order(rho, -theta)


def lower_leading(rho: mpf, theta: mpf, level: Level) -> mpf:
    power, depth = _power(rho, theta), -level.log_q
    if mpmath.isinf(depth):
        return mpf(0)
    if theta > 0:
        slow = power - 0.5
        factor = (2 * mp.pi * marginal_shape(rho, theta)) ** power
        factor /= mpmath.sqrt(mp.pi) * (1 + power) ** 2
    else:
        slow = -rho / (1 + rho)
        factor = (1 + rho) * (mp.pi**slow / 2 if theta else (4 * mp.pi) ** slow)
    if not depth and slow < 0:
        return mpmath.inf
    return factor / mpmath.sqrt(power) * depth**slow * mpmath.exp(-power * depth)


def upper_leading(rho: mpf, theta: mpf, level: Level) -> mpf:
    return lower_leading(rho, -theta, level)
