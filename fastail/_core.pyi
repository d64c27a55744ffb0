from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import numpy as np

_P = ParamSpec("_P")
_R = TypeVar("_R")

ISA: str
XLA_HANDLER: object
SCALARS: dict[str, Callable[..., Any]]
ARGUMENTS: dict[str, tuple[str, ...]]
PUBLIC: list[str]

def available_isas() -> tuple[str, ...]: ...
def call_in_default_mode(
    function: Callable[_P, _R], /, *arguments: _P.args, **keywords: _P.kwargs
) -> _R: ...
def tail_grid(
    form: int,
    logarithm: bool,
    levels_are_inner: bool,
    outer: np.ndarray,
    inner: np.ndarray,
    out: np.ndarray,
) -> None: ...
def orthant_grid(
    lower: bool, logarithm: bool, rho: float, outer: np.ndarray, inner: np.ndarray, out: np.ndarray
) -> None: ...

# Every row of the .def files in fastail/kernels.
def __getattr__(name: str) -> np.ufunc: ...
