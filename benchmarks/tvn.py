"""The trivariate normal: time and worst error."""

import time

import numpy as np

import fastail

from ._common import read_cases, worst_error

timer = time.process_time

ARGUMENTS = ["h1", "h2", "h3", "rho12", "rho13", "rho23"]


def tvn_workload(n, reach=3, partial=None):
    """Limits uniform in ±`reach`; ρ₁₂, ρ₁₃ and by default the partial correlation in ±0.9."""
    rng = np.random.default_rng(0)
    limits = rng.uniform(-reach, reach, (3, n))
    rho12, rho13, drawn = rng.uniform(-0.9, 0.9, (3, n))
    room = np.sqrt((1 - rho12**2) * (1 - rho13**2))
    return np.array([*limits, rho12, rho13, rho12 * rho13 + room * (partial or drawn)])


WORKLOADS = {"body": {}, "tail": {"reach": 30}, "nearly singular": {"partial": 1 - 1e-10}}


class Trivariate:
    params = (list(WORKLOADS), [False, True])
    param_names = ("workload", "log")

    def setup(self, workload, log):
        self.points = tvn_workload(10_000, **WORKLOADS[workload])

    def time_cdf(self, workload, log):
        fastail.tvn_cdf(*self.points, log=log, workers=1)

    def time_gradient(self, workload, log):
        fastail.tvn_cdf_grad(*self.points, log=log, workers=1)


def track_error():
    cases = read_cases("tvn_sf.csv")
    return worst_error(fastail.tvn_sf(*(cases[name] for name in ARGUMENTS)), cases["value"])


track_error.unit = "relative error"
