"""The curves along which a traced formula changes branch, so that quadratures can cut there."""

from __future__ import annotations

from typing import Any

import numpy as np

from fastail._numerics import Floats, Indices, bracketed_root

from .._point import Point
from .doubles import values
from .terms import Term, U, V, derivative, ordered, variable

_HALF_GRID = np.array([0.7, 1.5, 2.5, 4, 7, 12, 22, 36])
_GRID = np.array([-700, -300, -100, *-_HALF_GRID[::-1], 0, *_HALF_GRID])  # Logits of v.
_FROM_CENTRE = np.argsort(np.abs(_GRID[:-1] + _GRID[1:]))


def _curve(gap: Term, inputs: dict[Term, Floats]) -> Floats:
    """The logit of the v nearest 1/2 at which `gap` changes sign, or else of an edge."""

    def at(z: Floats, index: Indices) -> Floats:
        point = {name: x[index] for name, x in inputs.items()} | {V: Point.from_logit(z).p}
        return np.broadcast_to(values((gap,), point)[0], np.broadcast(z, index).shape)

    gaps = at(_GRID, np.arange(inputs[U].size)[:, None])
    crossed = ((gaps[:, :-1] > 0) != (gaps[:, 1:] > 0)) & ~np.isnan(np.diff(gaps))
    rows = np.flatnonzero(crossed.any(axis=1))
    cell = _FROM_CENTRE[crossed[rows][:, _FROM_CENTRE].argmax(axis=1)]
    size = np.abs(gaps[rows, cell + 1] - gaps[rows, cell])
    size[size == np.inf] = 1
    z = np.where(np.abs(gaps[:, -1]) < np.abs(gaps[:, 0]), np.inf, -np.inf)
    root = bracketed_root(lambda z, i: at(z, rows[i]) / size[i], _GRID[cell], _GRID[cell + 1])
    z[rows] = np.where(np.isnan(root), z[rows], root)
    return z


def find_kinks(cdf: Term, u: Point, parameters: list[Any]) -> list[Point]:
    """Return a v at each u for every comparison in the formula that involves v."""
    steps = [x for x in ordered((derivative(cdf, V),)) if x.operation == "step" and "v" in x.inputs]
    arrays = np.broadcast_arrays(u.p, *parameters)
    names = [U, *map(variable, range(len(parameters)))]
    inputs = {name: x.ravel() for name, x in zip(names, arrays, strict=True)}
    with np.errstate(all="ignore"):
        curves = [_curve(x.arguments[0], inputs).reshape(arrays[0].shape) for x in steps]
    return list(map(Point.from_logit, curves))
