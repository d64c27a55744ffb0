"""Every hook of a copula from a user's formula for its cdf.

The formula is differentiated exactly and run with error bounds (see `tracing`). Where doubles
cannot vouch for a result it is run again in double-doubles, and failing that in mpmath. A formula
that cannot be traced is differenced instead, and is then good to an absolute error only.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._point import Point, complementary
from .arithmetic import Arithmetic, Twofold
from .edges import conditional_edges, quadrant_edges
from .tracing import Ball, slope_of, variable

Formula = Callable[[Any, Any], Any]

TOLERANCE = 2e-13
"""The relative error bound up to which a result is accepted."""
_LEAST = 1e-290
_DIGITS = 15
_STEP, _LEAST_STEP = 1e-3, 1e-10  # Of differences: relative at first, and absolute at a kink.
_MARGIN = 1e-8  # No difference is taken nearer to 1.
_ROUGH = 1e-6  # Third and fourth differences that move a slope by more mean too long a step.


def trace(
    operation: str, formula: Formula, u: Ball, v: Ball, one: Ball | None = None
) -> list[Ball]:
    """The operation's results. Given `one`, the margins are the formula's own, C(u, 1) and C(1, v).

    Those cancel exactly even if a constant in the formula, such as -1 / theta, has been rounded.
    """
    if operation == "pdf":
        x = variable(u)
        y = variable(x.lift(v))
        return [slope_of(slope_of(formula(x, y), y), x)]
    if operation == "conditional":
        y = variable(v)
        below = slope_of(formula(u, y), y)
        return [below, (1 if one is None else slope_of(formula(one, y), y)) - below]
    joint = u.lift(formula(u, v))
    if operation == "cdf":
        return [joint]
    mixed = (v if one is None else formula(one, v)) - joint
    if operation == "above_below":
        return [mixed]
    if one is None:
        return [(1 - u) - mixed]
    doubt = u.arithmetic.doubt
    whole = formula(one, one)
    u.arithmetic.doubt = doubt  # Every branch of a formula meets in this corner.
    return [(whole - formula(u, one)) - mixed]


def is_traceable(copula: Any) -> bool:
    """Whether the formula keeps to operations that stand-ins have."""
    if copula._traceable is None:
        probe = Ball(Arithmetic(), np.array([0.375, 0.75]).reshape(2, *[1] * len(copula.shape)))
        try:
            with np.errstate(all="ignore"):
                trace("pdf", copula.formula, probe, probe)
            traceable = True
        except (TypeError, ValueError, AttributeError):
            traceable = False
        copula.__dict__["_traceable"] = traceable
    return bool(copula._traceable)


def _with_balls(copula: Any, lift: Callable[[Any], list[Ball]]) -> Any:
    """A copy whose declared parameters are Balls, so that arithmetic on them is precise too."""
    other = copula._with_values(copula._values())
    if hasattr(other, "_with_base"):
        return other._with_base(_with_balls(other.base, lift))
    if other.parameters:
        other.__dict__.update(zip(other.parameters, lift(copula), strict=True))
    return other


def trace_closely(
    copula: Any, operation: str, u: Ball, v: Ball, lift: Callable[[Any], list[Ball]]
) -> list[Ball]:
    """`trace` beyond doubles, where nothing may be rounded to one. `lift` gives the parameters."""
    formula = _with_balls(copula, lift).formula
    one = None if copula._has_exact_margins else u.lift(1)
    try:
        balls = trace(operation, formula, u, v, one)
    except (TypeError, ValueError, AttributeError):  # It wants its parameters as floats.
        formula = copula.formula
        balls = trace(operation, formula, u, v, one)
    if one is None or np.any(abs(balls[-1].value) + balls[-1].error < np.inf):
        return balls
    u.arithmetic.doubt = False  # The formula may have no value on the edges.
    return trace(operation, formula, u, v)


def _in_arrays(
    arithmetic: Arithmetic, copula: Any, operation: str, u: Point, v: Point, slack: Any
) -> tuple[list[Any], Any]:
    """The results in doubles or double-doubles, and where they are good enough."""
    twofold = isinstance(arithmetic, Twofold)

    def ball(x: Point) -> Ball:
        rest = np.where(x.p > 0.5, (1 - x.p) - x.q, 0.0)
        error = np.where(np.minimum(x.p, x.q) < _LEAST, np.inf, 0.0 if twofold else np.abs(rest))
        return Ball(arithmetic, arithmetic.add(x.p, rest) if twofold else x.p, error)

    def lift(one: Any) -> list[Ball]:
        return [Ball(arithmetic, arithmetic.number(getattr(one, x))) for x in one.parameters]

    if twofold:
        balls = trace_closely(copula, operation, ball(u), ball(v), lift)
    else:
        balls = trace(operation, copula.formula, ball(u), ball(v))
    values, settled = [np.real(x.value) for x in balls], np.logical_not(arithmetic.doubt)
    for value, result in zip(values, balls, strict=True):
        settled = (
            settled & (result.error <= np.maximum(TOLERANCE * value, slack)) & (value < np.inf)
        )
    # With a slack of 1, any probability will do.
    return [np.where(settled, value, 0.5) for value in values], settled | (slack >= 1)


def _logarithms(copula: Any, operation: str, u: Point, v: Point) -> list[Any]:
    """The logarithms of `trace`'s results; anything where the edges will overwrite them."""
    shape = np.broadcast_shapes(np.shape(u.p), np.shape(v.p), copula.shape)
    missing = np.isnan(u.p + v.p) | copula._missing()
    if not is_traceable(copula):
        with np.errstate(all="ignore"):
            values = _differenced(copula, operation, *np.broadcast_arrays(u.p, v.p))
            return [np.where(missing, np.nan, np.log(np.maximum(x, 0))) for x in values]
    known = False if operation == "pdf" else u.on_edge | (v.on_edge & (operation != "conditional"))
    logs = np.empty((2 if operation == "conditional" else 1, math.prod(shape)))
    logs[:] = np.broadcast_to(np.where(missing, np.nan, -1.0), shape).ravel()
    left = np.flatnonzero(np.broadcast_to(~(missing | known), shape))
    slack, flat = np.broadcast_to(copula._slack, shape).ravel(), copula._flattened(shape)
    u, v = (point.map(lambda x: np.broadcast_to(x, shape).ravel()) for point in (u, v))
    for arithmetic in (Arithmetic(), Twofold(), None):
        if not left.size:
            break
        points = Point(*(x[left] for x in u)), Point(*(x[left] for x in v))
        if arithmetic is None:
            from .precise import log_results

            logs[:, left] = log_results(flat._take(left), operation, *points, _DIGITS, slack[left])
            break
        with np.errstate(all="ignore"):
            values, settled = _in_arrays(
                arithmetic, flat._take(left), operation, *points, slack[left]
            )
            logs[:, left] = np.log(np.maximum(values, 0))
        left = left[~settled]
    return list(logs.reshape(len(logs), *shape))


def log_quadrant(copula: Any, operation: str, u: Point, v: Point) -> Any:
    (joint,) = _logarithms(copula, operation, u, v)
    return quadrant_edges(joint, u.flipped(operation != "cdf"), v.flipped(operation == "sf"))


def log_density(copula: Any, u: Point, v: Point) -> Any:
    return _logarithms(copula, "pdf", u, v)[0]


def log_conditionals(copula: Any, u: Point, v: Point) -> tuple[Any, Any]:
    return conditional_edges(complementary(*_logarithms(copula, "conditional", u, v)), u)


def _differenced(copula: Any, operation: str, u: np.ndarray, v: np.ndarray) -> list[Any]:
    """`trace` on plain arrays. A subclass's own public method is used if it has one."""
    own = copula._overridden

    def inside(x: np.ndarray) -> np.ndarray:
        return np.clip(np.nan_to_num(x, nan=0.5), 5e-324, 1 - 2.0**-53)

    # A power of a tiny u overflows where the cdf is next to 0.
    cdf, u, v = on_arrays(copula.formula, overflow=0.0), inside(u), inside(v)
    given = own("conditional_cdf") or partial(_slope_of_cdf, cdf)
    if operation == "pdf":
        return [own("pdf")(u, v) if own("pdf") else _density(given, u, v)]
    if operation == "conditional":
        below = np.clip(given(u, v), 0, 1)
        return [below, own("conditional_sf")(u, v) if own("conditional_sf") else 1 - below]
    if operation == "sf":
        return [own("sf")(u, v) if own("sf") else (1 - u) - (v - cdf(u, v))]
    return [cdf(u, v) if operation == "cdf" else v - cdf(u, v)]


def on_arrays(function: Callable[..., Any], overflow: float = math.inf) -> Callable[..., Any]:
    """Let a function that was written for single numbers take arrays.

    Its result is `overflow` where Python's arithmetic raises and NumPy's would give infinity.
    """

    def at_point(*point: float) -> Any:
        try:
            return function(*point)
        except (OverflowError, ZeroDivisionError):
            return overflow

    def call(*arrays: Any) -> Any:
        try:
            return np.asarray(function(*arrays), float)
        except (TypeError, ValueError, OverflowError, ZeroDivisionError):
            return np.vectorize(at_point, otypes=[float])(*arrays)

    return call


def _difference(
    function: Callable[[Any], Any], x: Any, step: Any, most: float = _ROUGH
) -> tuple[Any, Any]:
    """The derivative, and where it is rough. A difference of fourth order would overshoot there."""
    step = (x + step) - x
    a, b, centre, c, d = (function(x + k * step) for k in range(-2, 3))
    plain = (c - b) / (2 * step)
    odd, even = 2 * (c - b) - (d - a), 4 * ((b - centre) + (c - centre)) - (a + d - 2 * centre)
    rough = np.hypot(odd, even) > 12 * step * most
    return np.where(rough, plain, plain + odd / (12 * step)), rough


def _slope_of_cdf(cdf: Callable[[Any, Any], Any], u: np.ndarray, v: np.ndarray) -> Any:
    """The derivative in v. The step shrinks while it spans a kink."""
    shape, u, v = u.shape, u.ravel(), np.clip(v, 1e-150, 1 - _MARGIN).ravel()
    step = np.minimum(_STEP * v * np.sqrt(1 - v), (1 - v) / 32)
    noise = 5e-16 * v * (1 - np.log(v))
    slope, left = np.empty(v.shape), np.arange(v.size)
    while left.size:
        found, rough = _difference(partial(cdf, u[left]), v[left], step[left])
        # Rounding alone would make a slope of 1 flicker, and the logarithm of its complement leap.
        slope[left] = np.minimum(found, 1 - noise[left] / step[left])
        step /= 16
        left = left[rough & (step[left] > _LEAST_STEP)]
    return slope.reshape(shape)


def _density(given: Callable[[Any, Any], Any], u: np.ndarray, v: np.ndarray) -> Any:
    """The derivative of a conditional cdf in u, whose own noise needs the longest step."""
    u = np.clip(u, 1e-150, 1 - 1e-5)
    return _difference(lambda x: given(x, v), u, _STEP * u * np.sqrt(1 - u), np.inf)[0]
