"""The top-level functions: published values, known faults of other libraries, and properties."""

from decimal import Decimal
from fractions import Fraction
from math import inf

import mpmath
import numpy as np
import pytest
from helpers import approx, log_error, read_cases, relative_error
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtr, ndtri

import fastail
from fastail import (
    bvn_cdf,
    bvn_cdf_grad,
    bvn_correlation,
    bvn_pdf,
    bvn_rectangle,
    bvn_sf,
    implied_correlation,
    tail_dependence,
)

limits = st.floats(-8, 8)
correlations = st.floats(-1, 1)
LEVELS = [{"t": 0.99}, {"t": 0.2}, {"q": 1e-50}, {"log_q": -30.0}, {"s": 2.5}, {"s": -0.5}]


@pytest.mark.parametrize("dps", [None, 20])
@pytest.mark.parametrize(
    ("function", "arguments", "options", "true"),
    [
        (bvn_cdf, (-8, -8, 0.5), {}, 1.7886605485901852e-21),
        (bvn_sf, (3, 3, -0.9), {}, 3.2694360168839317e-43),
        (bvn_sf, (40, 40, 0.5), {"log": True}, -1074.9303321285276),
        (bvn_cdf, (0, 0.2, 0.925), {}, 0.47007303261424165),
        (bvn_cdf, (1, 0, 0), {}, 0.42067237303427147),
        (bvn_cdf, (inf, 0.3, -0.4), {}, ndtr(0.3)),
        (bvn_cdf, (inf, inf, 0.7), {}, 1),
        (bvn_rectangle, (0, 1e-20, -inf, inf, 0.5), {}, 3.989422804014327e-21),
        (tail_dependence, (0.5, "0.999999999999"), {}, 3.6283392602831613e-5),
        (tail_dependence, (0.5,), {"q": "1e-400"}, 5.3310568170566241e-135),
    ],
)
def test_inputs_on_which_other_libraries_failed(function, arguments, options, true, dps):
    assert relative_error(function(*arguments, dps=dps, **options), true) < 1e-15


@pytest.mark.parametrize("dps", [None, 20])
def test_tetrachoric_correlation_is_not_approximate(dps):
    rho = bvn_correlation(522 / 632, ndtri(576 / 632), ndtri(556 / 632), dps=dps)
    assert abs(rho - 0.51718097005472) < 2e-14


def test_table_1_of_kondo_saito_and_taniguchi():
    text, table = read_cases("normal_table_1", text=True), read_cases("normal_table_1")
    values = tail_dependence(text["rho"], text["t"])
    assert relative_error(values, table["lambda_normal"]).max() < 1e-15
    assert [f"{value:.4f}" for value in values] == text["printed_normal"].tolist()
    assert relative_error(tail_dependence(0, text["t"]), table["lambda_product"]).max() < 1e-15


@pytest.mark.parametrize("form", ["t", "q", "log_q"])
@pytest.mark.filterwarnings("ignore::fastail.PrecisionWarning")
def test_stored_tail_dependence(form):
    cases = read_cases("tail_dependence")
    cases = {name: column[cases["given"] == form] for name, column in cases.items()}
    rho, level = cases["rho"], {form: cases["level"]}
    assert relative_error(tail_dependence(rho, **level), cases["value"]).max() < 1e-14
    assert log_error(tail_dependence(rho, log=True, **level), cases["log_value"]).max() < 1e-14


def test_stored_orthants():
    h, k, rho, value, log_value = read_cases("bvn_sf").values()
    for function, sign in ((bvn_sf, 1), (bvn_cdf, -1)):
        assert relative_error(function(sign * h, sign * k, rho), value).max() < 1e-14
        assert log_error(function(sign * h, sign * k, rho, log=True), log_value).max() < 1e-14


@pytest.mark.parametrize("log", [False, True])
def test_kernels_and_mpmath_agree(log):
    for function in (bvn_cdf, bvn_sf, bvn_pdf, bvn_cdf_grad):
        for point in [(0.3, -1.2, 0.6), (9, 9.5, -0.2), (inf, -1, 0.5), (1, 2, 1), (1, 2, -1)]:
            pair = [function(*point, log=log, dps=dps) for dps in (None, 17)]
            assert np.max(relative_error(*pair)) < 1e-14, (function, point)
    for point in [(-1, 2, 0.5, 0.5001, 0.9), (-7, 8, -9, inf, -0.3)]:
        pair = [bvn_rectangle(*point, log=log, dps=dps) for dps in (None, 17)]
        assert (log_error if log else relative_error)(*pair) < 1e-13
    for level in LEVELS:
        pair = [tail_dependence(0.3, log=log, dps=dps, **level) for dps in (None, 17)]
        assert relative_error(*pair) < 1e-14


@pytest.mark.parametrize("level", LEVELS)
def test_implied_correlation_inverts(level):
    rho = np.array([-0.5, 0.1, 0.999, 1])
    np.testing.assert_allclose(
        implied_correlation(tail_dependence(rho, **level), **level), rho, 1e-11
    )
    value = tail_dependence(Fraction(1, 3), dps=30, **level)
    with mpmath.workdps(30):
        assert abs(3 * implied_correlation(value, dps=22, **level) - 1) < 1e-22


@pytest.mark.parametrize("dps", [None, 20])
def test_unattainable_targets_give_the_range(dps):
    with pytest.raises(ValueError, match=r"value must be in \[0\.666666\d+, 1.0\].*0.5 at index 1"):
        implied_correlation([0.9, 0.5], 0.25, dps=dps)
    with pytest.raises(ValueError, match=r"value must be in \[0.0, 1.0\].*got 1.5$"):
        implied_correlation(1.5, q=0.1, dps=dps)
    with pytest.raises(ValueError, match="must be 0 or 1"):
        implied_correlation(0.5, q=0, dps=dps)
    with pytest.raises(ValueError, match=r"p must be in \[0\.34134474\d+, 0\.[45]\d*\].*got 0.6$"):
        bvn_correlation(0.6, 0, 1, dps=dps)
    result = bvn_correlation([0.6, 0.25, np.nan], 0, [1, 0, 0], errors="nan", dps=dps)
    np.testing.assert_array_equal(result.astype(float), [np.nan, 0, np.nan])


@pytest.mark.parametrize("total", [100, 632, 10**6])
def test_a_table_with_an_empty_cell_has_a_perfect_correlation(total):
    """The margins' quantiles are rounded, so the bound is met only up to that rounding."""
    first, second = np.random.default_rng(0).integers(1, total, (2, 2000))
    first[:2], second[:2] = (total // 5, 1), (total - total // 5, total - 1)
    h, k = ndtri(first / total), ndtri(second / total)
    for count, end in (np.maximum(first + second - total, 0), -1), (np.minimum(first, second), 1):
        rho = bvn_correlation(count / total, h, k)
        assert (rho == end).mean() > 0.97
        assert np.abs(bvn_cdf(h, k, rho) - count / total).max() < 1e-14
    assert bvn_correlation(0, h[:2], k[:2]).tolist() == [-1, -1]


def test_a_far_margin_as_the_target_is_the_upper_bound():
    p = np.geomspace(1e-300, 0.4, 500)
    assert relative_error(bvn_cdf(ndtri(p), 1, bvn_correlation(p, ndtri(p), 1)), p).max() < 1e-12


def test_the_least_tail_dependence_up_to_rounding_gives_minus_one():
    levels = [Fraction(1, 2) - Fraction(n, 10**digits) for digits in range(1, 12) for n in (1, 3)]
    t, least = np.array([(x, (1 - 2 * x) / (1 - x)) for x in levels], float).T
    for level in {"t": t}, {"q": 1 - t}, {"log_q": np.log1p(-t)}, {"s": ndtri(t)}:
        rho = implied_correlation(least, **level)
        assert (rho[:4] == -1).all()
        assert ((rho < -1 + 3e-16) | (np.abs(tail_dependence(rho, **level) - least) < 1e-15)).all()


def test_a_target_beyond_rounding_is_still_refused():
    h, k = ndtri([0.2, 0.9])
    assert np.isnan(bvn_correlation([0.1 - 1e-13, 0.2 + 1e-13], h, k, errors="nan")).all()
    assert np.isnan(implied_correlation(2 / 3 - 1e-13, 0.25, errors="nan"))


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("function", [bvn_cdf, bvn_sf])
def test_decimal_limits_keep_their_digits(function, log):
    for h, k, rho in [
        ("-25.1", "-24.3", 0.5),
        ("25.1", "-25.1000001", -1 + 2**-40),
        ("0.1", "-0.0999", -1),
    ]:
        pair = [function(h, k, rho, log=log, dps=dps) for dps in (None, 17)]
        assert (log_error if log else relative_error)(*pair) < 2e-15


def test_an_unattainable_target_leaves_out_alone():
    out = np.full(5000, 0.3)
    out[-1] = 0.9
    with pytest.raises(ValueError, match=r"got 0\.9 at index 4999"):
        bvn_correlation(out, 0, 0, out=out)
    assert (out[:-1] == 0.3).all()


def test_reversed_rectangles():
    with pytest.raises(ValueError, match=r"k_low must be at most k_high = 1.0, got 2.0 at index 1"):
        bvn_rectangle(0, 1, [0, 2], 1, 0.5)
    with pytest.raises(ValueError, match="h_low must be at most h_high = 1/3"):
        bvn_rectangle("0.3333333333333333333333334", Fraction(1, 3), 0, 1, 0.5)
    assert bvn_rectangle(1, 1, 0, 1, 0.5) == 0


def test_rectangle_narrower_than_a_double():
    low, width = Decimal("0.1"), Decimal("1e-25")
    true = 1e-25 * np.exp(-0.005) / np.sqrt(2 * np.pi)
    assert relative_error(bvn_rectangle(low, low + width, -inf, inf, 0.5), true) < 1e-15


def test_independent_medians_are_exact():
    assert bvn_cdf(0, 0, 0) == bvn_sf(0, 0, 0) == 0.25
    assert bvn_cdf([0, 0, inf], [inf, 50, 0], 0.3).tolist() == [0.5] * 3


@given(limits, limits, correlations)
def test_symmetry_and_frechet_bounds(h, k, rho):
    value = bvn_cdf(h, k, rho)
    assert value == bvn_cdf(k, h, rho)
    assert value + bvn_cdf(h, -k, -rho) == approx(ndtr(h), rel=5e-14, abs=0)
    assert max(0, ndtr(h) + ndtr(k) - 1 - 1e-15) <= value <= ndtr(min(h, k)) * (1 + 5e-14)


@given(correlations, st.floats(-6, 30))
def test_tail_dependence_is_a_conditional_probability(rho, s):
    log_ratio = bvn_sf(s, s, rho, log=True) - bvn_sf(s, -inf, 0, log=True)
    assert log_error(tail_dependence(rho, s=s, log=True), log_ratio) < 2e-13


def test_public_names():
    assert {"get_include", "show_config", "series", "bvn_cdf"} <= set(dir(fastail))
    assert all(hasattr(fastail, name) for name in fastail.__all__)
    with pytest.raises(AttributeError, match="no attribute 'bvn'"):
        _ = fastail.bvn
