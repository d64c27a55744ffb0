from collections.abc import Callable

import numpy as np

ISA: str
SCALARS: dict[str, Callable[..., float]]
ARGUMENTS: dict[str, tuple[str, ...]]
PUBLIC: list[str]

def available_isas() -> tuple[str, ...]: ...
def tail_grid(
    form: int,
    logarithm: bool,
    levels_are_inner: bool,
    outer: np.ndarray,
    inner: np.ndarray,
    out: np.ndarray,
) -> None: ...

# Every row of fastail/kernels/all.def.
def __getattr__(name: str) -> np.ufunc: ...
