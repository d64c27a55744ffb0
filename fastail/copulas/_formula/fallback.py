"""A formula that runs only in doubles: its values and differences, with estimates of their errors.

Nothing is known of what such a formula does inside, so its rounding is measured from outside.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial.chebyshev import chebder, chebval

from fastail._numerics import Floats, Indices, chebyshev

from .._point import Point
from .quantities import Quantity

Cdf = Callable[[Floats, Floats], Floats]
Estimate = tuple[Floats, Floats]
"""Values and their absolute errors."""

_EPSILON = 2.0**-53
_PROBES = np.array([0.0, 3, 7, 13, 23])  # Uneven, so that roundings do not repeat along them.
_SHRINKAGE, _LEVELS = 3, 20


def on_arrays(function: Callable[..., Any], overflow: float = math.inf) -> Callable[..., Any]:
    """Let a function that was written for single numbers take arrays of any shapes.

    Its result is `overflow` where Python's arithmetic raises and NumPy's would give infinity.
    """

    def at_point(*point: float) -> Any:
        try:
            return function(*point)
        except (OverflowError, ZeroDivisionError):
            return overflow
        except ValueError as error:
            if "math domain" not in str(error) and "expected a" not in str(error):
                raise
            return math.nan

    def call(*arrays: Any) -> Any:
        arrays = np.broadcast_arrays(*arrays)
        flat = [x.flatten() for x in arrays]
        try:
            values = np.broadcast_to(np.asarray(function(*flat), float), flat[0].shape)
        except (TypeError, ValueError, OverflowError, ZeroDivisionError):
            values = np.vectorize(at_point, otypes=[float])(*flat)
        return values.reshape(arrays[0].shape)

    return call


def _inside(x: Floats) -> Floats:
    """Return the nearest doubles at which a formula must be defined."""
    return np.clip(x, 1e-300, 1 - _EPSILON)


def _measured(cdf: Cdf, u: Floats, v: Floats) -> Estimate:
    """Return the cdf and its noise, from its scatter about a tiny chord and from its margin."""
    steps = (np.maximum(2.0**-33 * np.minimum(x, 1 - x), np.spacing(x)) for x in (u, v))
    row = cdf(
        *(x[:, None] - _PROBES * (x - (x - h))[:, None] for x, h in zip((u, v), steps, strict=True))
    )
    value, fall = row[:, 0], row[:, :1] - row
    noise = 2 * np.abs(fall - fall[:, -1:] * _PROBES / _PROBES[-1]).max(axis=1)
    # A cdf that stands still has absorbed the steps. So has one that is 0, if its margin is off.
    noise[(fall[:, -1] == 0) & (value != 0)] = np.inf
    least = 0.7 * np.minimum(u, v)
    margin = cdf(np.where(u <= v, least, 1 - _EPSILON), np.where(u <= v, 1 - _EPSILON, least))
    defect = np.abs(margin - least)
    noise = np.maximum(noise, np.where(defect < 2e3 * _EPSILON * least, 0, defect))
    return value, np.maximum(noise, _EPSILON * np.abs(value))


def _differentiate(
    function: Callable[[Floats, Indices], Floats], order: int, noise: Floats, room: Floats
) -> Estimate:
    """Differentiate Chebyshev interpolants at 0, on intervals that shrink while that can pay.

    `function(s, index)` takes a row of s in [-2, room] for each point. Where there is little room,
    the first two lie to the left, which spares a smooth function the noise of a short one.
    """
    best, error = np.full(noise.size, np.nan), np.full(noise.size, np.inf)
    live, last, half = np.arange(noise.size), error.copy(), np.ones(noise.size)
    for level in range(_LEVELS):
        at = np.maximum(1 - room[live] / half, 0)
        rows = function(chebyshev.nodes(-half * (1 + at), half * (1 - at)), live)
        series = chebyshev.coefficients(rows - rows[:, :1])
        value = chebval(at, chebder(series.T, order), tensor=False) / half**order
        gain = (0.5 * chebyshev.DEGREE / np.maximum(np.sqrt(1 - at * at), 0.1) / half) ** order
        tail = np.abs(series[:, -3:]).sum(axis=1)
        # Off the centre, a tail beyond the noise may be a steep layer between 0 and the near end.
        layer = np.where(at > 0, np.maximum(tail - 16 * noise[live], 0) / room[live], 0)
        found = gain * np.maximum(tail, noise[live]) + layer
        better = (found < error[live]) | np.isnan(best[live])
        best[live[better]], error[live[better]] = value[better], found[better]
        # A tail that does not shrink with the interval is noise, however little was measured.
        stalled, last[live] = (tail > 0.6 * last[live]) & (tail < 1e3 * noise[live]), tail
        floor = np.where(stalled, tail, noise[live])
        half = (
            np.minimum(half, room[live]) if level else np.where(at, half / 3, half)
        ) / _SHRINKAGE
        going = 2 * floor * (0.5 * chebyshev.DEGREE / half) ** order < error[live]
        live, half = live[going], half[going]
        if not live.size:
            break
    return best, error


def _slope(function: Cdf, u: Floats, v: Floats, noise: Floats) -> Estimate:
    """The derivative in v. Next to (1, 1) the scale is that of 1 - u."""
    reach = np.minimum(v / 4, (1 - np.minimum(u, v)) / 2)

    def along(s: Floats, i: Indices) -> Floats:
        return function(u[i, None], _inside(v[i, None] + s * reach[i, None]))

    value, error = _differentiate(along, 1, noise, (1 - v) / reach)
    return value / reach, error / reach


def _density(cdf: Cdf, u: Floats, v: Floats, noise: Floats) -> Estimate:
    """The mixed derivative, from the curvatures along two diagonals."""
    h, k = np.minimum(u, 1 - u) / 2, np.minimum(v, 1 - v) / 2

    def across(s: Floats, i: Indices) -> Floats:
        x, step = _inside(u[i, None] + s * h[i, None]), s * k[i, None]
        return cdf(x, _inside(v[i, None] + step)) - cdf(x, _inside(v[i, None] - step))

    value, error = _differentiate(across, 2, noise, np.ones(u.size))
    return value / (4 * h) / k, error / (4 * h) / k


def _quadrant(cdf: Cdf, own_sf: Cdf | None, quantity: Quantity, u: Point, v: Point) -> Estimate:
    x, y = _inside(u.p), _inside(v.p)
    a, b = u.flipped(quantity.upper_u), v.flipped(quantity.upper_v)
    if own_sf and quantity.upper_u and quantity.upper_v:
        value, error = own_sf(x, y), np.zeros(x.size)
    else:
        value, error = _measured(cdf, x, y)
        for side, is_upper in ((v, quantity.upper_u), (a, quantity.upper_v)):
            if is_upper:
                value = side.p - value
                error = error + _EPSILON * (np.abs(value) + side.p * (side is a) * (a.p > 0.5))
    error = error + _moved(u, x) + _moved(v, y)
    # Where the formula fails, the bounds of Fréchet may be close enough.
    low, high = np.maximum(a.p - b.q, b.p - a.q), np.minimum(a.p, b.p)
    width = np.minimum(np.minimum(a.q, b.q), high)
    closer = ~(error <= width) & (width < 1e-13 * low)
    value, error = np.where(closer, high, value), np.where(closer, width, error)
    return (value / a.p, error / a.p) if quantity.kind == "ratio" else (value, error)


def _moved(x: Point, double: Floats) -> Floats:
    """How far a point is from the double that stands for it."""
    return np.abs(np.where(x.p > 0.5, (1 - double) - x.q, double - x.p))


def estimate(
    formula: Cdf, own: Callable[[str], Any], quantities: tuple[Quantity, ...], u: Point, v: Point
) -> list[Estimate]:
    """Return each quantity at flat points. `own(name)` is a subclass's own method, or None."""

    def method(name: str) -> Cdf | None:
        return own(name) and on_arrays(own(name))

    # A power of a tiny u overflows where the cdf is next to 0.
    cdf, (first, *_) = on_arrays(formula, overflow=0.0), quantities
    if not first.is_derivative:
        return [_quadrant(cdf, method("sf"), first, u, v)]
    x, y, given = np.maximum(_inside(u.p), 1e-150), _inside(v.p), method("conditional_cdf")
    y, none = np.maximum(y, 1e-150), np.zeros(x.size)
    moved = np.abs(x / u.p - 1) + np.abs(y / v.p - 1) + _moved(u, x) / u.q
    if first.kind == "density":
        if pdf := method("pdf"):
            return [(pdf(u.p, v.p), none)]
        if given:
            value, error = _slope(lambda b, a: given(a, b), y, x, _EPSILON * given(x, y))
        else:
            value, error = _density(cdf, x, y, _measured(cdf, x, y)[1])
        return [(value, error + np.abs(value) * (moved + _moved(v, y) / v.q))]
    below, error = (given(x, y), none) if given else _slope(cdf, x, y, _measured(cdf, x, y)[1])
    above = (1 - below, error + _EPSILON)
    if given_sf := method("conditional_sf"):
        above = (given_sf(x, y), none)
    sides = [above if quantity.upper_u else (below, error) for quantity in quantities]
    return [(value, error + np.abs(value) * moved) for value, error in sides]


def invert_generator(generator: Callable[[Any], Any], target: Floats) -> Floats:
    """Return the least double t with generator(t) <= target, by bisection on its bits."""
    low = np.zeros(np.shape(target), np.int64)
    high = low + np.float64(1).view(np.int64)
    for _ in range(62):
        middle = np.asarray((low + high + 1) >> 1)
        above = ~(generator(middle.view(float)) <= target)
        low, high = np.where(above, middle, low), np.where(above, high, middle)
    return np.asarray(high).view(float)
