"""Calls from compiled Numba code give the bits that Python gets."""

import numpy as np
import pytest
from helpers import read_cases
from numba import njit, prange, vectorize
from numba.core.errors import TypingError
from numpy.testing import assert_array_equal

import fastail
import fastail._numba
from fastail import ufuncs
from tools.kernel_cases import public_call

# A build in place has no entry point. test_installed.py shows that a wheel needs no such call.
fastail._numba.register()


def test_every_kernel():
    cases = read_cases("kernel_cases", text=True)
    calls, expected = [], []
    for name in ufuncs.__all__:
        function, arguments, options, index = public_call(name)
        row = list(cases["function"]).index(name)
        point = {argument: float(cases[f"x{i}"][row]) for i, argument in enumerate(arguments)}
        keywords = ", ".join(f"{key}={value}" for key, value in (point | options).items())
        module = "fastail.skew" if name.startswith("skew") else "fastail"
        member = "" if index is None else f"[{index}]"
        # A copula's methods do not compile. Any other ufunc is what its function compiles to.
        if "_copula_" in name or name == "bvn_cdf":
            calls.append(f"fastail.ufuncs.{name}{tuple(point.values())}")
        if "_copula_" not in name:
            calls.append(f"{module}.{function.__name__}({keywords}){member}")
        expected += [getattr(ufuncs, name)(*point.values())] * (len(calls) - len(expected))
    # One function for all, because each compilation is slow.
    every = eval(f"lambda: ({', '.join(calls)})", {"fastail": fastail})
    assert dict(zip(calls, njit(every)(), strict=True)) == dict(zip(calls, expected, strict=True))


def test_integers_and_single_precision_are_widened():
    compiled = njit(lambda h, k, rho, log: fastail.bvn_cdf(h, k, rho, log=log))
    for log in False, True:
        point = 1, np.float32(0.1), np.int8(0)
        assert compiled(*point, log) == fastail.bvn_cdf(*map(float, point), log=log)


def test_gradient_has_named_fields():
    compiled = njit(lambda h: fastail.bvn_cdf_grad(h, 0.2, 0.3).dk)
    assert compiled(0.1) == fastail.bvn_cdf_grad(0.1, 0.2, 0.3).dk


def test_prange_goes_on_past_bad_input():
    @njit(parallel=True)
    def evaluate(rho):
        out = np.zeros(rho.size)
        for i in prange(rho.size):
            out[i] = fastail.tail_dependence(rho[i], 0.99)
        return out

    rho = np.linspace(-1.2, 1.2, 501)
    assert_array_equal(evaluate(rho), fastail.tail_dependence(rho, 0.99, errors="nan"))


def test_vectorize_raises_no_floating_point_warning():
    survival = vectorize(["f8(f8, f8, f8)"])(lambda h, k, rho: fastail.bvn_sf(h, k, rho))
    limits = np.array([-np.inf, -1e300, -1, 0, 1, 40, 1e300, np.inf])
    point = limits[:, None, None], limits[:, None], np.array([-1, 0, 0.5, 1])
    assert_array_equal(survival(*point), fastail.bvn_sf(*point))


def test_arrays_broadcast():
    compiled = njit(lambda h, k: fastail.bvn_cdf(h, k, 0.3))
    h, k = np.arange(-20, 20).reshape(40, 1), np.linspace(-3, 3, 62)[::2]
    assert_array_equal(compiled(h, k), fastail.bvn_cdf(h, k, 0.3), strict=True)
    assert compiled(h[:0].copy(), k).shape == (0, 31)
    assert compiled(np.array(0.1), 0.2) == fastail.bvn_cdf(0.1, 0.2, 0.3)
    with pytest.raises(ValueError, match="broadcast"):
        compiled(np.zeros((2, 2), h.dtype), k)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fastail.tail_dependence(0.5), "exactly one of t, q, log_q, s"),
        (lambda: fastail.tail_dependence(0.5, 0.9, q=0.1), "exactly one of t, q, log_q, s"),
        (lambda: fastail.bvn_cdf(0.1, 0.2, 0.3, dps=30), "dps"),
        (lambda: fastail.bvn_cdf(0.1, 0.2, 0.3j), "complex"),
        (lambda: ufuncs.bvn_cdf(0.1, 0.2), "bvn_cdf"),
    ],
)
def test_what_cannot_be_compiled_is_refused(call, message):
    with pytest.raises(TypingError, match=message):
        njit(call)()
