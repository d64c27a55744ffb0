"""Limits, bad input and properties of the public ufuncs."""

import itertools
import pickle

import numpy as np
import pytest
from helpers import approx, log_error, relative_error
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import log_ndtr, ndtr

from fastail import _core, ufuncs

INF = np.inf
SIZES = [0, 5e-324, 1e-200, 1, 37, 1e8, 4e49, 1e100, 1e300, INF]
LIMITS = np.unique([*SIZES, *np.negative(SIZES)])
CORRELATIONS = [-1, -1 + 2**-53, -0.5, 0, 0.5, 1 - 2**-53, 1]
H, K, RHO = np.array(list(itertools.product(LIMITS, LIMITS, CORRELATIONS))).T
ORTHANTS = [name for name in ufuncs.__all__ if _core.ARGUMENTS[name] == ("h", "k", "rho")]
ORDINARY = {
    "log_q": -1.0,
    "log_p": -1.0,
    "h_high": 1.0,
    "k_high": 1.0,
    "p": 0.4,
    "value": 0.75,
    "theta": 2.0,
}
OUTSIDE = {
    "rho": [-1 - 2**-52, 1 + 2**-52, INF, -INF],
    **{name: [-5e-324, 1 + 2**-52, INF, -INF] for name in ("t", "q", "p", "value")},
    **{name: [5e-324, 1.0, INF] for name in ("log_q", "log_p")},
    "h_low": [2.0],
    "k_high": [0.0],
}
correlations = st.floats(-1, 1)
limits = st.floats(-8, 8)


@pytest.mark.parametrize("name", ufuncs.__all__)
def test_bad_input_gives_nan(name):
    ufunc, names = getattr(ufuncs, name), _core.ARGUMENTS[name]
    good = [ORDINARY.get(argument, 0.25) for argument in names]
    assert np.isfinite(ufunc(*good))
    for i, argument in enumerate(names):
        bad = [np.nan, *OUTSIDE.get(argument.rstrip("123"), [])] * 3
        assert np.isnan(ufunc(*good[:i], bad, *good[i + 1 :])).all(), argument


@pytest.mark.parametrize("name", ufuncs.__all__)
def test_is_a_true_ufunc(name):
    ufunc = getattr(ufuncs, name)
    assert isinstance(ufunc, np.ufunc)
    assert pickle.loads(pickle.dumps(ufunc)) is ufunc
    assert ufunc(*[np.zeros(3, np.float32)] * ufunc.nin).dtype == np.float64
    assert ufunc(*[np.zeros((0, 2), int)] * ufunc.nin).shape == (0, 2)


@pytest.mark.parametrize("name", ORTHANTS)
def test_every_corner_of_the_domain_has_a_value(name):
    result = getattr(ufuncs, name)(H, K, RHO)
    if name in ("bvn_logcdf", "bvn_logsf"):
        assert (result <= 0).all()
    else:
        assert (result >= (-INF if name == "bvn_logpdf" else 0)).all()


def test_independence_and_the_bounds_have_closed_forms():
    h, k = H[RHO == 0], K[RHO == 0]
    assert log_error(ufuncs.bvn_logcdf(h, k, 0), log_ndtr(h) + log_ndtr(k)).max() < 1e-14
    assert log_error(ufuncs.bvn_logcdf(h, k, 1), log_ndtr(np.minimum(h, k))).max() < 1e-14
    assert np.abs(ufuncs.bvn_cdf(h, k, -1) - np.maximum(ndtr(h) - ndtr(-k), 0)).max() < 3e-16


def test_limits_of_the_density_and_gradient():
    assert ufuncs.bvn_pdf(2, [2, 2, 1], [1, -1, 1]).tolist() == [INF, 0, 0]
    assert ufuncs.bvn_logcdf_drho(-INF, 0, 0) == INF
    assert ufuncs.bvn_logcdf_dh(1e-300, 0, -1) == approx(1e300, rel=1e-15)
    assert ufuncs.bvn_logcdf_dh(-1e200, 0, 0.5) == approx(1e200, rel=1e-15)
    assert ufuncs.bvn_logcdf_dk(-1e200, 0, 0) == approx(np.sqrt(2 / np.pi), rel=1e-15)


def test_limits_of_tail_dependence():
    assert ufuncs.tail_dependence([-1, 0.5, 1], 0).tolist() == [1, 1, 1]
    assert ufuncs.tail_dependence_q([-1, 0.999, 1], 0).tolist() == [0, 0, 1]
    assert ufuncs.tail_dependence(-1, [0.25, 0.5, 0.75]).tolist() == [2 / 3, 0, 0]
    assert ufuncs.log_tail_dependence_log_q(0, -1.7e308) == -1.7e308
    assert ufuncs.log_tail_dependence_s(1 - 2**-53, 1e160) == approx(-(2.0**-55) * 1e160 * 1e160)


def test_rectangles_under_independence_are_products():
    sides = np.array(list(itertools.combinations(LIMITS, 2)))
    margin = ufuncs.bvn_logrectangle(*sides.T, -INF, INF, 1)
    joint = ufuncs.bvn_logrectangle(*sides.T[:, :, None], *sides.T, 0)
    assert log_error(joint, margin[:, None] + margin).max() < 1e-12


def test_the_normal_copula_has_exact_margins():
    u = np.geomspace(1e-300, 1, 50)
    assert (_core.normal_copula_cdf(u, 1, -0.6) == u).all()
    assert (_core.normal_copula_cdf(u, 0.9, 0.999) <= u).all()


@given(correlations, correlations, st.floats(0, 1), st.floats(0, 1))
def test_tail_dependence_rises_with_rho_and_falls_with_t(rho1, rho2, t1, t2):
    values = ufuncs.tail_dependence(np.sort([rho1, rho2])[:, None], np.sort([t1, t2]))
    assert ((values >= 0) & (values <= 1)).all()
    assert (values[0] <= values[1] * (1 + 2e-14) + 1e-314).all()
    assert (values[:, 1] <= values[:, 0] * (1 + 2e-14) + 1e-314).all()


@given(st.lists(limits, min_size=3, max_size=3), limits, st.floats(0, 4), correlations)
def test_rectangles_add_up(cuts, k, height, rho):
    a, b, c = sorted(cuts)
    left, right, whole = ufuncs.bvn_rectangle([a, b, a], [b, c, c], k, k + height, rho)
    assert relative_error(left + right, whole) < 2e-12


@given(limits, limits, correlations)
def test_bvn_correlation_reproduces_its_target(h, k, rho):
    p = ufuncs.bvn_cdf(h, k, rho)
    found = ufuncs.bvn_correlation(p, h, k)
    below, above = ufuncs.bvn_cdf(h, k, np.clip(found + np.array([-3e-16, 3e-16]), -1, 1))
    assert below * (1 - 1e-14) - 1e-314 <= p <= above * (1 + 1e-14) + 1e-314


@pytest.mark.parametrize("rho", [-0.999999, -0.95, -0.3, 0.9])
def test_limits_of_any_tiny_size_give_the_orthant_at_the_origin(rho):
    """The kernels move a limit off 0, which must not change the case that they take it for."""
    rng = np.random.default_rng(0)
    h, k = 10 ** np.append(rng.uniform(-32, -28, 5000), rng.uniform(-320, -20, 5000)) * rng.normal(
        size=(2, 10_000)
    )
    true = np.arccos(-rho) / (2 * np.pi)
    assert np.abs(ufuncs.bvn_sf(h, k, rho) / true - 1).max() < 5e-15
    assert np.abs(ufuncs.bvn_logcdf(h, k, rho) / np.log(true) - 1).max() < 5e-15
