"""The copula families: time, memory and error."""

import numpy as np

import fastail

from ._common import SIZES, read_cases, worst_error

PARAMETERS = {
    "Normal": (0.5,),
    "StudentT": (0.5, 4),
    "Gumbel": (2,),
    "Galambos": (1.5,),
    "Frank": (5,),
    "Clayton": (2,),
    "Plackett": (10,),
    "FGM": (0.5,),
    "MarshallOlkin": (0.3, 0.7),
    "GeneralizedClayton": (0.4, 0.2),
    "Joe": (2.5,),
    "BB1": (1.2, 1.8),
    "BB7": (1.8, 1.2),
    "HuslerReiss": (1.5,),
}
METHODS = ["cdf", "sf", "pdf", "conditional_cdf", "conditional_sf"]


class _Workload:
    param_names = ("family", "n")

    def setup(self, family, n):
        self.copula = getattr(fastail.copulas, family)(*PARAMETERS[family])
        self.u, self.v = np.random.default_rng(0).random((2, n))


class Families(_Workload):
    params = (list(PARAMETERS), SIZES[:2])

    def time_cdf(self, family, n):
        self.copula.cdf(self.u, self.v, workers=1)

    def time_log_sf(self, family, n):
        self.copula.sf(self.u, self.v, log=True, workers=1)

    def time_pdf(self, family, n):
        self.copula.pdf(self.u, self.v, workers=1)

    def time_conditional_cdf(self, family, n):
        self.copula.conditional_cdf(self.u, self.v, workers=1)

    def time_conditional_ppf(self, family, n):
        self.copula.conditional_ppf(self.u, self.v, workers=1)

    def time_far_log_cdf(self, family, n):
        self.copula.cdf(1e-200 * self.u, 1e-200 * self.v, log=True, workers=1)

    def time_tail_dependence(self, family, n):
        self.copula.tail_dependence(q=self.u, workers=1)

    def time_sample(self, family, n):
        self.copula.sample(n, rng=0)


class Large(_Workload):
    params = (["Normal", "Gumbel", "Frank", "Clayton"], SIZES[2:])

    def time_cdf(self, family, n):
        self.copula.cdf(self.u, self.v, workers=1)

    def peakmem_sf(self, family, n):
        self.copula.sf(self.u, self.v, workers=1)


class Error:
    params = (list(PARAMETERS), METHODS)
    param_names = ("family", "method")
    unit = "relative error"

    def setup(self, family, method):
        cases = read_cases("copulas.csv")
        self.cases = cases[cases["family"] == family]
        parameters = (self.cases["a"], self.cases["b"])[: len(PARAMETERS[family])]
        self.function = getattr(getattr(fastail.copulas, family)(*parameters), method)

    def track_worst(self, family, method):
        return worst_error(self.function(self.cases["u"], self.cases["v"]), self.cases[method])
