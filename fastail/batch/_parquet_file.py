"""One Parquet file of an input: what its footer says, and its rows in the columns of the whole."""

import contextlib
import dataclasses
import functools
import hashlib
from collections.abc import Iterator, Sequence
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from fastail.batch._arrays import from_numpy
from fastail.batch._binary import parquet_batches, parquet_reader, readable
from fastail.batch._int96 import int96_columns
from fastail.batch._pandas_metadata import range_index
from fastail.batch._source import Rows
from fastail.batch._spelling import quote
from fastail.batch._storage import Location


@dataclasses.dataclass(frozen=True)
class Layout:
    """The columns that the files of an input have in common."""

    columns: pa.Schema
    """Under the files' own names, with those of the partitions."""
    schema: pa.Schema
    """Under the user's names, and perhaps with one more for a data frame's index."""
    microseconds: bool = False
    """Whether INT96 timestamps are read so, apart from the columns in `nanoseconds`."""
    nanoseconds: tuple[str, ...] = ()


@dataclasses.dataclass(frozen=True)
class File:
    """A file at a location, which pickles; or the temporary copy of a pipe."""

    label: str
    place: Location | IO[bytes]
    stamp: str = ""
    keys: dict[str, Any] = dataclasses.field(default_factory=dict)
    """The values that the names of its folders give to columns."""
    index: range | None = None

    @contextlib.contextmanager
    def opened(self) -> Iterator[IO[bytes]]:
        """The file, provided that it is still the one whose footer was read."""
        if not isinstance(self.place, Location):
            yield self.place
            return
        with self.place.open() as handle:
            if self.place.stamp(handle) != self.stamp:
                raise ValueError(f"{self.label} is no longer the file that the run began with")
            yield handle

    def rows(
        self, layout: Layout, size: int, groups: Sequence[int] | None = None, start: int = 0
    ) -> Iterator[Rows]:
        """The rows of some consecutive groups, of which the first begins with row `start`."""
        with self.opened() as handle, readable(self.label, "Parquet"):
            footer = _footer_cache(self.place, self.stamp)
            file = parquet_reader(handle, layout.microseconds, footer.get("metadata"))
            footer["metadata"] = file.metadata
            groups = range(file.num_row_groups) if groups is None else groups
            batches = parquet_batches(file, groups, size)
            if fine := [name for name in layout.nanoseconds if name in file.schema_arrow.names]:
                exact = parquet_reader(handle, False, file.metadata)
                batches = _substituted(batches, exact.iter_batches(size, groups, fine, False))
            for batch in batches:
                yield Rows(self._conformed(batch, layout, start), self.label, start)
                start += len(batch)

    def _conformed(self, batch: pa.RecordBatch, layout: Layout, start: int) -> pa.RecordBatch:
        names, columns = batch.schema.names, batch.columns
        if names != layout.columns.names:
            stored = dict(zip(names, columns, strict=True))
            columns = [
                stored[field.name] if field.name in stored else self._constant(field, len(batch))
                for field in layout.columns
            ]
        columns = [self._cast(*pair) for pair in zip(columns, layout.columns, strict=True)]
        if len(layout.schema) > len(columns):
            columns.append(self._index_values(start, len(batch)))
        return pa.record_batch(columns, schema=layout.schema)

    def _constant(self, field: pa.Field, count: int) -> pa.Array:
        value = self.keys.get(field.name)
        return pa.nulls(count, field.type) if value is None else pa.repeat(value, count)

    def _cast(self, column: pa.Array, field: pa.Field) -> pa.Array:
        try:
            return column if column.type == field.type else column.cast(field.type)
        except pa.ArrowException as error:
            raise ValueError(
                f"{self.label}, column {quote(field.name)}: {column.type} cannot be read as the "
                f"{field.type} of the other files ({error})"
            ) from None

    def _index_values(self, start: int, count: int) -> pa.Array:
        if self.index is None:
            return pa.nulls(count, pa.int64())
        return from_numpy(self.index[start] + self.index.step * np.arange(count))


@functools.lru_cache(maxsize=2)
def _footer_cache(place: Location | IO[bytes], stamp: str) -> dict[str, Any]:
    """Room for a parsed footer: a worker reads many shares of one file, whose footer is long."""
    return {}


def _substituted(
    batches: Iterator[pa.RecordBatch], others: Iterator[pa.RecordBatch]
) -> Iterator[pa.RecordBatch]:
    """The batches, with the columns of `others` in place of their own."""
    held = None
    for batch in batches:
        while held is None or len(held) < len(batch):
            held = pa.concat_batches([held, next(others)]) if held else next(others)
        for name in held.schema.names:
            place = batch.schema.get_field_index(name)
            batch = batch.set_column(place, name, held[name][: len(batch)])
        held = held[len(batch) :]
        yield batch


@dataclasses.dataclass(frozen=True)
class Footer:
    """The little that is kept of a file's footer."""

    file: File
    schema: pa.Schema
    group_rows: tuple[int, ...]
    stored_bytes: int
    """Before compression."""
    int96: tuple[str, ...]
    index_name: Any
    digest: bytes

    @classmethod
    def read(cls, label: str, place: Location | IO[bytes]) -> "Footer":
        with place.open() if isinstance(place, Location) else contextlib.nullcontext(place) as raw:
            stamp = place.stamp(raw) if isinstance(place, Location) else ""
            with readable(label, "Parquet"):
                file = pq.ParquetFile(raw)
                schema, footer = file.schema_arrow, pa.BufferOutputStream()
                file.metadata.write_metadata_file(footer)
        groups = [file.metadata.row_group(index) for index in range(file.num_row_groups)]
        name, index = range_index(schema, file.metadata.num_rows) or (None, None)
        return cls(
            File(label, place, stamp, index=index),
            schema,
            tuple(group.num_rows for group in groups),
            sum(group.total_byte_size for group in groups),
            int96_columns(file),
            name,
            hashlib.sha256(footer.getvalue()).digest(),
        )
