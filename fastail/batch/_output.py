"""Opens an output, in the format that its name or the user asks for."""

import contextlib
import os
import stat
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO, Protocol

import pyarrow as pa

from fastail._files import is_device, replacing
from fastail.batch._source import Dialect, Source
from fastail.batch._write_binary import NumpyWriter, ParquetWriter
from fastail.batch._write_text import TextWriter

_SUFFIXES = {
    ".csv": "csv",
    ".txt": "csv",
    ".tsv": "tsv",
    ".tab": "tsv",
    ".parquet": "parquet",
    ".pq": "parquet",
    ".npy": "npy",
    ".npz": "npz",
}


class Writer(Protocol):
    """Takes rows in order, and then one of the two endings."""

    def write(self, rows: pa.RecordBatch) -> None: ...
    def finish(self) -> None: ...
    def abandon(self) -> None: ...


@dataclass(frozen=True)
class Output:
    """Where results go; the path ``-`` is standard output."""

    path: str = "-"
    format: str | None = None
    keep_dialect: bool = False
    escape_formulas: bool = False

    @property
    def is_stream(self) -> bool:
        return self.path == "-" or is_device(self.path)

    @property
    def label(self) -> str:
        return "standard output" if self.path == "-" else self.path

    @property
    def zipped(self) -> bool:
        return self.path.lower().endswith(".gz")

    def kind(self) -> str:
        """The format to write."""
        suffix = os.path.splitext(self.path.lower().removesuffix(".gz"))[1]
        kind = self.format or _SUFFIXES.get(suffix, "csv" if self.is_stream else None)
        if kind is None:
            raise ValueError(
                f"{self.path}: end the name in .csv, .tsv, .csv.gz, .tsv.gz, .parquet, .npy or "
                ".npz, or give --format"
            )
        if self.zipped and kind not in ("csv", "tsv"):
            raise ValueError(f"{self.path}: only CSV and TSV are written with gzip")
        return kind

    def is_input(self, path: str) -> bool:
        """Whether this is the file at `path`, which is ``-`` for standard input."""
        try:
            ours = os.stat(sys.stdout.fileno() if self.path == "-" else self.path)
            theirs = os.stat(sys.stdin.fileno() if path == "-" else path)
        except OSError:
            return False
        return stat.S_ISREG(ours.st_mode) and os.path.samestat(ours, theirs)


@contextlib.contextmanager
def open_writer(output: Output, schema: pa.Schema, source: Source) -> Iterator[Writer]:
    """A writer whose file appears only if the block ends without an error."""
    kind = output.kind()
    if output.path == "-" and kind not in ("csv", "tsv") and sys.stdout.isatty():
        raise ValueError(f"{kind} is not for a terminal; give -o, or a pipe")
    stream = contextlib.nullcontext(sys.stdout.buffer)
    with stream if output.path == "-" else replacing(output.path) as file:
        writer = _writer(file, kind, output, schema, source)
        try:
            yield writer
            writer.finish()
        except BaseException:
            writer.abandon()
            raise
        file.flush()


def _writer(
    file: IO[bytes], kind: str, output: Output, schema: pa.Schema, source: Source
) -> Writer:
    if kind == "parquet":
        return ParquetWriter(file, schema)
    if kind in ("npy", "npz"):
        folder = None if output.is_stream else os.path.dirname(os.path.realpath(output.path))
        return NumpyWriter(file, schema, kind == "npz", folder)
    standard = Dialect("\t" if kind == "tsv" else ",")

    def dialect() -> Dialect:
        return (output.keep_dialect and source.dialect()) or standard

    return TextWriter(file, schema, dialect, output.zipped, output.escape_formulas)
