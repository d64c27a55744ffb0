"""Partial sums against the paper's closed forms, summed in mpmath."""

import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from helpers import log_error, relative_error
from mpmath import mpf
from scipy.special import ndtr

import fastail
from fastail import series


def paper_coefficients(rho, count):
    """The explicit sum for a, where the package uses a recurrence."""
    a, b, c, inner, double_factorial = [], [], [], 0, 1
    for n in range(count):
        double_factorial *= max(1, 2 * n - 1)
        inner += double_factorial / (math.factorial(n) * (1 - rho) ** n)
        a.append((-1) ** n * math.factorial(n) * (1 + rho) ** n * inner)
        b.append((-1) ** n * double_factorial)
        c.append(a[n] - sum(b[n - k] * c[k] for k in range(n)))
    return a, b, c


def paper_terms(rho, s, count):
    """The terms of the joint tail, the normal tail and λ, with the factors in front."""
    rho, s = mpf(rho), mpf(s)
    amplitude = mpmath.sqrt((1 + rho) ** 3 / (1 - rho))
    joint = amplitude * mpmath.exp(-s * s / (1 + rho)) / (2 * mpmath.pi * s * s)
    single = mpmath.npdf(s) / s
    rows = zip((joint, single, joint / single), paper_coefficients(rho, count), strict=True)
    return [[front * x / s ** (2 * n) for n, x in enumerate(row)] for front, row in rows]


def all_three(rho, s, terms, **options):
    return [
        series.joint_sf(rho, s, terms, **options),
        series.normal_sf(s, terms, **options),
        series.tail_dependence(rho, s=s, terms=terms, **options),
    ]


@pytest.fixture(autouse=True)
def _fifty_digits():
    with mpmath.workdps(50):
        yield


def test_published_coefficients():
    a, b, c = series.coefficients(Fraction(1, 2), 5)
    assert a == [1, Fraction(-9, 2), Fraction(81, 2), Fraction(-2349, 4), Fraction(24057, 2)]
    assert b == [1, -1, 3, -15, 105]
    assert c == [1, Fraction(-7, 2), 34, Fraction(-2111, 4), Fraction(44965, 4)]


@pytest.mark.parametrize("rho", [-1.0, 1 - math.sqrt(2), -0.01, 0.0, 0.3, 0.99])
def test_coefficients_in_every_kind(rho):
    true = paper_coefficients(Fraction(rho), 30)
    assert series.coefficients(Fraction(rho), 30) == true
    assert relative_error(series.coefficients(rho, 30), true).max() < 2.3e-16
    last, exact = series.coefficients(rho, 30, dps=40).c[-1], true[2][-1]
    assert abs(last * exact.denominator / exact.numerator - 1) < 1e-40


def test_coefficients_broadcast_and_outgrow_doubles():
    c = series.coefficients([[0.5, np.nan], ["0.5", "0.1"]], 3).c
    np.testing.assert_array_equal(c[:, 0], [[1, -3.5, 34]] * 2)
    assert np.isnan(c[0, 1]).all() and np.isnan(series.coefficients([np.nan], 3)).all()
    assert c[1, 1, 1] == -119 / 90
    assert series.coefficients(0.0, 151).c.dtype == float
    for rho, count in [(0.5, 200), (0.999, 100)]:
        last = series.coefficients(rho, count).c[-1]
        assert abs(last / paper_coefficients(mpf(rho), count)[2][-1] - 1) < 1e-16


def test_sums_at_random_points():
    rng = np.random.default_rng(5)
    for _ in range(60):
        rho, s = math.tanh(rng.normal(0, 1.5)), math.exp(rng.uniform(-1, 3.5))
        count = int(rng.choice([1, 2, 3, 10, 13, 14, 30, 48, 49, 70]))
        for result, terms in zip(all_three(rho, s, count), paper_terms(rho, s, count), strict=True):
            allowed = sum((6 + 3 * n) * abs(term) for n, term in enumerate(terms)) * 2.3e-16
            assert abs(result - sum(terms)) <= allowed + 1e-323 or result == float(sum(terms))


@pytest.mark.parametrize(
    ("rho", "s", "count"),
    [(0.5, 2, 201), (0.5, 40, 300), (-0.6, 3, 200), (0.3, 1e-200, 5), (0.3, 5e-324, 1)],
)
def test_logarithms_beyond_doubles(rho, s, count):
    results, rows = all_three(rho, s, count, log=True), paper_terms(rho, s, count)
    true = [mpmath.log(total) if total > 0 else math.nan for total in map(sum, rows)]
    assert log_error(results, true).max() < 2e-15


def test_terms_that_underflow_and_grow_again():
    total, term = mpf(0), mpmath.npdf(45) / 45
    for n in range(3001):
        total, term = total + term, term * -(2 * n + 1) / 45**2
    assert log_error(series.normal_sf(45, 3001, log=True), mpmath.log(total)) < 1e-15


@pytest.mark.parametrize("terms", [None, 10, 500, 10_000])
def test_far_levels(terms):
    rho = np.array([-0.999999, -0.5, 0.5, 0.9])
    result = series.tail_dependence(rho, log_q=-1e7, terms=terms, log=True)
    assert log_error(result, fastail.tail_dependence(rho, log_q=-1e7, log=True)).max() < 1e-15


@pytest.mark.parametrize(("rho", "s"), [(0.5, 5), (0.5, 1), (0.8, 12.3), (-0.3, 4), (0.1, 6.1)])
def test_default_stops_before_the_least_term(rho, s):
    rows = paper_terms(rho, s, 90)
    true = [sum(row[: min(range(1, 90), key=lambda n: abs(row[n]))]) for row in rows]
    assert relative_error(all_three(rho, s, None), true).max() < 2e-15
    assert relative_error(all_three(rho, s, None, dps=20), true).max() < 2e-16


def test_a_vanishing_coefficient_does_not_stop_the_sum():
    rho = 1 - math.sqrt(2)  # c_1 = 0
    true = fastail.tail_dependence(rho, s=9)
    assert relative_error(series.tail_dependence(rho, s=9), true) < 1e-14


def test_successive_sums_enclose_the_tails():
    terms, signs = np.arange(1, 9), np.array([1, -1] * 4)
    assert (signs * (series.normal_sf(3, terms) - ndtr(-3)) > 0).all()
    assert (signs * (series.joint_sf(0.4, 3, terms) - fastail.bvn_sf(3, 3, 0.4)) > 0).all()


@pytest.mark.parametrize("level", [{"t": 0.999}, {"q": 1e-200}, {"log_q": -50.0}, {"s": 7.0}])
@pytest.mark.parametrize("rho", [-0.2, 0.7])
def test_every_form_of_the_level(rho, level):
    ((form, x),) = level.items()
    q = {"t": 1 - mpf(x), "q": mpf(x), "log_q": mpmath.exp(x), "s": mpmath.ncdf(-x)}[form]
    s = mpmath.findroot(lambda z: mpmath.log(mpmath.ncdf(-z) / q), (3, 30), solver="anderson")
    r = mpf(rho)
    law = (4 * mpmath.pi * -mpmath.log(q)) ** (-r / (1 + r)) * q ** ((1 - r) / (1 + r))
    law *= mpmath.sqrt((1 + r) ** 3 / (1 - r))
    total = sum(paper_terms(rho, s, 3)[2])
    assert relative_error(series.tail_dependence(rho, terms=3, **level), total) < 2e-15
    assert abs(series.tail_dependence(rho, terms=3, dps=35, **level) / total - 1) < 1e-35
    assert relative_error(series.leading(rho, **level), law) < 2e-15
    assert log_error(series.leading(rho, log=True, **level), mpmath.log(law)) < 1e-15
    assert abs(series.leading(rho, dps=35, **level) / law - 1) < 1e-35


@pytest.mark.parametrize("function", [series.tail_dependence, series.leading])
@pytest.mark.parametrize("dps", [None, 20])
def test_edges(function, dps):
    assert function(-1, 0.9, dps=dps) == function(0.5, q=0, dps=dps) == 0
    assert function(0.5, s=math.inf, log=True, dps=dps) == -math.inf
    with pytest.raises(ValueError, match=r"rho must be in \[-1, 1\)"):
        function(1, 0.9, dps=dps)


@pytest.mark.parametrize("function", [series.tail_dependence, series.bounds, series.leading])
@pytest.mark.parametrize("level", [{"t": 0.5}, {"q": 0.5}, {"log_q": -0.6}, {"s": 0}, {"s": -1}])
def test_threshold_must_be_positive(function, level):
    with pytest.raises(ValueError, match="needs a threshold s > 0"):
        function(0.5, **level)
    assert np.isnan(function(0.5, errors="nan", **level)).all()


@pytest.mark.parametrize("terms", [0, -1, 2.5, 10**9, math.inf])
def test_bad_number_of_terms(terms):
    with pytest.raises(ValueError, match=r"terms must be an integer in \[1, 10000\]"):
        series.normal_sf(3, terms)


@pytest.mark.parametrize("terms", [None, 10, 60, "mixed"])
def test_same_bits_in_any_layout(terms):
    rng = np.random.default_rng(2)
    rho, s = rng.uniform(-1, 1, (67, 1)), np.exp(rng.uniform(-2, 4, 531))
    s[::50] = 1e-170
    terms = rng.integers(1, 55, s.size) if terms == "mixed" else terms
    grid = series.tail_dependence(rho, s=s, terms=terms)
    column = terms[:, None] if np.ndim(terms) else terms
    np.testing.assert_array_equal(series.tail_dependence(rho.T, s=s[:, None], terms=column).T, grid)
    i, j = rng.integers(67, size=200), rng.integers(531, size=200)
    counts = terms[j].tolist() if np.ndim(terms) else [terms] * 200
    points = zip(rho[i, 0], s[j], counts, strict=True)
    singly = [series.tail_dependence(r, s=x, terms=n) for r, x, n in points]
    np.testing.assert_array_equal(singly, grid[i, j])
    scattered = series.tail_dependence(rho[i, 0], s=s[j], terms=terms if terms is None else counts)
    np.testing.assert_array_equal(scattered, grid[i, j])
