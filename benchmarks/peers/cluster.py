"""``--direct`` against the same job on one machine, in CPU time, which more machines divide."""

import contextlib
import dataclasses
import json
import logging
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from .._batch_files import run_python, scratch, write_points
from ._harness import Figure, comparison, options, size

# Start-up varies by more than a client's whole work, so a job of a few rows pays for it first.
_CLIENT = """
import json, pathlib, resource, sys, time
from fastail.cli import main

marks = []
for words in json.loads(sys.argv[1]):
    main(words, standalone_mode=False)
    marks.append((time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss))
pathlib.Path(sys.argv[2]).write_text(json.dumps(marks))
"""


class Cost(NamedTuple):
    """CPU seconds, and the client's peak memory over that after a few rows."""

    client: float
    scheduler: float
    workers: float
    growth: float


@dataclasses.dataclass
class Figures:
    """Several figures from one run, each under its name."""

    named: dict[str, Figure]

    def rows(self):
        return [dataclasses.replace(x.rows()[0], peer=name) for name, x in self.named.items()]


@contextlib.contextmanager
def cluster():
    """A function that runs a command on two worker processes; the scheduler is in this one."""
    import distributed

    with (
        distributed.LocalCluster(
            n_workers=size(2, quick=1),
            threads_per_worker=1,
            processes=not options.quick,
            protocol="tcp",
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            silence_logs=logging.CRITICAL,
        ) as running,
        distributed.Client(running, set_as_default=False) as client,
    ):

        def clocks():
            return time.process_time(), sum(client.run(time.process_time).values())

        def run(tiny, words):
            before = clocks()
            seconds, growth = command(tiny, words, "--direct", "--scheduler", address)
            spent = [now - then for now, then in zip(clocks(), before, strict=True)]
            return Cost(seconds, *spent, growth)

        address = running.scheduler_address
        yield run


def command(tiny, words, *more):
    """The CPU time of a command beyond its start-up, and the growth of its memory."""
    with tempfile.TemporaryDirectory(dir=scratch()) as folder:
        lines = [
            [*map(str, line), *more, "--quiet", "-o", f"{folder}/{name}.parquet"]
            for name, line in (("tiny", tiny), ("whole", words))
        ]
        run_python("-c", _CLIENT, json.dumps(lines), marks := Path(folder, "marks"))
        (started, small), (ended, large) = json.loads(marks.read_text())
    return ended - started, large / small


def against_one_machine(tiny, words, rows):
    alone, _ = command(tiny, words)
    with cluster() as run:
        if not options.quick:
            run(tiny, tiny)  # The workers import fastail.
        cost = run(tiny, words)
    return Figures(
        {
            "One machine's CPU time, beyond its start-up": Figure(alone, "s"),
            "The client's, of that": Figure(100 * cost.client / alone, "%", at_most=5),
            "The workers', over that": Figure(cost.workers / alone, "times", at_most=1.3),
            "The workers', for a row": Figure(1e9 * cost.workers / rows, "ns"),
            "The client's memory, over that for a few rows": Figure(cost.growth, "times", 1.1),
        }
    )


@comparison("`fastail batch --direct`, 10⁸ rows of Parquet (needs 5 GB of disk)", threads=True)
def batch(rows=10**8):
    tiny = write_points(scratch() / "few.parquet", 100)
    source = write_points(scratch() / "points.parquet", size(rows, quick=100))
    return against_one_machine(["batch", tiny], ["batch", source], rows)


def grid_of(correlations, levels):
    return ["grid", f"--rho=-0.9:0.9:{correlations}", f"--q=log:1e-12:0.5:{levels}"]


@comparison("`fastail grid --direct`, 10⁸ points", threads=True)
def grid(rows=10**8):
    return against_one_machine(grid_of(2, 2), grid_of(size(rows // 10**4, quick=2), 10**4), rows)


@comparison("`--direct`, CPU time of a task of one row", threads=True)
def task():
    count = size(1000, quick=4)
    tiny, words = grid_of(2, 2), [*grid_of(2, count // 2), "--partition-rows=1"]
    with cluster() as run:
        if not options.quick:
            run(tiny, tiny)
        costs = zip(["Client", "Scheduler", "Worker"], run(tiny, words), strict=False)
    return Figures({name: Figure(1e3 * seconds / count, "ms") for name, seconds in costs})
