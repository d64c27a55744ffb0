"""The skew normal."""

import numpy as np

import fastail

from ._common import SIZES, read_cases, worst_error


class Margin:
    params = (SIZES,)
    param_names = ("n",)

    def setup(self, n):
        rng = np.random.default_rng(0)
        self.x, self.p, self.shape = rng.uniform(-3, 3, n), rng.random(n), rng.uniform(-5, 5, n)

    def time_pdf(self, n):
        fastail.skew.pdf(self.x, self.shape, workers=1)

    def time_cdf(self, n):
        fastail.skew.cdf(self.x, self.shape, workers=1)

    def time_log_sf(self, n):
        fastail.skew.sf(self.x, self.shape, log=True, workers=1)

    def time_ppf(self, n):
        fastail.skew.ppf(self.p, self.shape, workers=1)


class Pair:
    params = ([100, 10_000],)
    param_names = ("n",)

    def setup(self, n):
        rng = np.random.default_rng(0)
        self.parameters = rng.uniform(-0.99, 0.99, n), rng.uniform(-5, 5, n)
        self.limits, self.levels = rng.uniform(-3, 3, (2, n)), rng.random((2, n))
        self.copula = fastail.copulas.SkewNormal(*self.parameters)

    def time_joint_cdf(self, n):
        fastail.skew.joint_cdf(*self.limits, *self.parameters, workers=1)

    def time_tail_dependence(self, n):
        fastail.skew.tail_dependence(*self.parameters, self.levels[0], workers=1)

    def time_copula_cdf(self, n):
        self.copula.cdf(*self.levels, workers=1)

    def time_copula_conditional_cdf(self, n):
        self.copula.conditional_cdf(*self.levels, workers=1)


class Memory:
    def peakmem_ppf(self):
        fastail.skew.ppf(np.linspace(0, 1, 1000)[:, None], np.linspace(-5, 5, 1000), workers=1)

    def peakmem_tail_dependence(self):
        rho, theta = np.linspace(-0.9, 0.9, 50)[:, None, None], np.linspace(-5, 5, 50)[:, None]
        fastail.skew.tail_dependence(rho, theta, q=np.geomspace(1e-12, 0.5, 100), workers=1)


class Error:
    unit = "relative error"

    def track_cdf(self):
        c = read_cases("skew_margin.csv")
        return worst_error(fastail.skew.cdf(c["x"], c["shape"]), c["cdf"])

    def track_ppf(self):
        c = read_cases("skew_margin.csv")
        scale = np.hypot(1, c["shape"])
        return worst_error(fastail.skew.ppf(c["p"], c["shape"]) * scale, c["ppf"] * scale, log=True)

    def track_joint_cdf(self):
        c = read_cases("skew_joint.csv")
        return worst_error(fastail.skew.joint_cdf(c["x"], c["y"], c["rho"], c["theta"]), c["value"])

    def track_tail_dependence(self):
        c = read_cases("skew_tail.csv")
        result = fastail.skew.tail_dependence(c["rho"], c["theta"], log_q=c["log_q"], tail="lower")
        return worst_error(result, c["value"])
