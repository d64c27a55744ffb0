"""The trivariate normal cdf against Genz's TVPACK, for time and for error."""

import ctypes
import os
import shlex

import numpy as np

import fastail

from .._common import read_cases, worst_error
from ..tvn import ARGUMENTS, tvn_workload
from ._harness import Figure, Race, comparison, size
from ._programs import SOURCES, _run, _scratch

_NEEDS = "R's mvtnorm (Debian: r-cran-mvtnorm) and a C++ compiler"


def load_tvpack():
    """TVPACK's cdf at a tolerance of 1e-14, as a function of six rows of points."""
    locate = "cat(system.file('libs', 'mvtnorm.so', package = 'mvtnorm', mustWork = TRUE))"
    mvtnorm, loop = _run(["Rscript", "-e", locate], _NEEDS), _scratch() / "tvpack.so"
    compiler = shlex.split(os.environ.get("CXX", "c++"))
    _run(
        [*compiler, "-O2", "-shared", "-fPIC", SOURCES / "tvpack.cpp", mvtnorm, "-o", loop], _NEEDS
    )
    function = ctypes.CDLL(loop).tvpack_cdf
    function.argtypes = [ctypes.c_long, *[np.ctypeslib.ndpointer(float, flags="C")] * 2]

    def tvpack(points):
        out = np.empty(points.shape[1])
        function(out.size, points, out)
        return out

    return tvpack


def against_tvpack():
    points, tvpack = tvn_workload(size(2**13, quick=2**8)), load_tvpack()
    np.testing.assert_allclose(tvpack(points), fastail.tvn_cdf(*points), rtol=0, atol=1e-13)
    peers = {"TVPACK at 1e-14, from C++": lambda: tvpack(points)}
    return Race(lambda: fastail.tvn_cdf(*points, workers=1), peers, 6, points=points.shape[1])


@comparison("`tvn_cdf`, 2¹³ points, AVX-512", isa="avx512")
def cdf_avx512():
    return against_tvpack()


@comparison("`tvn_cdf`, 2¹³ points, AVX2", isa="avx2")
def cdf_avx2():
    return against_tvpack()


def cases_above_underflow():
    """The stored cases as points of the cdf, and their values."""
    cases = read_cases("tvn_sf.csv")
    cases = cases[cases["value"] >= 1e-300]
    signs = [-1, -1, -1, 1, 1, 1]
    return np.array([s * cases[x] for s, x in zip(signs, ARGUMENTS, strict=True)]), cases["value"]


@comparison("`tvn_cdf`, worst error on the stored cases above 1e-300")
def error():
    points, true = cases_above_underflow()
    return Figure(worst_error(fastail.tvn_cdf(*points), true), "relative", at_most=1e-12)


@comparison("TVPACK, share of those cases that are off by more than 1%")
def tvpack_misses():
    points, true = cases_above_underflow()
    return Figure(100 * np.mean(~(np.abs(load_tvpack()(points) / true - 1) <= 0.01)), "%")
