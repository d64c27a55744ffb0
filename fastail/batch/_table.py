"""A whole table in memory, for commands that need all of its rows at once."""

from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa

from fastail.batch._arrays import Doubles, from_numpy
from fastail.batch._gap_codes import GapCodes
from fastail.batch._numbers import Numbers, holds_numbers, read_numbers, why_unreadable
from fastail.batch._open import Purpose, open_source
from fastail.batch._output import Output, open_writer
from fastail.batch._pandas_metadata import index_columns
from fastail.batch._settings import MOST_CELLS, PIECE_ROWS, ReadOptions
from fastail.batch._source import Chunk, Source
from fastail.batch._spelling import name_key, quote
from fastail.batch._types import number_types


class Table:
    """Columns by index, and rows that still know their place in the file."""

    def __init__(
        self, path: str, source: Source, chunks: list[Chunk], missing: Sequence[str]
    ) -> None:
        self.label = source.label
        self.names: list[str] = source.schema.names
        self.notes = source.notes
        self.rows = sum(len(chunk.rows) for chunk in chunks)
        self.index_columns = index_columns(source.schema)
        """The columns that were the index of a data frame."""
        self._path, self._source, self._chunks = path, source, chunks
        self._codes = GapCodes(missing, source.marks)
        self._used_as_numbers: set[int] = set()

    @property
    def unused_codes(self) -> list[str]:
        """The codes for gaps that no column has held, of those read so far."""
        return self._codes.unused

    def find(self, name: str) -> int:
        """The index of a column, by its name in any case or padding, or its number from 1."""
        return self._source.require(name)

    def search(self, name: str) -> int | None:
        """The index of the column with this name, if there is one."""
        return self._source.find(name)

    def _read(self, column: int) -> list[Numbers]:
        parts = (chunk.rows.column(column) for chunk in self._chunks)
        return [self._codes.apply(read_numbers(part, self._source.marks), part) for part in parts]

    def is_numeric(self, column: int) -> bool:
        """Whether most cells with content are numbers, as dates and labels are not."""
        if not holds_numbers(self._source.schema.types[column]):
            return False
        numbers = words = 0
        for chunk, part in zip(self._chunks, self._read(column), strict=True):
            # A number with two readings is still a number, which `numbers` will ask about.
            cells = chunk.rows.column(column)
            reasons = [self._reason(cells[row]) for row in np.flatnonzero(part.unreadable)[:1000]]
            share = np.mean([reason == "is not a number" for reason in reasons]) if reasons else 0
            words += round(share * part.unreadable.sum())
            numbers += int((~part.missing).sum())
        return numbers > 2 * words

    def _reason(self, cell: pa.Scalar) -> str:
        return why_unreadable(cell.as_py(), self._source.marks)

    def numbers(self, column: int) -> Doubles:
        """The nearest doubles of a column, NaN for gaps; any other word is an error."""
        field = self._source.schema.field(column)
        if not holds_numbers(field.type):
            name = quote(field.name)
            raise ValueError(f"{self.label}, column {name}: {field.type} is not numbers")
        self._used_as_numbers.add(column)
        parts = self._read(column)
        for chunk, part in zip(self._chunks, parts, strict=True):
            if part.unreadable.any():
                row = int(part.unreadable.argmax())
                reason = self._reason(chunk.rows.column(column)[row])
                raise ValueError(f"{chunk.cell(row, column)} {reason}")
        return np.concatenate([np.zeros(0), *(part.values for part in parts)])

    def text(self, column: int, rows: int | None = None) -> list[str]:
        """The cells of a column as text, or only its first `rows`."""
        kind = self._source.schema.types[column]
        cells = pa.chunked_array([chunk.rows.column(column) for chunk in self._chunks], kind)
        return ["" if cell is None else str(cell) for cell in cells[:rows].to_pylist()]

    def _locate(self, row: int) -> tuple[Chunk, int]:
        for chunk in self._chunks:
            if row < len(chunk.rows):
                return chunk, int(row)
            row -= len(chunk.rows)
        raise IndexError("the table has no such row")

    def where(self, row: int) -> str:
        """The place of a row, such as ``losses.csv, line 7``."""
        chunk, row = self._locate(row)
        return chunk.where(row)

    def cell(self, row: int, column: int) -> str:
        """The place and the value of a cell, such as ``book.csv, line 7, column 'p': '1.5'``."""
        chunk, row = self._locate(row)
        return chunk.cell(row, column)

    def write(self, path: str, added: Mapping[str, Doubles], format: str | None = None) -> None:
        """Write every row, and more columns after its own, as ``fastail batch`` would."""
        output, schema = Output(path, format).for_input(self._path), self._source.schema
        kinds: list[pa.DataType | None] = [None] * len(schema)
        if self._source.dialect() and output.kind() not in ("csv", "tsv"):
            marks = self._source.marks
            kinds = number_types(self._chunks, len(schema), self._used_as_numbers, marks)
        for index, kind in enumerate(kinds):
            schema = schema.set(index, schema.field(index).with_type(kind)) if kind else schema
        for name in added:
            if name in self.names:
                raise ValueError(f"{self.label} has a column {quote(name)} already")
            schema = schema.append(pa.field(name, pa.float64()))
        with open_writer(output, schema, self._source) as writer:
            start = 0
            for chunk in self._chunks:
                rows = slice(start, start := start + len(chunk.rows))
                columns = list(map(self._stored, chunk.rows.columns, kinds))
                columns += [from_numpy(np.asarray(each, float)[rows]) for each in added.values()]
                writer.write(pa.record_batch(columns, schema=schema))

    def _stored(self, cells: pa.Array, kind: pa.DataType | None) -> pa.Array:
        if kind != pa.float64():
            return cells if kind is None else cells.cast(kind)
        numbers = read_numbers(cells, self._source.marks)
        return from_numpy(numbers.values, numbers.missing)


def read_table(
    path: str,
    options: ReadOptions | None = None,
    *,
    missing: Sequence[str] = (),
    wanted: Sequence[str] = (),
    max_cells: int = MOST_CELLS,
) -> Table:
    """Read any input of ``fastail batch`` whole, and refuse one of over `max_cells` cells.

    `missing` has the codes for gaps. The names of `wanted` columns help to find a text's header.
    """
    keys = {key for name in wanted if not (key := name_key(name)).isdecimal()}
    purpose = Purpose((lambda cells: len(keys & set(map(name_key, cells)))) if keys else None)
    with open_source(path, options or ReadOptions(), purpose) as source:
        chunks, rows = [], 0
        for piece in source.pieces(PIECE_ROWS):
            chunks.append(chunk := piece.load())
            rows += len(chunk.rows)
            if max(rows, source.rows or 0) * len(source.schema) > max_cells:
                raise ValueError(f"{source.label} is over the limit of {max_cells:,} cells")
            for row, fault in chunk.malformed.items():
                raise ValueError(f"{chunk.where(row)}: {fault}")
        return Table(path, source, chunks, missing)
