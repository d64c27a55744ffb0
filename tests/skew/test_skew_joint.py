"""The bivariate skew normal and its tail dependence."""

import mpmath
import numpy as np
import pytest
from helpers import approx, log_error, read_cases, relative_error
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special

import fastail
from fastail import _core, skew

INF = np.inf
limits, rhos, thetas = st.floats(-6, 6), st.floats(-1, 1), st.floats(-50, 50)


def signed(*sizes):
    return np.unique([sign * size for size in sizes for sign in (-1, 1)])


RHOS = signed(0, 0.5, 0.999, 1 - 2**-53, 1)
THETAS = signed(0, 5e-324, 1e-10, 1, 50, 1e8, 1e100)


def lower(rho, theta, **options):
    return skew.tail_dependence(rho, theta, tail="lower", **options)


def test_tail_dependence_matches_the_independent_cases():
    c = read_cases("skew_tail_dependence")
    result = lower(c["rho"], c["theta"], log_q=c["log_u"], log=True)
    assert log_error(result, c["log_lambda_lower"]).max() < 3e-15


@pytest.mark.parametrize("row", [0, 2, 5, 10, 15])
def test_mpmath_matches_the_independent_cases(row):
    rho, theta, log_u, true = (x[row] for x in read_cases("skew_tail_dependence").values())
    assert log_error(float(lower(rho, theta, log_q=log_u, log=True, dps=16)), true) < 3e-16


def test_tail_dependence_matches_mpmath():
    c = read_cases("skew_tail")
    rho, theta, log_q = c["rho"], c["theta"], c["log_q"]
    assert relative_error(lower(rho, theta, log_q=log_q), c["value"]).max() < 2e-13
    assert relative_error(skew.tail_dependence(rho, -theta, log_q=log_q), c["value"]).max() < 2e-13
    assert log_error(lower(rho, theta, log_q=log_q, log=True), c["log_value"]).max() < 3e-15


def test_joint_cdf_matches_mpmath():
    c = read_cases("skew_joint")
    point = c["x"], c["y"], c["rho"], c["theta"]
    assert relative_error(skew.joint_cdf(*point), c["value"]).max() < 1e-14
    assert log_error(skew.joint_cdf(*point, log=True), c["log_value"]).max() < 3e-15


@pytest.mark.parametrize("point", [(0.7, -0.2, 0.4, 1.5), (-1, 0.5, -0.6, -2)])
def test_joint_cdf_integrates_the_density(point):
    x, y, rho, theta = point

    def density(a, b):
        form = (a * a - 2 * rho * a * b + b * b) / (1 - rho * rho)
        return np.exp(-form / 2) * special.ndtr(theta * (a + b)) / np.pi / np.sqrt(1 - rho * rho)

    true = integrate.dblquad(density, -9, y, -9, x, epsabs=1e-12)[0]
    assert skew.joint_cdf(*point) == approx(true, 1e-11)
    assert float(skew.joint_cdf(*point, dps=12)) == approx(true, 1e-11)


def test_many_digits_at_the_origin():
    # The orthant of three normals, the third being the one that skews the others.
    with mpmath.workdps(50):
        rho, theta = mpmath.mpf("0.3"), 2
        pull = theta * (1 + rho) / mpmath.sqrt(1 + 2 * theta**2 * (1 + rho))
        true = 0.25 + (mpmath.asin(rho) - 2 * mpmath.asin(pull)) / (2 * mpmath.pi)
        assert abs(skew.joint_cdf(0, 0, "0.3", 2, dps=30) / true - 1) < 1e-30


def test_many_digits_of_a_logarithm_next_to_zero():
    true = -1e-60 * (1 - lower(0.9, 1, q=1e-60))
    result = skew.tail_dependence(0.9, 1, 1e-60, log=True, dps=15)
    assert float(result) == approx(true, 1e-14)


def test_zero_skewness_is_the_normal_copula():
    rho, q = RHOS[:, None], np.array([0, 1e-300, 1e-9, 0.3, 0.5, 0.9, 1])
    for log in (False, True):
        normal = fastail.tail_dependence(rho, q=q, log=log)
        np.testing.assert_array_equal(skew.tail_dependence(rho, 0, q=q, log=log), normal)
    for theta in (-1e-200, 1e-200):
        assert log_error(lower(rho, theta, q=q, log=True), normal).max() < 3e-15


def test_small_skewness_approaches_it_smoothly():
    # To first order, skewing shifts both variables alike and leaves the copula as it is.
    theta = signed(1e-2, 1e-3, 1e-4, 1e-6)
    change = lower(0.5, theta, q=1e-6) / fastail.tail_dependence(0.5, q=1e-6) - 1
    assert (np.abs(change) < 10 * theta**2 + 1e-15).all()
    assert (change < 0).all()


def test_forms_of_the_level_agree():
    true = lower(0.3, 2, q=0.125)
    assert lower(0.3, 2, t=0.125) == true == skew.tail_dependence(0.3, -2, 0.875)
    assert lower(0.3, 2, log_q=np.log(0.125)) == approx(true, 1e-14)
    deep = lower(0.3, 2, log_q=-1000 * np.log(10), log=True)
    assert lower(0.3, 2, q="1e-1000", log=True) == approx(deep, 1e-15)


@pytest.mark.parametrize("theta", [-50, -0.3, 4])
def test_seam_at_the_median(theta):
    values = lower(0.3, theta, q=np.nextafter(0.5, [0, 0.5, 1]))
    assert np.ptp(values) < 5e-15 * values[0]


@given(st.floats(-0.99, 0.99), st.floats(-5, 5), st.floats(0.01, 0.99))
def test_tail_dependence_is_the_diagonal_of_the_joint_cdf(rho, theta, q):
    x = skew.ppf(q, skew.marginal_shape(rho, theta))
    true = skew.joint_cdf(x, x, rho, theta, log=True) - np.log(q)
    assert log_error(lower(rho, theta, q=q, log=True), true) < 1e-13


@given(limits, limits, rhos, thetas)
def test_joint_identities(x, y, rho, theta):
    joint, shape = skew.joint_cdf(x, y, rho, theta), skew.marginal_shape(rho, theta)
    assert joint == skew.joint_cdf(y, x, rho, theta)
    rest = skew.cdf(x, shape) + skew.cdf(y, shape) - 1
    assert joint - skew.joint_cdf(-x, -y, rho, -theta) == approx(rest, rel=0, abs=3e-15)


def test_extreme_joint_arguments():
    sizes = signed(0, 1e-300, 1e-20, 0.5, 3, 38, 1e9, 1e100, 1e200, INF)
    x, y, rho, theta = np.meshgrid(sizes, sizes, RHOS, THETAS, indexing="ij", sparse=True)
    logs = skew.joint_cdf(x, y, rho, theta, log=True)
    mean = np.logaddexp(logs, logs[..., ::-1]) - np.log(2)
    assert log_error(mean, fastail.bvn_cdf(x, y, rho, log=True)).max() < 1e-14
    margin = skew.cdf(x, skew.marginal_shape(rho, theta), log=True)
    assert log_error(logs[:, -1:], margin).max() < 1e-14
    assert log_error(np.maximum.accumulate(logs), logs).max() < 1e-14


def test_extreme_levels():
    log_q = -np.array([0, 1e-300, 0.1, 0.7, 10, 800, 1e8, 1e17, 1e39, 1e41, 1.7e308, INF])
    logs = lower(RHOS[:, None, None], THETAS[:, None], log_q=log_q, log=True)
    assert log_error(np.minimum.accumulate(logs, axis=-1), logs).max() < 1e-14
    assert (logs[..., 0] == 0).all() and (logs[-1] == 0).all()
    assert (logs[:-1, :, -1] == -INF).all()
    assert lower(-1, 3, q=[0.25, 0.75]) == approx([0, 2 / 3])
    assert lower([-1, -1, 1, 0], 3, q=[0.25, 0.8, 0, 0], dps=15).astype(float) == approx(
        [0, 0.75, 1, 0]
    )


@pytest.mark.parametrize("name", [name for name in _core.ARGUMENTS if name.startswith("skew_")])
def test_a_point_does_not_depend_on_its_neighbours(name):
    rng, size = np.random.default_rng(0), 200
    u, v = rng.random((2, size)) ** rng.choice([1, 100], (2, size))
    x, y, shape = rng.normal(size=(3, size)) * 10 ** rng.uniform(-2, 2, (3, size))
    columns = {"x": x, "y": y, "shape": shape, "theta": shape, "rho": rng.uniform(-1, 1, size)}
    columns |= {"p": u, "q": u, "t": u, "log_p": np.log(u), "log_q": np.log(u)}
    for key, p in (("u", u), ("v", v)):
        columns |= {key: p, f"{key}_rest": 1 - p}
        columns |= {f"log_{key}": np.log(p), f"log_{key}_rest": np.log1p(-p)}
    arguments = np.array([columns[argument] for argument in _core.ARGUMENTS[name]])
    arguments[0, ::17], arguments[-1, ::19] = np.nan, 0
    alone = [_core.SCALARS[name](*map(float, point)) for point in arguments.T]
    np.testing.assert_array_equal(getattr(_core, name)(*arguments), alone)


def test_grids_give_the_same_bits_on_threads():
    rho, theta = np.linspace(-0.9, 0.9, 30)[:, None, None], np.linspace(-5, 5, 30)[:, None]
    q = np.geomspace(1e-9, 0.9, 30)
    serial, threaded = (skew.tail_dependence(rho, theta, q=q, workers=n) for n in (1, 3))
    assert serial.shape == (30, 30, 30)
    np.testing.assert_array_equal(serial, threaded)


def test_bad_input():
    with pytest.raises(ValueError, match="rho must be in"):
        skew.joint_cdf(0, 0, 1.5, 1)
    with pytest.raises(ValueError, match="theta must be in"):
        skew.tail_dependence(0.5, INF, 0.9)
    with pytest.raises(ValueError, match="tail"):
        skew.tail_dependence(0.5, 1, 0.9, tail="left")
    with pytest.warns(fastail.PrecisionWarning, match="q="):
        assert skew.tail_dependence(0.5, 1, 1.0) == 0
    assert np.isnan(skew.tail_dependence([2, np.nan], 1, 0.9, errors="nan")).all()
