"""The elementwise kernels of `ParetoSum`, edges included."""

from collections.abc import Callable
from functools import wraps

import numpy as np
from scipy import special

from fastail._numerics import Floats
from fastail.pareto import _beta_prime, _joint
from fastail.pareto._beta_prime import Point


def _flat(kernel: Callable[..., Floats]) -> Callable[..., Floats]:
    """Hand a kernel its positional arguments as flat arrays of one length."""

    @wraps(kernel)
    def flattened(*arrays: Floats, **options: bool) -> Floats:
        full = np.broadcast_arrays(*arrays)
        return kernel(*(array.ravel() for array in full), **options).reshape(full[0].shape)

    return flattened


def _standardize(x: Floats, scale: Floats) -> tuple[Point, np.ndarray]:
    """Return x / scale, with 1 in place of the x outside (0, inf), and where x is inside."""
    inside = (x > 0) & (x < np.inf)
    x = np.where(inside, x, scale)
    log = np.log(x / scale)
    return Point(x / scale, np.where(np.abs(log) < 700, log, np.log(x) - np.log(scale))), inside


@_flat
def pdf(shape: Floats, n: Floats, scale: Floats, x: Floats, *, log: bool) -> Floats:
    r, inside = _standardize(x, scale)
    edge = np.where((x == 0) & (n == 1), np.log(shape) - np.log(scale), -np.inf)
    value = np.where(inside, _beta_prime.log_kernel(n, shape, r) - np.log(x), edge)
    # For one loss the kernel and x vanish together, and their logarithms would cancel.
    single = np.log(shape) - np.log(scale) + (shape + 1) * r.inverse().share().log
    value = np.where(inside & (n == 1), single, value)
    return value if log else np.exp(value)


@_flat
def probability(
    shape: Floats, n: Floats, scale: Floats, x: Floats, *, upper: bool, joint: bool, log: bool
) -> Floats:
    r, inside = _standardize(x, scale)
    tail = _joint.marginal(n, shape, r, upper)
    given = _joint.log_conditional(n, shape, r, upper) if joint else 0.0
    edge = ((x > 0) != upper).astype(float)
    if log:
        return np.where(inside, tail.log + given, np.log(edge))
    return np.where(inside, tail.value * np.exp(given), edge)


def _solve(shape: Floats, n: Floats, log_below: Floats, log_above: Floats) -> Point:
    """Solve in the smaller tail. The edges give 0 and infinity."""
    upper = log_above < log_below
    target = np.minimum(log_below, log_above)
    edge = np.isinf(target)
    a, b = np.where(upper, shape, n), np.where(upper, n, shape)
    value, log = _beta_prime.quantile(a, b, np.where(edge, -1.0, target))
    value[edge], log[edge] = 0, -np.inf
    return Point(np.where(upper, 1 / value, value), np.where(upper, -log, log))


@_flat
def quantile(
    shape: Floats, n: Floats, scale: Floats, level: Floats, *, upper: bool, from_log: bool
) -> Floats:
    given = level if from_log else np.log(level)
    rest = np.log(-np.expm1(level)) if from_log else np.log1p(-level)
    r = _solve(shape, n, *((rest, given) if upper else (given, rest)))
    return np.where(np.abs(r.log) < 700, scale * r.value, np.exp(r.log + np.log(scale)))


@_flat
def tail_dependence(
    shape: Floats, n: Floats, q: Floats, p: Floats, log_q: Floats, *, upper: bool, log: bool
) -> Floats:
    r = _solve(shape, n, *((np.log(p), log_q) if upper else (log_q, np.log(p))))
    value = _joint.log_limit(n, shape) if upper else np.full(n.shape, -np.inf)
    value[p == 0] = 0
    at = np.isfinite(r.log)
    value[at] = _joint.log_conditional(n[at], shape[at], r.take(at), upper)
    return value if log else np.exp(value)


def latent_tail_dependence(shape: Floats, n: Floats) -> Floats:
    """Return E[min(1, (G/c)^shape)] for G gamma with shape n, and c^shape = E[G^shape]."""
    # log c = (log Gamma(n + shape) - log Gamma(n)) / shape, by its series where that cancels.
    ratio = shape / n
    stirling = _beta_prime.stirling_error(n + shape) - _beta_prime.stirling_error(n)
    direct = n * np.exp(((n + shape - 0.5) * np.log1p(ratio) + stirling) / shape - 1)
    series = sum(
        special.polygamma(k, n) * shape**k / special.factorial(k + 1) for k in range(1, 12)
    )
    c = np.where((shape < 0.05) & (n < 10), np.exp(special.digamma(n) + series), direct)
    return special.gammaincc(n, c) + special.gammainc(n + shape, c)
