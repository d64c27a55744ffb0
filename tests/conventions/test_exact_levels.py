"""Exact levels reach the kernels of every function, and `dps` a double-double kernel."""

import pickle
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from helpers import relative_error

import fastail
from fastail import copulas, pareto, series, skew
from fastail._conventions import CORRELATION, REAL, Function, LevelFunction

NINES = "0." + "9" * 40
LEVELS = [{"t": ["0.987", NINES, "0." + "9" * 400]}, {"q": ["3e-20", "7e-400"]}]
LEVELS += [{"log_q": ["-45.1"]}]
FUNCTIONS = {
    "normal": (lambda **x: fastail.tail_dependence("0.3", **x), 2e-15),
    "series": (lambda **x: series.tail_dependence(0.25, terms=2, **x), 2e-15),
    "leading": (lambda **x: series.leading(0.25, **x), 2e-15),
    "skew leading": (lambda **x: skew.leading(0.5, "0.3", **x), 2e-13),
    "copula": (lambda **x: copulas.Clayton("0.3").tail_dependence(**x), 1e-14),
    "pareto": (lambda **x: pareto.ParetoSum(3, 2).tail_dependence(**x), 1e-12),
}


@pytest.fixture
def forbid_mpmath(monkeypatch):
    return lambda: monkeypatch.delattr("fastail.mp.certain")


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_form_of_level_goes_to_the_kernel(name, forbid_mpmath):
    function, tolerance = FUNCTIONS[name]
    true = [function(**level, dps=18) for level in LEVELS]
    forbid_mpmath()
    for level, expected in zip(LEVELS, true, strict=True):
        assert relative_error(function(**level), expected).max() < tolerance


def test_implied_correlation_goes_to_the_kernel(forbid_mpmath):
    values = [fastail.tail_dependence("0.9", **level, dps=18) for level in LEVELS]
    forbid_mpmath()
    for level, value in zip(LEVELS, values, strict=True):
        assert relative_error(fastail.implied_correlation(value, **level), 0.9).max() < 1e-15


def test_skew_levels_go_to_the_kernel(forbid_mpmath):
    normal = fastail.tail_dependence(0.5, [NINES, "0." + "9" * 400], dps=18)
    quantiles = skew.ppf(["1e-400", NINES], 0, dps=18)
    forbid_mpmath()
    result = skew.tail_dependence(0.5, 0, [NINES, "0." + "9" * 400])
    assert relative_error(result, normal).max() < 1e-13
    assert relative_error(skew.ppf(["1e-400", NINES], 0), quantiles).max() < 1e-15
    assert relative_error(-skew.isf(["1e-400", NINES], 0), quantiles).max() < 1e-15


def test_bounds_hold_at_exact_inputs(forbid_mpmath):
    rho, q = [["-0.3"], ["0.7"]], ["1e-100", "3e-400"]
    true = fastail.tail_dependence(rho, q=q, log=True, dps=25)
    forbid_mpmath()
    lower, upper = series.bounds(rho, q=q, log=True)
    assert (lower <= true).all() and (true <= upper).all()
    assert relative_error(lower, upper).max() < 1e-14


def test_every_kind_of_number_goes_to_the_kernel(forbid_mpmath):
    true = fastail.tail_dependence(-0.75, NINES, dps=20)
    forbid_mpmath()
    with mpmath.workdps(80):
        kinds = [NINES, Decimal(NINES), Fraction(NINES), mpmath.mpf(NINES), NINES.encode()]
    assert relative_error(fastail.tail_dependence(-0.75, kinds), true).max() < 1.5e-15


def test_a_point_does_not_depend_on_its_neighbours():
    rho = ["0.1", 0.5, "-0.75"]
    t = ["0.9", 0.9, "0.75", NINES, "0.3", "1e-400", "1", "0." + "9" * 400, Fraction(2, 3)]
    for function in (fastail.tail_dependence, skew.ppf):
        first, second = (rho, t) if function is fastail.tail_dependence else (t, rho)
        alone = [[function(x, y) for y in second] for x in first]
        assert function(np.array(first, object)[:, None], second).tolist() == alone


@pytest.mark.parametrize("zeros", [5, 14, 30, 200])
def test_the_distance_from_the_median_is_kept(zeros):
    q = "0.5" + "0" * zeros + "1"
    true = 2 - 1 / Fraction(q)
    assert relative_error(fastail.tail_dependence(-1, q=q), float(true)) < 1e-15
    assert relative_error(fastail.tail_dependence(-1, 1 - Fraction(q)), float(true)) < 1e-15


def test_a_noisy_kernel_is_interpolated_but_not_a_kink():
    def noisy(x):
        return x * (1 + 1e-14 * (x.view(np.int64) % 2))

    assert relative_error(Function({"x": REAL}, noisy)("0.1"), 0.1) < 2e-14
    kinked = Function({"x": REAL}, lambda x: abs(x - 1) + 1e-4, precise=lambda x: abs(x - 1) + 1e-4)
    assert kinked("1.0000000000000001") == float(Fraction(1e-4) + Fraction("1e-16"))


def test_a_small_jump_is_not_taken_for_noise():
    def stair(x):
        return 1 + 1e-13 * (x >= 3)

    assert Function({"x": REAL}, stair, precise=stair)("2.99999999999999999999") == 1


def twice(x, x_low, level, level_low, log):
    """A double-double kernel for 2x, which has 22 digits above 1/2 and none below 0."""
    error = np.where(x > 0.5, 1e-22, np.where(x < 0, np.nan, 0))
    return x, x_low, 1.0, error


def test_a_twofold_kernel_serves_the_digits_that_it_vouches_for():
    asked = []

    def precise(x, level):
        asked.append(float(x))
        return 2 * x

    function = LevelFunction({"x": CORRELATION}, np.add, precise=precise, twofold={"q": twice})
    x = ["0.1", "0.7", "-0.3", 0.25, "1e-300", None] + [0.375] * 3000
    for dps, expected in [(20, {-0.3, 1e-300}), (25, {-0.3, 1e-300, 0.7})]:
        asked.clear()
        result = pickle.loads(pickle.dumps(function(x, t=0.9, dps=dps, workers=2)))
        assert set(asked) == expected and mpmath.isnan(result[5])
        assert result[3]._mpf_ == mpmath.mpf(0.5)._mpf_ and (result[6:] == 0.75).all()
        with mpmath.workdps(40):
            assert all(abs(result[i] / mpmath.mpf(x[i]) - 2) < 10.0**-dps for i in range(5))


def test_a_twofold_kernel_is_not_trusted_with_rounded_inputs_where_it_is_steep():
    def distance(x, x_low, log):
        return (1 - x) - x_low, 0.0, 0.0, 0.0

    function = Function({"x": REAL}, np.negative, precise=lambda x: 1 - x, twofold=distance)
    with mpmath.workdps(40):
        assert abs(function("0.99999999999999999999", dps=25) * 10**20 - 1) < 1e-25
