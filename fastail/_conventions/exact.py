"""The points that doubles cannot serve: `dps=`, and inputs that lie between two doubles."""

import functools
import importlib
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .definition import Call
from .domains import Exact
from .errors import show
from .kernels import Arrays, Kernel, run_where
from .numbers import nearest_double, one_minus

_DOUBLE_DIGITS = 20
# A step of one double may change the value by _SLOPE, whose square is below rounding, and bend it
# by _BEND, of which an eighth reaches a linear interpolation. Both are relative.
_SLOPE = 1e-8
_BEND = 2e-15


def fill_precise(
    options: Call,
    parts: Arrays,
    exacts: Sequence[Exact | None],
    valid: np.ndarray | None,
    outs: Arrays,
) -> None:
    """Fill object arrays with mpf values that are right to `options.dps` digits."""
    from fastail import mp

    if options.function.precise is None:
        raise ValueError("dps= is not available for this function")
    assert options.dps
    evaluate = _point_function(options, options.dps)
    shape = outs[0].shape
    numbers = _numbers(parts, exacts, shape)
    marked = np.broadcast_to(True if valid is None else valid, shape)
    for index in np.ndindex(shape):
        point = [array.item(index) for array in numbers]
        results = evaluate(point) if marked[index] else [mp.export(mp.mp.nan)] * len(outs)
        for out, result in zip(outs, results, strict=True):
            out[index] = result


def refine(
    options: Call,
    kernel: Kernel,
    parts: Arrays,
    exacts: Sequence[Exact | None],
    valid: np.ndarray | None,
    outs: Arrays,
    evaluate: Callable[[Call, list[Any]], list[Any]],
) -> None:
    """Correct `outs`, the results at the nearest doubles, where an input is not a double."""
    function, shape = options.function, outs[0].shape
    marked = np.zeros(shape, bool)
    for exact in exacts:
        if exact:
            marked |= exact.offsets != 0
    if valid is not None:
        marked &= valid
    if not marked.any():
        return

    def gather(array: np.ndarray) -> np.ndarray:
        return np.broadcast_to(array, shape)[marked]

    results = np.array([out[marked] for out in outs])
    settled = np.zeros(results.shape[1], bool)
    if function.interpolate:
        offsets = [None if exact is None else gather(exact.offsets) for exact in exacts]
        settled = _interpolate(options, kernel, [gather(x) for x in parts], offsets, results)
    if not settled.all():
        numbers = [gather(array) for array in _numbers(parts, exacts, shape)]
        if function.complement and (level := exacts[-1]):
            # A level that rounds to 1 is beyond the doubles, and is promised mpmath's rounding.
            nearest = gather(level.nearest)
            near_one = ~settled & (gather(level.offsets) != 0) & (nearest > 0.5) & (nearest < 1)
            if near_one.any():
                *first, last = (array[near_one] for array in numbers)
                rest = np.array([one_minus(x) for x in last], object)
                mirrored = options._replace(function=function.complement, workers=1, strict=False)
                results[:, near_one] = evaluate(mirrored, [*first, rest])
                settled |= near_one
        once = functools.cache(lambda *point: _nearest_doubles(options, list(point)))
        for i in np.flatnonzero(~settled):
            results[:, i] = once(*[array.item(i) for array in numbers])
    for out, result in zip(outs, results, strict=True):
        out[marked] = result


def _interpolate(
    options: Call,
    kernel: Kernel,
    inputs: list[np.ndarray],
    offsets: Sequence[np.ndarray | None],
    results: np.ndarray,
) -> np.ndarray:
    """Move `results` along the slope in each input, and return where that is right to rounding."""
    settled = np.ones(results.shape[1], bool)
    correction = np.zeros_like(results)
    size = np.abs(results)
    most_bend = _BEND * size + 4 * options.function.noise
    for position, offset in enumerate(offsets):
        if offset is None:
            continue
        centre, domain = inputs[position], options.function.domains[position]
        moved = offset != 0
        below, above = np.empty_like(results), np.empty_like(results)
        for sign, values in ((-1, below), (1, above)):
            neighbour = centre + sign * np.spacing(np.abs(centre))
            shifted = [*inputs[:position], neighbour, *inputs[position + 1 :]]
            run_where(kernel, shifted, list(values), moved & domain.holds(neighbour))
        slope = (above - below) / 2
        bend = (above - results) + (below - results)
        straight = (np.abs(slope) <= _SLOPE * size) & (np.abs(bend) <= most_bend)
        settled &= ~moved | (straight.all(axis=0) & ~np.isnan(offset))
        correction += np.where(moved, slope * offset, 0.0)
    results += correction
    return settled


def _nearest_doubles(options: Call, point: list[Any]) -> list[float]:
    function = options.function
    if function.precise is None:
        named = zip(function.names, point, strict=True)
        listed = ", ".join(f"{name} = {show(x)}" for name, x in named if not isinstance(x, float))
        raise ValueError(f"this function computes in doubles, which cannot resolve {listed}")
    return [nearest_double(result) for result in _point_function(options, _DOUBLE_DIGITS)(point)]


def _numbers(parts: Arrays, exacts: Sequence[Exact | None], shape: tuple[int, ...]) -> Arrays:
    return [
        np.broadcast_to(exact.numbers if exact else part, shape)
        for part, exact in zip(parts, exacts, strict=True)
    ]


def _point_function(options: Call, dps: int) -> Callable[[list[Any]], Sequence[Any]]:
    """Return the function from one point's exact numbers to its outputs as mpf."""
    from fastail import mp

    function = options.function
    if options.log and function.precise_log:
        precise = _resolve(function.precise_log)
    else:
        precise = _resolve(function.precise)
        if options.log:
            precise = mp.logarithm_of(precise)

    def evaluate(point: list[Any]) -> Sequence[Any]:
        result = mp.certain(precise, point, dps, level=function.level)
        return result if function.outputs > 1 else [result]

    return evaluate


def _resolve(precise: Any) -> Callable[..., Any]:
    if not isinstance(precise, str):
        return precise
    module, _, name = precise.rpartition(".")
    return getattr(importlib.import_module(f"fastail.mp.{module}"), name)
