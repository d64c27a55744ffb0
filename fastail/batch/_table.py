"""A whole table in memory, for commands that need all of its rows at once."""

import numpy as np
import pyarrow as pa

from fastail.batch._arrays import Doubles
from fastail.batch._numbers import Numbers, holds_numbers, read_numbers, why_unreadable
from fastail.batch._open import open_source
from fastail.batch._settings import PIECE_ROWS, ReadOptions
from fastail.batch._source import Chunk, Source
from fastail.batch._spelling import quote


class Table:
    """Columns by index, and rows that still know their place in the file."""

    def __init__(self, source: Source, chunks: list[Chunk]) -> None:
        self.names: list[str] = source.schema.names
        self.notes = source.notes
        self.rows = sum(len(chunk.rows) for chunk in chunks)
        self._source = source
        self._chunks = chunks

    def find(self, name: str) -> int:
        """The index of a column, by its name in any case or padding."""
        return self._source.require(name)

    def _read(self, column: int) -> list[Numbers]:
        return [read_numbers(c.rows.column(column), self._source.marks) for c in self._chunks]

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
        """The nearest doubles of a column, NaN for empty cells; any other word is an error."""
        field = self._source.schema.field(column)
        if not holds_numbers(field.type):
            label = self._source.label
            raise ValueError(f"{label}, column {quote(field.name)}: {field.type} is not numbers")
        parts = self._read(column)
        for chunk, part in zip(self._chunks, parts, strict=True):
            if part.unreadable.any():
                row = int(part.unreadable.argmax())
                reason = self._reason(chunk.rows.column(column)[row])
                raise ValueError(f"{chunk.cell(row, column)} {reason}")
        return np.concatenate([np.zeros(0), *(part.values for part in parts)])

    def text(self, column: int) -> list[str]:
        """The cells of a column as text."""
        cells = (cell for chunk in self._chunks for cell in chunk.rows.column(column).to_pylist())
        return ["" if cell is None else str(cell) for cell in cells]

    def where(self, row: int) -> str:
        """The place of a row, such as ``losses.csv, line 7``."""
        for chunk in self._chunks:
            if row < len(chunk.rows):
                return chunk.where(row)
            row -= len(chunk.rows)
        raise IndexError("the table has no such row")


def read_table(
    path: str, options: ReadOptions | None = None, *, max_cells: int = 50_000_000
) -> Table:
    """Read any input of ``fastail batch`` whole, and refuse one of over `max_cells` cells."""
    with open_source(path, options or ReadOptions()) as source:
        chunks, rows = [], 0
        for piece in source.pieces(PIECE_ROWS):
            chunks.append(chunk := piece.load())
            rows += len(chunk.rows)
            if max(rows, source.rows or 0) * len(source.schema) > max_cells:
                raise ValueError(f"{source.label} is over the limit of {max_cells:,} cells")
            for row, fault in chunk.malformed.items():
                raise ValueError(f"{chunk.where(row)}: {fault}")
        return Table(source, chunks)
