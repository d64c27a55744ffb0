"""``fastail batch`` against pandas with the SciPy route, each as a whole command."""

import importlib
import os

from .._batch_files import run_python, scratch, write_points
from ._harness import Figure, Race, Seconds, comparison, options, size

_PANDAS = """
import sys
import numpy as np, pandas as pd
from scipy.special import ndtri, owens_t

kind, source, target = sys.argv[1:]
frame = getattr(pd, f"read_{kind}")(source)
rho, t = frame["rho"].to_numpy(), frame["t"].to_numpy()
frame["tail_dependence"] = 1 - 2 * owens_t(ndtri(t), np.sqrt((1 - rho) / (1 + rho))) / (1 - t)
getattr(frame, f"to_{kind}")(target, index=False)
"""


def run(kind, *command):
    target = scratch() / f"results.{kind}"
    usage = run_python(*command, target)
    target.unlink()
    return usage


def seconds(usage):
    return Seconds(usage.cpu_seconds if options.cpu_time else usage.seconds)


def ours(kind, source):
    return run(kind, "-m", "fastail", "batch", source, "--quiet", "-o")


def against_pandas(kind, target):
    importlib.import_module("pandas")
    rows = size(10**7, quick=10**3)
    source = write_points(scratch() / f"points.{kind}", rows)
    peers = {"pandas and SciPy": lambda: seconds(run(kind, "-c", _PANDAS, kind, source))}
    return Race(lambda: seconds(ours(kind, source)), peers, target, points=rows)


@comparison("`fastail batch`, 10⁷ rows, Parquet to Parquet", threads=True)
def parquet():
    return against_pandas("parquet", target=3)


@comparison("`fastail batch`, 10⁷ rows, CSV to CSV", threads=True)
def csv():
    return against_pandas("csv", target=5)


def usage_at(kind, rows):
    """The results are thrown away, so that the disk's pace plays no part."""
    source = write_points(scratch() / f"points.{kind}", size(rows, quick=10**3))
    return run_python(
        "-m", "fastail", "batch", source, "--quiet", "--format", kind, "-o", os.devnull
    )


def peak_memory(kind, rows):
    source = write_points(scratch() / f"points.{kind}", size(rows, quick=10**3))
    return Figure(ours(kind, source).peak_bytes / 1e6, "MB", at_most=500)


@comparison("`fastail batch`, peak memory, 10⁷ rows of CSV", threads=True)
def memory_csv():
    return peak_memory("csv", 10**7)


@comparison("`fastail batch`, peak memory, 10⁷ rows of Parquet", threads=True)
def memory_parquet():
    return peak_memory("parquet", 10**7)


@comparison("`fastail batch`, peak memory, 10⁸ rows of Parquet (needs 5 GB of disk)", threads=True)
def memory_parquet_large():
    return peak_memory("parquet", 10**8)


@comparison("`fastail batch` to the null device, time at 10⁸ rows over that at 10⁷", threads=True)
def time_is_linear():
    small, large = (seconds(usage_at("parquet", rows)) for rows in (10**7, 10**8))
    return Figure(large / small, "times", at_most=11)
