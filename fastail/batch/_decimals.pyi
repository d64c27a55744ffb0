from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

class Reading(IntEnum):
    AS_Q = 0
    AS_COMPLEMENT = 1
    AS_LOG_Q = 2

class Form(IntEnum):
    Q = 0
    LOG_Q = 1
    OUT_OF_RANGE = 2
    LEFT_AS_TEXT = 3

def split_levels(
    offsets: NDArray[np.int32],
    data: NDArray[np.uint8],
    reading: Reading,
    hi: NDArray[np.float64],
    lo: NDArray[np.float64],
    forms: NDArray[np.uint8],
) -> None: ...
def first_rounded(
    offsets: NDArray[np.int32], data: NDArray[np.uint8], values: NDArray[np.float64]
) -> int | None: ...
