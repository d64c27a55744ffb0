"""copulas.SkewNormal."""

import itertools
import pickle

import numpy as np
import pytest
from helpers import approx, log_error, read_cases, relative_error
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from fastail import skew
from fastail.copulas import Normal, SkewNormal, _concordance
from fastail.copulas._point import Point

METHODS = ["cdf", "sf", "pdf", "conditional_cdf", "conditional_sf"]
inside = st.floats(1e-6, 1 - 1e-6)
members = st.builds(SkewNormal, st.floats(-1, 1), st.floats(-50, 50))


def method(copula, name):
    return copula.rotated(90).cdf if name == "rotated_cdf" else getattr(copula, name)


@pytest.mark.parametrize("name", [*METHODS, "rotated_cdf"])
def test_matches_mpmath(name):
    c = read_cases("skew_copula")
    function = method(SkewNormal(c["rho"], c["theta"]), name)
    assert relative_error(function(c["u"], c["v"]), c[name]).max() < 1e-12
    assert log_error(function(c["u"], c["v"], log=True), c[f"log_{name}"]).max() < 1e-13


@pytest.mark.parametrize("name", [*METHODS, "rotated_cdf"])
def test_dps(name):
    function = method(SkewNormal("0.4", -1.5), name)
    assert function(0.2, 0.35) == approx(float(function(0.2, 0.35, dps=15)), 1e-14)


@pytest.mark.parametrize("parameters", [(0, 1), (0, -1), (0.5, 1), (0.5, 0.3), (-0.4, 2)])
def test_edges_are_limits(parameters):
    copula = SkewNormal(*parameters)
    near = {0: Point.from_logit(-1e9), 0.3: Point.of(0.3), 1: Point.from_logit(1e9)}
    for u, v in itertools.product(near, repeat=2):
        if u == v == 0.3:
            continue
        for name in METHODS:
            function = getattr(copula, name)
            assert function(u, v) == approx(float(function(u, v, dps=15)), 1e-14)
        log_pdf = np.clip(
            [copula._density(near[u], near[v], log=True), copula.pdf(u, v, log=True)], -50, 50
        )
        assert log_pdf[0] == approx(log_pdf[1], rel=0, abs=1e-6)
    for v in (0, 1):
        limit = np.exp(copula._conditionals(near[0.3], near[v], log=True)[0])
        assert copula.conditional_cdf(0.3, v) == approx(limit)


@pytest.mark.parametrize(("rho", "theta"), [(0.6, 0), (1, 3), (-1, 3), (0, 0)])
def test_normal_members(rho, theta):
    u, v = np.meshgrid(*[[0, 1e-9, 0.3, 0.8, 1]] * 2)
    copula, normal = SkewNormal(rho, theta), Normal(rho)
    for name in METHODS:
        np.testing.assert_allclose(getattr(copula, name)(u, v), getattr(normal, name)(u, v), 1e-14)
    assert tuple(copula.tail_indices()) == approx(tuple(normal.tail_indices()))
    assert copula.kendall_tau() == approx(normal.kendall_tau(), rel=0, abs=1e-15)
    assert copula.spearman_rho() == approx(normal.spearman_rho(), rel=0, abs=1e-15)


@given(members, inside, inside)
def test_quadrants_add_up(copula, u, v):
    below, u, v = copula.cdf(u, v), Point.of(u), Point.of(v)
    assert max(u.p - v.q, 0) - 3e-15 <= below <= min(u.p, v.p)
    assert below + np.exp(copula._quadrant(u, v, True, False, log=True)) == approx(v.p, 1e-13)
    assert below - copula.sf(u.p, v.p) == approx(u.p - v.q, rel=0, abs=3e-15)


def test_conditionals_and_density_are_derivatives():
    copula = SkewNormal(0.6, 2)
    true = integrate.tanhsinh(lambda v: copula.conditional_cdf(0.2, v), 0, 0.7).integral
    assert copula.cdf(0.2, 0.7) == approx(true, 1e-12)
    true = integrate.quad(lambda u: copula.pdf(u, 0.7), 0.2, 0.9)[0]
    between = copula.conditional_sf(0.2, 0.7) - copula.conditional_sf(0.9, 0.7)
    assert between == approx(true, 1e-12)


@pytest.mark.parametrize("level", [{"q": [1e-200, 0.1, 0.7]}, {"log_q": -2000.0}])
def test_tail_dependence_and_its_survival(level):
    copula, true = SkewNormal(0.5, 2), skew.tail_dependence(0.5, 2, **level, tail="lower", log=True)
    np.testing.assert_array_equal(copula.tail_dependence(**level, tail="lower", log=True), true)
    assert log_error(copula.survival().tail_dependence(**level, log=True), true).max() < 1e-14


@pytest.mark.parametrize("degrees", [0, 90, 180, 270])
def test_tail_order_of_every_corner(degrees):
    copula = SkewNormal([[-0.7], [0.5]], [-3, 0.4]).rotated(degrees)
    slope = copula.tail_dependence(log_q=-1e12, log=True) / -1e12
    lam, _, kappa = copula.tail_indices()
    assert (lam == 0).all()
    np.testing.assert_allclose(kappa, 1 + slope, rtol=1e-9)


@pytest.mark.parametrize("parameters", [(0.5, 1), (-0.7, -3), (0.95, 8)])
def test_rank_correlations_match_quadrature_over_the_square(parameters):
    copula = SkewNormal(*parameters)
    assert copula.kendall_tau() == approx(_concordance.kendall_tau(copula), rel=0, abs=1e-14)
    assert copula.spearman_rho() == approx(_concordance.spearman_rho(copula), rel=0, abs=1e-14)


def test_from_rank_correlations():
    copula = SkewNormal(0.6, 2)
    assert SkewNormal.from_kendall(copula.kendall_tau(), theta=2).rho == approx(0.6, 1e-13)
    assert SkewNormal.from_spearman(copula.spearman_rho(), theta=2).rho == approx(0.6, 1e-13)
    assert abs(SkewNormal.from_kendall(copula.kendall_tau(), rho=0.6).theta) == approx(2)


@pytest.mark.parametrize("parameters", [(0.7, 3), (-0.4, -1)])
def test_samples_follow_the_cdf(parameters):
    copula, size = SkewNormal(*parameters), 100_000
    u, v = copula.sample(size, rng=0).T
    assert stats.kstest(u, "uniform").pvalue > 1e-3
    for a, b in [(0.1, 0.2), (0.5, 0.5), (0.9, 0.8)]:
        count = int(np.sum((u <= a) & (v <= b)))
        assert stats.binomtest(count, size, copula.cdf(a, b)).pvalue > 1e-3


def test_parameters_broadcast_and_pass_nan_on():
    copula = pickle.loads(pickle.dumps(SkewNormal([[0.2], [1]], [0, 2, np.nan])))
    missing = [[False, False, True]] * 2
    for name in METHODS:
        assert np.isnan(getattr(copula, name)(0.3, 0.6)).tolist() == missing
    assert np.isnan(copula.spearman_rho()).tolist() == missing
    assert np.isnan(copula.tail_indices().kappa).tolist() == missing
    assert copula.sample((5, 2, 3), rng=0).shape == (5, 2, 3, 2)
    with pytest.raises(ValueError, match="theta"):
        SkewNormal(0.5, np.inf)
