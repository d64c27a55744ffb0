"""fastail.jax: values, derivatives and transforms. Each compilation is slow, so they are few."""

import doctest
import runpy
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from derivative_checks import (
    POINTS,
    assert_accurate,
    far_points,
    function_of,
    numpy_values,
    scattered,
    stored,
)
from helpers import approx
from jax.test_util import check_grads
from numpy.testing import assert_allclose, assert_array_equal

import fastail
import fastail.jax as fj

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(autouse=True)
def doubles():
    with jax.enable_x64(True):
        yield


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("name", POINTS)
def test_values_have_numpys_bits(name, log):
    points = scattered(name)
    assert_array_equal(function_of(fj, name, log)(*points), numpy_values(name, log, points))


def test_subnormal_results_survive():
    assert 0 < float(fj.bvn_cdf(-38.0, 0.0, 0.5)) == fastail.bvn_cdf(-38, 0, 0.5) < 1e-308


@pytest.mark.parametrize(
    ("name", "log"),
    [
        ("tail_dependence log_q", True),
        ("bvn_cdf", True),
        ("bvn_rectangle", False),
        ("tvn_cdf", True),
    ],
)
def test_derivatives_against_mpmath_and_far_out(name, log):
    def with_gradient(point):
        value, gradient = jax.value_and_grad(lambda x: function_of(fj, name, log)(*x))(point)
        return gradient, (value, gradient)

    cases = len(stored(name)[0])
    points = np.vstack([stored(name)[0], far_points(name)])
    hessian, (value, gradient) = jax.jit(jax.vmap(jax.jacfwd(with_gradient, has_aux=True)))(points)
    assert_array_equal(value, numpy_values(name, log, points.T))
    assert_accurate(name, log, np.array(gradient)[:cases], np.array(hessian)[:cases])
    assert not np.isnan(gradient).any()
    assert np.isfinite(np.array(hessian)[np.isfinite(value)]).all()


@pytest.mark.parametrize(
    ("name", "log", "order"),
    [("bvn_sf", False, 2), ("tvn_sf", True, 1), ("bvn_rectangle", False, 1)],
)
def test_jaxs_own_checks(name, log, order):
    check_grads(function_of(fj, name, log), POINTS[name], order, eps=1e-5, rtol=1e-7)


def test_scan_makes_a_native_call():
    def total(rho):
        steps = jnp.array([-1.0, 0.5, 2.0])
        return jax.lax.scan(lambda sum, h: (sum + fj.bvn_cdf(h, 0.2, rho), None), 0.0, steps)[0]

    slope = jax.jit(jax.grad(total))
    assert float(slope(0.3)) == approx(fastail.bvn_pdf([-1, 0.5, 2], 0.2, 0.3).sum())
    assert "callback" not in slope.lower(0.3).as_text()


def test_a_fixed_argument_with_an_infinite_derivative_does_no_harm():
    slope = jax.jvp(lambda h: fj.bvn_cdf(h, 1.0, 1.0), (1.0,), (1.0,))[1]
    assert slope == fastail.bvn_cdf_grad(1, 1, 1).dh


@pytest.mark.parametrize("x64", [False, True])
@pytest.mark.parametrize(
    "transform",
    [
        lambda f: f,
        jax.grad,
        lambda f: jax.jit(jax.hessian(f)),
        lambda f: jax.jit(jax.grad(jax.grad(f))),
    ],
    ids=["value", "grad", "hessian", "reverse twice"],
)
def test_single_precision_is_computed_in_doubles(transform, x64):
    function = transform(lambda h: fj.bvn_cdf(h, -40, -0.999, log=True))
    true = np.float32(function(np.float64(-40)))
    with jax.enable_x64(x64):
        assert_array_equal(function(jnp.float32(-40)), true, strict=True)


def test_bad_input():
    assert jnp.isnan(fj.bvn_cdf(jnp.zeros((2, 1)), jnp.zeros(3), 1.5)).sum() == 6
    assert jnp.isnan(jax.grad(fj.bvn_cdf)(0.0, 0.0, 1.5))
    with pytest.raises(TypeError, match="real"):
        fj.bvn_cdf(1j, 0, 0)
    with pytest.raises(TypeError, match=r"fastail\.jax"):
        jax.grad(fastail.bvn_cdf)(0.0, 0.0, 0.5)


def test_the_handler_refuses_what_no_kernel_takes():
    call = jax.ffi.ffi_call("fastail", jax.ShapeDtypeStruct((2,), np.float64))
    with pytest.raises(Exception, match="float64 arrays of one size"):
        call(np.zeros(2), np.zeros(2), np.zeros(1), kernel="bvn_cdf").block_until_ready()


def test_the_greeks_example_against_differences():
    options = runpy.run_path(str(EXAMPLES / "two_asset_options.py"))
    spot, volatility = np.array([100.0, 105.0]), np.array([0.25, 0.35])

    def valuation(shift):
        assets = map(options["Asset"], spot + shift, volatility)
        return options["rainbow_option"]("call", "min", *assets, 98, 0.4, 0.04, 1.5)

    def differences(function):
        return lambda at: (
            np.array([function(at + d) - function(at - d) for d in np.eye(2) / 100]) * 50
        )

    greeks = runpy.run_path(str(EXAMPLES / "jax_greeks.py"))["greeks"]
    price, delta, gamma, by_rho = greeks(spot, 0.4, volatility, 98.0, 0.04, 1.5)
    assert (float(price), float(by_rho)) == approx(tuple(valuation(0)))
    slopes = differences(lambda shift: valuation(shift).price)
    assert_allclose(delta, slopes(0), 1e-6)
    assert_allclose(gamma, differences(slopes)(0), atol=1e-9)


def test_docstrings():
    failed, tried = doctest.testmod(fj)
    assert tried > failed == 0
