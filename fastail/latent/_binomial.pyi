from enum import IntEnum

import numpy as np

class Kind(IntEnum):
    MASS = 0
    AT_LEAST = 1
    AT_MOST = 2
    NORMAL = 3

def log_probability(
    kind: np.ndarray, k: np.ndarray, n: np.ndarray, logit: np.ndarray
) -> np.ndarray: ...
