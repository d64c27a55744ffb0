"""The distribution of a ratio of gamma variables with shapes a and b, in logarithms.

A point r travels with its logarithm: r keeps the digits, and log r keeps the range, since a small
shape puts ordinary quantiles beyond the largest double. Arguments are arrays of one shape, and the
caller silences floating-point warnings.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from fastail._numerics import Floats, Indices, gauss_legendre, increasing_root

_TINY = 1e-290
# Below this the continued fraction is quick, and more accurate than SciPy's function.
_DEEP = 1e-20
# SciPy's function loses about a + b units in the last place, at whole shapes or in older versions.
_LARGE = 2000
_NODES, _DROP = 40, 36.0  # The rule, and how far the log density falls over its range.
_STIRLING = (1 / 156, -691 / 360360, 1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12)


class Point(NamedTuple):
    """A positive number, which may have overflowed or underflowed, and its logarithm."""

    value: Floats
    log: Floats

    def take(self, where: np.ndarray) -> "Point":
        """Index both parts."""
        return Point(self.value[where], self.log[where])

    def times_exp(self, step: Floats) -> "Point":
        """Multiply by exp(step)."""
        log = self.log + step
        near = (np.abs(self.log) < 700) & (np.abs(step) < 700)
        value = np.where(near, self.value * np.exp(step), np.exp(log))
        return Point(value, np.where(near & (np.abs(log) < 700), np.log(value), log))

    def share(self) -> "Point":
        """Return r / (1 + r)."""
        value = np.where(self.log > 700, 1.0, self.value / (1 + self.value))
        return Point(value, -np.logaddexp(0, -self.log))

    def inverse(self) -> "Point":
        """Return 1 / r."""
        return Point(1 / self.value, -self.log)


def stirling_error(a: Floats) -> Floats:
    """Return log Gamma(a) minus its Stirling approximation."""
    direct = special.gammaln(a) - (a - 0.5) * np.log(a) + a - 0.5 * np.log(2 * np.pi)
    return np.where(a < 10, direct, np.polyval(_STIRLING, 1 / (a * a)) / a)


def _deviance(a: Floats, excess: Floats, log_ratio: Floats) -> Floats:
    """Return excess - a log(1 + excess/a), given that logarithm for when it is far below 0."""
    s = excess / (2 * a + excess)
    series = s * excess - 2 * a * s**3 * np.polyval(1 / np.arange(25.0, 2, -2), s * s)
    direct = excess - a * np.where(np.abs(s - 0.3) < 0.65, np.log1p(excess / a), log_ratio)
    return np.where(np.abs(s) < 0.2, series, direct)


def _log_share(y: Point, a: Floats, total: Floats) -> Floats:
    """Return log(y / (a / total))."""
    ratio = y.value * (total / a)
    in_range = (y.value > _TINY) & np.isfinite(ratio)
    return np.where(in_range, np.log(ratio), y.log + np.log(total) - np.log(a))


def log_kernel(a: Floats, b: Floats, r: Point) -> Floats:
    """Return the log density of log R: y^a (1 - y)^b / B(a, b), with y = r / (1 + r).

    It is written around its peak (Loader's saddle-point form), where the large terms of the plain
    formula have cancelled.
    """
    y, z, total = r.share(), r.inverse().share(), a + b
    excess = b * y.value - a * z.value
    peak = 0.5 * np.log(a / total * b / (2 * np.pi))
    peak += stirling_error(total) - stirling_error(a) - stirling_error(b)
    return (
        peak
        - _deviance(a, excess, _log_share(y, a, total))
        - _deviance(b, -excess, _log_share(z, b, total))
    )


def log_density_ratio(a: Floats, b: Floats, r: Point) -> Callable[[Floats], Floats]:
    """Return the log density of log R at log r + step, less its value at log r."""
    flip = r.log > 0
    sign, own, total = np.where(flip, -1.0, 1.0), np.where(flip, b, a), a + b
    y = Point(np.where(flip, 1 / r.value, r.value), -np.abs(r.log)).share()

    def at(step: Floats) -> Floats:
        step = sign * step
        growth = np.log1p(y.value * np.expm1(step))
        if (far := step >= 600).any():
            growth = np.where(far, np.logaddexp(np.log1p(-y.value), y.log + step), growth)
        return own * step - total * growth

    return at


def _cdf_by_quadrature(a: Floats, b: Floats, r: Point) -> Floats:
    """Integrate the density of log R away from its mode. For flat arrays, with a, b >= 1."""
    y, z = r.share().value, r.inverse().share().value
    slope = a * z - b * y
    outward = np.where(slope < 0, 1.0, -1.0)

    def miss(log_reach: Floats, at: Indices) -> Floats:
        drop = -log_density_ratio(a[at], b[at], r.take(at))(outward[at] * np.exp(log_reach))
        return np.log(np.maximum(drop, 1e-3) / (1.1 * _DROP))

    guess = _DROP / (np.abs(slope) + 4 * np.sqrt((a + b) * y * z))
    reach = np.exp(increasing_root(miss, np.log(guess), tolerance=0.1))
    log_ratio, end = log_density_ratio(a, b, r), outward * reach
    rule = zip(*gauss_legendre(_NODES), strict=True)
    total = sum(weight * np.exp(log_ratio(node * end)) for node, weight in rule)
    tail = np.exp(log_kernel(a, b, r)) * reach * total
    return np.where(slope < 0, 1 - tail, tail)


def _cdf_over_kernel(a: Floats, b: Floats, r: Point) -> Floats:
    """Evaluate the continued fraction of DiDonato and Morris (1992), far below the mode."""
    y, z = r.share().value, r.inverse().share().value
    gap = a * z - b * y + 1
    value = a * gap / (a + 1)
    c, d = value, np.zeros_like(value)
    active = np.ones(value.shape, bool)
    m = 0
    while active.any():
        m += 1
        odd = a + (2 * m - 1)
        numerator = (a + (m - 1)) / odd * (a + b + (m - 1)) / odd * m * (b - m) * y * y
        denominator = m + m * (b - m) * y / odd + (a + m) * (gap + m * (1 + z)) / (odd + 2)
        d = 1 / (denominator + numerator * d)
        c = denominator + numerator / c
        value = np.where(active, value * c * d, value)
        active &= np.abs(c * d - 1) > 1e-15
    return 1 / value


class Tail(NamedTuple):
    """A probability, its logarithm, and where it is tiny its ratio to the kernel (else NaN)."""

    value: Floats
    log: Floats
    over_kernel: Floats


def cdf(a: Floats, b: Floats, r: Point) -> Tail:
    """Return P(R <= r). The survival function is ``cdf(b, a, r.inverse())``."""
    y, z = r.share(), r.inverse().share()
    value = np.empty(y.value.shape)
    large = (a + b > _LARGE) & (np.minimum(a, b) >= 1) & (np.abs(r.log) < 600)
    if large.any():
        value[large] = _cdf_by_quadrature(a[large], b[large], r.take(large))
    # Only the smaller of y and 1 - y is known to full relative precision.
    left, right = (r.log <= 0) & ~large, ~(r.log <= 0) & ~large
    value[left] = special.betainc(a[left], b[left], y.value[left])
    value[right] = special.betaincc(b[right], a[right], z.value[right])
    if (beyond := z.value < _TINY).any():
        # Here P(R > r) is a pure power of r, which may be far from 0 if b is small.
        edge = special.betainc(b[beyond], a[beyond], _TINY)
        below = special.betaincc(b[beyond], a[beyond], _TINY)
        value[beyond] = below - edge * np.expm1(b[beyond] * (z.log[beyond] - np.log(_TINY)))
    log, over_kernel = np.log(value), np.full(value.shape, np.nan)
    if (deep := ((value < _DEEP) | (y.value < _TINY)) & (y.value * b < z.value * a)).any():
        a, b, r = a[deep], b[deep], r.take(deep)
        over_kernel[deep] = _cdf_over_kernel(a, b, r)
        log[deep] = log_kernel(a, b, r) + np.log(over_kernel[deep])
        value[deep] = np.exp(log[deep])
    return Tail(value, log, over_kernel)


def quantile(a: Floats, b: Floats, log_p: Floats) -> Point:
    """Solve log P(R <= r) = log_p, for a finite log_p up to about log(1/2).

    The log cdf is concave in log r, so Newton's method converges from any start.
    """
    spread = np.sqrt(1 / np.maximum(a, 1) + 1 / np.maximum(b, 1))
    start = np.log(a / np.maximum(b, 1)) + spread * special.ndtri_exp(log_p)
    r = Point(np.exp(start), start)
    previous = np.full(start.shape, np.inf)
    active = np.arange(start.size)
    while active.size:
        shapes, point = (a[active], b[active]), r.take(active)
        tail = cdf(*shapes, point)
        shallow = np.exp(tail.log - log_kernel(*shapes, point))
        miss = log_p[active] - tail.log
        step = miss * np.where(np.isnan(tail.over_kernel), shallow, tail.over_kernel)
        r.value[active], r.log[active] = point.times_exp(step)
        # Near the root, a miss that no longer falls is rounding noise.
        size = np.abs(miss / log_p[active])
        going = (size > 1e-10) & ((size > 1e-6) | (size < previous[active])) & np.isfinite(step)
        previous[active] = size
        active = active[going]
    return r
