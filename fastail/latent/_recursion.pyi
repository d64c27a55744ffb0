import numpy as np

def integrate_panels(
    chances: np.ndarray,
    density: np.ndarray,
    steps: np.ndarray,
    values: np.ndarray,
    errors: np.ndarray,
) -> None: ...
def log_masses(logit: np.ndarray, steps: np.ndarray, out: np.ndarray) -> None: ...
