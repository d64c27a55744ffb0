"""Running compilers and other programs from the tests."""

import os
import shlex
import shutil
import subprocess

import pytest


def tool(default, variable=""):
    """A program's command, as the environment variable has it. Skips the test if it is missing."""
    command = shlex.split(os.environ.get(variable, default))
    if shutil.which(command[0]) is None:
        pytest.skip(f"needs {command[0]}")
    return command


def run(*command, **options):
    """The command's output. Fails the test, showing all that it printed, unless it succeeds."""
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, f"{command}\n{done.stdout}\n{done.stderr}"
    return done.stdout
