"""Files of points, and commands run on them in processes of their own."""

import atexit
import functools
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from ._common import tail_workload

_ROW_GROUP = 2**20

# A child's ru_maxrss starts at its parent's size, so a small process goes between.
_MEASURE = """
import os, subprocess, sys
child = subprocess.Popen(sys.argv[1:])
_, status, usage = os.wait4(child.pid, 0)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
sys.exit(status != 0)
"""


class Usage(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_bytes: float


@functools.cache
def scratch():
    folder = tempfile.mkdtemp(prefix="fastail-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def write_points(path, rows):
    """The tail workload as Parquet or CSV. It repeats every 2²⁰ rows."""
    import pyarrow as pa
    import pyarrow.csv
    import pyarrow.parquet

    table = pa.table(tail_workload(min(rows, _ROW_GROUP)), names=["rho", "t"])
    kind = pyarrow.csv.CSVWriter if str(path).endswith(".csv") else pyarrow.parquet.ParquetWriter
    with kind(str(path), table.schema) as writer:
        for start in range(0, rows, _ROW_GROUP):
            writer.write_table(table[: rows - start])
    return path


def run_python(*arguments):
    """What a new interpreter uses, its start included."""
    command = [sys.executable, "-S", "-c", _MEASURE, sys.executable, *map(os.fspath, arguments)]
    start = time.perf_counter()
    printed = subprocess.check_output(command)
    return Usage(time.perf_counter() - start, *map(float, printed.split()))
