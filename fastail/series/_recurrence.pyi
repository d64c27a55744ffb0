import numpy as np

MOST_TERMS: int

def coefficients(rho: np.ndarray, count: int) -> np.ndarray: ...
