"""The tail dependence kernels, for grids of correlations and levels."""

from typing import Any

import numpy as np

from . import _core
from ._conventions import Arrays
from ._grid import GridKernel, as_grid

# The suffix of each form's ufunc, in the order of level_form in kernel.h.
SUFFIXES = {"t": "", "q": "_q", "log_q": "_log_q", "s": "_s"}


class TailKernel(GridKernel):
    """Tail dependence, or its logarithm, for one form of the level."""

    def __init__(self, form: str, log: bool) -> None:
        super().__init__("log_" * log + "tail_dependence" + SUFFIXES[form])
        self._form, self._log = form, log

    def __reduce__(self) -> tuple[Any, ...]:
        return TailKernel, (self._form, self._log)

    def _run_as_grid(self, inputs: Arrays, out: np.ndarray) -> bool:
        grid = as_grid(inputs[0], inputs[1], out)
        if grid:
            form = list(SUFFIXES).index(self._form)
            _core.tail_grid(form, self._log, grid.second_is_inner, *grid[:3])
        return grid is not None
