"""Runs a job on a Dask cluster.

Only this process reads the input and writes the data set: pieces go out to the workers and come
back as Parquet. So workers need no shared file system, and one that dies, or outlives its run,
cannot leave a part behind.
"""

import contextlib
import dataclasses
import functools
import hashlib
import io
import logging
import multiprocessing.resource_tracker
import os
import signal
import uuid
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from pathlib import Path
from typing import Any

import fastail
from fastail.batch._dataset import BAD_ROWS_KEY, DataSet, parquet_files
from fastail.batch._evaluate import Tally, evaluate
from fastail.batch._job import Job
from fastail.batch._run import progress_bar
from fastail.batch._settings import MOST_PARTS
from fastail.batch._source import Piece, Source
from fastail.batch._write_binary import ParquetWriter, named_schema

_PART_ROWS = 2**18
_PRECISE_PART_ROWS = 256
_TASKS_PER_THREAD = 3


def digest(path: str) -> str:
    """What identifies an input: its content, whatever its name or its date."""
    if path == "-" or not (os.path.isfile(path) or os.path.isdir(path)):
        raise ValueError("--scheduler needs a file as its input, since a pipe cannot be resumed")
    total = hashlib.sha256()
    for name in parquet_files(Path(path)) if os.path.isdir(path) else [Path(path)]:
        with open(name, "rb") as file:
            while block := file.read(2**20):
                total.update(block)
    return f"sha256:{total.hexdigest()}"


def compute_part(job: Job, piece: Piece | None, version: str) -> tuple[bytes, Tally]:
    """The task of a worker; without a piece, a part with the columns and no rows."""
    if fastail.__version__ != version:
        raise ValueError(f"a worker has fastail {fastail.__version__}, and this is {version}")
    file, tally = io.BytesIO(), Tally()
    writer = ParquetWriter(file, job.schema)
    if piece is not None:
        rows, tally = evaluate(job, piece.load(), workers=1, explain=True)
        writer.write(rows)
    writer.finish({BAD_ROWS_KEY: str(tally.bad)})
    return file.getvalue(), tally


@contextlib.contextmanager
def _children_ignore_ctrl_c() -> Iterator[None]:
    """A terminal signals every process, and each worker would print a traceback.

    Threads and processes that start here inherit the mask; this one gets the signal afterwards.
    """
    multiprocessing.resource_tracker.ensure_running()  # Its start would clear the mask.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextlib.contextmanager
def _connect(scheduler: str, workers: int) -> Iterator[Any]:
    try:
        import distributed
    except ModuleNotFoundError as error:
        raise ImportError('--scheduler needs Dask: pip install "fastail[dask]"') from error
    with contextlib.ExitStack() as stack:
        # Dask logs the traceback of every task that fails, and a bad row is such a failure.
        stack.callback(logging.disable, logging.root.manager.disable)
        logging.disable(logging.CRITICAL)
        stack.enter_context(warnings.catch_warnings())
        warnings.filterwarnings("ignore", "Sending large graph")
        address: Any = scheduler
        if scheduler == "local":
            with _children_ignore_ctrl_c():
                cluster = distributed.LocalCluster(
                    n_workers=workers,
                    threads_per_worker=1,
                    host="127.0.0.1",
                    dashboard_address=None,
                    scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
                    silence_logs=logging.CRITICAL,
                )
                address = stack.enter_context(cluster)
        try:
            client = stack.enter_context(distributed.Client(address, set_as_default=False))
        except (OSError, ValueError) as error:
            raise ValueError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None
        try:
            yield client
        except distributed.KilledWorker:
            raise ValueError(
                "one part killed several workers; give them more memory, or a smaller "
                "--partition-rows and a new -o"
            ) from None
        except (CancelledError, distributed.client.ClosedClientError, OSError) as error:
            if getattr(error, "filename", None):
                raise
            raise ValueError(
                f"lost the scheduler at {scheduler} ({error}); repeat the command to resume"
            ) from None


def run_on_cluster(
    source: Source,
    job: Job,
    folder: str,
    identity: dict[str, Any],
    *,
    scheduler: str,
    workers: int,
    part_rows: int | None,
    progress: bool,
    tell: Callable[[str], None],
) -> Tally:
    """Write the parts that `folder` lacks. `identity` is whatever decides the source's rows."""
    part_rows = part_rows or (_PRECISE_PART_ROWS if "dps" in job.request.options else _PART_ROWS)
    _check_parts(-(-(source.rows or 0) // part_rows))
    named_schema(job.schema)
    run = {**dataclasses.asdict(job.request), **identity, "partition_rows": part_rows}
    data_set = DataSet(Path(folder), {**run, "fastail": fastail.__version__})
    if manifest := data_set.finished():
        source.notes.append(f"{folder} was complete already")
        return Tally(manifest["rows"], manifest["bad_rows"])

    with data_set.writing():
        with _connect(scheduler, workers) as client, progress_bar(source, progress) as advance:
            if not client.nthreads():
                tell(f"Waiting for a worker to join {scheduler}")
            tally, parts = Tally(), 0
            for counts in _write_parts(client, source, job, data_set, part_rows):
                tally.add(counts)
                advance(counts.rows)
                parts += 1
        if not parts:
            data_set.write(0, compute_part(job, None, fastail.__version__)[0])
        data_set.finish(max(parts, 1), tally.rows, tally.bad)
    return tally


def _write_parts(
    client: Any, source: Source, job: Job, data_set: DataSet, part_rows: int
) -> Iterator[Tally]:
    """Keep every worker busy, with a bounded number of parts in flight, and store them in order."""
    in_flight: deque[tuple[int, Any]] = deque()
    kept = 0

    def store_oldest() -> Tally:
        index, future = in_flight.popleft()
        part, tally = future.result()
        data_set.write(index, part)
        return tally

    for index, piece in enumerate(source.pieces(part_rows)):
        _check_parts(index + 1)
        if counts := data_set.counts(index):
            kept += 1
            yield Tally(*counts)
            continue
        # A partial keeps Dask from searching the arguments for keys and collections of its own.
        task = functools.partial(compute_part, job, piece, fastail.__version__)
        key = f"fastail-{uuid.uuid4().hex}"
        in_flight.append((index, client.submit(task, key=key, priority=-index)))
        while len(in_flight) > _TASKS_PER_THREAD * max(1, sum(client.nthreads().values())):
            yield store_oldest()
    while in_flight:
        yield store_oldest()
    if kept:
        source.notes.append(f"resumed, keeping {kept:,} parts")


def _check_parts(count: int) -> None:
    if count > MOST_PARTS:
        raise ValueError(f"over the limit of {MOST_PARTS:,} parts; raise --partition-rows")
