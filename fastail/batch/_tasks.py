"""What the workers of a cluster do."""

import contextlib
import io
import socket
from collections.abc import Iterable, Iterator
from typing import IO

import fastail
from fastail.batch._dataset import Staging
from fastail.batch._evaluate import Tally, evaluate
from fastail.batch._job import Job
from fastail.batch._manifest import BAD_ROWS_KEY
from fastail.batch._source import Chunk, Piece, Share
from fastail.batch._storage import Location
from fastail.batch._worker_process import computing
from fastail.batch._write_binary import ParquetWriter

Parts = list[tuple[bytes | Location, Tally]]
"""The result of a task: for each part its bytes or its attempt, and its counts."""


class UnreachableError(ValueError):
    """A worker cannot use the storage, so no other part is worth waiting for."""


def _check_version(version: str) -> None:
    if fastail.__version__ != version:
        raise ValueError(f"a worker has fastail {fastail.__version__}, and this is {version}")


def _write_part(file: IO[bytes], job: Job, chunks: Iterable[Chunk]) -> Tally:
    tally, writer = Tally(), ParquetWriter(file, job.schema)
    try:
        with computing(tally.warnings):
            for chunk in chunks:
                rows, counts = evaluate(job, chunk, workers=1, explain=not tally.bad)
                writer.write(rows)
                tally.add(counts)
        writer.finish({BAD_ROWS_KEY: str(tally.bad)})
    except BaseException:
        writer.abandon()
        raise
    return tally


def compute_piece(job: Job, piece: Piece | None, version: str) -> Parts:
    """Return rows that the client sent as a part; without any, a part that has only the columns."""
    _check_version(version)
    tally = _write_part(file := io.BytesIO(), job, [] if piece is None else [piece.load()])
    return [(file.getvalue(), tally)]


@contextlib.contextmanager
def _reaching() -> Iterator[None]:
    try:
        yield
    except (OSError, ImportError) as error:
        named = isinstance(error, OSError) and error.filename
        reason = f"{error.filename}: {error.strerror}" if named else error  # type: ignore[union-attr]
        raise UnreachableError(
            f"a worker on {socket.gethostname()} cannot see or write the storage ({reason}); "
            "every worker needs the same paths, or credentials for the same URLs"
        ) from None


def probe(staging: Staging, share: Share, version: str) -> Parts:
    """Fail unless this worker can read the input and sees the run's own output."""
    _check_version(version)
    with _reaching():
        staging.check()
        share.check()
    return []


def compute_share(job: Job, share: Share, part_rows: int, staging: Staging, version: str) -> Parts:
    """Read a share, and write an attempt at each of its parts."""
    _check_version(version)
    parts: Parts = []
    chunks = share.chunks()
    rest: list[Chunk] = []

    def take(count: int) -> Iterator[Chunk]:
        while count:
            chunk = rest.pop() if rest else next(chunks)
            if len(chunk.rows) > count:
                rest.append(chunk.part(count, len(chunk.rows)))
                chunk = chunk.part(0, count)
            count -= len(chunk.rows)
            yield chunk

    with _reaching():
        for start in range(0, share.rows, part_rows):
            with staging.attempt() as (place, file):
                tally = _write_part(file, job, take(min(part_rows, share.rows - start)))
            parts.append((place, tally))
    return parts
