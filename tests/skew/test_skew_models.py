"""SkewNormal in paths, risk and latent."""

import numpy as np
import pytest
from helpers import approx
from scipy import integrate, special, stats

from fastail import latent, paths, risk, skew
from fastail.copulas import Normal, SkewNormal


@pytest.mark.parametrize("tail", ["lower", "upper"])
def test_path_of_maximal_dependence_is_the_diagonal(tail):
    copula = SkewNormal(0.8, 0.5)
    path = paths.maximal(copula, 1e-6, tail=tail)
    assert path.x == approx(1e-6, 1e-5)
    true = 1e-6 * skew.tail_dependence(0.8, 0.5, q=1e-6, tail=tail)
    assert path.probability == approx(true, 1e-12)
    kappa = skew.tail_order(0.8, 0.5, tail)
    assert paths.indices(copula, tail).kappa == approx(kappa, 1e-6)


@pytest.mark.parametrize(("rho", "theta"), [(0.5, 1), (-0.3, -4)])
def test_sum_of_the_own_margins_is_skew_normal(rho, theta):
    margin = stats.skewnorm(skew.marginal_shape(rho, theta))
    scale = np.sqrt(2 * (1 + rho))
    total = stats.skewnorm(theta * scale, scale=scale)
    measures = risk.sum_measures(SkewNormal(rho, theta), margin, margin, 0.95)
    assert measures.var == approx(total.ppf(0.95), 1e-8)
    assert measures.cte == approx(total.expect(lb=total.ppf(0.95)) / 0.05, 1e-7)


@pytest.mark.parametrize("theta", [-3, 3])
def test_event_counts(theta):
    copula, n, p = SkewNormal(0.7, theta), 40, 0.05
    model, k = latent.EventSum(copula, n, p=p), np.arange(n + 1)
    pmf = model.pmf(k)
    assert pmf.sum() == approx(1, 1e-12)
    assert pmf @ k == approx(n * p, 1e-12)

    def at_least_five(v):
        return special.betainc(5, n - 4, copula.conditional_sf(1 - p, v))

    assert model.sf(4) == approx(integrate.tanhsinh(at_least_five, 0, 1).integral, 1e-10)


def test_portfolio():
    p, exposure = [0.01, 0.05, 0.2], [1, 2, 3]
    book = latent.Portfolio(SkewNormal(0.6, [0.5, -2, 4]), p, exposure)
    assert book.pmf() @ book.losses == approx(np.dot(p, exposure), 1e-12)
    plain, normal = (latent.Portfolio(c, p, exposure) for c in (SkewNormal(0.6, 1e-9), Normal(0.6)))
    np.testing.assert_allclose(plain.pmf(), normal.pmf(), rtol=1e-11)
