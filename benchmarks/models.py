"""Pareto sums, aggregation, paths of maximal dependence and the risk of a sum."""

import numpy as np
from scipy import stats

import fastail

from ._common import read_cases, worst_error


def mirrored_pair(a=0.3529, b=0.75):
    parts = [fastail.copulas.MarshallOlkin(a, b), fastail.copulas.MarshallOlkin(b, a)]
    return fastail.copulas.Mixture(parts, [0.5, 0.5])


class Pareto:
    params = ([10, 300], [10, 10**6])
    param_names = ("points", "n")

    def setup(self, points, n):
        self.model = fastail.pareto.ParetoSum(3, n)
        self.q = np.geomspace(1e-100, 0.9, points)
        self.x = self.model.ppf(q=self.q)

    def time_pdf(self, points, n):
        self.model.pdf(self.x, workers=1)

    def time_sf(self, points, n):
        self.model.sf(self.x, workers=1)

    def time_ppf(self, points, n):
        self.model.ppf(q=self.q, workers=1)

    def time_joint_sf(self, points, n):
        self.model.joint_sf(self.x, workers=1)

    def time_tail_dependence(self, points, n):
        self.model.tail_dependence(q=self.q, workers=1)


class Aggregation:
    params = ([1, 100],)
    param_names = ("group_size",)

    def setup(self, group_size):
        self.losses = np.random.default_rng(0).exponential(size=(300, 1000))

    def time_summarize(self, group_size):
        fastail.aggregation.summarize(self.losses, [group_size], rng=0)

    def time_simulate_sums(self, group_size):
        link = fastail.copulas.Gumbel(1.5)
        fastail.aggregation.simulate_sums(link, stats.norm(), group_size, 500, rng=0)


class Paths:
    params = ([1, 100], ["auto", "search"])
    param_names = ("levels", "method")

    def time_maximal(self, levels, method):
        fastail.paths.maximal(mirrored_pair(), np.geomspace(1e-300, 0.5, levels), method=method)


class Limits:
    def time_indices_by_search(self):
        fastail.paths.indices(mirrored_pair(), method="search")


class Risk:
    params = (["smooth", "singular"],)
    param_names = ("copula",)

    def time_sum_measures(self, copula):
        link = fastail.copulas.Gumbel(2) if copula == "smooth" else mirrored_pair()
        fastail.risk.sum_measures(link, stats.lomax(4), stats.lomax(4), 0.99)


class Memory:
    def peakmem_pareto(self):
        fastail.pareto.ParetoSum(3, 10).joint_sf(np.geomspace(1, 1e6, 2000), workers=1)

    def peakmem_summarize(self):
        losses = np.random.default_rng(0).exponential(size=(300, 1000))
        fastail.aggregation.summarize(losses, [10], draws=3000, rng=0)

    def peakmem_maximal(self):
        fastail.paths.maximal(mirrored_pair(), np.geomspace(1e-300, 0.5, 600), method="search")

    def peakmem_sum_measures(self):
        fastail.risk.sum_measures(mirrored_pair(), stats.lomax(4), stats.lomax(4), 0.99)


class Errors:
    unit = "relative error"

    def track_pareto(self):
        cases = read_cases("pareto_table_5_2.csv")
        model = fastail.pareto.ParetoSum(cases["eta"], cases["N"])
        return worst_error(model.tail_dependence(log_q=-1e4), cases["lambda_upper"])

    def track_kappa_by_search(self):
        cases = read_cases("risk_table_3_1.csv")[:3]
        copula = fastail.copulas.MarshallOlkin(cases["a"], cases["b"])
        limits = fastail.paths.indices(copula, method="search")
        return worst_error(limits.kappa, cases["kappa_star"])

    def track_sum_measures(self):
        cases = read_cases("risk_table_3_1.csv")[6:9]
        copula, loss = fastail.copulas.MarshallOlkin(cases["a"], cases["b"]), stats.lomax(4)
        measures = fastail.risk.sum_measures(copula, loss, loss, cases["q"])
        return worst_error(measures, [cases["VaR"], cases["CTE"], cases["MTVar"]])
