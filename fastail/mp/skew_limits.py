"""The skew normal's bounds and asymptotic forms, as Fung and Seneta write them."""

from . import normal
from .context import mp, mpf
from .level import Level
from .skew import marginal_shape


def cdf_bounds(x: mpf, shape: mpf) -> tuple[mpf, mpf]:
    if mp.isinf(x) or shape == mp.inf:
        return mpf(0), mpf(0)
    h, slope, m = -x, abs(shape), 1 + shape * shape
    first = second = mpf(0)
    if 0 < slope < mp.inf:
        drop = 2 * normal.pdf(h) * normal.pdf(slope * h)
        first = drop / (slope * m * h**2)
        second = drop / h**4 * (2 / (slope * m**2) + 1 / (slope**3 * m))
    if shape > 0:
        return first - second, first
    density = normal.pdf(h) * (2 if shape else 1)
    return density * (1 / h - 1 / h**3) - first, density / h - first + second


def log_cdf_bounds(x: mpf, shape: mpf) -> tuple[mpf, ...]:
    return tuple(mp.log(max(bound, 0)) for bound in cdf_bounds(x, shape))


def ppf_log(log_p: mpf, shape: mpf) -> mpf:
    """NaN where the form does not exist."""
    if mp.isinf(log_p):
        return log_p if shape < mp.inf else mp.nan
    factor = 2 * mp.pi * shape if shape > 0 else mp.sqrt(2 * mp.pi) / (2 if shape else 1)
    log_w = log_p + mp.log(factor)
    if log_w >= 0:
        return mp.nan
    if shape > 0:
        square = -2 * (log_w + mp.log(-log_w)) / (1 + shape * shape)
    else:
        square = -2 * log_w - mp.log(-2 * (log_w if shape else log_p))
    return -mp.sqrt(square) if square >= 0 else mp.nan


def ppf(p: mpf, shape: mpf) -> mpf:
    return ppf_log(mp.log(p), shape)


def _power(rho: mpf, theta: mpf) -> mpf:
    return (1 - rho) * (1 + 2 * max(theta, 0) ** 2 * (1 + rho)) / (1 + rho)


def lower_order(rho: mpf, theta: mpf) -> mpf:
    return mp.inf if rho == -1 else 1 + _power(rho, theta)


def upper_order(rho: mpf, theta: mpf) -> mpf:
    return lower_order(rho, -theta)


def lower_leading(rho: mpf, theta: mpf, level: Level) -> mpf:
    power, depth = _power(rho, theta), -level.log_q
    if mp.isinf(depth):
        return mpf(0)
    if theta > 0:
        slow = power - 0.5
        factor = (2 * mp.pi * marginal_shape(rho, theta)) ** power
        factor /= mp.sqrt(mp.pi) * (1 + power) ** 2
    else:
        slow = -rho / (1 + rho)
        factor = (1 + rho) * (mp.pi**slow / 2 if theta else (4 * mp.pi) ** slow)
    if not depth and slow < 0:
        return mp.inf
    return factor / mp.sqrt(power) * depth**slow * mp.exp(-power * depth)


def upper_leading(rho: mpf, theta: mpf, level: Level) -> mpf:
    return lower_leading(rho, -theta, level)
