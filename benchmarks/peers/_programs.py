"""Contestants that run outside this interpreter: C++, R, or another Python."""

import atexit
import functools
import os
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from ._harness import Missing, Seconds

SOURCES = Path(__file__).parent / "programs"


@functools.cache
def _scratch():
    directory = tempfile.mkdtemp(prefix="fastail-bench-")
    atexit.register(shutil.rmtree, directory)
    return Path(directory)


def _run(command, needs):
    try:
        done = subprocess.run(command, capture_output=True, text=True)
    except OSError:
        raise Missing(f"needs {needs}") from None
    if done.returncode:
        raise Missing(f"needs {needs}")
    return done.stdout


@functools.cache
def _compile(name, flags, needs):
    program = _scratch() / name
    compiler = shlex.split(os.environ.get("CXX", "c++"))
    source = SOURCES / "scalar_calls.cpp"
    _run([*compiler, "-O2", "-std=c++17", source, "-o", program, *shlex.split(flags)], needs)
    return program


class BvnPrograms:
    """Programs that evaluate the bivariate normal cdf at the given points.

    Each reads the columns h, k and rho from a file of raw doubles, times itself, and prints the
    seconds and the mean of its results. The mean shows that all compute the same thing.
    """

    def __init__(self, h, k, rho, mean):
        self.path = _scratch() / "points.bin"
        self.mean = mean
        np.stack(np.broadcast_arrays(h, k, rho)).tofile(self.path)

    def _time(self, command, needs):
        seconds, mean = map(float, _run([*command, self.path], needs).split())
        np.testing.assert_allclose(mean, self.mean, rtol=1e-9)
        return Seconds(seconds)

    def fastail(self):
        from fastail import _config

        needs = "a C++ compiler"
        flags = f"{_config.cflags()} {_config.libs()}"
        return self._time([_compile("fastail", flags, needs)], needs)

    def quantlib(self, *, fixed_rho=False):
        needs = "QuantLib (Debian: libquantlib0-dev)"
        flags = "-DQUANTLIB -lQuantLib" + " -DFIXED_RHO" * fixed_rho
        return self._time([_compile("quantlib", flags, needs)], needs)

    def pbivnorm(self):
        return self._time(["Rscript", SOURCES / "pbivnorm.R"], "R (Debian: r-cran-pbivnorm)")

    def scipy_private(self, python):
        needs = "SciPy 1.18, here or in FASTAIL_PEER_PYTHON"
        return self._time([python, SOURCES / "scipy_private.py"], needs)
