"""Runs the ``fastail`` command, in this process or in one of its own."""

import csv
import io
import os
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

from click.testing import CliRunner

import fastail
from fastail.cli import main


def invoke(line, stdin=None):
    return CliRunner().invoke(main, shlex.split(line), stdin, catch_exceptions=False)


def succeed(line, stdin=None):
    result = invoke(line, stdin)
    assert result.exit_code == 0, result.stderr
    return result


def refuse(line, stdin=None):
    """The message of a command that must fail."""
    result = invoke(line, stdin)
    assert result.exit_code in (1, 2), result.output
    return result.stderr


def columns(text, delimiter=","):
    """CSV text as a dict of lists of cells."""
    header, *rows = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
    return {name: [row[index] for row in rows] for index, name in enumerate(header)}


def printed(line, stdin=None):
    return columns(succeed(line, stdin).stdout_bytes.decode())


def results(line, stdin=None):
    """The last column of what a command prints, with None for empty cells."""
    return [float(cell) if cell else None for cell in list(printed(line, stdin).values())[-1]]


def environment():
    """Lets another process import this copy of fastail, from any folder."""
    paths = [str(Path(fastail.__file__).parents[1]), os.environ.get("PYTHONPATH", "")]
    return {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, paths))}


def default_interrupt():
    """A shell starts its background jobs with Ctrl-C ignored, and children inherit that."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def start(line, **options):
    usual = {"stderr": subprocess.PIPE, "env": environment(), "preexec_fn": default_interrupt}
    options = usual | options
    return subprocess.Popen([sys.executable, "-m", "fastail", *shlex.split(line)], **options)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)
