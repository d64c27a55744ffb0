"""The trivariate normal: stored cases, closed forms, edges and properties."""

import itertools
import runpy
from pathlib import Path

import mpmath
import numpy as np
import pandas as pd
import pytest
from helpers import approx, log_error, read_cases, relative_error
from numpy.testing import assert_array_equal
from scipy.integrate import quad
from scipy.special import log_ndtr, ndtr, roots_hermitenorm

import fastail
from fastail import bvn_cdf, bvn_cdf_grad, tvn_cdf, tvn_cdf_grad, tvn_sf, ufuncs
from tools.tvn_sweep import ARGUMENTS, REGIONS, SLOPES, draw

INF = np.inf
POINT = 0.3, -0.7, 1.1, 0.5, -0.2, 0.35


def stored(name):
    cases = read_cases(name)
    return cases, np.array([cases[argument] for argument in ARGUMENTS])


@pytest.fixture(scope="module")
def points():
    rng = np.random.default_rng(1)
    return np.hstack([draw(region, 1500, rng) for region in REGIONS])


@pytest.fixture(scope="module")
def corners():
    sizes = [0, 1e-200, 1, 37, 1e12, 1e300, INF]
    limits = itertools.product(np.unique([*sizes, *np.negative(sizes)]), repeat=3)
    near = 1 - 2**-53
    matrices = [
        *([0, 0, 0], [0.5, 0.5, 0.5], [0.5, -0.3, 0.1], [0, 0, -0.7], [1e-300, -1e-120, 0.5]),
        *([-0.5, -0.5, -0.5], [0.5, 0.5, -0.5], [0.6, 0.8, 0], [1, 0.3, 0.3], [-1, 0.3, -0.3]),
        *([1, 1, 1], [-1, -1, 1], [near, near, near], [-near, 0, 0], [-1, 0, 0], [1, 1, near]),
    ]
    return np.array([[*h, *rho] for h in limits for rho in matrices]).T


def test_against_placketts_identity():
    cases, point = stored("tvn_sf")
    assert relative_error(tvn_sf(*point), cases["value"]).max() < 1e-13
    assert log_error(tvn_sf(*point, log=True), cases["log_value"]).max() < 1e-13


def test_regions_against_mpmath():
    cases, point = stored("tvn_regions")
    assert relative_error(tvn_cdf(*point), cases["value"]).max() < 1e-13
    assert log_error(tvn_cdf(*point, log=True), cases["log_value"]).max() < 1e-13
    slopes, shown = np.array([cases[name] for name in SLOPES]), cases["value"] > 1e-300
    assert relative_error(tvn_cdf_grad(*point, log=True), slopes).max() < 1e-11
    plain = tvn_cdf_grad(*point[:, shown])
    assert relative_error(plain, slopes[:, shown] * cases["value"][shown]).max() < 1e-12


@pytest.mark.parametrize("row", [2, 3])
def test_dps_against_placketts_identity(row):
    cases, point = stored("tvn_sf")
    assert float(tvn_sf(*point[:, row], dps=16)) == approx(cases["value"][row], 1e-15)


def test_dps_reads_decimals_exactly():
    with mpmath.workdps(40):
        for rho in ["0.3", "-0.4", "0.7"], ["0.6", "0.8", "0"], ["-0.6", "-0.8", "0"]:
            true = 0.125 + sum(mpmath.asin(mpmath.mpf(r)) for r in rho) / (4 * mpmath.pi)
            result = tvn_cdf(0, 0, 0, *rho, dps=25)
            assert abs(result - true) <= 1e-25 * true + 1e-39


def test_orthants_at_the_origin_have_a_closed_form(points):
    rho = points[3:, :3000]
    true = 0.125 + np.arcsin(rho).sum(axis=0) / (4 * np.pi)
    assert np.abs(tvn_cdf(0, 0, 0, *rho) - true).max() < 1e-14


def test_two_orthants_make_a_bivariate_one(points):
    h1, h2, h3, rho12, rho13, rho23 = points
    rest = tvn_cdf(h1, h2, -h3, rho12, -rho13, -rho23, log=True)
    # A matrix that misses by rounding is moved, and the pair's correlation with it.
    kept = (
        np.linalg.det(
            np.array([[h1**0, rho12, rho13], [rho12, h1**0, rho23], [rho13, rho23, h1**0]]).T
        )
        > 1e-15
    )
    total = np.logaddexp(tvn_cdf(*points, log=True), rest)
    assert log_error(total, bvn_cdf(h1, h2, rho12, log=True))[kept].max() < 1e-13


@pytest.mark.parametrize("order", list(itertools.permutations(range(3)))[1:])
def test_every_order_of_the_variables_gives_the_same_bits(points, order):
    rows = [*order, *(5 - i for i in order[::-1])]
    some = points[:, ::5]
    assert_array_equal(tvn_cdf(*some[rows], log=True), tvn_cdf(*some, log=True))
    assert_array_equal(tvn_cdf_grad(*some[rows]), np.array(tvn_cdf_grad(*some))[rows])


@pytest.mark.parametrize("log", [False, True])
def test_a_variable_without_a_limit_drops_out(points, log):
    h1, h2, _, *rho = points[:, :4500]
    assert_array_equal(tvn_cdf(h1, h2, INF, *rho, log=log), bvn_cdf(h1, h2, rho[0], log=log))
    assert_array_equal(tvn_cdf(INF, h1, h2, *rho, log=log), bvn_cdf(h1, h2, rho[2], log=log))
    slopes = np.array(tvn_cdf_grad(h1, h2, INF, *rho, log=log))
    assert relative_error(slopes[[0, 1, 3]], bvn_cdf_grad(h1, h2, rho[0], log=log)).max() < 1e-12
    assert not slopes[[2, 4, 5]].any()


def test_twins_reduce_to_two_dimensions(points):
    h1, h2, h3, _, rho, _ = points[:, :3000]
    assert_array_equal(tvn_cdf(h1, h2, h3, 1, rho, rho), bvn_cdf(np.minimum(h1, h2), h3, rho))
    high = np.where(np.arange(h1.size) % 2, np.maximum(h1, -h2), 1e-9 - h2)
    strip = fastail.bvn_rectangle(-h2, high, -INF, h3, rho, log=True)
    assert log_error(tvn_cdf(high, h2, h3, -1, rho, -rho, log=True), strip).max() < 1e-12
    assert tvn_cdf(1, 0.5, 2, -1, -1, 1) == approx(ndtr(1) - ndtr(-0.5), 1e-15)


def test_a_singular_matrix_can_confine_the_mass_to_a_triangle():
    rho = -0.5, -0.5, -0.5  # The three variables sum to 0.
    assert tvn_cdf([-1, 1, 0], [0, 1, 0], [0.5, -2, 0], *rho).tolist() == [0, 0, 0]
    # A small one has the area 3 sqrt(3) h², at the density 1/2π.
    h = np.array([1e-8, 1e-100, 1e-250])
    true = np.log(3**1.5 / (2 * np.pi)) + 2 * np.log(h)
    assert log_error(tvn_cdf(h, h, h, *rho, log=True), true).max() < 1e-14


def test_the_logarithm_near_one_keeps_its_digits():
    h = np.array([3, 8, 30])
    assert (
        relative_error(
            -tvn_cdf(h, h + 1, h, 0, 0, 0, log=True), -2 * log_ndtr(h) - log_ndtr(h + 1)
        ).max()
        < 2e-13
    )
    assert float(tvn_cdf(8, 9, 8, 0.5, 0.2, 0.1, log=True, dps=16)) == approx(
        tvn_cdf(8, 9, 8, 0.5, 0.2, 0.1, log=True), 1e-14
    )


def test_every_corner_of_the_domain_has_a_value(corners):
    logarithm = tvn_cdf(*corners, log=True)
    assert (logarithm <= log_ndtr(corners[:3].min(axis=0)) * (1 - 1e-13) + 1e-300).all()
    assert log_error(np.exp(logarithm), tvn_cdf(*corners)).max() < 1e-15
    alone = (corners[3] == 0) & (corners[4] == 0)
    h1, h2, h3, *_, rho = corners[:, alone]
    assert log_error(logarithm[alone], log_ndtr(h1) + bvn_cdf(h2, h3, rho, log=True)).max() < 1e-13
    assert (np.array(tvn_cdf_grad(*corners)) >= 0).all()
    assert (np.array(tvn_cdf_grad(*corners[:, logarithm > -4e18], log=True)) >= 0).all()


@pytest.mark.parametrize("far", [-1e5, -1e9, -1e12, -1e100])
def test_the_log_gradient_far_out(far):
    # An independent variable leaves the others alone.
    slopes = np.array(tvn_cdf_grad(far, 0.5, -1, 0, 0, 0.4, log=True))
    assert slopes[[1, 2, 5]] == approx(np.array(bvn_cdf_grad(0.5, -1, 0.4, log=True)))
    # Limits that all bind have the slopes of the quadratic form.
    h, matrix = np.array([1, 2, 3]) * far * 1e3, [[1, -0.2, 0.1], [-0.2, 1, 0.3], [0.1, 0.3, 1]]
    pull = -np.linalg.solve(matrix, h)
    true = [*pull, pull[0] * pull[1], pull[0] * pull[2], pull[1] * pull[2]]
    assert tvn_cdf_grad(*h, -0.2, 0.1, 0.3, log=True) == approx(true)


def test_a_log_gradient_that_doubles_cannot_resolve_raises():
    with pytest.raises(ValueError, match=r"h1 must leave the log cdf.*dps="):
        tvn_cdf_grad(-2e12, -1e12, 0, 0.5, 0.5, 0.5, log=True)


@pytest.mark.parametrize("log", [False, True])
def test_gradient_against_differences(log):
    steps = 1e-5 * np.eye(6)
    above, below = (tvn_cdf(*(POINT + sign * steps).T, log=log) for sign in (1, -1))
    slopes = tvn_cdf_grad(*POINT, log=log)
    assert slopes == approx((above - below) / 2e-5, 1e-8)
    assert slopes == tuple(getattr(ufuncs, f"tvn_{'log' * log}cdf_{x}")(*POINT) for x in SLOPES)


@pytest.mark.parametrize(
    "point",
    [
        (0.5, 0.5, 1, 1, 0.3, 0.3),
        (0.5, 0.5, 0.5, 1, 1, 1),
        (0.5, 0.2, 1, -1, 0.3, -0.3),
        (-39, -1, -7, 1, -0.75, -0.75),
        (-1, 0, 0, -0.9999999999999971, -0.9999999999999997, 0.9999999999999988),
        (1, 0.5, 0.2, -0.5, -0.5, -0.5),
        (-INF, 0.5, 0.2, 0.5, 0, 0),
    ],
)
def test_gradient_at_the_edges_agrees_with_dps(point):
    precise = np.array(tvn_cdf_grad(*point, log=True, dps=14), float)
    assert relative_error(tvn_cdf_grad(*point, log=True), precise).max() < 1e-12


@pytest.mark.parametrize("function", [tvn_cdf, tvn_sf, tvn_cdf_grad])
@pytest.mark.parametrize("rho23", [0.1, [0.1], "0.1"])
@pytest.mark.parametrize("dps", [None, 20])
def test_an_impossible_matrix_raises_with_the_range_left(function, rho23, dps):
    with pytest.raises(ValueError, match=r"rho23 must be in \[0\.2[78]\d*, 1\.0\], where"):
        function(0, 0, 0, 0.8, 0.8, rho23, dps=dps)
    assert np.isnan(
        np.array(function(0, 0, 0, 0.8, 0.8, rho23, dps=dps, errors="nan"), float)
    ).all()


def test_a_matrix_that_misses_by_rounding_is_singular():
    a, b = np.random.default_rng(2).uniform(0.01, 1.5, (2, 1000))
    rho = np.cos([a, b, a + b])  # Three directions in a plane; the middle one does not bind.
    assert np.abs(tvn_cdf(0, 0, 0, *rho) - (np.pi - a - b) / (2 * np.pi)).max() < 1e-13
    assert np.isnan(tvn_cdf(0, 0, 0, *rho[:2], rho[2] - 1e-10, errors="nan")).all()
    assert tvn_cdf(1, -1, 0, -1, 0.3, -(0.1 + 0.2)) == 0


def test_conventions():
    h = pd.Series([0.3, np.nan], index=["a", "b"])
    result = tvn_cdf(h, *POINT[1:])
    pd.testing.assert_series_equal(result, pd.Series([tvn_cdf(*POINT), np.nan], index=h.index))
    assert tvn_cdf_grad(h, *POINT[1:]).drho13["a"] == tvn_cdf_grad(*POINT).drho13
    assert tvn_cdf(*map(str, POINT)) == approx(tvn_cdf(*POINT), 1e-15)
    with pytest.raises(ValueError, match=r"rho13 must be in \[-1, 1\]"):
        tvn_sf(0, 0, 0, 0, 1.5, 0)


@pytest.mark.parametrize(("kind", "sign"), [("call", 1), ("put", -1)])
@pytest.mark.parametrize(("basket", "order"), [("best", 1), ("worst", -1)])
def test_the_example_against_a_one_factor_integral(kind, sign, basket, order, capsys):
    example = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "three_asset_options.py"))
    spot, volatility, loading = np.array([[100, 105, 95], [0.25, 0.35, 0.2], [0.8, 0.6, -0.5]])
    correlation = np.outer(loading, loading) + np.diag(1 - loading**2)
    market = example["Market"](spot, volatility, correlation, 0.04, 0.01)
    factor, weight = roots_hermitenorm(120)

    def beyond(log_level):
        """The density of the payoff in the log strike: given the factor, assets are independent."""
        score = (log_level - np.log(spot) - 0.03 + volatility**2 / 2) / volatility
        log_each = log_ndtr(order * (score - np.outer(factor, loading)) / np.sqrt(1 - loading**2))
        chance = -np.expm1(log_each.sum(1)) if sign == order else np.exp(log_each.sum(1))
        return np.exp(log_level - 0.04) * (weight @ chance) / weight.sum()

    for strike in 70, 100, 150:
        true = (
            sign
            * quad(beyond, np.log(strike), np.log(strike) + 4 * sign, epsabs=0, epsrel=1e-11)[0]
        )
        assert example["rainbow_option"](kind, basket, market, strike, 1) == approx(true, 1e-10)
    example["main"]()
    assert len(capsys.readouterr().out.splitlines()) == 5
