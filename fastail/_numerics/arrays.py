"""The types of the arrays that the numerical methods exchange."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]


class Integral(NamedTuple):
    """Values of integrals, and estimates of their absolute errors."""

    value: Floats
    error: Floats
