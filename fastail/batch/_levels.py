"""Sorts the rows of a level column by the form in which each keeps its digits."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from fastail._conventions import Form, Reading, split_levels
from fastail.batch._arrays import Doubles, Mask, from_numpy, string_buffers
from fastail.batch._numbers import Numbers


@dataclass(frozen=True)
class Levels:
    """Some rows of a column, as values for the argument `keyword`; the others hold anything."""

    rows: Mask
    keyword: str
    values: NDArray
    low: Doubles | None = None
    """What the exact level has beyond `values`."""
    sister: str = ""
    """The function to call instead, if `keyword` is not this one's."""


def exact_values(numbers: Numbers, rows: Mask | None = None) -> NDArray:
    """A column in the form that the library takes as exact: decimals as strings."""
    if numbers.decimals is None:
        return numbers.values
    rows = np.ones(len(numbers.values), bool) if rows is None else rows
    values = np.empty(len(rows), object)
    values[rows] = numbers.decimals.filter(from_numpy(rows)).to_pylist()
    return values


def sort_levels(name: str, numbers: Numbers, upper: bool) -> Iterator[Levels]:
    """The rows of a column `t`, `q` or `log_q`; those out of range may be in no group."""
    if numbers.decimals is not None:
        yield from _sort_decimals(name, numbers, numbers.decimals, upper)
    elif name == "t" and upper and (ones := numbers.values == 1).any():
        yield Levels(~ones, name, numbers.values)
        yield Levels(ones, "q", np.zeros(len(ones)))
    else:
        yield Levels(np.ones(len(numbers.values), bool), name, numbers.values)


def _split(text: pa.Array, reading: Reading) -> tuple[Doubles, Doubles, NDArray[np.uint8]]:
    hi, lo, forms = np.empty(len(text)), np.empty(len(text)), np.empty(len(text), np.uint8)
    split_levels(*string_buffers(text), reading, hi, lo, forms)
    return hi, lo, forms


def _sort_decimals(name: str, numbers: Numbers, text: pa.Array, upper: bool) -> Iterator[Levels]:
    reading = Reading.AS_COMPLEMENT if name == "t" and upper else Reading.AS_Q
    hi, lo, forms = _split(text, Reading.AS_LOG_Q if name == "log_q" else reading)
    yield Levels(forms == Form.Q.value, "q", hi, lo)
    yield Levels(forms == Form.LOG_Q.value, "log_q", hi, lo)
    if (rest := (forms == Form.LEFT_AS_TEXT.value) & ~np.isnan(numbers.values)).any():
        yield Levels(rest, name, exact_values(numbers, rest))


def sort_probabilities(name: str, numbers: Numbers, complement: str) -> Iterator[Levels]:
    """The rows of a probability: as it is, as its `complement` above 1/2, or as text.

    Text is slow, and is kept for the rows where any double would lose digits.
    """
    values = numbers.values
    if numbers.decimals is None:
        yield Levels(np.ones(len(values), bool), name, values)
        return
    rest, _, forms = _split(numbers.decimals, Reading.AS_COMPLEMENT)
    valid = (forms != Form.OUT_OF_RANGE.value) & ~np.isnan(values)
    low = valid & (values <= (0.5 if complement else 0.99)) & (values >= 1e-300)
    high = valid & (values > 0.5) & (forms == Form.Q.value) & bool(complement)
    yield Levels(low, name, values)
    sister, _, keyword = complement.rpartition(":")
    yield Levels(high, keyword, rest, sister=sister)
    if (others := valid & ~(low | high)).any():
        yield Levels(others, name, exact_values(numbers, others))
