import numpy as np

class Recursion:
    def __init__(
        self,
        steps: np.ndarray,
        counts: np.ndarray,
        cutoff: float,
        ceiling: int,
        share: float | None = None,
    ) -> None: ...
    def integrate(
        self, chances: np.ndarray, density: np.ndarray, values: np.ndarray, errors: np.ndarray
    ) -> None: ...

def log_masses(logit: np.ndarray, steps: np.ndarray, out: np.ndarray) -> None: ...
