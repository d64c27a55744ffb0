"""Opens an input. Its first bytes say what it is, whatever its name."""

import contextlib
import functools
import gzip
import io
import os
import re
import shutil
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import IO, Any, cast

from fastail._files import temporary
from fastail.batch._binary import NumpySource, ParquetSource, readable
from fastail.batch._dataset import parquet_files
from fastail.batch._header import Recogniser
from fastail.batch._settings import PIECE_BYTES, ReadOptions
from fastail.batch._source import Source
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


@contextlib.contextmanager
def open_source(
    path: str,
    options: ReadOptions,
    recognise: Recogniser | None = None,
    usual_names: Sequence[str] = (),
    twice: bool = False,
) -> Iterator[Source]:
    """Open a file, a folder of Parquet files, or standard input (``-``).

    `recognise` helps to find the header of a text file, and `usual_names` names the columns of a
    plain array that has so many. Text from a pipe can be rewound only with `twice`.
    """
    if os.path.isdir(path) or (not os.path.exists(path) and os.path.isdir(f"{path}.incomplete")):
        files = parquet_files(Path(path))
        yield ParquetSource(
            path, [(str(f), functools.partial(io.FileIO, f)) for f in files], options.names
        )
        return
    with contextlib.ExitStack() as stack:
        label = "standard input" if path == "-" else path
        raw = sys.stdin.buffer if path == "-" else stack.enter_context(open(path, "rb"))
        size = os.path.getsize(path) if path != "-" and os.path.isfile(path) else 0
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
            if twice and not size:
                begin = _recording(start(), stack.enter_context(temporary())).__next__
            yield TextSource(
                label, begin, lambda: raw.tell() / size if size else None, options, recognise
            )
            return
        if zipped or not size:  # These formats need to seek.
            spool = stack.enter_context(temporary())
            with readable(label, "gzip") if zipped else contextlib.nullcontext():
                shutil.copyfileobj(file, spool)
            spool.seek(0)
            file = spool
        if parquet:
            yield ParquetSource(
                label, [(label, lambda: contextlib.nullcontext(file))], options.names
            )
        else:
            yield NumpySource(label, file, head.startswith(_ZIP), options.names, usual_names)
