"""The JAX and PyTorch functions against the NumPy call, and against BoTorch."""

import math
import os

import numpy as np

import fastail

from .._common import bvn_workload, read_cases, worst_error
from ._harness import Figure, Race, comparison, size


def against_numpy(call, log, most_cost):
    """`call` makes a contestant of the points; it may cost `most_cost` NumPy calls."""
    if hasattr(os, "sched_setaffinity"):  # XLA has no other limit on its threads.
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    points = bvn_workload(size(2**20, quick=2**10))
    peers = {"`fastail.bvn_cdf`": lambda: fastail.bvn_cdf(*points, log=log, workers=1)}
    return Race(call(points), peers, 1 / most_cost, points=points[0].size)


def with_jax(gradient):
    import jax

    from fastail.jax import bvn_cdf

    jax.config.update("jax_enable_x64", True)
    with_slopes = jax.value_and_grad(lambda *point: bvn_cdf(*point, log=True).sum(), (0, 1, 2))
    function = jax.jit(with_slopes if gradient else bvn_cdf)

    def call(points):
        arrays = jax.device_put(points)
        return lambda: jax.block_until_ready(function(*arrays))

    return call


def with_torch(gradient, cdf=None):
    import torch

    from fastail.torch import bvn_cdf

    def call(points):
        tensors = [torch.tensor(x, requires_grad=gradient) for x in points]
        if gradient:
            return lambda: torch.autograd.grad(bvn_cdf(*tensors, log=True).sum(), tensors)
        return lambda: (cdf or bvn_cdf)(*tensors)

    return call


def botorch_cdf(h, k, rho):
    from botorch.utils.probability.bvn import bvn

    lowest = h.new_full(h.shape, -math.inf)
    return bvn(rho, lowest, lowest, h, k)


@comparison("`fastail.jax.bvn_cdf`, 2²⁰ points")
def jax_value():
    return against_numpy(with_jax(gradient=False), log=False, most_cost=1.3)


@comparison("The same for the log cdf with its gradient")
def jax_gradient():
    return against_numpy(with_jax(gradient=True), log=True, most_cost=3.5)


@comparison("`fastail.torch.bvn_cdf`, 2²⁰ points")
def torch_value():
    return against_numpy(with_torch(gradient=False), log=False, most_cost=1.3)


@comparison("The same for the log cdf with its gradient")
def torch_gradient():
    return against_numpy(with_torch(gradient=True), log=True, most_cost=3.5)


@comparison("`fastail.torch.bvn_cdf`, 2¹⁶ points")
def botorch_time():
    points = bvn_workload(size(2**16, quick=2**8))
    peers = {"BoTorch `bvn`": with_torch(False, botorch_cdf)(points)}
    return Race(with_torch(gradient=False)(points), peers, points=points[0].size)


def tail_errors(cdf):
    """The results and true values of the stored cases between 1e-300 and 1e-10."""
    cases = read_cases("bvn_sf.csv")
    cases = cases[(cases["value"] >= 1e-300) & (cases["value"] < 1e-10)]
    return with_torch(False, cdf)((-cases["h"], -cases["k"], cases["rho"]))().numpy(), cases[
        "value"
    ]


@comparison("`fastail.torch.bvn_cdf`, worst error on the stored cases below 1e-10")
def tail_error():
    return Figure(worst_error(*tail_errors(None)), "relative", at_most=1e-14)


@comparison("BoTorch's `bvn`, share of those cases that are off by more than 1%")
def botorch_misses():
    result, true = tail_errors(botorch_cdf)
    return Figure(100 * np.mean(~(np.abs(result / true - 1) <= 0.01)), "%")
