"""Streams a source through a job to a writer, on this machine."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor

from fastail.batch._evaluate import Tally, evaluate
from fastail.batch._job import Job
from fastail.batch._output import Output, open_writer
from fastail.batch._settings import PIECE_ROWS
from fastail.batch._source import Chunk, Source

_PRECISE_ROWS = 16
_SECONDS_A_STEP = 0.5


@contextlib.contextmanager
def progress_bar(source: Source, wanted: bool, stage: str = "") -> Iterator[Callable[[int], None]]:
    """A function to call with each count of rows. A bar appears on a terminal, after a second."""
    if not (wanted and sys.stderr.isatty()):
        yield lambda rows: None
        return
    from tqdm import tqdm

    with tqdm(
        desc=stage, total=source.rows, unit=" rows", unit_scale=True, delay=1, leave=False
    ) as bar:

        def advance(rows: int) -> None:
            expected = source.expected_rows()
            bar.total = expected and max(expected, bar.n + rows)
            bar.update(rows)

        yield advance


def run(source: Source, job: Job, output: Output, workers: int, progress: bool) -> Tally:
    """With several workers, one piece is parsed and another written while a third is computed.

    Whatever can wait without bound (a pipe, mpmath) stays on the main thread, where Ctrl-C arrives.
    """
    tally = Tally()
    size = _PRECISE_ROWS if "dps" in job.request.options else PIECE_ROWS
    # Rows that are printed on the terminal show progress themselves.
    progress &= not (output.path == "-" and sys.stdout.isatty())
    with (
        open_writer(output, job.schema, source) as writer,
        progress_bar(source, progress) as advance,
        ThreadPoolExecutor(2) as helpers,
    ):
        writing: Future[None] | None = None
        chunks = (piece.load() for piece in source.pieces(size))
        ready = _ahead(chunks, helpers) if workers > 1 and not source.can_stall else chunks
        for chunk in _paced(ready) if progress and sys.stderr.isatty() else ready:
            rows, counts = evaluate(job, chunk, workers, explain=not tally.bad)
            tally.add(counts)
            if writing is not None:
                writing.result()
            if workers > 1 and not output.is_stream:
                writing = helpers.submit(writer.write, rows)
            else:
                writer.write(rows)
            advance(len(rows))
        if writing is not None:
            writing.result()
    return tally


def _paced(chunks: Iterator[Chunk]) -> Iterator[Chunk]:
    """The same rows, in parts that grow only while they are quick, so that the bar keeps moving."""
    size = _PRECISE_ROWS
    for chunk in chunks:
        start = 0
        while start < len(chunk.rows):
            began = time.perf_counter()
            yield chunk.part(start, start := start + size)
            if time.perf_counter() - began < _SECONDS_A_STEP:
                size = min(2 * size, 2 * PIECE_ROWS)


def _ahead(chunks: Iterator[Chunk], helpers: ThreadPoolExecutor) -> Iterator[Chunk]:
    """The same chunks, each read while its predecessor is in use."""
    coming = helpers.submit(next, chunks, None)
    while (chunk := coming.result()) is not None:
        coming = helpers.submit(next, chunks, None)
        yield chunk
