from collections.abc import Callable

import numpy as np

ISA: str
SCALARS: dict[str, Callable[..., float]]
ARGUMENTS: dict[str, tuple[str, ...]]
PUBLIC: list[str]

def available_isas() -> tuple[str, ...]: ...

# Every row of fastail/kernels/all.def.
def __getattr__(name: str) -> np.ufunc: ...
