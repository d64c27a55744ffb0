"""The risk of a sum against its time limit, and Pareto sums against SciPy."""

import time

import numpy as np

import fastail

from .._common import read_cases
from ._harness import Figure, Race, comparison, size


@comparison("`risk.sum_measures`, the slowest of the 12 cases of table 3.1")
def risk_table():
    from scipy import stats

    loss, seconds = stats.lomax(4), []
    sum_measures = fastail.risk.sum_measures
    for case in read_cases("risk_table_3_1.csv")[: size(12, quick=1)]:
        copula = fastail.copulas.MarshallOlkin(case["a"], case["b"])
        copula = copula.survival() if case["copula_on"] == "survival" else copula
        start = time.process_time()
        sum_measures(copula, loss, loss, case["q"])
        seconds.append(time.process_time() - start)
    return Figure(max(seconds), "s", at_most=1)


@comparison("`ParetoSum(3, 50).joint_sf`")
def pareto_joint_sf():
    from scipy import integrate, special

    x = np.geomspace(5, 1000, size(200, quick=10))
    model = fastail.pareto.ParetoSum(3, 50)

    def over_the_rate(point):
        def integrand(count):
            rate = count / point
            return special.gammaincc(50, count) ** 2 * rate**2 * np.exp(-rate) / (2 * point)

        return integrate.quad(integrand, 0, 150, epsabs=0, epsrel=1e-12)[0]

    return Race(
        ours=lambda: model.joint_sf(x),
        peers={"SciPy quad": lambda: [over_the_rate(point) for point in x]},
        target=None,
        points=x.size,
    )
