"""The connection to a Dask scheduler, or to a cluster that is started for one run."""

import contextlib
import logging
import multiprocessing.resource_tracker
import signal
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError
from typing import Any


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
def connect(scheduler: str, workers: int) -> Iterator[Any]:
    """A client whose failures are messages. ``local`` starts so many `workers`."""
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
