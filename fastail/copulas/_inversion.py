"""Conditional quantiles by root finding."""

import numpy as np

from fastail._numerics import Floats, Indices, increasing_root

from ._point import Point
from ._protocol import CopulaProtocol

_NEXT_TO_ONE = 745.0  # The logit of 1 less the least double.
_HAIR = 1e-6  # In the logit of u: a conditional cdf that is level over this much is flat.
_ROUNDING = 1e-15
_NUDGES = 12


def conditional_quantile(copula: CopulaProtocol, w: Point, v: Point, gaps: bool) -> Point:
    """Return the least u whose conditional cdf given v reaches w. It may jump past w there.

    `gaps` says that the cdf may stay at w for a while.
    """
    shape = np.broadcast_shapes(np.shape(w.p), np.shape(v.p), copula.shape)
    copula = copula._flattened(shape)
    w, v = (point.map(lambda x: np.broadcast_to(x, shape).ravel()) for point in (w, v))
    target = np.where(np.isnan(v.p) | copula._missing(), np.nan, w.logit)

    def logit(z: Floats, at: Indices) -> Floats:
        below, above = copula._take(at)._conditionals(Point.from_logit(z), v.take(at), log=True)
        return below - above

    def miss(z: Floats, at: Indices) -> Floats:
        return np.clip(logit(z, at), -1e300, 1e300) - target[at]

    def reached(z: Floats, at: Indices) -> Floats:
        least = target[at] - _ROUNDING * np.clip(np.abs(target[at]), 1, 1e3)
        return np.where(logit(z, at) >= least, 1.0, -1.0)

    z = target.copy()
    with np.errstate(all="ignore"):
        inside = np.flatnonzero(np.isfinite(target))
        z[inside] = increasing_root(lambda x, i: miss(x, inside[i]), target[inside])
        # A cdf that reaches w and stays there, as it may at 1, has its quantile further left.
        suspect = np.flatnonzero((target == np.inf) | (gaps & np.isfinite(z)))
        if suspect.size:
            flat = suspect[reached(np.minimum(z[suspect] - _HAIR, _NEXT_TO_ONE), suspect) > 0]
            start = np.where(np.isinf(z[flat]), 0.0, z[flat])
            z[flat] = increasing_root(lambda x, i: reached(x, flat[i]), start)
    return Point.from_logit(z.reshape(shape))


def least_double(copula: CopulaProtocol, u: Point, w: Point, v: Point) -> Floats:
    """Round the quantile `u` to a double that is not on the wrong side of a jump."""
    double = u.p
    curves = copula._transposed()._kinks(v)
    if not curves and not copula._kinks(u):
        return double
    for curve in curves:
        near = np.abs(curve.logit - u.logit) <= 1e-14 * np.clip(np.abs(u.logit), 1, 1e3)
        double = np.where(near, curve.p, double)
    for steps in 2.0 ** np.arange(_NUDGES):
        below, above = copula._conditionals(Point.of(double), v, log=True)
        past = np.abs(double - u.p) > _ROUNDING * np.maximum(-u.log_p, 1) * u.p
        short = (below - above < w.logit - _HAIR) & (double > 0) & ~past
        if not short.any():
            break
        double = np.where(short, np.minimum(double + steps * np.spacing(double), 1), double)
    return double
