"""The bivariate normal through JAX and PyTorch. Skipped where a framework is not installed."""

import time

from ._common import bvn_workload
from .peers.frameworks import with_jax, with_torch

timer = time.process_time


class Frameworks:
    params = (["jax", "torch"], [False, True])
    param_names = ("framework", "gradient")

    def setup(self, framework, gradient):
        try:
            contestant = (with_jax if framework == "jax" else with_torch)(gradient)
        except ImportError:
            raise NotImplementedError from None
        self.call = contestant(bvn_workload(100_000))
        self.call()

    def time_bvn_cdf(self, framework, gradient):
        self.call()
