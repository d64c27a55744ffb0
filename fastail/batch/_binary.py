"""Rows of Parquet and NumPy files, a few at a time."""

import contextlib
import dataclasses
import os
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.lib import format as npy
from numpy.typing import NDArray

from fastail._files import temporary
from fastail.batch._arrays import dictionaries, from_numpy
from fastail.batch._settings import MOST_COLUMNS, PIECE_BYTES
from fastail.batch._source import Rows, Source
from fastail.batch._spelling import listing, quote
from fastail.batch._urls import without_credentials

_MOST_BYTES = 4 * PIECE_BYTES
# Arrow holds a page and a dictionary, about 3 MB, for each column of Parquet that it is reading.
_COLUMNS_AT_ONCE = 32


@contextlib.contextmanager
def readable(label: str, kind: str) -> Iterator[None]:
    """Name the file when a library finds it damaged."""
    try:
        yield
    except (pa.ArrowException, OSError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        reason = without_credentials(str(error))
        raise ValueError(f"{label} cannot be read as {kind}: {reason}") from None


def parquet_reader(
    handle: IO[bytes], microseconds: bool, footer: pq.FileMetaData | None = None
) -> pq.ParquetFile:
    """A reader that takes INT96 timestamps as `microseconds`, or else as nanoseconds."""
    # Without a buffer size Arrow reads a whole row group at once, however large.
    remote = isinstance(handle, pa.NativeFile)
    return pq.ParquetFile(
        handle,
        metadata=footer,
        buffer_size=PIECE_BYTES if remote else 2**18,
        pre_buffer=False,
        coerce_int96_timestamp_unit="us" if microseconds else None,
    )


def parquet_batches(
    file: pq.ParquetFile, groups: Sequence[int], rows: int
) -> Iterator[pa.RecordBatch]:
    """The rows of some row groups, at most so many at a time."""
    size = min(rows, _rows_that_fit(file, groups))
    return _even(_batches(file, groups, size), size)


def _rows_that_fit(file: pq.ParquetFile, groups: Sequence[int]) -> int:
    """A power of two, so that the cuts do not depend on how Arrow sizes its buffers."""
    row_bytes = 1.0
    for band in _bands(file):
        if sample := next(_read(file, groups, 256, band), None):
            row_bytes += sample.nbytes / len(sample)
    return 1 << (_MOST_BYTES // int(row_bytes) or 1).bit_length() - 1


def _read(
    file: pq.ParquetFile, groups: Sequence[int], size: int, columns: list[str] | None = None
) -> Iterator[pa.RecordBatch]:
    """Each row group has its own dictionaries, and Arrow cannot join those inside a list."""
    nested = (kind for kind in file.schema_arrow.types if pa.types.is_nested(kind))
    apart = any(dictionaries(kind) for kind in nested)
    for run in [[group] for group in groups] if apart else [groups] if groups else []:
        yield from file.iter_batches(size, run, columns, use_threads=False)


def _bands(file: pq.ParquetFile) -> Sequence[list[str] | None]:
    """The columns, a few at a time; all at once if Arrow could not tell their names apart."""
    names = file.schema_arrow.names
    parents = {name[:at] for name in names for at, mark in enumerate(name) if mark == "."}
    nested = {field.name for field in file.schema_arrow if pa.types.is_nested(field.type)}
    if len(names) <= _COLUMNS_AT_ONCE or len(set(names)) < len(names) or parents & nested:
        return [None]
    return [names[at : at + _COLUMNS_AT_ONCE] for at in range(0, len(names), _COLUMNS_AT_ONCE)]


def _batches(file: pq.ParquetFile, groups: Sequence[int], size: int) -> Iterator[pa.RecordBatch]:
    """The rows in order. A row group that is wide and large passes through a temporary file."""
    bands = _bands(file)
    if len(bands) == 1:
        yield from _read(file, groups, size)
        return
    for group in groups:
        if file.metadata.row_group(group).total_byte_size <= 4 * _MOST_BYTES:
            yield from _read(file, [group], size)
        else:
            parts = (_even(_read(file, [group], size, band), size) for band in bands)
            yield from _side_by_side(parts, file.schema_arrow)


def _side_by_side(
    bands: Iterable[Iterable[pa.RecordBatch]], schema: pa.Schema
) -> Iterator[pa.RecordBatch]:
    """Join bands of columns that are cut alike, reading one band after another."""
    with temporary() as spool:
        places: list[list[tuple[int, int]]] = []
        for band in bands:
            places.append([])
            for batch in band:
                start = spool.tell()
                with pa.ipc.new_stream(spool, batch.schema) as stream:
                    stream.write_batch(batch)
                places[-1].append((start, spool.tell() - start))
        for row in zip(*places, strict=True):
            columns = []
            for start, length in row:
                spool.seek(start)
                columns += pa.ipc.open_stream(spool.read(length)).read_next_batch().columns
            yield pa.record_batch(columns, schema=schema)


def _even(batches: Iterable[pa.RecordBatch], size: int) -> Iterator[pa.RecordBatch]:
    """Batches of exactly `size` rows, but for the last, and where dictionaries will not join."""
    held: pa.RecordBatch | None = None
    for batch in batches:
        try:
            held = batch if not held else pa.concat_batches([held, batch])
        except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
            yield held
            held = batch
        while len(held) >= size:
            yield held[:size]
            held = held[size:]
    if held:
        yield held


@dataclasses.dataclass(frozen=True)
class _Array:
    """An array in .npy format, read a few rows at a time: a memory map would keep its pages."""

    file: IO[bytes]
    label: str
    dtype: np.dtype
    shape: tuple[int, ...]
    by_columns: bool
    offset: int

    @classmethod
    def open(cls, file: IO[bytes], label: str) -> "_Array":
        try:
            version = npy.read_magic(file)
            read = npy.read_array_header_1_0 if version == (1, 0) else npy.read_array_header_2_0
            shape, by_columns, dtype = read(file, max_header_size=2**20)
        except ValueError as error:
            raise ValueError(f"{label} cannot be read as a NumPy array: {error}") from None
        if version == (3, 0) and dtype.names:  # Version 3 is version 2 with its names in UTF-8.
            dtype.names = tuple(name.encode("latin-1").decode() for name in dtype.names)
        if dtype.hasobject:
            raise ValueError(f"{label} holds pickled objects, which are unsafe to load")
        if len(shape) > (1 if dtype.names else 2):
            raise ValueError(f"{label} has shape {shape}; a table is rows, or rows by columns")
        return cls(file, label, dtype, shape, by_columns, file.tell())

    @property
    def width(self) -> int:
        return self.shape[1] if len(self.shape) == 2 else 1

    def split(self, reopen: Callable[[], IO[bytes]]) -> list["_Array"]:
        """Give each column stored apart its own file, since an archive cannot seek backwards."""
        if not self.by_columns or len(self.shape) < 2:
            return [self]
        step = self.shape[0] * self.dtype.itemsize
        return [
            dataclasses.replace(self, file=reopen(), shape=self.shape[:1], offset=offset)
            for offset in (self.offset + step * column for column in range(self.width))
        ]

    def columns(self, start: int, count: int) -> list[pa.Array]:
        row_bytes = self.width * self.dtype.itemsize
        size = count * row_bytes if self.shape else row_bytes
        self.file.seek(self.offset + (start * row_bytes if self.shape else 0))
        if len(data := self.file.read(size)) < size:
            raise ValueError(f"{self.label} is cut short")
        values = np.frombuffer(data, self.dtype)
        values = values if self.shape else values.repeat(count)
        if self.dtype.names:
            return [self._column(values[name]) for name in self.dtype.names]
        return [self._column(column) for column in values.reshape(count, self.width).T]

    def _column(self, values: NDArray) -> pa.Array:
        values = values.astype(values.dtype.newbyteorder("="), copy=False)
        try:
            if values.ndim == 1 and values.dtype.kind in "biuf":
                return from_numpy(values)
            return pa.array(values)
        except (pa.ArrowException, TypeError):
            raise ValueError(
                f"{self.label} has a column of {values.dtype}, which no table format holds"
            ) from None


class NumpySource(Source):
    """A structured or plain array, or an archive with an array for each column."""

    def __init__(
        self,
        label: str,
        file: IO[bytes],
        archive: bool,
        names: Sequence[str] | None,
        usual_names: Sequence[str],
    ) -> None:
        super().__init__(label, pa.schema([]))
        self._arrays: list[_Array] = []
        found: list[str] = []
        with readable(label, "NumPy data"):
            members = _members(file, label) if archive else {"": lambda: file}
            for name, reopen in members.items():
                array = _Array.open(reopen(), f"{label}, array {quote(name)}" if name else label)
                if len(found) + array.width > MOST_COLUMNS:
                    raise ValueError(
                        f"{array.label} has shape {array.shape}, and the limit is "
                        f"{MOST_COLUMNS:,} columns; points go in rows"
                    )
                self._arrays += array.split(reopen)
                numbered = [f"{name or 'column'}_{index + 1}" for index in range(array.width)]
                found += array.dtype.names or ([name] if name and array.width == 1 else numbered)
            types = [column.type for part in self._arrays for column in part.columns(0, 0)]
        lengths = {part.shape[0] for part in self._arrays if part.shape}
        if len(lengths) > 1:
            raise ValueError(f"{label}: the arrays differ in length: {sorted(lengths)}")
        self.rows = lengths.pop() if lengths else 1
        if names is None and not (archive or array.dtype.names) and len(usual_names) == len(found):
            names = usual_names
            self.notes.append(f"{label} was read as the columns {listing(names)}; see --names")
        self.schema = pa.schema(zip(found, types, strict=True))
        self.rename(names)

    def pieces(self, rows: int) -> Iterator[Rows]:
        row_bytes = sum(array.width * array.dtype.itemsize for array in self._arrays)
        size, total = min(rows, _MOST_BYTES // (row_bytes or 1) or 1), self.rows or 0
        for start in range(0, total, size):
            count = min(size, total - start)
            with readable(self.label, "NumPy data"):
                columns = [part for array in self._arrays for part in array.columns(start, count)]
            yield Rows(pa.record_batch(columns, schema=self.schema), self.label, start)

    def describe_columns(self) -> str:
        return super().describe_columns() + " (--names gives them other names)"


def _members(file: IO[bytes], label: str) -> dict[str, Callable[[], IO[bytes]]]:
    archive = zipfile.ZipFile(file)
    names = archive.namelist()
    if not names or not all(name.endswith(".npy") for name in names):
        if "[Content_Types].xml" in names or "content.xml" in names:
            raise ValueError(f"{label} is a spreadsheet workbook; save the sheet as CSV")
        raise ValueError(f"{label} is a ZIP archive, but not of NumPy arrays; unpack it first")

    def opener(name: str) -> Callable[[], IO[bytes]]:
        return lambda: archive.open(name)

    return {os.path.splitext(name)[0]: opener(name) for name in names}
