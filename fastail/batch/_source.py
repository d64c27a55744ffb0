"""What every input has in common: it yields pieces, and a piece loads as a chunk of rows."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Protocol

import pyarrow as pa

from fastail.batch._settings import PIECE_BYTES, ReadOptions
from fastail.batch._spelling import Marks, listing, matching_columns, quote
from fastail.batch._storage import Location

Keeper = Callable[[bytes], Location]
"""Stores bytes where the workers can read them for as long as the run lasts."""


@dataclass(frozen=True)
class Dialect:
    """How a text file is written."""

    delimiter: str = ","
    padded: bool = False
    """Spaces follow each delimiter, and are no part of the cells."""
    decimal: str = "."
    line_end: str = "\n"
    encoding: str = "utf-8"
    byte_order_mark: bool = False
    title: str = ""
    """The lines above the header."""


@dataclass(frozen=True)
class Chunk:
    """Rows in memory."""

    rows: pa.RecordBatch
    where: Callable[[int], str]
    """The place of a row for a message, such as ``points.csv, line 7``; it may be slow."""
    malformed: dict[int, str] = field(default_factory=dict)
    """What is wrong with the rows that have too few or too many cells."""
    exact: dict[int, pa.Array] = field(default_factory=dict)
    """Decimals to compute with, for the columns that hold their nearest doubles."""

    def part(self, start: int, stop: int) -> "Chunk":
        """Some of the rows."""
        return Chunk(
            self.rows[start:stop],
            lambda row: self.where(start + row),
            {row - start: fault for row, fault in self.malformed.items() if start <= row < stop},
            {column: cells[start:stop] for column, cells in self.exact.items()},
        )

    def cell(self, row: int, column: int) -> str:
        """The place and the value of a cell, for a message."""
        name, value = self.rows.schema.names[column], self.rows.column(column)[row].as_py()
        return f"{self.where(row)}, column {quote(name)}: {quote(value)}"


class Piece(Protocol):
    """Rows not yet parsed. A piece pickles, so that a thread or another machine can load it."""

    def load(self) -> Chunk: ...


class Share(Protocol):
    """Rows that a worker fetches for itself. A share pickles, and is small whatever its rows."""

    @property
    def rows(self) -> int: ...

    def check(self) -> None:
        """Raise `OSError` if the rows cannot be reached from here."""

    def chunks(self) -> Iterator[Chunk]: ...


@dataclass(frozen=True)
class Rows:
    """A piece that needs no parsing."""

    rows: pa.RecordBatch
    label: str
    start: int

    def load(self) -> Chunk:
        return Chunk(self.rows, lambda row: f"{self.label}, row {self.start + row + 1}")


class Source:
    """A table that is read once, in order."""

    def __init__(self, label: str, schema: pa.Schema, rows: int | None = None) -> None:
        self.label = label
        self.schema = schema
        self.rows = rows
        self.marks = Marks()
        self.can_stall = False
        """Whether reading may wait for another program."""
        self.notes: list[str] = []
        """What had to be assumed; the user should hear of it."""
        self.options = ReadOptions()
        self.files: list[Location] = []
        """Where the rows can be read again; nowhere for a pipe."""
        self.shareable = False
        """Whether there are `shares`."""

    def rename(self, names: Sequence[str] | None) -> None:
        """Give the columns the user's names, if there are any."""
        if names is None:
            return
        if len(names) != len(self.schema):
            count = len(self.schema)
            raise ValueError(f"{self.label} has {count} columns, and --names {len(names)}")
        self.schema = pa.schema(zip(names, self.schema.types, strict=True))

    def pieces(self, rows: int) -> Iterator[Piece]:
        """Pieces of at most so many rows, cut alike whenever the same input is read."""
        raise NotImplementedError

    def shares(self, part_rows: int, keep: Keeper) -> Iterator[Share]:
        """The rows for each task of a cluster, cut alike whenever the same input is read."""
        raise NotImplementedError

    def row_bytes(self) -> float:
        """About how many bytes a row of a share takes."""
        return 8.0 * len(self.schema)

    def identity(self, direct: bool) -> dict[str, Any]:
        """What decides the rows: for files their content, whatever their names or their dates.

        For a `direct` run it must be found without reading the rows.
        """
        if not self.files:
            raise ValueError(
                "--scheduler needs a file as its input, since a pipe cannot be resumed"
            )
        total = hashlib.sha256()
        for place in self.files:
            with place.open() as file, place.errors():
                while block := file.read(PIECE_BYTES):
                    total.update(block)
        return {"input": f"sha256:{total.hexdigest()}", **asdict(self.options)}

    def expected_rows(self) -> int | None:
        """The number of rows, or an estimate from what has been read."""
        return self.rows

    def dialect(self) -> Dialect | None:
        """How the input is written, if it is text."""
        return None

    def describe_columns(self) -> str:
        """The columns, for a message about one that is not there."""
        return f"the columns are {listing(self.schema.names)}"

    def find(self, name: str) -> int | None:
        """The index of the column called `name`, in any case or padding."""
        found = matching_columns(self.schema.names, name)
        if len(found) > 1:
            places = " and ".join(str(index + 1) for index in found)
            raise ValueError(f"{self.label}: columns {places} are all called {quote(name)}")
        return found[0] if found else None

    def require(self, name: str) -> int:
        """The same for a column that the user named, by its name or its number from 1."""
        index = self.find(name)
        if index is None and name.isdecimal() and 1 <= int(name) <= len(self.schema):
            return int(name) - 1
        if index is None:
            raise ValueError(f"{self.label} has no column {quote(name)}; {self.describe_columns()}")
        return index
