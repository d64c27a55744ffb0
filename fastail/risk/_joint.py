"""The joint survival function of a copula, to within an absolute slack.

A user's formula gives it only by subtraction, and its hook turns to mpmath in the corner. The
integrals need some hundred thousand such points, nearly all of which double-doubles can serve.
"""

from typing import Any

import numpy as np

from fastail._ingredients import Origin, origin
from fastail._panels import Floats
from fastail.copulas import Archimedean, Mixture
from fastail.copulas._point import Point
from fastail.copulas._rotated import Rotated
from fastail.copulas._tracing import Arithmetic, Ball, slope_of, variable
from fastail.risk._extended import Extended

_BELOW_ONE = 1 - 2.0**-50
# The error of double-doubles over that of doubles, with a margin.
_GAIN = 1e-14


def _formula(copula: Any, u: Extended, v: Extended) -> Extended:
    """Evaluate the cdf. NaN marks a root of a generator that has not converged."""
    if type(copula) is not Archimedean or copula.inverse is not None:
        return u.lift(copula.formula(u, v))
    total = copula.generator(u) + copula.generator(v)
    start = copula.formula(*np.broadcast_arrays(u.value, v.value))
    root = u.lift(np.minimum(start, _BELOW_ONE))
    for _ in range(8):
        at = variable(root)
        image = copula.generator(at)
        slope = slope_of(image, at)
        step = (image.value - total) / slope
        # Closer to 1 than doubles resolve, the generator is a power of 1 - t.
        gap, ratio = (1 - root).value, total.value / image.value.value
        leap = 1 - u.lift(gap * ratio ** (-image.value.value / (slope.value * gap)))
        root = leap.select((gap < 1e-12) & (np.abs(ratio - 1) > 1e-3), root - step)
        if not (np.abs(step.value) > 1e-28).any():
            break
    root = root.select(np.abs(step.value) <= 1e-28, u.lift(np.nan))
    return root.select(total.value != 0, u.lift(1))


def _extended(copula: Any, u: Point, v: Point, upper_u: bool, upper_v: bool) -> Floats:
    """Return a quadrant's probability, with margins from the formula so that they cancel."""
    x, y = (Extended(w.p).select(w.p <= w.q, 1 - Extended(w.q)) for w in (u, v))
    one, joint = x.lift(1), _formula(copula, x, y)
    if upper_u:
        joint = _formula(copula, one, y) - joint
    if upper_v:
        margin = _formula(copula, x, one)
        joint = (_formula(copula, one, one) - margin if upper_u else margin) - joint
    return joint.value


def _traced(copula: Any, u: Point, v: Point, upper_u: bool, upper_v: bool, slack: Floats) -> Floats:
    try:
        value = _extended(copula, u, v, upper_u, upper_v)
    except TypeError:
        return copula._quadrant(u, v, upper_u, upper_v, log=True)
    # The error bound in doubles, at a point nearby, tells how much the formula loses.
    arithmetic = Arithmetic()
    x, y = (Ball(arithmetic, np.minimum(w.p, _BELOW_ONE)) for w in (u, v))
    error = _GAIN * (x.lift(copula.formula(x, y)).error + 2e-16 * (upper_u or upper_v))
    log = np.log(np.maximum(value, 0))
    if (lost := ~(error <= slack + 1e-12 * value)).any():
        u, v = (point.map(lambda part: part[lost]) for point in (u, v))
        log[lost] = copula._quadrant(u, v, upper_u, upper_v, log=True)
    return log


def log_quadrant(
    copula: Any, u: Point, v: Point, slack: Floats, upper_u: bool = True, upper_v: bool = True
) -> Floats:
    """Return log P(U > u, V > v), or that of another quadrant, for flat arrays."""
    if origin(copula) != Origin.TRACED or not slack.size:
        return copula._quadrant(u, v, upper_u, upper_v, log=True)
    if isinstance(copula, Mixture):
        terms = [
            np.log(weight) + log_quadrant(part, u, v, slack, upper_u, upper_v)
            for weight, part in zip(copula.weights, copula.copulas, strict=True)
        ]
        return np.logaddexp.reduce(terms)
    if isinstance(copula, Rotated):
        corner = upper_u != copula.flip_u, upper_v != copula.flip_v
        return log_quadrant(copula.base, *copula._inward(u, v), slack, *corner)
    log = _traced(copula, u, v, upper_u, upper_v, slack)
    return np.minimum(log, np.minimum(u.flipped(upper_u).log_p, v.flipped(upper_v).log_p))
