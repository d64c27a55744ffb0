"""Runs a job on a Dask cluster, by one of two routes.

Through the client, pieces go out to the workers and come back as Parquet, so the workers need no
storage. On the direct route each worker reads its share and writes its parts. Either way this
process alone decides what becomes a part of the data set.
"""

import dataclasses
import functools
import itertools
import time
import uuid
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, NamedTuple

import fastail
from fastail.batch import _tasks
from fastail.batch._dataset import DataSet
from fastail.batch._evaluate import Tally
from fastail.batch._job import Job
from fastail.batch._run import progress_bar
from fastail.batch._scheduler import connect
from fastail.batch._settings import (
    DIRECT_PART_ROWS,
    MOST_PART_BYTES,
    MOST_PARTS,
    PART_ROWS,
    PRECISE_PART_ROWS,
    Cluster,
)
from fastail.batch._source import Source
from fastail.batch._storage import REQUESTS_AT_ONCE, Location
from fastail.batch._write_binary import named_schema

_TASKS_PER_THREAD = 3
_SECONDS_A_LOOK = 1.0


class _Task(NamedTuple):
    parts: range
    work: Callable[[], _tasks.Parts]
    """A partial, which keeps Dask from searching the arguments for keys of its own."""
    worker: str | None = None


def run_on_cluster(
    source: Source,
    job: Job,
    folder: str,
    cluster: Cluster,
    workers: int,
    progress: bool,
    tell: Callable[[str], None],
) -> Tally:
    """Write the parts that `folder` lacks."""
    part_rows = cluster.part_rows or _usual_part_rows(source, job, cluster.direct)
    _check_parts(-(-(source.rows or 0) // part_rows))
    named_schema(job.schema)
    run = {**dataclasses.asdict(job.request), **source.identity(cluster.direct)}
    run |= {"partition_rows": part_rows, "fastail": fastail.__version__}
    data_set = DataSet.at(Location.of(folder), run)
    if manifest := data_set.finished():
        source.notes.append(f"{data_set.folder.label} was complete already")
        return Tally(manifest["rows"], manifest["bad_rows"])

    with data_set.writing():
        with connect(cluster.scheduler, workers) as client, progress_bar(source, progress) as step:
            if not (present := list(client.nthreads())):
                tell(f"Waiting for a worker to join {cluster.scheduler}")
            if cluster.direct:
                tasks = _direct_tasks(source, job, part_rows, data_set, present)
            else:
                tasks = _relayed_tasks(source, job, part_rows)
            tally, parts = Tally(), 0
            for counts in _stored(_computed(client, tasks, data_set), data_set):
                for message in sorted(counts.warnings):
                    warnings.warn(message, fastail.PrecisionWarning, stacklevel=1)
                tally.add(counts)
                step(counts.rows)
                parts += 1
        if not parts:
            data_set.write(0, _tasks.compute_piece(job, None, fastail.__version__)[0][0])
        data_set.finish(parts=max(parts, 1), rows=tally.rows, bad_rows=tally.bad)
    if data_set.kept:
        source.notes.append(f"resumed, keeping {len(data_set.kept):,} parts")
    return tally


def _usual_part_rows(source: Source, job: Job, direct: bool) -> int:
    if "dps" in job.request.options:
        return PRECISE_PART_ROWS
    if not direct:
        return PART_ROWS
    # Each part costs the client a few milliseconds, so a job that has plenty gets larger ones.
    rows = DIRECT_PART_ROWS * min(max((source.rows or 0) // (32 * DIRECT_PART_ROWS), 1), 4)
    return max(1, min(rows, int(MOST_PART_BYTES / max(source.row_bytes(), 1))))


def _check_parts(count: int) -> None:
    if count > MOST_PARTS:
        raise ValueError(f"over the limit of {MOST_PARTS:,} parts; raise --partition-rows")


def _relayed_tasks(source: Source, job: Job, part_rows: int) -> Iterator[_Task]:
    for index, piece in enumerate(source.pieces(part_rows)):
        work = functools.partial(_tasks.compute_piece, job, piece, fastail.__version__)
        yield _Task(range(index, index + 1), work)


def _direct_tasks(
    source: Source, job: Job, part_rows: int, data_set: DataSet, workers: list[str]
) -> Iterator[_Task]:
    staging, version = data_set.staging, fastail.__version__
    shares = source.shares(part_rows, staging.keep)
    if (first := next(shares, None)) is None:
        return
    for worker in workers:
        yield _Task(range(0), functools.partial(_tasks.probe, staging, first, version), worker)
    parts = range(0)
    for share in itertools.chain([first], shares):
        parts = range(parts.stop, parts.stop - (-share.rows // part_rows))
        work = functools.partial(_tasks.compute_share, job, share, part_rows, staging, version)
        yield _Task(parts, work)


def _computed(
    client: Any, tasks: Iterator[_Task], data_set: DataSet
) -> Iterator[tuple[int, bytes | Location | None, Tally]]:
    """Each part, or None if it is stored already. A bounded number of tasks keeps workers busy."""
    in_flight: deque[tuple[range, Any]] = deque()
    most, counted = 0, -_SECONDS_A_LOOK

    def oldest() -> Iterator[tuple[int, bytes | Location | None, Tally]]:
        indices, future = in_flight.popleft()
        _wait(future, in_flight)
        for index, (part, tally) in zip(indices, future.result(), strict=True):
            yield index, None if index in data_set.kept else part, tally

    for task in tasks:
        _check_parts(task.parts.stop)
        if task.parts and all(index in data_set.kept for index in task.parts):
            yield from ((index, None, Tally(*data_set.kept[index])) for index in task.parts)
            continue
        # A probe whose worker has died must not wait for it.
        where = {"workers": [task.worker], "allow_other_workers": True} if task.worker else {}
        key = f"fastail{'_probe' * bool(task.worker)}-{uuid.uuid4().hex}"
        future = client.submit(task.work, key=key, priority=-task.parts.stop, **where)
        in_flight.append((task.parts, future))
        if time.monotonic() > counted + _SECONDS_A_LOOK:
            most = _TASKS_PER_THREAD * max(1, sum(client.nthreads().values()))
            counted = time.monotonic()
        while len(in_flight) > most:
            yield from oldest()
    while in_flight:
        yield from oldest()


def _wait(future: Any, later: deque[tuple[range, Any]]) -> None:
    """Results are taken in order, so the first bad row is named. A blind worker does not wait."""
    while not future.done():
        try:
            future.exception(timeout=_SECONDS_A_LOOK)
        except TimeoutError:
            for _, other in later:
                if other.status == "error" and isinstance(
                    other.exception(), _tasks.UnreachableError
                ):
                    other.result()


def _stored(
    parts: Iterator[tuple[int, bytes | Location | None, Tally]], data_set: DataSet
) -> Iterator[Tally]:
    """Store the parts. A remote store takes a while over each, so several go at once."""
    pending: deque[Future[None]] = deque()
    with ThreadPoolExecutor(REQUESTS_AT_ONCE) as pool:
        for index, part, tally in parts:
            if part is not None and data_set.folder.is_local:
                data_set.write(index, part)
            elif part is not None:
                pending.append(pool.submit(data_set.write, index, part))
            while pending and (pending[0].done() or len(pending) > REQUESTS_AT_ONCE):
                pending.popleft().result()
            yield tally
        for each in pending:
            each.result()
