"""Results in doubles at points whose inputs lie between two doubles.

A kernel takes such an input in two parts if it can. Otherwise its result moves along the slope,
where that is right to rounding. What is left goes to mpmath.
"""

import functools
from typing import Any, NamedTuple

import numpy as np

from .definition import Call
from .errors import show
from .forms import Exacts, Points, in_best_forms, last_place, without_t
from .kernels import Arrays, Kernel, run_where, select
from .numbers import to_double
from .precise import point_at, point_function

_DOUBLE_DIGITS = 20
_LEAST_LEVEL = _LEAST_RESULT = 1e-300


class _Step(NamedTuple):
    """A step to either side, and by how much, relatively, it may change and bend the result."""

    ulps: int
    slope: float
    bend: float


# The long step sees through a kernel's noise, and a kink within it still costs only
# bend / (2 ulps). The short one serves steeper functions: the square of its slope is below
# rounding, and an eighth of its bend reaches the result.
_STEPS = (_Step(2048, 1e-7, 5e-13), _Step(1, 1e-8, 2e-15))


def fill_inexact(
    call: Call, parts: Arrays, exacts: Exacts, marked: np.ndarray, outs: Arrays
) -> None:
    """Write the results at the marked points."""
    left = marked.copy()
    for points in in_best_forms(call.function, parts, exacts, marked, _LEAST_LEVEL):
        results, settled = _by_kernel(points, call.log)
        for out, result in zip(outs, results, strict=True):
            out[points.where] = result
        left[points.where] = ~settled
    once = functools.cache(functools.partial(_by_mpmath, call))
    for index in zip(*np.nonzero(left), strict=True):
        for out, result in zip(outs, once(*point_at(parts, exacts, index)), strict=True):
            out[index] = result


def _by_kernel(points: Points, log: bool) -> tuple[np.ndarray, np.ndarray]:
    """Return the results, and where they are right."""
    function, count = points.function, np.count_nonzero(points.where)
    kernel = function.log_kernel if log else function.kernel
    arguments = [[x] for x in points.inputs]
    settled = np.ones(count, bool)
    if split := without_t(function).split:
        kernel = split.log_kernel if log else split.kernel
        arguments = points.in_two_parts(split.positions)[1]
    remaining = []
    for i, (argument, offset) in enumerate(zip(arguments, points.offsets, strict=True)):
        if len(argument) == 2:
            settled &= ~np.isnan(argument[1])
        elif offset is not None:
            settled &= ~np.isnan(offset) if function.interpolate else offset == 0
            remaining.append((i, offset))
    inputs, results = [x for parts in arguments for x in parts], np.empty((function.outputs, count))
    run_where(kernel, inputs, list(results), settled)
    settled &= ~np.isnan(results).any(axis=0)
    correction = np.zeros_like(results)
    for i, offset in remaining:
        pending = settled & (offset != 0)
        at = sum(map(len, arguments[:i]))
        for step in _STEPS:
            if pending.any():
                nearby = [select(x, pending) for x in inputs]
                slope = _slope(points, log, kernel, nearby, (i, at), results[:, pending], step)
                straight = ~np.isnan(slope).any(axis=0)
                correction[:, pending] += np.where(straight, slope * select(offset, pending), 0)
                pending[pending] = ~straight
        settled &= ~pending
    return np.where(correction == 0, results, results + correction), settled


def _slope(
    points: Points,
    log: bool,
    kernel: Kernel,
    inputs: list[np.ndarray],
    position: tuple[int, int],
    results: np.ndarray,
    step: _Step,
) -> np.ndarray:
    """The change of the results over one ulp of an input, or NaN where they are not straight.

    `position` is the input's among the function's arguments, and among the kernel's.
    """
    function, (argument, at) = points.function, position
    below, above = np.empty((2, *results.shape))
    for sign, values in ((-1, below), (1, above)):
        neighbour = inputs[at] + sign * step.ulps * last_place(inputs[at])
        inside = function.domains[argument].holds(neighbour)
        run_where(kernel, [*inputs[:at], neighbour, *inputs[at + 1 :]], list(values), inside)
    size = np.maximum(np.abs(results), 1.0 if log else _LEAST_RESULT)
    slope, bend = (above - below) / 2, (above - results) + (below - results)
    straight = np.abs(slope) <= step.slope * size
    straight &= np.abs(bend) <= step.bend * size + 4 * function.noise
    # Counts rise in stairs, which can look like a slope.
    straight &= (np.abs(slope) < 0.5) | (size > 2.0**40)
    flat = (above == results) & (below == results)
    if step.ulps > 1 and not function.forms.own:  # A small jump can look like noise.
        straight &= (above != results) & (below != results)
    return np.where(flat, 0.0, np.where(straight, slope / step.ulps, np.nan))


def _by_mpmath(call: Call, *point: Any) -> np.ndarray:
    function = call.function
    if function.precise is None:
        named = zip(function.names, point, strict=True)
        listed = ", ".join(f"{name} = {show(x)}" for name, x in named if not isinstance(x, float))
        raise ValueError(f"this function computes in doubles, which cannot resolve {listed}")
    return to_double(list(point_function(call, _DOUBLE_DIGITS)(list(point))))
