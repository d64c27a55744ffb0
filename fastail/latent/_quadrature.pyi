from enum import IntEnum

import numpy as np

WIDEST_BLOCK: int

class Form(IntEnum):
    SINGLE = 0
    PRODUCT = 1
    CONDITIONAL = 2
    BLOCK = 3

class Batch:
    result: np.ndarray
    def __init__(
        self,
        form: Form,
        kinds: np.ndarray,
        k: np.ndarray,
        n: np.ndarray,
        margin: float = 0,
        leniency: float = 1,
    ) -> None: ...
    def ask(self) -> tuple[np.ndarray, np.ndarray]: ...
    def answer(self, logit: np.ndarray) -> None: ...
    def intervals(self, index: int) -> list[tuple[float, float]] | None: ...
