"""More digits than a double's, and users' formulas, which need them in the corners."""

import numpy as np

import fastail

from ._common import bvn_workload, tail_workload


class Digits:
    params = ([25, 50],)
    param_names = ("dps",)

    def setup(self, dps):
        self.tail, self.bvn = tail_workload(100), bvn_workload(100)
        fastail.bvn_cdf(0.1, 0.2, 0.3, dps=50)  # imports mpmath

    def time_tail_dependence(self, dps):
        fastail.tail_dependence(*self.tail, dps=dps, workers=1)

    def time_bvn_cdf(self, dps):
        fastail.bvn_cdf(*self.bvn, dps=dps, workers=1)


class Formulas:
    params = (["cdf", "sf", "pdf", "conditional_cdf"],)
    param_names = ("method",)

    def setup(self, method):
        joe = fastail.copulas.Archimedean(lambda t: -np.log(1 - (1 - t) ** 2.5))
        self.method = getattr(joe, method)
        self.points = np.random.default_rng(0).random((2, 10_000))

    def time_ordinary_points(self, method):
        self.method(*self.points, workers=1)

    def time_upper_corner(self, method):
        self.method(*(1 - 1e-12 * (1 + self.points[:, :100])), workers=1)
