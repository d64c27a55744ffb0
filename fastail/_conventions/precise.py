"""`dps=`: from a double-double kernel where that can vouch for the digits, and else from mpmath."""

import importlib
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ._loops import make_mpfs
from .definition import Call
from .forms import Exacts, Points, in_best_forms, without_t
from .kernels import Arrays, Kernel
from .threads import run_tasks

_MOST_TWOFOLD_DIGITS = 25
_LEAST_TWOFOLD = 1e-280  # Below this a low part is subnormal.
_READING_ERROR = 2.0**-100  # Of a number in two parts, relatively.
_NUDGE = 2.0**-80
_TASK = 1024


def fill_precise(
    call: Call, parts: Arrays, exacts: Exacts, valid: np.ndarray, outs: Arrays
) -> None:
    """Fill object arrays with mpf values that are right to `call.dps` digits."""
    from fastail import mp

    function, dps = call.function, call.dps
    if function.precise is None:
        raise ValueError("dps= is not available for this function")
    assert dps
    left = valid.copy()
    if dps <= _MOST_TWOFOLD_DIGITS and without_t(function).twofold:
        for points in in_best_forms(function, parts, exacts, valid, _LEAST_TWOFOLD):
            if kernel := without_t(points.function).twofold:
                results = _twofold(kernel, points, call)
                vouched = results[3] <= 0.5 * 10.0**-dps
                left[points.where] = ~vouched
                bits = max(53, math.ceil((dps + 3) * math.log2(10)))
                numbers = make_mpfs(results[:3, vouched], bits, mp.Exported, mp.MPZ)
                outs[0][points.where & ~left] = numbers
    for out in outs:
        out[~valid] = mp.export(mp.mp.nan)
    evaluate = point_function(call, dps)
    for index in zip(*np.nonzero(left), strict=True):
        for out, result in zip(outs, evaluate(point_at(parts, exacts, index)), strict=True):
            out[index] = result


def _twofold(kernel: Kernel, points: Points, call: Call) -> np.ndarray:
    """Return the rows hi, lo, exponent and relative error, that of reading the inputs included."""
    count = int(np.count_nonzero(points.where))
    arguments = points.in_two_parts(range(len(points.inputs)))[1]
    inputs = [np.broadcast_to(x, count) for parts in arguments for x in parts]

    def run(inputs: list[np.ndarray]) -> np.ndarray:
        results, log = np.empty((4, len(inputs[0]))), np.array([float(call.log)])

        def task(number: int) -> None:
            piece = slice(number * _TASK, (number + 1) * _TASK)
            kernel.run([*(x[piece] for x in inputs), log], list(results[:, piece]))

        run_tasks(task, -(-results.shape[1] // _TASK), call.workers)
        return results

    results = run(inputs)
    for i, offset in enumerate(points.offsets):
        if offset is None or not (rounded := np.broadcast_to(offset != 0, count)).any():
            continue
        nudged = [x[rounded] for x in inputs]
        nudged[2 * i + 1] -= _NUDGE * nudged[2 * i]
        hi, lo, exponent, error = results[:, rounded]
        new_hi, new_lo, new_exponent, new_error = run(nudged)
        scale = np.ldexp(
            1.0, np.clip(np.nan_to_num(new_exponent - exponent), -999, 999).astype(int)
        )
        change = np.abs(((new_hi * scale - hi) + (new_lo * scale - lo)) / hi) + new_error
        error += change * (_READING_ERROR / _NUDGE)
        error[(np.abs(nudged[2 * i]) < _LEAST_TWOFOLD) | np.isnan(nudged[2 * i + 1])] = np.nan
        results[3, rounded] = error
    return results


def point_at(parts: Arrays, exacts: Exacts, index: tuple[int, ...]) -> list[Any]:
    """Return the exact arguments at an index of the box that the arrays broadcast to."""
    point = []
    for part, exact in zip(parts, exacts, strict=True):
        own = tuple(i if length > 1 else 0 for i, length in zip(index, part.shape, strict=True))
        point.append(exact.number_at(own) if exact else float(part[own]))
    return point


def point_function(call: Call, dps: int) -> Callable[[list[Any]], Sequence[Any]]:
    """Return the function from one point's exact numbers to its outputs as mpf."""
    from fastail import mp

    function = call.function
    if call.log and function.precise_log:
        precise = _resolve(function.precise_log)
    else:
        precise = _resolve(function.precise)
        if call.log:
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
