"""The brackets hold, with rounding included, and are as tight as the series allows."""

import math

import mpmath
import numpy as np
import pytest
from helpers import approx, read_cases

import fastail
from fastail import series


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("form", ["t", "q", "log_q", "s"])
def test_a_million_points(form, log):
    rng, size = np.random.default_rng(7), 10**6
    near_an_end = np.tanh(rng.uniform(-18, 18, size))
    rho = np.where(rng.random(size) < 0.7, rng.uniform(-1, 1, size), near_an_end)
    low, high = {"t": (0.7, 36), "q": (0.7, 740), "log_q": (0.7, 1e7), "s": (1e-9, 1e4)}[form]
    x = np.exp(rng.uniform(math.log(low), math.log(high), size))
    level = {form: {"t": -np.expm1(-x), "q": np.exp(-x), "log_q": -x, "s": x}[form]}
    terms = rng.integers(1, 60, size) if log else None
    lower, upper = series.bounds(rho, terms=terms, log=log, **level)
    value = fastail.tail_dependence(rho, log=log, **level)
    assert ((lower <= value) & (value <= upper)).all()
    assert (upper <= (0 if log else 1)).all() and (log or (lower >= 0).all())


def test_stored_values():
    cases = read_cases("tail_dependence")
    for form, low, high in [("t", 0.5, 1), ("q", 0, 0.5), ("log_q", -math.inf, -0.7)]:
        rows = (cases["given"] == form) & (cases["level"] > low) & (cases["level"] < high)
        for log, true in [(False, cases["value"][rows]), (True, cases["log_value"][rows])]:
            lower, upper = series.bounds(
                cases["rho"][rows], log=log, **{form: cases["level"][rows]}
            )
            assert ((lower <= true) & (true <= upper)).all()


def test_where_the_quotient_series_is_no_bracket():
    true = fastail.tail_dependence(-0.3, s=5)
    errors = series.tail_dependence(-0.3, s=5, terms=np.arange(1, 9)) - true
    assert (errors[1:] * errors[:-1] > 0).any()
    lower, upper = series.bounds(-0.3, s=5, terms=np.arange(1, 9))
    assert (lower < true).all() and (true < upper).all()
    assert (np.diff(lower) > 0).all() and (np.diff(upper) < 0).all()


def test_one_term_is_the_quotient_of_the_first_two_sums():
    joint, single = series.joint_sf(0.5, 10, [2, 1]), series.normal_sf(10, [1, 2])
    assert series.bounds(0.5, s=10, terms=1) == approx(tuple(joint / single), 1e-13)


def test_tight_far_out():
    lower, upper = series.bounds(0.5, q=1e-100)
    assert 0 < upper / lower - 1 < 2e-13


def test_trivial_where_the_series_says_nothing():
    for rho, s in [(0.999, 0.5), (0.5, 1e-300), (1, 5)]:
        assert series.bounds(rho, s=s) == (0, 1)
        assert series.bounds(rho, s=s, log=True) == (-math.inf, 0)


def test_limits_and_underflow():
    assert series.bounds(-1, 0.9) == series.bounds(0.5, q=0) == (0, 0)
    assert series.bounds(0.5, log_q=-1e7) == series.bounds(0.5, q="1e-9999") == (0, 5e-324)
    lower, upper = series.bounds(0.5, s=1e200, log=True)
    assert lower == -math.inf < upper < -1e307


@pytest.mark.parametrize("rho", ["0.3", "-0.999999", "0.99"])
@pytest.mark.parametrize("terms", [None, 2, 1000])
def test_exact_inputs(rho, terms):
    true = fastail.tail_dependence(rho, q="1e-400", dps=25)
    lower, upper = series.bounds(rho, q="1e-400", terms=terms)
    assert lower < true < upper
    lower, upper = series.bounds(rho, q="1e-400", terms=terms, log=True)
    with mpmath.workdps(25):
        assert lower < mpmath.log(true) < upper < lower + 0.1
