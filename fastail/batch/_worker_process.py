"""Settings of a worker's process that hold while any of its threads computes a part."""

import contextlib
import ctypes
import os
import threading
import warnings
from collections.abc import Iterator
from typing import Any

import fastail

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3
_USUAL_MMAP_BYTES = 2**17
_KEPT_BYTES = 2**25

_lock, _restore = threading.Lock(), contextlib.ExitStack()
_heard: dict[int, set[str]] = {}


@contextlib.contextmanager
def computing(heard: set[str]) -> Iterator[None]:
    """Gather this thread's warnings of precision in `heard`: a worker's log would hide them."""
    with _lock:
        if not _heard:
            _restore.enter_context(_reusing_memory())
            _restore.enter_context(warnings.catch_warnings())
            warnings.simplefilter("always", fastail.PrecisionWarning)
            warnings.showwarning = _hear
        _heard[threading.get_ident()] = heard
    try:
        yield
    finally:
        with _lock:
            del _heard[threading.get_ident()]
            if not _heard:
                _restore.close()


def _hear(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
    if issubclass(category, fastail.PrecisionWarning):
        _heard.get(threading.get_ident(), set()).add(str(message))


@contextlib.contextmanager
def _reusing_memory() -> Iterator[None]:
    """Dask has glibc return every array to the system, and the page faults add half to a task."""
    trim = os.environ.get("MALLOC_TRIM_THRESHOLD_", "")
    mallopt = getattr(ctypes.CDLL(None), "mallopt", None)
    if mallopt is None or not trim.isdecimal() or "MALLOC_MMAP_THRESHOLD_" in os.environ:
        yield
        return
    mallopt(_M_MMAP_THRESHOLD, _KEPT_BYTES)
    mallopt(_M_TRIM_THRESHOLD, 2 * _KEPT_BYTES)
    try:
        yield
    finally:
        mallopt(_M_MMAP_THRESHOLD, _USUAL_MMAP_BYTES)
        mallopt(_M_TRIM_THRESHOLD, int(trim))
