"""Compares fastail with other libraries and prints a Markdown table."""

import argparse
import dataclasses
import importlib
import json
import os
import pkgutil
import platform
import re
import subprocess
import sys
from pathlib import Path

from ._harness import Missing, Row, comparisons, not_measured, options

THREAD_LIMITS = [
    "FASTAIL_NUM_THREADS",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "NUMBA_NUM_THREADS",
    "POLARS_MAX_THREADS",
]
COLUMNS = ["Comparison", "fastail", "Peer", "Peer's time", "Ratio", "Target", "Met"]


def parse_arguments():
    parser = argparse.ArgumentParser("python -m benchmarks.peers", description=__doc__)
    parser.add_argument("pattern", nargs="?", default="", help="run the names that match this")
    parser.add_argument("--list", action="store_true", help="print the names and stop")
    parser.add_argument("--quick", action="store_true", help="only check that each one runs")
    parser.add_argument("--cpu-time", action="store_true", help="for a machine that is not idle")
    parser.add_argument("--check", action="store_true", help="fail if a target is missed")
    parser.add_argument("--child", action="store_true", help=argparse.SUPPRESS)
    return parser.parse_args()


def describe_machine():
    import numpy
    import scipy

    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    return (
        f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores; Python "
        f"{platform.python_version()}, NumPy {numpy.__version__}, SciPy {scipy.__version__}"
    )


def measure_here(name):
    """Run one comparison in this process, and print its rows as the last line."""
    importlib.import_module(f".{name.partition('.')[0]}", __package__)
    try:
        rows = comparisons[name].prepare().rows()
    except (ImportError, Missing) as error:
        rows = [not_measured(error)]
    print("\n" + json.dumps([dataclasses.asdict(row) for row in rows], default=bool))


def measure_apart(name):
    """The rows of one comparison from a process of its own, or None if that fails."""
    entry = comparisons[name]
    environment = dict(os.environ)
    if not entry.threads:
        environment |= dict.fromkeys(THREAD_LIMITS, "1")
    if entry.isa:
        environment["FASTAIL_ISA"] = entry.isa
        probe = [sys.executable, "-c", "import fastail._core"]
        if subprocess.run(probe, env=environment, capture_output=True).returncode:
            return [not_measured(f"this CPU lacks {entry.isa}")]
    flags = ["--quick"] * options.quick + ["--cpu-time"] * options.cpu_time
    child = subprocess.run(
        [sys.executable, "-m", __package__, "--child", name, *flags],
        env=environment,
        stdout=subprocess.PIPE,
        text=True,
    )
    if child.returncode:
        return None
    return [Row(**fields) for fields in json.loads(child.stdout.splitlines()[-1])]


def print_line(cells):
    print("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |", flush=True)


def print_table(names):
    """Returns how many comparisons failed to run, and how many missed their target."""
    print(describe_machine(), end="\n\n")
    print_line(COLUMNS)
    print_line(["---"] * len(COLUMNS))
    failed = missed = 0
    for name in names:
        rows = measure_apart(name)
        if rows is None:
            failed += 1
            rows = [Row(ours="**failed**")]
        for index, row in enumerate(rows):
            *cells, met = dataclasses.astuple(row)
            verdict = "" if met is None else "yes" if met else "**no**"
            print_line(["" if index else comparisons[name].title, *cells, verdict])
            missed += met is False
    return failed, missed


def check_that_all_run(names):
    """Prints no figures, because those of a quick run mean nothing."""
    failed = [name for name in names if measure_apart(name) is None]
    for name in failed:
        print(f"{name} failed")
    print(f"comparisons: {len(names) - len(failed)} passed, {len(failed)} failed")
    return 1 if failed else 0


def main():
    arguments = parse_arguments()
    options.quick, options.cpu_time = arguments.quick, arguments.cpu_time
    if arguments.child:
        return measure_here(arguments.pattern)

    for module in pkgutil.iter_modules([str(Path(__file__).parent)]):
        if not module.name.startswith("_"):
            importlib.import_module(f".{module.name}", __package__)
    names = [name for name in comparisons if re.search(arguments.pattern, name)]
    if not names:
        return f"No comparison matches {arguments.pattern!r}; --list prints the names."
    if arguments.list:
        return print("\n".join(names))
    if arguments.quick:
        return check_that_all_run(names)
    failed, missed = print_table(names)
    return 1 if failed or (missed and arguments.check) else 0


if __name__ == "__main__":
    sys.exit(main())
