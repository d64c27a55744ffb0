from typing import Any

import numpy as np

def within(array: np.ndarray, low: float, high: float) -> bool: ...
def all_within(arrays: list[np.ndarray], limits: tuple[tuple[float, float, bool], ...]) -> bool: ...
def run_checked(
    name: str,
    arrays: list[np.ndarray],
    out: np.ndarray,
    limits: tuple[tuple[float, float, bool], ...],
) -> bool | None: ...
def classify(
    values: tuple[Any, ...], limits: tuple[tuple[float, float, bool], ...], most: int
) -> int: ...
