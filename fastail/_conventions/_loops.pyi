from collections.abc import Callable
from enum import IntEnum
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
def repeats(array: np.ndarray, axis: int) -> bool: ...
def foreign_items(items: list[Any] | tuple[Any, ...]) -> list[Any]: ...

class Reading(IntEnum):
    AS_Q = 0
    AS_COMPLEMENT = 1
    AS_LOG_Q = 2

class Form(IntEnum):
    Q = 0
    LOG_Q = 1
    OUT_OF_RANGE = 2
    LEFT_AS_TEXT = 3

def split_levels(
    offsets: np.ndarray,
    data: np.ndarray,
    reading: Reading,
    hi: np.ndarray,
    lo: np.ndarray,
    forms: np.ndarray,
) -> None: ...
def first_rounded(offsets: np.ndarray, data: np.ndarray, values: np.ndarray) -> int | None: ...
def round_number(exact: Any) -> tuple[float, float]: ...
def round_numbers(items: np.ndarray, convert: Callable[[int], Any]) -> np.ndarray: ...
def read_sides(
    items: np.ndarray, complement: bool, least: float, convert: Callable[[Any], Any]
) -> tuple[np.ndarray, np.ndarray]: ...
def make_mpfs(parts: np.ndarray, bits: int, kind: type, integer: type) -> np.ndarray: ...
