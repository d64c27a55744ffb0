import numpy as np

def add_moments(exposures: np.ndarray, chances: np.ndarray, out: np.ndarray) -> None: ...
def characteristic(
    exposures: np.ndarray, chances: np.ndarray, small: int, turn: float, first: int, out: np.ndarray
) -> None: ...
def add_shares(
    exposures: np.ndarray,
    chances: np.ndarray,
    small: int,
    turn: float,
    first: int,
    weights: np.ndarray,
    out: np.ndarray,
) -> None: ...
def sums_at(
    spectrum: np.ndarray,
    inverse: np.ndarray,
    filters: np.ndarray,
    places: np.ndarray,
    out: np.ndarray,
) -> None: ...
