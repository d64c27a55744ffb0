"""Kernels that on a grid do the work on each axis only once."""

from typing import NamedTuple

import numpy as np

from . import _core
from ._conventions import Arrays, Kernel

# Shorter rows do not repay the work done for each.
_SHORTEST_ROW = 64


class Grid(NamedTuple):
    """An output whose rows are contiguous, and the two arguments that span it."""

    outer: np.ndarray
    inner: np.ndarray
    table: np.ndarray
    second_is_inner: bool


def as_grid(first: np.ndarray, second: np.ndarray, out: np.ndarray) -> Grid | None:
    """The grid, if one argument varies along the contiguous axis of `out`, and the other across."""
    table = np.atleast_2d(out.squeeze())
    if first.size * second.size != out.size or table.ndim > 2 or not out.flags.aligned:
        return None
    steps = [np.broadcast_to(x, out.shape).squeeze().strides for x in (first, second)]
    along = -1
    if table.strides[1] != table.itemsize:
        table, along = table.T, 0
    if table.strides[1] != table.itemsize or table.shape[1] < _SHORTEST_ROW:
        return None
    second_is_inner = steps[1][along] != 0
    outer, inner = (first, second) if second_is_inner else (second, first)
    if (outer.size, inner.size) != table.shape or all(x[along] for x in steps):
        return None
    outer, inner = (np.require(x.reshape(-1), float, ["C", "A"]) for x in (outer, inner))
    return Grid(outer, inner, table, second_is_inner)


class GridKernel(Kernel):
    """A ufunc of the core, with a faster way to the same bits on a grid."""

    takes_anything = True
    keeps_first = True

    def __init__(self, name: str) -> None:
        self.ufunc = self._pointwise = getattr(_core, name)
        self.scalar = _core.SCALARS[name]

    def run(self, inputs: Arrays, outs: Arrays) -> None:
        if not self._run_as_grid(inputs, outs[0]):
            self._pointwise(*inputs, *outs)

    def _run_as_grid(self, inputs: Arrays, out: np.ndarray) -> bool:
        """Fill `out` if the inputs form a grid."""
        raise NotImplementedError
