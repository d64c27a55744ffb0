"""Running tasks on threads that live for one call, so that a fork inherits none."""

import contextlib
import itertools
import os
import threading
from collections.abc import Callable

from .errors import check_count
from .state import isolated


def worker_count(workers: int | None) -> int:
    """Return `workers`, or for None the cores available, capped by the environment."""
    if workers is not None:
        return check_count("workers", workers)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    cores = cores or 1
    own = os.environ.get("FASTAIL_NUM_THREADS", "").strip()
    if own:
        if not (own.isdecimal() and int(own) > 0):
            raise ValueError(f"FASTAIL_NUM_THREADS must be a positive integer, got {own!r}")
        return min(cores, int(own))
    # OpenMP allows a count per level of nesting. A value meant for others is never an error.
    shared = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    return min(cores, int(shared)) if shared.isdecimal() and int(shared) > 0 else cores


def run_tasks(task: Callable[[int], object], count: int, workers: int | None) -> None:
    """Call ``task(i)`` for i in range(count), on the calling thread and up to workers - 1 more.

    After an exception or Ctrl-C no task starts, and the running ones finish. The exception of the
    lowest i is raised, as it would be in a serial run.
    """
    threads_wanted = min(worker_count(workers), count)
    if threads_wanted <= 1:
        for i in range(count):
            task(i)
        return

    tickets = itertools.count()
    stop = threading.Event()
    failures: dict[int, BaseException] = {}

    @isolated
    def work() -> None:
        while not stop.is_set() and (i := next(tickets)) < count:
            try:
                task(i)
            except BaseException as error:
                failures[i if isinstance(error, Exception) else -1] = error
                stop.set()

    threads = [threading.Thread(target=work, name="fastail") for _ in range(threads_wanted - 1)]
    try:
        with contextlib.suppress(RuntimeError):  # The system has no more threads to give.
            for thread in threads:
                thread.start()
        work()
    finally:
        # Ctrl-C may have come inside start(). A thread not yet alive will find no task.
        stop.set()
        for thread in threads:
            if thread.is_alive():
                thread.join()
    if failures:
        raise failures[min(failures)]
