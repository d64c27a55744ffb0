"""Rising precision, quadrature, roots and the normal distribution in mpmath."""

from decimal import Decimal
from fractions import Fraction

import pytest

import fastail
from fastail.mp import certain, integrate, integrate_peak, mp, mpf, normal, solve, working


def assert_digits(result, true, digits):
    """`true` is a function, evaluated with ample precision."""
    with working(digits + 500):
        assert abs(mp.convert(result) / true() - 1) < mpf(10) ** -digits


def test_precision_rises_through_cancellation():
    result = certain(lambda x: mp.exp(x) - 1 - x, [1e-100], 30)
    assert_digits(result, lambda: mpf(1e-100) ** 2 / 2, 30)
    assert mp.prec == 53


def test_close_inputs_stay_apart():
    nines = Decimal("0." + "9" * 600)
    assert_digits(certain(lambda x: 1 + (1 - x * x) * 10**600, [nines], 20), lambda: 3, 20)
    close = [Fraction(1, 3), Fraction(1, 3) + Fraction(1, 10**80)]
    assert_digits(certain(lambda x, y: 1 + (+y - +x) * 10**80, close, 20), lambda: 2, 20)


def test_fails_openly_and_restores_precision():
    with pytest.raises(fastail.PrecisionError, match="not certain to 20 digits"):
        certain(lambda: mpf(mp.prec), [], 20)
    assert mp.prec == 53


def test_quadrature_is_relative():
    with working(40):
        tiny = integrate(lambda x: mp.exp(-1e6 - 50 * x), [0, 1])
        hump = integrate_peak(
            lambda x: mp.exp(-1e4 - (x - 7) ** 2 * 1e12), -mp.inf, mp.inf, 7, 1e-7
        )
        root = integrate(lambda x: mp.exp(-1e4 - x) / mp.sqrt(x), [0, 1, mp.inf], True)
    assert_digits(tiny, lambda: mp.exp(-1e6) * (1 - mp.exp(-50)) / 50, 39)
    assert_digits(hump, lambda: mp.exp(-1e4) * mp.sqrt(mp.pi) / 10**6, 39)
    assert_digits(root, lambda: mp.exp(-1e4) * mp.sqrt(mp.pi), 39)


def test_solve_survives_a_bad_newton_step():
    with working(40):
        root = solve(lambda x: (mp.atan(x - 3) - 1, 1 / (1 + (x - 3) ** 2)), -1000, 100)
    assert_digits(root, lambda: 3 + mp.tan(1), 39)


@pytest.mark.parametrize("x", [-1e5, -40, -14, -3, -0.7, -1e-30, 0.1, 2, 9])
def test_normal_and_its_quantiles(x):
    with working(120):
        p = mp.ncdf(x)
        log_p = mp.log(p)
    with working(40):
        results = normal.cdf(mpf(x)), normal.log_cdf(mpf(x)), normal.ppf(p), normal.ppf_log(log_p)
    for result, true in zip(results, (p, log_p, x, x), strict=True):
        assert_digits(result, lambda true=true: true, 39)


@pytest.mark.parametrize(
    "ends", [(0, 1e-200), (3, 3 + 1e-15), (1e-90, 2e-90), (-9, -8), (-1, mp.inf)]
)
def test_interval(ends):
    with working(40):
        result = normal.interval(*map(mpf, ends))
    assert_digits(result, lambda: mp.ncdf(ends[1]) - mp.ncdf(ends[0]), 39)
