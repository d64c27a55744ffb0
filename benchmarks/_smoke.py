"""Runs each asv benchmark once at every parameter, to show that it still works.

``python -m benchmarks._smoke [REGEX]`` exits with 1 if any fails. It uses asv's own discovery
and calls, but in one process, which takes a fraction of the time of ``asv run --quick``.
"""

import itertools
import math
import os
import re
import sys
import tempfile
import time
import traceback
from pathlib import Path

from asv_runner.benchmarks.mark import SkipNotImplemented
from asv_runner.discovery import disc_benchmarks


def run_once(benchmark):
    """Call the benchmark once for each combination of its parameters."""
    benchmark.set_cache(benchmark.do_setup_cache())
    for index in range(math.prod(map(len, benchmark.params))):
        benchmark.set_param_idx(index)
        values = benchmark._build_params()
        if benchmark.do_setup():
            continue
        try:
            result = benchmark.func(*values)
        except SkipNotImplemented:
            continue
        finally:
            benchmark.do_teardown()
        if benchmark.type == "track" and not math.isfinite(result):
            raise ValueError(f"tracked {result} at {values}")


def main(pattern=""):
    found = [b for b in disc_benchmarks(str(Path(__file__).parent)) if re.search(pattern, b.name)]
    failed = 0
    # As under asv, a benchmark may write to the working directory.
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for module, group in itertools.groupby(found, lambda b: b.name.partition(".")[0]):
            start = time.process_time()
            for benchmark in group:
                try:
                    run_once(benchmark)
                except Exception:
                    print(f"{benchmark.name} failed\n{traceback.format_exc()}")
                    failed += 1
            print(f"{module}: {time.process_time() - start:.1f} s of CPU")
    print(f"benchmarks: {len(found) - failed} passed, {failed} failed")
    return 1 if failed or not found else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
