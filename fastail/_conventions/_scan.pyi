from typing import Any

import numpy as np

def within(array: np.ndarray, low: float, high: float) -> bool: ...
def classify(
    values: tuple[Any, ...], limits: tuple[tuple[float, float, bool], ...], most: int
) -> int: ...
