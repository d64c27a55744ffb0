"""The course of a run: from a request and its source to the output, here or on a cluster."""

import dataclasses
from collections.abc import Callable

from fastail._conventions import worker_count
from fastail.batch._evaluate import Tally
from fastail.batch._job import Request, bind
from fastail.batch._output import Output
from fastail.batch._run import progress_bar, run
from fastail.batch._settings import Cluster
from fastail.batch._source import Source
from fastail.batch._text import TextSource
from fastail.batch._types import with_number_types


def has_types(output: Output, cluster: Cluster | None) -> bool:
    """Whether the output tells numbers from text."""
    return cluster is not None or output.kind() not in ("csv", "tsv")


def execute(
    request: Request,
    source: Source,
    output: Output,
    cluster: Cluster | None,
    *,
    workers: int | None,
    progress: bool,
    tell: Callable[[str], None],
) -> Tally:
    """Write every row with its results. The source's notes then hold what had to be assumed."""
    if cluster is not None and cluster.direct and not source.shareable:
        reason = (
            f"workers can share out only Parquet files, so the rows of {source.label} need the "
            "route through this machine"
        )
        if not cluster.implied:
            raise ValueError(f"{reason}: leave out --direct, or convert text to Parquet first")
        tell(f"Note: {reason}, without --direct")
        cluster = dataclasses.replace(cluster, direct=False)
    job = bind(request, source)
    if isinstance(source, TextSource) and has_types(output, cluster):
        with progress_bar(source, progress, "finding the types") as advance:
            job = with_number_types(job, source, advance)
    if cluster is None:
        return run(source, job, output, worker_count(workers), progress)
    from fastail.batch._cluster import run_on_cluster

    return run_on_cluster(source, job, output.path, cluster, worker_count(workers), progress, tell)
