"""The limits of a formula on the edges and in the corners, from points that approach them.

A quantity is followed to distances 2^-D, for runs of four depths D that double. Its logarithm
settles, or becomes a straight line in D, long before the last run; only a formula that cancels
nothing can be followed that far.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from flint import arb

from fastail.mp import PrecisionError

from .balls import power_of_two, precision
from .ladder import coordinate, resolve
from .quantities import ABOVE, BELOW, DENSITY, Formula, Quantity, Request, plan_of
from .terms import Term, U, V

_NEAR = (24, 192, 1536)
_FAR = tuple(1 << n for n in (14, 17, 24, 32, 64, 128, 256))
_FAR_BITS = 8192
_INFINITY = arb.pos_inf()


class Trend(NamedTuple):
    """Where the base-2 logarithm of a quantity goes, its slope in D, and whether each is sure."""

    limit: arb
    slope: arb
    limit_is_sure: bool = True
    slope_is_sure: bool = True


def _has_settled(terms: list[arb], tolerance: arb) -> bool:
    """Whether the last change is small. One that grows is the start of something, unless nil."""
    early, late = abs(terms[-2] - terms[-3]), abs(terms[-1] - terms[-2])
    return bool(late <= tolerance * 2.0**-50 or (late <= tolerance and late <= 1.5 * early))


def _trend(logs: list[arb], depth: int, tolerance: arb) -> Trend:
    """Judge the logarithms at `depth` times 1, 2, 4 and 8."""
    if _has_settled(logs, tolerance):
        return Trend(logs[-1], arb(0))
    changes = [b - a for a, b in itertools.pairwise(logs)]
    slopes = [change / (depth << i) for i, change in enumerate(changes)]
    endless = _INFINITY if changes[-1] > 0 else -_INFINITY
    if _has_settled(slopes, tolerance * abs(slopes[-1])):
        return Trend(endless, slopes[-1])
    growth = changes[-1] / changes[-2]
    if not growth > 0.999:
        rest = changes[-1] * growth / (1 - growth) if abs(growth) < 0.6 else 0
        return Trend(logs[-1] + rest, arb(0), False, False)
    farthest = depth >= _FAR[-1]
    if growth > 2.01:
        return Trend(endless, endless, False, farthest)
    # A term in log D changes by the same at each doubling, and drops out of this slope.
    slope = (changes[-1] - changes[-2]) / (2 * depth)
    return Trend(endless, slope, False, farthest and bool(abs(slope) < tolerance))


def _follow(logarithm: Callable[[int, Request], arb], request: Request, scale: int = 1) -> Trend:
    """Find the trend of a function of the depth. `scale` stretches the depths."""
    tolerance, trend = power_of_two(4 - request.bits), None
    request = request._replace(bits=request.bits + 64)
    for depth in (scale * x for x in _NEAR + _FAR):
        doubts: list[str] = []
        most = request.most_bits if depth <= scale * _NEAR[-1] else _FAR_BITS
        quiet = request._replace(doubt=doubts.append, most_bits=max(most, 2 * request.bits))
        try:
            logs = [logarithm(8 * depth, quiet if trend else request)]
            if not logs[0].is_finite():  # The quantity is 0, or too small to be found.
                if trend and doubts:
                    break
                return Trend(logs[0], logs[0])
            logs = [logarithm(depth << i, quiet) for i in range(3)] + logs
        except PrecisionError:
            if trend is None:
                raise
            break
        with precision(_FAR_BITS):
            trend = _trend(logs, depth, tolerance)
        if trend.limit_is_sure:
            return trend
    assert trend is not None
    return trend._replace(limit_is_sure=not trend.limit.is_finite())


def _log_at(
    formula: Formula,
    floors: Mapping[Quantity, arb],
    inputs: Mapping[Term, Any],
    approached: Mapping[Term, bool],
    depth: int,
    request: Request,
) -> arb:
    """log₂ of a quantity, or of the ratio of two, next to an edge. Each is 0 below its floor."""
    side = np.array([power_of_two(-depth)])
    point = {**inputs, **{x: coordinate(side, upper) for x, upper in approached.items()}}
    logs = []
    for quantity, floor in floors.items():
        ((x,),) = resolve(plan_of(formula, (quantity,)), point, np.array([floor]), request)
        with precision(max(_FAR_BITS // 4, 2 * request.bits)):
            logs.append(-_INFINITY if x <= floor else (x.log() / arb.const_log2()).mid())
    with precision(_FAR_BITS + request.bits):
        return (logs[0] - sum(logs[1:])).mid()


def _exp2(x: arb, request: Request) -> arb:
    if not x.is_finite():
        return arb(0) if x < 0 else x
    with precision(request.bits + 512):
        return (2**x).mid()


def on_edge(
    formula: Formula,
    quantity: Quantity,
    inputs: Mapping[Term, Any],
    approached: Mapping[Term, bool],
    floor: arb,
    request: Request,
) -> arb:
    """Return the density or a conditional as its limit from inside, or 0 if that is below `floor`.

    `approached` says for each coordinate on an edge whether that is 1.
    """
    floors = {quantity: floor}
    if quantity != DENSITY:  # Its odds can go on without end in either direction.
        floors[ABOVE if quantity == BELOW else BELOW] = power_of_two(-1090 - request.bits)
    with precision(64):
        inner = [inputs[x][0] for x in (U, V) if x not in approached]
        scale = 1 + int(-sum(float((x * (1 - x)).log()) for x in inner) / _NEAR[0])
    logarithm = functools.partial(_log_at, formula, floors, inputs, approached)
    trend = _follow(logarithm, request, scale)
    if not trend.limit_is_sure:
        request.doubt("nears its limit on the edge too slowly, so the result is an estimate")
    if quantity == DENSITY:
        return _exp2(trend.limit, request)
    with precision(request.bits + 512):
        against = _exp2(-trend.limit, request)
        return arb(0) if against == _INFINITY else (1 / (1 + against)).mid()


def in_corner(
    formula: Formula, upper_u: bool, upper_v: bool, inputs: Mapping[Term, Any], request: Request
) -> tuple[arb, Trend]:
    """Return a corner's λ, and the trend of P(q) / q, whose slope is 1 − κ."""
    floors, approached = {Quantity("ratio", upper_u, upper_v): arb(0)}, {U: upper_u, V: upper_v}
    trend = _follow(functools.partial(_log_at, formula, floors, inputs, approached), request)
    return _exp2(trend.limit, request), trend
