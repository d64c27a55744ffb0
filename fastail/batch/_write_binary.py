"""Parquet and NumPy output."""

import contextlib
import io
import tempfile
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from numpy.lib import format as npy
from numpy.typing import NDArray

from fastail.batch._arrays import dictionaries, is_text, to_doubles
from fastail.batch._settings import PIECE_BYTES, PIECE_ROWS
from fastail.batch._spelling import quote


def named_schema(schema: pa.Schema) -> pa.Schema:
    """These formats find a column by its name, so each needs one of its own."""
    for index, field in enumerate(schema):
        if not field.name:
            schema = schema.set(index, field.with_name(f"column_{index + 1}"))
    name, count = Counter(schema.names).most_common(1)[0]
    if count > 1:
        raise ValueError(
            f"{count} columns are called {quote(name)}; write CSV, or rename them with "
            "--header-line and --names"
        )
    return schema


class _Valve(io.RawIOBase):
    """Once shut, drops what a writer adds as it closes, which would make a part look whole."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self.shut = False

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        return len(data) if self.shut else self._file.write(data)


class ParquetWriter:
    """Gathers small pieces into row groups, and packs only the columns that gain by it."""

    def __init__(self, file: IO[bytes], schema: pa.Schema) -> None:
        self._file, self._schema = _Valve(file), named_schema(schema)
        self._writer: pq.ParquetWriter | None = None
        self._held: list[pa.RecordBatch] = []
        self._rows = self._bytes = 0
        # A row group has one dictionary, and two that are joined may outgrow a narrow index.
        widths = [each.bit_width for kind in schema.types for each in dictionaries(kind)]
        self._group_rows = 1 if min(widths, default=32) < 32 else PIECE_ROWS

    def write(self, rows: pa.RecordBatch) -> None:
        self._held.append(pa.record_batch(rows.columns, schema=self._schema))
        self._rows += len(rows)
        self._bytes += rows.nbytes
        if self._rows >= self._group_rows or self._bytes >= 4 * PIECE_BYTES:
            self._flush()

    def _flush(self) -> pq.ParquetWriter:
        table = pa.Table.from_batches(self._held, self._schema)
        self._held, self._rows, self._bytes = [], 0, 0
        self._writer = self._writer or pq.ParquetWriter(self._file, self._schema, **_packing(table))
        if len(table):
            self._writer.write_table(table)
        return self._writer

    def finish(self, metadata: dict[str, str] | None = None) -> None:
        writer = self._flush()
        if metadata:
            writer.add_key_value_metadata(metadata)
        writer.close()

    def abandon(self) -> None:
        self._file.shut = True
        if self._writer is not None:
            with contextlib.suppress(pa.ArrowException, OSError):
                self._writer.close()
            self._writer.is_open = False


def _packing(table: pa.Table) -> dict[str, Any]:
    """Doubles that all differ defeat a dictionary and Snappy alike, and both take time to fail."""
    if any(pa.types.is_nested(kind) for kind in table.schema.types):
        return {}  # Options by column would need the paths of their leaves.
    repeating, compression = [], {}
    for name, column in zip(table.column_names, table[: 2**15].columns, strict=True):
        numeric = column.type in (pa.float64(), pa.float32(), pa.int64())
        varied = (numeric or column.type == pa.string()) and 2 * len(column.unique()) > len(column)
        repeating += [] if varied else [name]
        compression[name] = "none" if varied and pa.types.is_floating(column.type) else "snappy"
    return {"use_dictionary": repeating, "compression": compression}


class NumpyWriter:
    """Writes a structured array (.npy), or an archive with an array for each column (.npz).

    A header gives the length and the width of text, which are known only at the end. Until then
    the rows wait in a temporary file in `folder`.
    """

    def __init__(
        self, file: IO[bytes], schema: pa.Schema, archive: bool, folder: str | None
    ) -> None:
        self._file, self._archive = file, archive
        self._schema = pa.schema([_storable(field) for field in named_schema(schema)])
        self._spool = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115
        self._stream = pa.ipc.new_stream(self._spool, self._schema)
        self._dtypes = [_dtype(kind) for kind in self._schema.types]
        self._rows = 0

    def write(self, rows: pa.RecordBatch) -> None:
        columns = [c.cast(kind) for c, kind in zip(rows.columns, self._schema.types, strict=True)]
        for index, column in enumerate(columns):
            dtype = self._dtypes[index]
            if dtype.kind == "U":
                longest = pc.max(pc.utf8_length(column)).as_py() or 1
                self._dtypes[index] = np.promote_types(dtype, f"U{longest}")
            elif dtype.kind in "biu" and column.null_count:
                raise ValueError(
                    f"column {quote(self._schema.names[index])} has empty cells, which a NumPy "
                    f"array of {dtype} cannot hold; write Parquet, or name it in --float"
                )
        self._stream.write_batch(pa.record_batch(columns, schema=self._schema))
        self._rows += len(rows)

    def finish(self) -> None:
        self._stream.close()
        with self._spool:
            if self._archive:
                self._write_archive()
                return
            dtype = np.dtype(list(zip(self._schema.names, self._dtypes, strict=True)))
            self._write_header(self._file, dtype)
            for rows in self._replay(dtype, None):
                records = np.empty(len(rows), dtype)
                for name, column in zip(self._schema.names, rows.columns, strict=True):
                    records[name] = _to_numpy(column)
                self._file.write(records.tobytes())

    def _write_archive(self) -> None:
        with zipfile.ZipFile(self._file, "w") as archive:
            for index, (name, dtype) in enumerate(
                zip(self._schema.names, self._dtypes, strict=True)
            ):
                # A slash would make the name a path for whoever unpacks the archive.
                entry = zipfile.ZipInfo(name.translate({47: "_", 92: "_", 0: "_"}) + ".npy")
                if entry.filename in archive.namelist():
                    raise ValueError(f"two columns would be stored as {quote(entry.filename)}")
                with archive.open(entry, "w", force_zip64=True) as member:
                    self._write_header(member, dtype)
                    for rows in self._replay(dtype, [index]):
                        member.write(_to_numpy(rows.column(0)).astype(dtype).tobytes())

    def _write_header(self, file: IO[bytes], dtype: np.dtype) -> None:
        # NumPy has no public way to write a header with names beyond Latin-1, except with an array.
        # It leaves room in the header for any length.
        empty = io.BytesIO()
        with warnings.catch_warnings(action="ignore"):
            npy.write_array(empty, np.empty(0, dtype))
        start, _, end = empty.getvalue().rpartition(b"(0,), }")
        length = str(self._rows).encode()
        file.write(start + b"(%b,), }" % length + end[len(length) - 1 :])

    def _replay(self, dtype: np.dtype, columns: list[int] | None) -> Iterator[pa.RecordBatch]:
        self._spool.seek(0)
        step = PIECE_BYTES // dtype.itemsize + 1
        options = pa.ipc.IpcReadOptions(included_fields=columns)
        for rows in pa.ipc.open_stream(self._spool, options=options):
            for start in range(0, len(rows), step):
                yield rows[start : start + step]

    def abandon(self) -> None:
        with contextlib.suppress(OSError):
            self._spool.close()


def _storable(field: pa.Field) -> pa.Field:
    kind = field.type.value_type if pa.types.is_dictionary(field.type) else field.type
    if is_text(kind) or pa.types.is_decimal(kind) or pa.types.is_time(kind):
        return pa.field(field.name, pa.string())
    if pa.types.is_null(kind):
        return pa.field(field.name, pa.float64())
    if not pa.types.is_primitive(kind) or _dtype(kind).hasobject:
        raise ValueError(f"column {quote(field.name)} is {kind}, which NumPy cannot hold")
    return pa.field(field.name, kind)


def _dtype(kind: pa.DataType) -> np.dtype:
    if kind == pa.string():
        return np.dtype("U1")
    return _to_numpy(pa.nulls(0, kind)).dtype


def _to_numpy(column: pa.Array) -> NDArray:
    if column.type == pa.float64():
        return to_doubles(column)
    if column.type == pa.string():
        return np.array([cell or "" for cell in column.to_pylist()], object)
    return np.asarray(column.to_numpy(zero_copy_only=False))
