"""The tail dependence kernels, which on a grid do the work on each argument only once."""

from typing import Any

import numpy as np

from . import _core
from ._conventions.kernels import Arrays, Kernel

# The suffix of each form's ufunc, in the order of level_form in kernel.h.
SUFFIXES = {"t": "", "q": "_q", "log_q": "_log_q", "s": "_s"}
# Shorter rows do not repay the work done for each.
_SHORTEST_ROW = 64


class TailKernel(Kernel):
    """Tail dependence, or its logarithm, for one form of the level."""

    takes_anything = True
    keeps_first = True

    def __init__(self, form: str, log: bool) -> None:
        name = "log_" * log + "tail_dependence" + SUFFIXES[form]
        self._form, self._log = form, log
        self.ufunc = self._pointwise = getattr(_core, name)
        self.scalar = _core.SCALARS[name]

    def __reduce__(self) -> tuple[Any, ...]:
        return TailKernel, (self._form, self._log)

    def run(self, inputs: Arrays, outs: Arrays) -> None:
        if not self._run_as_grid(inputs[0], inputs[1], outs[0]):
            self._pointwise(*inputs, *outs)

    def _run_as_grid(self, rho: np.ndarray, level: np.ndarray, out: np.ndarray) -> bool:
        """Fill `out` if one argument varies along its contiguous axis, and the other across it."""
        table = np.atleast_2d(out.squeeze())
        if rho.size * level.size != out.size or table.ndim > 2 or not out.flags.aligned:
            return False
        steps = [np.broadcast_to(x, out.shape).squeeze().strides for x in (rho, level)]
        along = -1
        if table.strides[1] != table.itemsize:
            table, along = table.T, 0
        if table.strides[1] != table.itemsize or table.shape[1] < _SHORTEST_ROW:
            return False
        levels_are_inner = steps[1][along] != 0
        outer, inner = (rho, level) if levels_are_inner else (level, rho)
        if (outer.size, inner.size) != table.shape or all(x[along] for x in steps):
            return False
        axes = [np.require(x.reshape(-1), float, ["C", "A"]) for x in (outer, inner)]
        form = list(SUFFIXES).index(self._form)
        _core.tail_grid(form, self._log, levels_are_inner, axes[0], axes[1], table)
        return True
