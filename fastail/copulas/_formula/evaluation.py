"""A traced formula on arrays: in doubles where their bounds vouch for it, and else in balls."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from flint import arb

from fastail._numerics import Floats

from .._point import Point
from . import limits
from .balls import each, middle, power_of_two, precision, to_balls
from .doubles import Bounded, bounded
from .ladder import UNDERFLOW, coordinate, resolve
from .quantities import Formula, Plan, Quantity, Request, plan_of
from .terms import Term, U, V, variable

TOLERANCE = 1e-12
"""The bound on the relative error up to which a result in doubles is accepted."""

_LEAST = 1e-290
_CHUNK = 8192
_NEGLIGIBLE = power_of_two(-1200)
_AS_GOOD_AS_ONE = 3300  # How far log(1 - v) may lie below log(1 - u) for a model.


def _in_doubles(x: Point) -> Bounded:
    rest = np.where(x.p > 0.5, np.abs((1 - x.p) - x.q), 0.0)
    return Bounded(x.p, np.where(np.minimum(x.p, x.q) < _LEAST, np.inf, rest))


def _side(x: Point) -> Any:
    """The smaller of p and q as exact balls."""
    side = np.minimum(x.p, x.q)
    balls, lost = to_balls(side), side < 1e-307
    with precision(128):
        balls[lost] = middle(np.exp(to_balls(np.minimum(x.log_p, x.log_q)[lost])))
    return balls


def _log(x: arb) -> float:
    return -math.inf if x.is_zero() else float(x.log() if x.is_finite() else x)


def _from_balls(balls: Any, log: bool) -> Floats:
    with precision(64):
        return (each(_log)(balls) if log else balls).astype(float)


def parameter_balls(parameters: Sequence[Any]) -> dict[Term, Any]:
    """Return doubles as the numbered inputs of a formula."""
    return {variable(i): to_balls(np.atleast_1d(x)) for i, x in enumerate(parameters)}


def evaluate_plan(
    plan: Plan, u: Point, v: Point, parameters: list[Any], slack: Any, log: bool, request: Request
) -> Floats:
    """Return a row of results for each quantity, at flat points off the edges."""
    inputs = {U: _in_doubles(u), V: _in_doubles(v)}
    inputs |= {variable(i): Bounded(x, 0.0) for i, x in enumerate(parameters)}
    found = bounded(plan.plain, inputs)
    value, error = (np.array(np.broadcast_arrays(u.p, *x)[1:]) for x in zip(*found, strict=True))
    allowed = np.maximum(TOLERANCE * value, 0 if slack is None else slack)
    settled = ((error <= allowed) & (value >= -error) & (value < np.inf)).all(axis=0)
    value = np.maximum(value, 0)
    results = np.log(value) if log else value
    if (left := np.flatnonzero(~settled)).size:
        u, v = u.take(left), v.take(left)
        first, second = _side(u), _side(v)
        balls = parameter_balls([x[left] if np.ndim(x) else x for x in parameters])
        balls |= {U: coordinate(first, u.p > 0.5), V: coordinate(second, v.p > 0.5)}
        floor = np.array([arb(0) if log else UNDERFLOW])
        if slack is not None:
            with precision(64):
                least = _NEGLIGIBLE * np.square(first * second) if log else floor
                floor = middle(to_balls(slack[left]) + least)
        results[:, left] = _from_balls(resolve(plan, balls, floor, request), log)
    return results


def _edge_point(u: Point, v: Point, parameters: Any) -> tuple[dict[Term, Any], dict[Term, bool]]:
    """The inputs of one point, and for each coordinate on an edge whether that is 1."""
    points = {U: u, V: v}
    inputs = parameter_balls(parameters)
    inputs |= {name: coordinate(_side(x), x.p > 0.5) for name, x in points.items()}
    return inputs, {name: x.p[0] == 1 for name, x in points.items() if x.on_edge[0]}


def evaluate(
    formula: Formula,
    quantities: tuple[Quantity, ...],
    u: Point,
    v: Point,
    parameters: list[Any],
    slack: Floats | None,
    log: bool,
    request: Request,
) -> Floats:
    """Return a row of results for each quantity, at flat points. Only derivatives get an edge.

    The parameters are floats or as flat as the points. A slack, even of 0, is a model's: it has no
    use for the logarithm of a number that is negligible beside (u v)².
    """
    plan, results = plan_of(formula, quantities), np.empty((len(quantities), u.p.size))
    if slack is not None and quantities[0].kind == "conditional":
        least = u.log_q - _AS_GOOD_AS_ONE
        v = v._replace(log_q=np.where(v.on_edge, v.log_q, np.maximum(v.log_q, least)))
    on_edge = u.on_edge | v.on_edge

    def at(index: Any) -> tuple[Point, Point, list[Any]]:
        return u.take(index), v.take(index), [x[index] if np.ndim(x) else x for x in parameters]

    inside = np.flatnonzero(~on_edge)
    for index in (inside[i : i + _CHUNK] for i in range(0, inside.size, _CHUNK)):
        own_slack = None if slack is None else slack[index]
        results[:, index] = evaluate_plan(plan, *at(index), own_slack, log, request)
    floor = arb(0) if log and slack is None else UNDERFLOW
    for i in np.flatnonzero(on_edge):
        point = _edge_point(*at([i]))
        balls = [limits.on_edge(formula, x, *point, floor, request) for x in quantities]
        results[:, i] = _from_balls(np.array(balls), log)
    return results


def tail_indices(
    formula: Formula, upper_u: bool, upper_v: bool, parameters: list[float], request: Request
) -> tuple[float, float]:
    """Return lam and kappa of a corner."""
    lam, trend = limits.in_corner(formula, upper_u, upper_v, parameter_balls(parameters), request)
    if not (trend.limit_is_sure and trend.slope_is_sure):
        request.doubt("nears its limit too slowly, so its tail indices are estimates")
    return float(lam), 1 + abs(float(trend.slope))
