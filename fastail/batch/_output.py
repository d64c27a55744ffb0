"""Opens an output, in the format that its name or the user asks for."""

import contextlib
import os
import stat
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import IO, Protocol

import pyarrow as pa

from fastail._files import is_device, replacing
from fastail.batch._source import Dialect, Source
from fastail.batch._storage import Location
from fastail.batch._urls import is_url, local_path, plain_url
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
        if is_url(self.path):
            return plain_url(self.path)
        return "standard output" if self.path == "-" else self.path

    @property
    def zipped(self) -> bool:
        return self.label.lower().endswith(".gz")

    def kind(self) -> str:
        """The format to write."""
        suffix = os.path.splitext(self.label.lower().removesuffix(".gz"))[1]
        kind = self.format or _SUFFIXES.get(suffix, "csv" if self.is_stream else None)
        if kind is None:
            raise ValueError(
                f"{self.label}: end the name in .csv, .tsv, .csv.gz, .tsv.gz, .parquet, .npy or "
                ".npz, or give --format"
            )
        if self.zipped and kind not in ("csv", "tsv"):
            raise ValueError(f"{self.label}: only CSV and TSV are written with gzip")
        return kind

    def _is_input(self, path: str) -> bool:
        """Whether this is the file at `path`, which is ``-`` for standard input."""
        own, path = local_path(self.path), local_path(path)
        if is_url(own):
            return plain_url(own) == plain_url(path)
        try:
            ours = os.stat(sys.stdout.fileno() if own == "-" else own)
            theirs = os.stat(sys.stdin.fileno() if path == "-" else path)
        except OSError:
            return False
        return stat.S_ISREG(ours.st_mode) and os.path.samestat(ours, theirs)

    def for_input(self, path: str) -> "Output":
        """This output, made safe for an input that may be the same file."""
        if not self._is_input(path):
            return self
        if self.is_stream:
            raise ValueError(f"the output is redirected to the input; use -o {path} instead")
        return replace(self, keep_dialect=True)

    def opened(self) -> contextlib.AbstractContextManager[IO[bytes]]:
        """The file, which appears only if the block ends without an error."""
        path = local_path(self.path)
        if path == "-":
            return contextlib.nullcontext(sys.stdout.buffer)
        return Location.of(path).replacing() if is_url(path) else replacing(path)


@contextlib.contextmanager
def open_writer(output: Output, schema: pa.Schema, source: Source) -> Iterator[Writer]:
    """A writer whose file appears only if the block ends without an error."""
    kind = output.kind()
    if output.path == "-" and kind not in ("csv", "tsv") and sys.stdout.isatty():
        raise ValueError(f"{kind} is not for a terminal; give -o, or a pipe")
    with output.opened() as file:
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
        elsewhere = output.is_stream or is_url(output.path)
        folder = None if elsewhere else os.path.dirname(os.path.realpath(output.path))
        return NumpyWriter(file, schema, kind == "npz", folder)
    standard = Dialect("\t" if kind == "tsv" else ",")

    def dialect() -> Dialect:
        return (output.keep_dialect and source.dialect()) or standard

    return TextWriter(file, schema, dialect, output.zipped, output.escape_formulas)
