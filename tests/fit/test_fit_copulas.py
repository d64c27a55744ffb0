"""Copula fits against brute force, closed forms and simulation."""

import pickle

import numpy as np
import pandas as pd
import pytest
from helpers import approx
from scipy import optimize, stats

from fastail import fit
from fastail.copulas import (
    BB1,
    BB7,
    FGM,
    Clayton,
    Copula,
    Frank,
    Galambos,
    Gumbel,
    HuslerReiss,
    Independence,
    Joe,
    MarshallOlkin,
    Normal,
    Plackett,
    StudentT,
)


def ranks(copula, size, seed=0):
    return fit.pseudo_observations(copula.sample(size, rng=seed)).T


class AliMikhailHaq(Copula):
    parameters = {"theta": (-1, 1)}  # noqa: RUF012

    def formula(self, u, v):
        return u * v / (1 - self.theta * (1 - u) * (1 - v))


@pytest.mark.parametrize(
    "true",
    [
        Normal(-0.4),
        Normal(0.9999),
        StudentT(0.6, 4),
        StudentT(-0.2, 0.7),
        Gumbel(1.1),
        Gumbel(200),
        Clayton(3),
        Clayton(-0.2),
        Frank(-40),
        Joe(2),
        Galambos(0.4),
        HuslerReiss(30),
        Plackett(1e-3),
        FGM(0.4),
        BB1(0.5, 1.5),
        BB7(1.5, 0.8),
        AliMikhailHaq(0.5),
    ],
    ids=repr,
)
def test_recovers_the_parameters_at_a_maximum(true):
    family, (u, v) = type(true), true.sample(1000, rng=1).T
    result = fit.copula(family, u, v, ranked=False)
    assert result.converged
    assert not result.boundary
    for name, value in result.parameters.items():
        assert abs(value - getattr(true, name)) < 4 * result.standard_errors[name]

    def cost(x):
        return -family(*x, errors="nan").pdf(u, v, log=True).sum()

    estimates = list(result.parameters.values())
    assert result.log_likelihood == approx(-cost(estimates))
    assert result.aic == 2 * len(estimates) - 2 * result.log_likelihood
    for move in np.diag(list(result.standard_errors.values())) * 1e-3:
        assert min(cost(estimates + move), cost(estimates - move)) > cost(estimates)


def test_errors_of_the_normal_copula():
    """Known margins give Fisher's bound, and ranks the variance (1 - rho²)² / n."""
    rho, size = 0.8, 40_000
    u, v = ranks(Normal(rho), size)
    ranked, known = (fit.copula("normal", u, v, ranked=x) for x in (True, False))
    error = (1 - rho**2) / np.sqrt(size)
    assert ranked.standard_errors["rho"] == approx(error, rel=0.03)
    assert known.standard_errors["rho"] == approx(error / np.hypot(1, rho), rel=0.03)
    assert np.diff(ranked.interval("rho"))[0] == approx(2 * 1.96 * error, rel=0.03)


def test_intervals_cover():
    hits = 0
    for seed in range(200):
        low, high = fit.copula(Gumbel, *ranks(Gumbel(2), 400, seed)).interval("theta")
        hits += low < 2 < high
    assert 0.92 <= hits / 200 <= 0.98


def test_interval_is_the_profile():
    u, v = StudentT(0.5, 5).sample(500, rng=2).T
    result = fit.copula(StudentT, u, v, ranked=False)
    for df in result.interval("df", 0.9):
        best = optimize.minimize_scalar(
            lambda rho, df=df: -StudentT(rho, df).pdf(u, v, log=True).sum(), bounds=(0, 0.9)
        )
        assert 2 * (result.log_likelihood + best.fun) == approx(stats.chi2.ppf(0.9, 1), rel=1e-5)


def test_rotations_and_fixed_parameters():
    u, v = ranks(Gumbel(2), 500)
    plain = fit.copula(Gumbel, u, v)
    for rotation, x, y in (90, 1 - u, v), (180, 1 - u, 1 - v), (270, u, 1 - v):
        turned = fit.copula(Gumbel, x, y, rotation=rotation)
        assert turned.parameters["theta"] == approx(plain.parameters["theta"], rel=1e-6)
        assert turned.model.pdf(x[0], y[0]) == approx(plain.model.pdf(u[0], v[0]), rel=1e-5)
    held = fit.copula(BB1, u, v, theta=1e-12)
    assert held.parameters == {"delta": approx(plain.parameters["theta"], rel=1e-6)}
    assert fit.copula(Gumbel, u, v, theta=2).aic == approx(-2 * Gumbel(2).pdf(u, v, log=True).sum())
    assert fit.copula(Independence, u, v).aic == 0


@pytest.mark.parametrize(
    ("family", "true", "name", "end"),
    [
        (Gumbel, Normal(-0.3), "theta", 1),
        (HuslerReiss, Normal(-0.3), "theta", 0),
        (FGM, Normal(0.8), "alpha", 1),
        (StudentT, FGM(0.9), "df", np.inf),
    ],
)
def test_boundaries(family, true, name, end):
    with pytest.warns(fit.FitWarning, match="on the boundary"):
        result = fit.copula(family, *ranks(true, 1200, 3))
    assert (result.boundary, result.parameters[name]) == ((name,), end)
    assert np.isnan(result.standard_errors[name])
    low, high = result.interval(name)
    assert low < high
    assert end in (low, high)


@pytest.mark.parametrize("family", [Normal, Gumbel, Frank, StudentT])
def test_perfect_dependence(family):
    u = np.arange(1, 50) / 50
    with pytest.warns(fit.FitWarning, match="on the boundary"):
        result = fit.copula(family, u, u)
    assert (result.log_likelihood, result.model.kendall_tau()) == (np.inf, 1)


def test_a_formula_that_is_undefined_at_the_boundary():
    class Tilted(Copula):
        parameters = {"a": (0, 1)}  # noqa: RUF012

        def formula(self, u, v):
            return u * v * (1 + self.a**2 / self.a * (1 - u) * (1 - v))

    with pytest.warns(fit.FitWarning, match="on the boundary"):
        result = fit.copula(Tilted, *ranks(Normal(-0.5), 50))
    assert result.parameters["a"] < 1e-8
    assert result.log_likelihood == approx(0, abs=1e-7)
    assert result.interval("a")[0] == 0


def test_a_likelihood_without_a_peak_is_reported():
    """Below -1/2, Clayton's density is unbounded on the edge of its support."""
    with pytest.warns(fit.FitWarning, match="did not converge"):
        result = fit.copula(Clayton, *Clayton(-0.8).sample(200, rng=0).T)
    assert not result.converged
    assert np.isnan([*result.interval("theta"), result.standard_errors["theta"]]).all()


def test_data_are_not_clipped():
    u, v = Clayton(2).sample(300, rng=0).T
    u[0], v[0] = 1e-200, 2e-200
    result = fit.copula(Clayton, u, v)
    assert result.log_likelihood == approx(result.model.pdf(u, v, log=True).sum())
    assert 0.05 < result.standard_errors["theta"] < 0.5


def test_labels_gaps_and_pickles():
    u, v = map(pd.Series, ranks(Frank(3), 100))
    result = fit.copula(Frank, u.mask(u.index == 5), v[::-1].drop(7))
    kept = u.index.difference([5, 7])
    assert result.observations == 98
    assert result.parameters == fit.copula(Frank, u[kept].values, v[kept].values).parameters
    assert pickle.loads(pickle.dumps(result)).interval("theta") == result.interval("theta")


def test_select_copula():
    u, v = ranks(Clayton(0.7).rotated(270), 1000)
    fits = fit.select_copula(u, v)
    assert (type(fits[0].model.base), fits[0].rotation) == (Clayton, 270)
    criteria = [each.aic for each in fits if each.converged]
    assert criteria == sorted(criteria)
    assert len(fit.select_copula(u, v, [Normal, "gumbel"])) == 5


@pytest.mark.parametrize(
    ("arguments", "options", "error", "message"),
    [
        ((Gumbel, [0.1, 1.0], [0.2, 0.3]), {}, ValueError, "pseudo_observations"),
        ((Gumbel, [0.1, 0.2], [-3, 0.3]), {}, ValueError, "pseudo_observations"),
        ((Gumbel, [0.1, 0.2], [0.3]), {}, ValueError, "one length"),
        ((Gumbel, [0.1, np.nan], [0.3, 0.4]), {}, ValueError, "at least 2 pairs"),
        ((Gumbel, [0.1, 0.1], [0.3, 0.4]), {}, ValueError, "u does not vary"),
        ((Gumbel(2), [0.1, 0.2], [0.3, 0.4]), {}, TypeError, "without parentheses"),
        ((Gumbel, [0.1, 0.2], [0.3, 0.4]), {"df": 4}, TypeError, "no parameter 'df'"),
        ((Gumbel, [0.1, 0.2], [0.3, 0.4]), {"rotation": 45}, ValueError, "0, 90, 180 or 270"),
        ((StudentT, [0.1, 0.2], [0.3, 0.4]), {"df": -1}, ValueError, "df must be"),
        ((MarshallOlkin, [0.1, 0.2], [0.3, 0.4]), {}, ValueError, "mass on a curve"),
    ],
)
def test_bad_input(arguments, options, error, message):
    with pytest.raises(error, match=message):
        fit.copula(*arguments, **options)
