"""Columns as numbers. Arrow reads the usual spellings; only the rare ones reach Python."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fastail.batch._arrays import (
    Doubles,
    Mask,
    from_numpy,
    from_strings,
    is_text,
    nulls,
    string,
    to_doubles,
    to_mask,
)
from fastail.batch._spelling import TWO_READINGS, Marks, plain_number

_USUAL = r"^[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]{1,9}|%)?$"
_SAMPLE = 256


@dataclass(frozen=True)
class Numbers:
    """A column's nearest doubles, NaN where a cell is `missing` or `unreadable`."""

    values: Doubles
    missing: Mask
    unreadable: Mask
    decimals: pa.Array | None = None
    """The plain spellings, if the cells are exact decimals."""


def holds_numbers(kind: pa.DataType) -> bool:
    """Whether `read_numbers` takes a column of this type."""
    if pa.types.is_dictionary(kind):
        return holds_numbers(kind.value_type)
    tests = (pa.types.is_floating, pa.types.is_integer, pa.types.is_decimal, pa.types.is_null)
    return is_text(kind) or any(test(kind) for test in tests)


def read_numbers(column: pa.Array, marks: Marks) -> Numbers:
    """Read a column of numbers, or of text in a file whose decimal mark is in `marks`."""
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    nowhere = np.zeros(len(column), bool)
    if pa.types.is_decimal(column.type):
        marks = Marks()
    elif not is_text(column.type):
        return Numbers(to_doubles(column.cast(pa.float64(), safe=False)), nulls(column), nowhere)
    text = column.cast(pa.string())
    if marks.decimal == ".":
        try:
            # A cast that fails is slow, and a column that needs tidying usually shows it at once.
            text[:_SAMPLE].cast(pa.float64())
            return Numbers(to_doubles(text.cast(pa.float64())), nulls(text), nowhere, text)
        except pa.ArrowInvalid:
            pass
    text, unreadable = _plain_spellings(text, marks)
    return Numbers(to_doubles(text.cast(pa.float64())), nulls(text) & ~unreadable, unreadable, text)


def _plain_spellings(cells: pa.Array, marks: Marks) -> tuple[pa.Array, Mask]:
    text = pc.ascii_trim_whitespace(cells)
    usual = to_mask(pc.match_substring_regex(text, _USUAL))
    doubtful = "[{}]".format(".,".replace(marks.decimal or " ", ""))
    usual &= ~to_mask(pc.match_substring_regex(text, f"^{TWO_READINGS % doubtful}$"))
    text = pc.replace_substring(pc.replace_substring(text, ",", "."), "%", "e-2")
    unreadable = np.zeros(len(cells), bool)
    if usual.all():
        return text, unreadable

    rare = from_numpy(~usual)
    distinct = cells.filter(rare).fill_null(string("")).dictionary_encode()
    spellings: list[str | None] = []
    refused = np.zeros(len(distinct.dictionary), bool)
    for index, cell in enumerate(distinct.dictionary.to_pylist()):
        try:
            spellings.append(plain_number(cell, marks))
        except ValueError:
            spellings.append(None)
            refused[index] = True
    unreadable[~usual] = to_mask(from_numpy(refused).take(distinct.indices))
    text = pc.replace_with_mask(text, rare, from_strings(spellings).take(distinct.indices))
    return text, unreadable


def why_unreadable(cell: str, marks: Marks) -> str:
    """The end of a sentence that starts with a cell that `read_numbers` refused."""
    try:
        plain_number(cell, marks)
    except ValueError as error:
        return str(error)
    return "is not a number"
