import numpy as np

OPERATIONS: tuple[str, ...]
# (family, operation, logarithm) -> f(*u, *v, first parameter, second parameter), u and v Points
UFUNCS: dict[tuple[str, str, bool], np.ufunc]
# Arithmetic on double-doubles that are stored as high + i low
TWOFOLD: dict[str, np.ufunc]
# (h, h_low, k, k_low, rho) -> (z, log pdf)
normal_given_v: np.ufunc
