"""The option pricer and the probit fit under examples/."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import approx
from scipy.optimize import approx_fprime
from scipy.stats import norm, qmc

EXAMPLES = Path(__file__).parents[2] / "examples"
options = SimpleNamespace(**runpy.run_path(str(EXAMPLES / "two_asset_options.py")))
probit = SimpleNamespace(**runpy.run_path(str(EXAMPLES / "bivariate_probit.py")))

ASSETS = options.Asset(100.0, 0.25, 0.01), options.Asset(105.0, 0.35, 0.03)
RHO, RATE, EXPIRY = 0.4, 0.04, 1.5


@pytest.fixture(scope="module")
def terminal_prices():
    sampler = qmc.MultivariateNormalQMC([0, 0], [[1, RHO], [RHO, 1]], seed=3)
    spot, volatility, dividend = np.transpose(ASSETS)
    drift = (RATE - dividend - volatility**2 / 2) * EXPIRY
    return spot * np.exp(drift + volatility * EXPIRY**0.5 * sampler.random(2**18))


@pytest.mark.parametrize(("kind", "sign"), [("call", 1), ("put", -1)])
@pytest.mark.parametrize("basket", ["min", "max", "correlation"])
def test_options_against_simulation_and_differences(terminal_prices, kind, sign, basket):
    rho = RHO + np.array([-1e-5, 0, 1e-5])
    if basket == "correlation":
        valuation = options.correlation_option(kind, *ASSETS, 110, 98, rho, RATE, EXPIRY)
        first, second = terminal_prices.T
        payoff = (sign * (first - 110) > 0) * np.maximum(sign * (second - 98), 0)
    else:
        valuation = options.rainbow_option(kind, basket, *ASSETS, 98, rho, RATE, EXPIRY)
        payoff = np.maximum(sign * (getattr(terminal_prices, basket)(axis=1) - 98), 0)
    below, price, above = valuation.price
    assert price == approx(np.exp(-RATE * EXPIRY) * payoff.mean(), rel=1e-3)
    assert valuation.correlation_sensitivity[1] == approx((above - below) / 2e-5, rel=1e-7)


def test_probit_gradient():
    x, y = probit.simulate(np.array([[0.2, -0.1], [1.0, 0.5]]), 0.3, rows=50, seed=0)
    for parameters in (np.array([0.1, 0.3, -0.4, 0.8, 0.5]), np.array([9, -9, 30, -30, 1.0])):
        differences = approx_fprime(parameters, lambda p: probit.scores(p, x, y)[0].sum(), 1e-7)
        np.testing.assert_allclose(probit.scores(parameters, x, y)[1].sum(0), differences, 1e-4)


def test_probit_recovers_its_parameters_from_a_poor_start():
    beta = np.array([[-0.5, 0.3], [1.0, -0.8]])
    result = probit.fit(*probit.simulate(beta, -0.7, 5000, 2), np.array([20, 20, -30, 30, 2.0]))
    misses = np.append(result.beta - beta, result.rho + 0.7)
    assert (np.abs(misses) < 4 * result.standard_errors).all()
    assert result.standard_errors.max() < 0.05


def test_probit_without_regressors_is_tetrachoric():
    y = np.repeat([[1, 1], [1, 0], [0, 1], [0, 0]], [522, 54, 34, 22], axis=0)
    result = probit.fit(np.ones((632, 1)), y)
    assert result.rho == approx(0.51718097005472, abs=1e-6)
    np.testing.assert_allclose(result.beta[0], norm.ppf([576 / 632, 556 / 632]), 1e-6)


@pytest.mark.parametrize(
    ("example", "lines"), [(options, 16), (probit, 9)], ids=["options", "probit"]
)
def test_examples_print_their_tables(example, lines, capsys):
    example.main()
    printed = capsys.readouterr().out
    assert len(printed.splitlines()) == lines
    assert "nan" not in printed
