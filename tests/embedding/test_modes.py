"""A host's floating-point mode changes no result from Python, Numba or Cython, and is kept.

tests/c/check.c shows the same for every function of the C interface.
"""

import ctypes
import json
import sys
from pathlib import Path

import numpy as np
import pytest
from numba import njit
from toolchain import run, tool

import fastail
import fastail._numba
from fastail import capi

HERE = Path(__file__).parent
DEFAULT = -1
MODES = {"flushed": 0, "upward": 1, "downward": 2, "toward zero": 3, "traps": 4}


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    path = tmp_path_factory.mktemp("modes") / "modes.so"
    run(
        *tool("cc", "CC"),
        "-shared",
        "-fPIC",
        "-xc",
        HERE.parent / "c" / "modes.h",
        "-lm",
        "-o",
        path,
    )
    return path


@pytest.fixture(scope="module")
def usual(library):
    return json.loads(run(sys.executable, HERE / "host.py", library, DEFAULT))


@pytest.mark.parametrize("mode", ["flushed", "upward", "traps"])
def test_python(mode, library, usual):
    assert json.loads(run(sys.executable, HERE / "host.py", library, MODES[mode])) == usual


def from_cython(name):
    capsule, api = capi.__pyx_capi__[name], ctypes.pythonapi
    label = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(("PyCapsule_GetName", api))
    types = ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p
    address = ctypes.PYFUNCTYPE(*types)(("PyCapsule_GetPointer", api))(capsule, label(capsule))
    return ctypes.CFUNCTYPE(*[ctypes.c_double] * 4)(address)


def test_numba_and_cython(library):
    fastail._numba.register()
    modes = ctypes.CDLL(str(library))
    modes.set_mode.restype = modes.read_mode.restype = ctypes.c_uint64
    points = [(h, 0.1, 0.3) for h in (-38.3, -1.7, 1e-310, np.inf, np.nan)]
    expected = [fastail.bvn_cdf(*point) for point in points]
    for function in njit(lambda h, k, rho: fastail.bvn_cdf(h, k, rho)), from_cython("bvn_cdf"):
        function(*points[0])
        for number in MODES.values():
            mode = modes.set_mode(number)
            found, after = [function(*point) for point in points], modes.read_mode()
            modes.set_mode(DEFAULT)
            assert after == mode
            np.testing.assert_array_equal(found, expected)
