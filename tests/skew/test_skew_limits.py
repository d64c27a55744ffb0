"""Fung and Seneta's bounds and theorems."""

import numpy as np
import pytest
from helpers import approx, log_error, relative_error

import fastail
from fastail import skew

INF = np.inf
SHAPES = np.array([-INF, -1e4, -5, -1, -0.1, -1e-300, 0, 1e-300, 0.1, 1, 5, 1e4, INF])


@pytest.mark.parametrize("log", [False, True])
def test_bounds_enclose_the_cdf(log):
    x = -np.geomspace(1e-3, 30, 60)[:, None] / np.hypot(1, np.clip(SHAPES, 0, 1e4))
    lower, upper = skew.cdf_bounds(x, SHAPES, log=log)
    exact = skew.cdf(x, SHAPES, log=log)
    assert (lower <= exact).all() and (exact <= upper).all()


def test_bounds_close_in():
    bounds = skew.cdf_bounds(-1e3, [-2, -0.1, 0, 0.1, 2], log=True)
    assert (bounds.upper - bounds.lower < 2e-4).all()
    assert skew.cdf_bounds(-INF, 2) == (0, 0)


@pytest.mark.parametrize("log", [False, True])
def test_bounds_match_their_formulas_in_mpmath(log):
    x, shape = np.array([[-0.3], [-2], [-6]]), [-INF, -5, -0.1, 0, 0.1, 5, INF]
    rounded, precise = (skew.cdf_bounds(x, shape, log=log, dps=dps) for dps in (None, 20))
    np.testing.assert_allclose(rounded, np.array(precise, float), rtol=1e-14)


def test_the_printed_upper_bound_is_false():
    h, slope, m = 20, 0.1, 1.01
    drop = np.exp(-m * h * h / 2) / np.pi
    terms = 1 / (slope * m * h**2) - (2 / (slope * m * m) + 1 / (slope**3 * m)) / h**4
    printed = np.sqrt(2 / np.pi) * np.exp(-h * h / 2) / h - 2 * drop * terms
    assert printed < skew.cdf(-h, -slope) < skew.cdf_bounds(-h, -slope).upper


def test_asymptotic_quantile_reaches_its_level():
    shape, log_p = np.array([-5, -0.5, 0, 0.5, 5]), -np.array([[1e2], [1e4], [1e6]])
    reached = skew.cdf(skew.asymptotic_ppf(log_p=log_p, shape=shape), shape, log=True)
    miss = np.abs(reached - log_p)
    assert (np.diff(miss, axis=0) < 0).all() and miss[-1].max() < 1e-4


def test_asymptotic_quantile_matches_the_theorem():
    p, w = 1e-9, 2 * np.pi * 3 * 1e-9
    light = -np.sqrt(-2 / 10 * np.log(-w * np.log(w)))
    heavy = -np.sqrt(-2 * np.log(p / 2 * np.sqrt(-4 * np.pi * np.log(p / 2 * np.sqrt(2 * np.pi)))))
    normal = -np.sqrt(-2 * np.log(p * np.sqrt(-4 * np.pi * np.log(p))))
    for dps in (None, 20):
        result = skew.asymptotic_ppf(p, [3, -3, 0], dps=dps).astype(float)
        assert result == approx([light, heavy, normal], 1e-15)
        assert skew.asymptotic_ppf(0, 3, dps=dps) == -INF


@pytest.mark.parametrize("dps", [None, 15])
@pytest.mark.parametrize(
    ("p", "shape", "limit"), [(0.1, 2, "0.0795775"), (0.8, -1, "0.797885"), (0.95, 0, "0.234108")]
)
def test_asymptotic_quantile_says_where_it_ends(p, shape, limit, dps):
    with pytest.raises(ValueError, match=f"p must be below {limit}"):
        skew.asymptotic_ppf(p, shape, dps=dps)


@pytest.mark.parametrize("tail", ["lower", "upper"])
@pytest.mark.parametrize("theta", [-2, -0.3, 0, 0.3, 2])
@pytest.mark.parametrize("rho", [-0.5, 0.1, 0.8])
def test_ratio_to_the_leading_term_tends_to_one(rho, theta, tail):
    level = {"log_q": -np.array([1e4, 1e6, 1e8]), "tail": tail, "log": True}
    exact = skew.tail_dependence(rho, theta, **level)
    miss = np.abs(exact - skew.leading(rho, theta, **level))
    assert miss[0] > 10 * miss[1] and miss[2] < 1e-5
    assert exact[2] / -1e8 + 1 == approx(skew.tail_order(rho, theta, tail), 1e-6)


def test_leading_term_matches_equation_21():
    rho, theta, u = 0.4, 0.7, 1e-8
    shape = theta * (1 + rho) / np.sqrt(1 + theta**2 * (1 - rho**2))
    alpha = theta * (1 + rho) / np.sqrt(1 + 2 * theta**2 * (1 + rho))
    square = (1 - rho) * (1 + 2 * theta**2 * (1 + rho)) / (1 + rho)
    true = u**square * alpha**3 / (np.pi * shape**4 * np.sqrt(square) * (1 + square) ** 2)
    true *= np.sqrt(2 / np.pi) * (2 * np.pi * shape) ** (1 + square) * ((1 + shape**2) / 2) ** 1.5
    true *= (-np.log(u)) ** (square - 0.5)
    assert skew.leading(rho, theta, u, tail="lower") == approx(true, 2e-14)
    assert skew.marginal_shape(rho, theta) == approx(shape, 1e-15)


def test_leading_term_without_skewness_is_the_normal_one():
    rho = np.linspace(-0.8, 0.9, 18)
    true = fastail.series.leading(rho, q=1e-9)
    assert relative_error(skew.leading(rho, 0, q=1e-9), true).max() < 1e-13


@pytest.mark.parametrize("tail", ["lower", "upper"])
def test_leading_term_and_order_match_mpmath(tail):
    rho, theta = np.array([-0.9, 0, 0.99])[:, None, None], np.array([[-50], [-0.1], [0], [3]])
    level = {"q": [0, 1e-300, 0.01, 1], "tail": tail, "log": True}
    true = skew.leading(rho, theta, **level, dps=20).astype(float)
    assert log_error(skew.leading(rho, theta, **level), true).max() < 1e-14
    true = skew.tail_order(rho, theta, tail, dps=20).astype(float)
    assert relative_error(skew.tail_order(rho, theta, tail), true).max() < 1e-15
    assert skew.tail_order([-1, 1], 2, tail).tolist() == [INF, 1]


def test_bad_input():
    with pytest.raises(ValueError, match="x must be in"):
        skew.cdf_bounds(0, 1)
    with pytest.raises(ValueError, match="rho must be in"):
        skew.leading(1, 1, 0.9)
