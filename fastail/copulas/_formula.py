"""Every hook of a copula from a user's formula for its cdf.

The formula is differentiated exactly and run with error bounds (see `_tracing`). Where doubles
cannot vouch for a result, it is run again in mpmath. A formula that cannot be traced is
differenced instead, and is then good to an absolute error only.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ._edges import conditional_edges, quadrant_edges
from ._point import Point, complementary
from ._tracing import Arithmetic, Ball, slope_of, variable

Formula = Callable[[Any, Any], Any]

TOLERANCE = 1e-11
"""The relative error bound up to which a result in doubles is accepted."""
_LEAST = 1e-290
_DIGITS = 15
_STEP, _MARGIN = 2e-3, 1e-5  # Of differences: as a share of the way to the edge, and its least.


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
    return [(1 - u if one is None else formula(one, one) - formula(u, one)) - mixed]


def is_traceable(copula: Any) -> bool:
    """Whether the formula keeps to operations that stand-ins have."""
    if "_traceable" not in copula.__dict__:
        probe = Ball(Arithmetic(), np.array([0.375, 0.75]).reshape(2, *[1] * len(copula.shape)))
        try:
            with np.errstate(all="ignore"):
                trace("pdf", copula.formula, probe, probe)
            traceable = True
        except (TypeError, ValueError, AttributeError):
            traceable = False
        copula.__dict__["_traceable"] = traceable
    return bool(copula._traceable)


def _ball(arithmetic: Arithmetic, u: Point) -> Ball:
    """The double nearest to a point, and how far off that is."""
    error = np.where(u.p > 0.5, np.abs((1 - u.p) - u.q), 0.0)
    return Ball(arithmetic, np.asarray(u.p), np.where(np.minimum(u.p, u.q) < _LEAST, np.inf, error))


def _logarithms(copula: Any, operation: str, u: Point, v: Point, slack: Any = None) -> list[Any]:
    """The logarithms of `trace`'s results; anything where the edges will overwrite them."""
    shape = np.broadcast_shapes(np.shape(u.p), np.shape(v.p), copula.shape)
    missing = np.isnan(u.p + v.p) | copula._missing()
    with np.errstate(all="ignore"):
        if not is_traceable(copula):
            values = _differenced(copula, operation, *np.broadcast_arrays(u.p, v.p))
            return [np.where(missing, np.nan, np.log(np.maximum(x, 0))) for x in values]
        arithmetic = Arithmetic()
        balls = trace(operation, copula.formula, _ball(arithmetic, u), _ball(arithmetic, v))
        settled = np.logical_not(arithmetic.doubt)
        for ball in balls:
            sharp = (ball.error <= TOLERANCE * ball.value) & (ball.value < np.inf)
            settled = settled & (sharp if slack is None else ball.error <= slack)
        values = [ball.value for ball in balls]
        if slack is not None:  # With a slack of 1, any probability will do.
            values = [np.where(settled, value, 0.5) for value in values]
            settled = settled | (slack >= 1)
        logs = [np.where(missing, np.nan, np.log(np.maximum(value, 0))) for value in values]
    logs = [np.array(np.broadcast_to(x, shape)) for x in logs]
    known = False if operation == "pdf" else u.on_edge | (v.on_edge & (operation != "conditional"))
    unsettled = np.broadcast_to(~(settled | missing | known), shape)
    if unsettled.any():
        from ._formula_mp import log_results

        flat, index = copula._flattened(shape), np.flatnonzero(unsettled)
        u, v = (point.map(lambda x: np.broadcast_to(x, shape)[unsettled]) for point in (u, v))
        results = log_results(flat._take(index), operation, u, v, _DIGITS, slack is not None)
        for array, column in zip(logs, results, strict=True):
            array[unsettled] = column
    return logs


def log_quadrant(copula: Any, operation: str, u: Point, v: Point) -> Any:
    (joint,) = _logarithms(copula, operation, u, v)
    return quadrant_edges(joint, u.flipped(operation != "cdf"), v.flipped(operation == "sf"))


def log_density(copula: Any, u: Point, v: Point) -> Any:
    return _logarithms(copula, "pdf", u, v)[0]


def log_conditionals(copula: Any, u: Point, v: Point, slack: Any = None) -> tuple[Any, Any]:
    return conditional_edges(complementary(*_logarithms(copula, "conditional", u, v, slack)), u)


def _differenced(copula: Any, operation: str, u: np.ndarray, v: np.ndarray) -> list[Any]:
    """`trace` on plain arrays. A subclass's own public method is used if it has one."""
    from ._base import Copula

    def own(name: str) -> Any:
        overridden = getattr(type(copula), name) is not getattr(Copula, name)
        return getattr(copula, name) if overridden else None

    def inside(x: np.ndarray) -> np.ndarray:
        return np.clip(np.nan_to_num(x, nan=0.5), 5e-324, 1 - 2.0**-53)

    cdf, u, v = on_arrays(copula.formula), inside(u), inside(v)
    given = own("conditional_cdf") or (lambda x, y: _derivative(lambda z: cdf(x, z), y))
    if operation == "pdf":
        return [own("pdf")(u, v) if own("pdf") else _derivative(lambda z: given(z, v), u)]
    if operation == "conditional":
        below = np.clip(given(u, v), 0, 1)
        return [below, own("conditional_sf")(u, v) if own("conditional_sf") else 1 - below]
    if operation == "sf":
        return [own("sf")(u, v) if own("sf") else (1 - u) - (v - cdf(u, v))]
    return [cdf(u, v) if operation == "cdf" else v - cdf(u, v)]


def on_arrays(function: Callable[..., Any]) -> Callable[..., Any]:
    """Let a function that was written for single numbers take arrays."""

    def call(*arrays: Any) -> Any:
        try:
            return np.asarray(function(*arrays), float)
        except (TypeError, ValueError):
            return np.vectorize(function, otypes=[float])(*arrays)

    return call


def _derivative(function: Callable[[Any], Any], x: np.ndarray) -> Any:
    """By a central difference of fourth order, no nearer to 1 than rounding allows."""
    x = np.clip(x, 1e-150, 1 - _MARGIN)
    step = (x + _STEP * x * np.sqrt(1 - x) / 2) - x
    near, far = (function(x + k * step) - function(x - k * step) for k in (1, 2))
    return (8 * near - far) / (12 * step)
