"""Finds the columns of a text file that a binary output can hold as numbers, and lose nothing.

A Parquet file states its types before its rows, and the last cell may be the one that no double
holds. So the text is read twice.
"""

import dataclasses
import re
from collections.abc import Callable, Collection, Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fastail._conventions import first_rounded
from fastail.batch._arrays import string_buffers, to_mask
from fastail.batch._job import Job
from fastail.batch._numbers import read_numbers
from fastail.batch._settings import PIECE_ROWS
from fastail.batch._source import Chunk
from fastail.batch._spelling import Marks, quote
from fastail.batch._text import TextSource

_INTEGER = r"^(0|-?[1-9][0-9]*)$"
# As programs print numbers. Codes such as 007, +4930123, 12E3 and 10.0.0.1 do not match.
_PRINTED = r"^(-?(0|[1-9][0-9]*)(%s[0-9]+)?([eE][+-][0-9]+)?|-?[iI]nf|nan|NaN|)$"
# Closer to 1 than this, a double has fewer than 9 digits of its distance from 1.
_NEAR_ONE = 1e-7


@dataclasses.dataclass
class _Column:
    """What the cells seen so far allow."""

    argument: bool
    integers: bool = True
    doubles: bool = True
    filled: bool = False
    near_one: bool = False
    rounded: str = ""
    """The first cell that a double would change."""

    def see(self, cells: pa.Array, marks: Marks) -> None:
        printed = _PRINTED % re.escape(marks.decimal or ".")
        if not (self.argument or _all_match(cells, printed)):
            self.integers = self.doubles = False
            return
        numbers = read_numbers(cells, marks)
        self.filled |= not numbers.missing.all()
        self.integers = self.integers and _are_integers(cells)
        self.doubles &= not numbers.unreadable.any()
        self.near_one |= bool(np.any((numbers.values > 1 - _NEAR_ONE) & (numbers.values < 1)))
        if self.doubles:
            row = first_rounded(*string_buffers(numbers.decimals), numbers.values)
            if row is not None:
                self.doubles, self.rounded = False, cells[row].as_py()

    def kind(self) -> pa.DataType | None:
        if self.integers and self.filled:
            return pa.int64()
        return pa.float64() if self.doubles and (self.filled or self.argument) else None


def _all_match(cells: pa.Array, pattern: str) -> bool:
    return all(to_mask(pc.match_substring_regex(c, pattern)).all() for c in (cells[:16], cells))


def _are_integers(cells: pa.Array) -> bool:
    try:
        return _all_match(cells, _INTEGER) and cells.cast(pa.int64()) is not None
    except pa.ArrowInvalid:  # Beyond 64 bits.
        return False


def with_number_types(job: Job, source: TextSource, advance: Callable[[int], None]) -> Job:
    """Read the source through and rewind it; the job then stores its numbers as numbers."""
    chosen = {*job.floats, *map(source.require, job.request.texts)}
    columns = {
        index: _Column(index in job.columns.values())
        for index in range(len(source.schema))
        if index not in chosen
    }
    for piece in source.pieces(PIECE_ROWS) if columns else ():
        chunk = piece.load()
        if not _see(chunk, columns, job.marks):
            break
        advance(len(chunk.rows))
    source.rewind()

    schema, kinds = job.schema, {index: column.kind() for index, column in columns.items()}
    for index, kind in kinds.items():
        schema = schema.set(index, schema.field(index).with_type(kind or pa.string()))
    _add_notes(job, columns, source)
    return dataclasses.replace(
        job,
        schema=schema,
        floats=job.floats + tuple(index for index, kind in kinds.items() if kind == pa.float64()),
        integers=tuple(index for index, kind in kinds.items() if kind == pa.int64()),
    )


def number_types(
    chunks: Iterable[Chunk], width: int, arguments: Collection[int], marks: Marks
) -> list[pa.DataType | None]:
    """The type for each column of rows in memory, or None where it stays text."""
    columns = {index: _Column(index in arguments) for index in range(width)}
    for chunk in chunks:
        _see(chunk, columns, marks)
    return [column.kind() for column in columns.values()]


def _see(chunk: Chunk, columns: dict[int, _Column], marks: Marks) -> bool:
    """Take in some rows, and say whether a column may still be numbers."""
    for index, column in columns.items():
        if chunk.malformed and index == chunk.rows.num_columns - 1:  # It keeps surplus cells.
            column.integers = column.doubles = False
        if len(chunk.rows) and (column.integers or column.doubles):
            column.see(chunk.rows.column(index), marks)
    return any(column.integers or column.doubles for column in columns.values())


def _add_notes(job: Job, columns: dict[int, _Column], source: TextSource) -> None:
    for argument, index in job.columns.items():
        if (column := columns.get(index)) is None:
            continue
        name = quote(source.schema.names[index])
        if column.kind() is None and column.rounded:
            source.notes.append(
                f"column {name} stays text, since no double holds {quote(column.rounded)}; "
                "--float rounds it"
            )
        elif column.kind() is not None and column.near_one and job.request.row.is_level(argument):
            source.notes.append(
                f"the results are for the exact decimals of column {name}, but it is stored as "
                "doubles, which lose digits of their distance from 1; --text keeps them"
            )
