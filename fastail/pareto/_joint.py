"""The probability that one sum lies in a tail, given that the other does.

Given one sum s (in units of the scale), the rate is gamma with shape n + eta, and the other sum is
below s with probability H(s) = I(s / (1 + 2s); n, n + eta). The two sums are exchangeable, so

    P(S2 <= x | S1 <= x) = 2 E[H(S) | S <= x],    P(S2 > x | S1 > x) = 2 E[1 - H(S) | S > x].

Both means are ratios of positive integrals over log s, whose cost does not grow with n.
"""

import numpy as np

from fastail._numerics import Floats, Indices, integrate
from fastail.pareto import _beta_prime
from fastail.pareto._beta_prime import Point, log_density_ratio

_CHUNK = 1024
_NEGLIGIBLE = -42.0


def marginal(n: Floats, shape: Floats, r: Point, upper: bool) -> _beta_prime.Tail:
    """Return the probability that one sum is above r, or at most r."""
    return _beta_prime.cdf(shape, n, r.inverse()) if upper else _beta_prime.cdf(n, shape, r)


def _log_other_beyond(n: Floats, shape: Floats, s: Point, upper: bool) -> Floats:
    """Return log H(s), or log(1 - H(s)) for the upper tail."""
    n, shape, _ = np.broadcast_arrays(n, shape, s.log)
    return marginal(n, n + shape, s.share(), upper).log


def log_limit(n: Floats, shape: Floats) -> Floats:
    """Return the logarithm of the upper tail dependence coefficient."""
    infinite = np.full(n.shape, np.inf)
    return np.minimum(np.log(2) + _log_other_beyond(n, shape, Point(infinite, infinite), True), 0)


def _log_mean(n: Floats, shape: Floats, r: Point, upper: bool) -> Floats:
    """Integrate outward from r, which must not lie far before the mode."""
    sign = 1.0 if upper else -1.0
    y, z = r.share().value, r.inverse().share().value
    slope, curvature = np.abs(n * z - shape * y), (n + shape) * y * z
    edges = [np.zeros_like(n), 1 / (np.minimum(shape, 1) + slope + np.sqrt(curvature))]
    while (more := log_density_ratio(n, shape, r)(sign * edges[-1]) > _NEGLIGIBLE).any():
        edges.append(np.where(more, 2 * edges[-1], edges[-1]))
    first = _log_other_beyond(n, shape, r, upper)

    def density(step: Floats, row: Indices) -> Floats:
        return np.exp(log_density_ratio(n[row], shape[row], r.take(row))(sign * step))

    def weighted(step: Floats, row: Indices) -> Floats:
        beyond = _log_other_beyond(n[row], shape[row], r.take(row).times_exp(sign * step), upper)
        return density(step, row) * np.exp(np.minimum(beyond - first[row], 0))

    # The estimate is of the interpolant's error; the integral's is far smaller, down to this noise.
    rtol = 1e-12 + 2e-15 * (np.sqrt(n + shape) + np.abs(first))
    panels = np.stack(edges, axis=1)
    top = integrate(weighted, panels, rtol=rtol).value
    bottom = integrate(density, panels, rtol=rtol).value
    return np.minimum(first + np.log(2 * top / bottom), 0)


def log_conditional(n: Floats, shape: Floats, r: Point, upper: bool) -> Floats:
    """Return log P(S2 in the tail beyond r | S1 in it), for flat arrays and a finite log r."""
    result = np.empty(n.shape)
    other = marginal(n, shape, r, not upper).value
    for inward in (False, True):
        chosen = np.flatnonzero((other < 0.25) == inward)
        for start in range(0, chosen.size, _CHUNK):
            at = chosen[start : start + _CHUNK]
            log = _log_mean(n[at], shape[at], r.take(at), upper != inward)
            # A tail that holds most of the mass follows from the opposite one.
            result[at] = np.log1p(other[at] * np.expm1(log) / (1 - other[at])) if inward else log
    return result
