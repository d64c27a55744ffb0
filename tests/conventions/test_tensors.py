"""A derivative is never dropped in silence. Other tensors are read like arrays."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import fastail

CALLS = [
    lambda x: fastail.tail_dependence(x, 0.9),
    lambda x: fastail.bvn_cdf([0.1, x], 0, 0.5),
    lambda x: fastail.copulas.Normal(x).cdf(0.3, 0.4),
]


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")
@pytest.mark.parametrize("call", CALLS)
def test_torch(call):
    torch = pytest.importorskip("torch")
    forward, x = torch.autograd.forward_ad, torch.tensor(0.5, dtype=torch.float64)
    refused = pytest.raises(TypeError, match=r"fastail\.torch")
    assert_array_equal(call(x), call(0.5), strict=True)
    with torch.no_grad():
        assert_array_equal(call(x.clone().requires_grad_()), call(0.5))
    with refused:
        call(x.clone().requires_grad_())
    with forward.dual_level(), refused:
        call(forward.make_dual(x, x))
    for transform in (torch.func.grad, torch.func.jacfwd, torch.func.vmap):
        with refused:
            transform(lambda y: call(y.sum()))(x[None])


@pytest.mark.parametrize("call", CALLS)
def test_jax(call):
    jax = pytest.importorskip("jax")
    assert_array_equal(call(jax.numpy.asarray(0.5)), call(0.5), strict=True)
    for transform in (jax.grad, jax.jit):
        with pytest.raises(TypeError, match=r"fastail\.jax"):
            transform(call)(np.float32(0.5))
