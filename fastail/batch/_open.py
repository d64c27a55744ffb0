"""Opens an input. Its first bytes say what it is, whatever its name."""

import contextlib
import dataclasses
import gzip
import io
import os
import re
import shutil
import sys
from collections.abc import Callable, Iterator, Sequence
from typing import IO, Any, cast

from fastail._files import temporary
from fastail.batch._binary import NumpySource, readable
from fastail.batch._header import Recogniser
from fastail.batch._manifest import DRAFT_ENDING, read_manifest, unfinished
from fastail.batch._parquet import ParquetSource
from fastail.batch._settings import PIECE_BYTES, ReadOptions
from fastail.batch._source import Source
from fastail.batch._storage import Location
from fastail.batch._text import Reader, TextSource

_SIGNATURE_BYTES = 8
_GZIP = b"\x1f\x8b"
_PARQUET = b"PAR1"
_NPY = b"\x93NUMPY"
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_REFUSED = {
    b"\xd0\xcf\x11\xe0": "a spreadsheet workbook; save the sheet as CSV",
    b"BZh91AY&": "compressed with bzip2; unpack it into a pipe, or use gzip",
    b"\xfd7zXZ": "compressed with xz; unpack it into a pipe, or use gzip",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard; unpack it into a pipe, or use gzip",
}


class _Rewound(io.RawIOBase):
    """A stream that cannot seek, with the bytes that were read from it put back."""

    def __init__(self, head: bytes, rest: IO[bytes]) -> None:
        self._head, self._rest = head, rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._head[: len(buffer)] or self._rest.read(len(buffer))
        self._head = self._head[len(data) :]
        buffer[: len(data)] = data
        return len(data)


def _unzip(file: IO[bytes]) -> IO[bytes]:
    return cast(IO[bytes], gzip.GzipFile(fileobj=file, mode="rb"))


def _recording(read: Reader, spool: IO[bytes]) -> Iterator[Reader]:
    """Two readers of a pipe: the first keeps a copy, and the second reads that."""

    def record(count: int) -> bytes:
        spool.write(data := read(count))
        return data

    yield record
    while record(PIECE_BYTES):
        pass
    spool.seek(0)
    yield spool.read


def _peek(file: IO[bytes], seekable: bool) -> tuple[bytes, IO[bytes]]:
    head = file.read(_SIGNATURE_BYTES)
    if seekable:
        file.seek(0)
        return head, file
    return head, io.BufferedReader(_Rewound(head, file))


@dataclasses.dataclass(frozen=True)
class Purpose:
    """What is to become of an input, as far as reading it depends on that."""

    recognise: Recogniser | None = None
    """Helps to find the header of a text file."""
    usual_names: Sequence[str] = ()
    """The names for the columns of a plain array that has so many."""
    twice: bool = False
    """Whether text from a pipe will be rewound."""
    to_parquet_file: bool = False
    data_set: str | None = None
    """The folder to be written, which may lie within a folder that is read."""


@contextlib.contextmanager
def open_source(path: str, options: ReadOptions, purpose: Purpose) -> Iterator[Source]:
    """Open a file or a folder of Parquet files, by its path or URL, or standard input (``-``)."""
    place = None if path == "-" else Location.of(path)
    is_file = place is not None and place.is_file()
    if place is not None and not is_file:
        if place.is_folder():
            output = Location.of(purpose.data_set) if purpose.data_set else None
            yield ParquetSource.of_folder(place, options, output)
            return
        if read_manifest(place.extended(DRAFT_ENDING)) and not os.path.exists(path):
            raise unfinished(place)
    with contextlib.ExitStack() as stack:
        raw = sys.stdin.buffer
        if place is not None:
            buffer = io.DEFAULT_BUFFER_SIZE if place.is_local else 2**20
            raw = stack.enter_context(io.BufferedReader(place.open(), buffer))  # type: ignore[type-var]
        label = "standard input" if place is None else place.label
        source = _read(label, raw, place if is_file else None, options, purpose, stack)
        source.options, source.files = options, [place] if place and is_file else []
        yield source


def _read(
    label: str,
    raw: IO[bytes],
    place: Location | None,
    options: ReadOptions,
    purpose: Purpose,
    stack: contextlib.ExitStack,
) -> Source:
    """The source for an open file, which has a `place` unless it is a pipe."""
    size = place.size() if place else 0
    with place.errors() if place else contextlib.nullcontext():
        head, file = _peek(raw, size > 0)
    if zipped := head.startswith(_GZIP):
        with readable(label, "gzip"):
            head, file = _peek(_unzip(file), False)
    for signature, reason in _REFUSED.items():
        if head.startswith(signature):
            raise ValueError(f"{label} is {reason}")

    # A CSV header may start with PAR1 too, but goes on in printable characters.
    parquet = head.startswith(_PARQUET) and not re.fullmatch(rb"[\t\r\n -~]*", head)
    if not (parquet or head.startswith((_NPY, *_ZIP))):

        def start() -> Reader:
            stream = file
            if size:
                raw.seek(0)
                stream = _unzip(raw) if zipped else raw
            return readable(label, "gzip" if zipped else "text")(stream.read)

        begin: Callable[[], Reader] = start
        if purpose.twice and not size:
            begin = _recording(start(), stack.enter_context(temporary())).__next__
        return TextSource(
            label, begin, lambda: raw.tell() / size if size else None, options, purpose.recognise
        )
    if zipped or not size:  # These formats need to seek.
        spool = stack.enter_context(temporary())
        with readable(label, "gzip") if zipped else contextlib.nullcontext():
            shutil.copyfileobj(file, spool)
        spool.seek(0)
        file, place = spool, None
    if parquet:
        return ParquetSource.of_file(label, place or file, options, purpose.to_parquet_file)
    return NumpySource(label, file, head.startswith(_ZIP), options.names, purpose.usual_names)
