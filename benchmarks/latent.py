"""Sums of events and portfolios."""

import numpy as np

import fastail

from ._common import loan_workload, read_cases, worst_error

PARAMETERS = {"Normal": (0.1, 0.9), "Gumbel": (1.1, 4), "Frank": (1, 20), "Clayton": (0.5, 5)}


def random_sums(family, n, count):
    rng = np.random.default_rng(0)
    copula = getattr(fastail.copulas, family)(rng.uniform(*PARAMETERS[family], count))
    model = fastail.latent.EventSum(copula, n, p=10 ** rng.uniform(-3, -0.5, count))
    return model, rng.uniform(0.05, 0.95, count)


class Grid:
    params = (list(PARAMETERS), [100, 10**6])
    param_names = ("copula", "n")

    def setup(self, family, n):
        self.model, self.zeta = random_sums(family, n, 500)
        self.k = np.floor(n * self.zeta)

    def time_tail_dependence(self, family, n):
        self.model.tail_dependence(self.zeta, workers=1)

    def time_normal_approximation(self, family, n):
        self.model.tail_dependence(self.zeta, method="normal", workers=1)

    def time_pmf(self, family, n):
        self.model.pmf(self.k, workers=1)

    def time_sf(self, family, n):
        self.model.sf(self.k, workers=1)

    def time_joint_sf(self, family, n):
        self.model.joint_sf(self.k, self.k / 2, workers=1)


class OneModel:
    params = ([100, 10_000, 200_000],)
    param_names = ("n",)

    def setup(self, n):
        self.model, self.k = fastail.latent.vasicek(n, 0.01, 0.2), np.arange(n + 1)

    def time_whole_pmf(self, n):
        self.model.pmf(self.k, workers=1)

    def time_one_tail(self, n):
        self.model.sf(n // 10)

    def time_ppf(self, n):
        self.model.ppf(0.999)


class Portfolios:
    params = ([25, 125, 625],)
    param_names = ("names",)

    def setup(self, names):
        rng = np.random.default_rng(0)
        self.copula = fastail.copulas.Normal(rng.uniform(0.3, 0.7, names))
        self.p, self.exposure = rng.uniform(0.005, 0.1, names), rng.integers(1, 4, names)

    def time_pmf(self, names):
        fastail.latent.Portfolio(self.copula, self.p, self.exposure).pmf(workers=1)


class LoanBooks:
    params = ([1000, 30_000],)
    param_names = ("names",)

    def setup(self, names):
        loading, *self.loans = loan_workload(names)
        self.copula = fastail.copulas.Normal(loading)

    def book(self):
        return fastail.latent.Portfolio(self.copula, *self.loans, tolerance=1e-4)

    def time_shortfall(self, names):
        self.book().expected_shortfall(0.999, workers=1)

    def time_contributions(self, names):
        self.book().contributions(0.999, workers=1)


class Memory:
    def peakmem_grid(self):
        model, zeta = random_sums("Normal", 1000, 20_000)
        model.tail_dependence(zeta, workers=1)

    def peakmem_long_lattice(self):
        copula = fastail.copulas.Normal(0.5)
        fastail.latent.Portfolio(copula, 0.01, [1, 30_000, 70_000]).pmf(workers=1)


class Errors:
    params = (list(PARAMETERS),)
    param_names = ("copula",)
    unit = "error of the logarithm"

    def setup(self, family):
        cases = read_cases("latent_sums.csv")
        self.cases = cases = cases[cases["copula"] == family]
        copula = getattr(fastail.copulas, family)(cases["parameter"])
        self.model = fastail.latent.EventSum(copula, cases["n"], p=cases["p"])

    def track_pmf(self, family):
        found = self.model.pmf(self.cases["k"], log=True)
        return worst_error(found, self.cases["log_pmf"], log=True)

    def track_sf(self, family):
        found = self.model.sf(self.cases["k"] - 1, log=True)
        return worst_error(found, self.cases["log_tail"], log=True)

    def track_tail_dependence(self, family):
        found = self.model.tail_dependence(self.cases["k"] / self.cases["n"], log=True)
        return worst_error(found, self.cases["log_lambda"], log=True)
