"""The mpmath bivariate normal against stored values, closed forms and other integrals."""

from decimal import Decimal
from math import inf

import mpmath
import pytest
from helpers import log_error, read_cases
from mpmath import mpf

from fastail.mp import bvn, certain, rectangle


def agree(result, true, digits):
    with mpmath.workdps(digits + 20):
        return abs(result / true - 1) < mpf(10) ** -digits


def test_stored_orthants():
    cases = {name: column[::40].tolist() for name, column in read_cases("bvn_sf").items()}
    points = zip(cases["h"], cases["k"], cases["rho"], strict=True)
    results = [certain(bvn.log_sf, point, 17) for point in points]
    assert log_error(results, cases["log_value"]).max() < 2.3e-16


def test_stored_tail_dependence():
    cases = {name: column[::40].tolist() for name, column in read_cases("tail_dependence").items()}
    points = zip(cases["rho"], cases["level"], cases["given"], strict=True)
    results = [certain(bvn.log_tail_dependence, point, 17, form) for *point, form in points]
    assert log_error(results, cases["log_value"]).max() < 2.3e-16


@pytest.mark.parametrize("rho", ["0.999999", "-0.999999", "0.5"])
def test_fifty_digits_far_out(rho):
    """The reference conditions on X = s + u/s, and finds s with mpmath's own erfc."""
    result = certain(bvn.tail_dependence, [Decimal(rho), Decimal("1e-100000")], 50, "q")
    with mpmath.workdps(75):
        r, q = mpf(rho), mpf("1e-100000")
        s = mpmath.findroot(lambda x: mpmath.log(mpmath.ncdf(-x) / q), (678, 679))

        def density(x):
            return mpmath.npdf(x) * mpmath.ncdf((r * x - s) / mpmath.sqrt(1 - r * r))

        step, peak = (1 + r) / s, density(s)
        points = [0, 3, 10, 30, 70, 160]
        area = mpmath.quad(lambda u: density(s + u * step) / peak, points, method="gauss-legendre")
        assert agree(result, area * step * peak / q, 50)


@pytest.mark.parametrize("rho", [-1 + 2**-53, -0.3, 1e-30, 1 - 2**-53])
def test_origin(rho):
    with mpmath.workdps(80):
        true = mpmath.acos(-mpf(rho)) / (2 * mpmath.pi)
    assert agree(certain(bvn.cdf, [0.0, 0.0, rho], 50), true, 50)
    assert agree(certain(bvn.correlation, [true, 0.0, 0.0], 20), rho, 20)


def test_logarithms_near_zero():
    with mpmath.workdps(40):
        true = -mpmath.ncdf(-40) - mpmath.ncdf(-41)
    assert agree(certain(bvn.log_cdf, [40.0, 41.0, 0.3], 30), true, 30)
    assert agree(certain(rectangle.log_probability, [-40.0, inf, -inf, 41.0, 0.3], 30), true, 30)


@pytest.mark.parametrize(
    "point",
    [
        (-1, 1, -0.5, 2, 0.3),
        (5, 5.01, 5, 5.01, -0.9),
        (1, 1 + 1e-12, -3, -2, 0.8),
        (-9, -8, 1, 3, 0.5),
    ],
)
def test_rectangles(point):
    with mpmath.workdps(45):
        h_low, h_high, k_low, k_high, rho = map(mpf, point)
        w = mpmath.sqrt(1 - rho * rho)

        def density(x):
            low, high = sorted([(k_low - rho * x) / w, (k_high - rho * x) / w])
            low, high = (-high, -low) if low > 0 else (low, high)
            return mpmath.npdf(x) * (mpmath.ncdf(high) - mpmath.ncdf(low))

        scale = density(h_high) * (h_high - h_low)
        true = scale * mpmath.quad(lambda x: density(x) / scale, [h_low, h_high])
    assert agree(certain(rectangle.probability, point, 25), true, 25)


def test_tiny_rectangle_is_density_times_area():
    with mpmath.workdps(40):
        true = mpf(1e-200) * mpf(1e-100) / (mpmath.pi * mpmath.sqrt(3))
    assert agree(certain(rectangle.probability, [0, 1e-200, 1e-100, 2e-100, 0.5], 30), true, 30)


def test_gradient_is_the_limit_of_differences():
    point, step = [0.25, -1.5, 0.625], 2.0**-40
    for i, derivative in enumerate(certain(bvn.cdf_grad, point, 25)):
        ends = [[x + sign * step * (i == j) for j, x in enumerate(point)] for sign in (1, -1)]
        above, below = (certain(bvn.cdf, end, 35) for end in ends)
        with mpmath.workdps(40):
            assert agree(derivative, (above - below) / (2 * step), 20)
