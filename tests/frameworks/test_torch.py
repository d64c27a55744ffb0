"""fastail.torch: values, derivatives and transforms."""

import doctest
import runpy
from pathlib import Path

import numpy as np
import pytest
import torch
from derivative_checks import (
    POINTS,
    STORED,
    assert_accurate,
    far_points,
    function_of,
    numpy_values,
    scattered,
    stored,
)
from helpers import approx
from numpy.testing import assert_allclose, assert_array_equal
from torch.func import grad, jacfwd, jacrev, jvp, vmap

import fastail
import fastail.torch as ft

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:torch")
both_scales = pytest.mark.parametrize("log", [False, True])
POINT = torch.tensor(POINTS["bvn_cdf"], dtype=torch.float64)


def log_cdf(point):
    return ft.bvn_cdf(*point, log=True)


def derivatives(name, log, points):
    """The value, gradient and Hessian at each point."""
    points = torch.tensor(points, requires_grad=True)
    value = function_of(ft, name, log)(*points.T)
    (gradient,) = torch.autograd.grad(value.sum(), points, create_graph=True)
    rows = [torch.autograd.grad(x.sum(), points, retain_graph=True)[0] for x in gradient.T]
    return value.detach().numpy(), gradient.detach().numpy(), torch.stack(rows, 1).numpy()


@both_scales
@pytest.mark.parametrize("name", POINTS)
def test_values_have_numpys_bits(name, log):
    points = scattered(name)
    result = function_of(ft, name, log)(*torch.tensor(points))
    assert_array_equal(result, numpy_values(name, log, points))


@both_scales
@pytest.mark.parametrize("name", STORED)
def test_derivatives_against_mpmath(name, log):
    assert_accurate(name, log, *derivatives(name, log, stored(name)[0])[1:])


@both_scales
@pytest.mark.parametrize("name", POINTS)
def test_far_out_nothing_is_nan(name, log):
    value, gradient, hessian = derivatives(name, log, far_points(name))
    assert not np.isnan(gradient).any()
    assert np.isfinite(gradient[np.isfinite(value)]).all()
    assert np.isfinite(hessian).all()


@pytest.mark.parametrize(
    ("name", "log"),
    [("tail_dependence t", False), ("bvn_cdf", True), ("bvn_rectangle", True), ("tvn_sf", False)],
)
def test_pytorchs_own_checks(name, log):
    function = function_of(ft, name, log)
    point = [torch.tensor([x], dtype=torch.float64, requires_grad=True) for x in POINTS[name]]
    options = {"fast_mode": True, "check_batched_grad": True}
    assert torch.autograd.gradcheck(function, point, check_forward_ad=True, **options)
    assert torch.autograd.gradgradcheck(function, point, check_fwd_over_rev=True, **options)


@pytest.mark.parametrize("inner", [jacfwd, jacrev])
@pytest.mark.parametrize("outer", [jacfwd, jacrev])
def test_every_nesting_of_the_two_modes(outer, inner):
    point, _, _, hessian = stored("bvn_cdf")
    assert_allclose(vmap(outer(inner(log_cdf)))(torch.tensor(point[:4])), hessian[:4], 1e-9)


@pytest.mark.parametrize("mode", [jacfwd, jacrev])
def test_third_derivatives(mode):
    second, step = jacrev(grad(log_cdf)), torch.tensor([0, 0, 1e-5], dtype=torch.float64)
    differences = (second(POINT + step) - second(POINT - step)) / 2e-5
    assert_allclose(mode(mode(mode(log_cdf)))(POINT)[..., 2], differences, 1e-7)


def test_vmap_along_any_axis_and_broadcasting():
    h, k = torch.linspace(-2, 2, 6).double().reshape(2, 3), torch.tensor([0.1, 0.7]).double()
    mapped = vmap(lambda column: ft.bvn_cdf(column, k, 0.5), in_dims=1, out_dims=1)(h)
    assert_array_equal(mapped, fastail.bvn_cdf(h.numpy(), k.numpy()[:, None], 0.5))
    by_rho = grad(lambda rho: ft.bvn_cdf(h, 0.1, rho).sum())(POINT[2])
    assert by_rho.item() == approx(fastail.bvn_pdf(h.numpy(), 0.1, 0.5).sum())
    assert ft.bvn_cdf(h[:0], 0.1, 0.5).shape == (0, 3)


def test_a_fixed_argument_with_an_infinite_derivative_does_no_harm():
    one = torch.ones((), dtype=torch.float64)
    assert (
        jvp(lambda h: ft.bvn_cdf(h, 1.0, 1.0), (one,), (one,))[1]
        == fastail.bvn_cdf_grad(1, 1, 1).dh
    )


def test_compile_keeps_values_and_both_modes():
    def all_modes(point):
        return *jvp(log_cdf, (point,), (point,)), grad(log_cdf)(point)

    for result, eager in zip(
        torch.compile(all_modes, backend="aot_eager", fullgraph=True)(POINT),
        all_modes(POINT),
        strict=True,
    ):
        assert_array_equal(result, eager)
    point = POINT.clone().requires_grad_()
    torch.compile(log_cdf, backend="aot_eager", fullgraph=True)(point).backward()
    assert_array_equal(point.grad, fastail.bvn_cdf_grad(*POINTS["bvn_cdf"], log=True))


def test_single_precision_is_computed_in_doubles():
    h = torch.tensor([-40.0, 0.1])
    results = [
        f(lambda x: ft.bvn_cdf(x, -40, -0.999, log=True).sum()) for f in (grad, torch.func.hessian)
    ]
    for function in [lambda x: ft.bvn_cdf(x, 0.1, 0.3), *results]:
        assert_array_equal(function(h), function(h.double()).float(), strict=True)


def test_bad_input():
    rho = torch.tensor([1.5, 0.5], requires_grad=True)
    ft.tvn_cdf(0, 0, 0, 0.9, -0.9, rho).sum().backward()
    assert rho.grad.isnan().all()
    with pytest.raises(ValueError, match="exactly one of"):
        ft.tail_dependence(rho)
    with pytest.raises(TypeError, match="real"):
        ft.bvn_cdf(torch.tensor(1j), 0, 0)
    with pytest.raises(TypeError, match=r"fastail\.torch"):
        fastail.bvn_cdf(0, 0, rho)


def test_the_probit_example(capsys):
    example = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "torch_probit.py"))
    example["main"]()
    true, estimate, error = np.loadtxt(capsys.readouterr().out.splitlines()[1:]).T
    assert (abs(estimate - true) < 4 * error).all()
    assert error.max() < 0.1
    # Without regressors, the fit is the tetrachoric correlation.
    y = torch.tensor(np.repeat([[1, 1], [1, 0], [0, 1], [0, 0]], [522, 54, 34, 22], axis=0))
    fitted, _ = example["fit"](torch.ones(632, 1).double(), y, torch.zeros(3).double())
    assert fitted[2].tanh().item() == approx(0.51718097005472, 1e-9)


def test_docstrings():
    failed, tried = doctest.testmod(ft)
    assert tried > failed == 0
