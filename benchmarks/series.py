"""The integration-by-parts series on grids of (ρ, s)."""

from fractions import Fraction

import numpy as np

import fastail

from ._common import SIZES, read_cases, worst_error


def grid(n):
    side = round(n**0.5)
    return np.linspace(-0.9, 0.9, side)[:, None], np.linspace(3, 8, side)


class Sums:
    params = (SIZES,)
    param_names = ("n",)

    def setup(self, n):
        self.rho, self.s = grid(n)
        self.line = np.linspace(3, 8, n)

    def time_ten_terms(self, n):
        fastail.series.tail_dependence(self.rho, s=self.s, terms=10, workers=1)

    def time_least_term(self, n):
        fastail.series.tail_dependence(self.rho, s=self.s, workers=1)

    def time_bounds(self, n):
        fastail.series.bounds(self.rho, s=self.s, workers=1)

    def time_leading(self, n):
        fastail.series.leading(self.rho, s=self.s, workers=1)

    def time_joint_sf(self, n):
        fastail.series.joint_sf(self.rho, self.s, 10, workers=1)

    def time_normal_sf(self, n):
        fastail.series.normal_sf(self.line, 10, workers=1)


class Coefficients:
    params = ([10, 100],)
    param_names = ("n",)

    def time_doubles(self, n):
        fastail.series.coefficients(np.linspace(-0.5, 0.5, 100), n)

    def time_exact(self, n):
        fastail.series.coefficients(Fraction(1, 3), n)


class Memory:
    def setup(self):
        self.rho, self.s = grid(4_000_000)

    def peakmem_ten_terms(self):
        fastail.series.tail_dependence(self.rho, s=self.s, terms=10, workers=1)

    def peakmem_bounds(self):
        fastail.series.bounds(self.rho, s=self.s, workers=1)


class Error:
    """Against the stored λ, at the levels where the series has converged."""

    unit = "error of the logarithm"

    def setup(self):
        cases = read_cases("tail_dependence.csv")
        far = (cases["given"] == "log_q") & (cases["level"] < -1000) & (abs(cases["rho"]) < 0.9)
        self.rho, self.log_q, self.true = (cases[key][far] for key in ("rho", "level", "log_value"))

    def track_least_term(self):
        result = fastail.series.tail_dependence(self.rho, log_q=self.log_q, log=True)
        return worst_error(result, self.true, log=True)

    def track_bounds(self):
        result = fastail.series.bounds(self.rho, log_q=self.log_q, log=True)
        return worst_error(result, self.true, log=True)
