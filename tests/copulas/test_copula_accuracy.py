"""The families against references from tools/copula_references.py, and against their twins."""

import runpy
from pathlib import Path

import mpmath
import numpy as np
import pytest
from helpers import approx, log_error, read_cases, relative_error
from scipy import stats

from fastail import copulas
from fastail.copulas import (
    BB1,
    BB7,
    FGM,
    Clayton,
    Frank,
    Galambos,
    Gumbel,
    HuslerReiss,
    Joe,
    MarshallOlkin,
    Normal,
    Plackett,
    StudentT,
)

CASES, TEXT = read_cases("copulas"), read_cases("copulas", text=True)
FAMILIES = sorted(set(CASES["family"]))
METHODS = ["cdf", "sf", "pdf", "conditional_cdf", "conditional_sf"]
SWEEP = runpy.run_path(str(Path(__file__).parents[2] / "tools/copula_sweep.py"))


def tolerance(name):
    return 1e-11 if name == "StudentT" else 1e-12


def members(name, rows):
    family = getattr(copulas, name)
    return family(*[CASES[column][rows] for column in "ab"][: len(family.parameters)])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", FAMILIES)
def test_values_and_logarithms(name, method):
    rows = CASES["family"] == name
    function = getattr(members(name, rows), method)
    u, v, true = (CASES[column][rows] for column in ("u", "v", method))
    assert relative_error(function(u, v), true).max() < tolerance(name)
    usable = true > 1e-300
    logs = function(u, v, log=True)
    assert log_error(logs[usable], np.log(true[usable])).max() < tolerance(name)
    assert (logs[~usable] < -690).all()


@pytest.mark.parametrize("name", FAMILIES)
def test_mixed_quadrant_and_conditional_given_u(name):
    from fastail.copulas._point import Point

    rows = CASES["family"] == name
    copula, u, v = members(name, rows), CASES["u"][rows], CASES["v"][rows]
    mixed = np.exp(copula._quadrant(Point.of(u), Point.of(v), True, False, log=True))
    assert relative_error(mixed, CASES["above_below"][rows]).max() < tolerance(name)
    given_u = copula._transposed().conditional_cdf(v, u)
    assert relative_error(given_u, CASES["given_u"][rows]).max() < tolerance(name)


@pytest.mark.parametrize("name", FAMILIES)
def test_dps(name):
    rows = np.flatnonzero(CASES["family"] == name)
    for row in rows[:2] if name in ("Normal", "StudentT") else rows[:15]:
        for method in METHODS:
            result = getattr(members(name, row), method)(CASES["u"][row], CASES["v"][row], dps=20)
            with mpmath.workdps(30):
                true = mpmath.mpf(str(TEXT[method][row]))
                assert abs(result - true) <= 1e-19 * true if true else result < 1e-320


@pytest.mark.parametrize("name", sorted(set(FAMILIES) - {"Normal", "StudentT"}))
def test_random_points_against_the_twin(name):
    for quantity, error, where in SWEEP["errors"](name, np.random.default_rng(7), 120):
        assert error < 1e-12, (quantity, where)


@pytest.mark.parametrize("name", sorted(set(FAMILIES) - {"Normal", "StudentT"}))
def test_quantiles_against_the_twin(name):
    for quantity, error, where in SWEEP["quantile_errors"](name, np.random.default_rng(7), 20):
        assert error < 1e-12, (quantity, where)


@pytest.mark.parametrize("name", ["Normal", "StudentT"])
def test_quadrants_sum_to_the_margin(name):
    parameters, u, v = SWEEP["draw"](name, np.random.default_rng(7), 5000)
    copula = getattr(copulas, name)(*parameters)
    exact = u >= 0.5  # So that 1 - u is.
    total = copula.cdf(u, v) + copula.rotated(90).cdf(1 - u, v)
    assert relative_error(total, v)[exact].max() < 1e-12


def test_reported_failures():
    assert Frank(80).cdf(0.5, 0.5) == approx(0.4913356602430007, rel=3e-16)
    assert Clayton(10000).cdf(0.5, 0.5) == approx(0.4999653438420768, rel=3e-16)
    sample = Frank(75).sample(100_000, rng=0)
    assert ((sample > 0) & (sample < 1)).all()


@pytest.mark.parametrize(
    ("copula", "tail", "factor", "order"),
    [
        (Gumbel(2), "upper", 2 - 2**0.5, 1),
        (Gumbel(2), "lower", 1, 2**0.5),
        (Galambos(0.5), "upper", 0.25, 1),
        (Galambos(0.5), "lower", 1, 1.75),
        (Clayton(2), "lower", 2**-0.5, 1),
        (Clayton(2), "upper", 3, 2),
        (Clayton(-0.25), "upper", 0.75, 2),
        (Clayton(2).survival(), "upper", 2**-0.5, 1),
        (Clayton(2).rotated(90), "upper", 1, 4),
        (Gumbel(1).rotated(270), "lower", 1, 2),
        (Frank(-3), "upper", 3 / np.expm1(3), 2),
        (Plackett(1e4), "lower", 1e4, 2),
        (FGM(-1), "upper", 2, 3),
        (MarshallOlkin(0.25, 0.5), "upper", 0.25, 1),
        (MarshallOlkin(0.25, 0.5), "lower", 1, 1.75),
        (copulas.GeneralizedClayton(0.5, 0.25), "lower", 1, 4 / 3),
        (Joe(2), "upper", 2 - 2**0.5, 1),
        (Joe(3), "lower", 3, 2),
        (Joe(3).rotated(90), "lower", 1, 4),
        (BB1(0.5, 4), "lower", 2**-0.5, 1),
        (BB1(0.5, 4), "upper", 2 - 2**0.25, 1),
        (BB1(0.5, 2).rotated(90), "lower", 0.25, 4),
        (BB7(3, 2), "lower", 2**-0.5, 1),
        (BB7(3, 2), "upper", 2 - 2 ** (1 / 3), 1),
        (BB7(2, 1).rotated(90), "lower", 2, 4),
        (HuslerReiss(0.5), "upper", 2 * stats.norm.sf(2), 1),
        (HuslerReiss(0.5), "lower", 1, 2 * stats.norm.cdf(2)),
        (StudentT(-0.5, 3), "upper", 2 * stats.t.sf(12**0.5, 4), 1),
        (StudentT(0.5, 0.1), "lower", 2 * stats.t.sf((1.1 / 3) ** 0.5, 1.1), 1),
    ],
    ids=repr,
)
def test_deep_tails_follow_their_leading_terms(copula, tail, factor, order):
    log_q = np.array([-460.0, -800, -1e6, -1e12])
    true = np.log(factor) + (order - 1) * log_q
    assert log_error(copula.tail_dependence(log_q=log_q, tail=tail, log=True), true).max() < 1e-13
    value = copula.tail_dependence(q=1e-200, tail=tail)
    assert relative_error(value, factor * 1e-200 ** (order - 1)) < 1e-12
    precise = copula.tail_dependence(log_q=-1e6, tail=tail, log=True, dps=16)
    assert log_error(float(precise), true[2]) < 1e-13
    lam = factor if order == 1 else 0
    assert tuple(copula.tail_indices(tail)) == approx((lam, 2 / order - 1, order), rel=1e-14)
    assert copula.tail_dependence(q=0, tail=tail) == approx(lam, rel=1e-14)
    assert float(copula.tail_dependence(q=0, tail=tail, dps=20)) == approx(lam, rel=1e-14)


def test_normal_tail_dependence():
    cases = read_cases("tail_dependence")
    for form in ("t", "q", "log_q"):
        rows = cases["given"] == form
        result = Normal(cases["rho"][rows]).tail_dependence(
            **{form: cases["level"][rows]}, log=True
        )
        assert log_error(result, cases["log_value"][rows]).max() < 1e-13


def test_exact_inputs():
    assert relative_error(Clayton(2).sf(*["0." + "9" * 30] * 2), 3e-60) < 1e-15
    assert relative_error(Clayton(2).tail_dependence("0." + "9" * 30), 3e-30) < 1e-15
    assert (
        log_error(FGM("0.5").cdf("1e-400", "0.5", log=True), np.log(0.625) - 400 * np.log(10))
        < 1e-15
    )
    assert (
        relative_error(Gumbel("1." + "0" * 29 + "1").tail_dependence(q=1e-99), np.log(4) * 1e-30)
        < 1e-15
    )
    with mpmath.workdps(60):
        assert abs(FGM("0.1").cdf("0.3", "0.7", dps=50) - mpmath.mpf("0.21441")) < 1e-50
    assert Clayton(-1).cdf("0.3", "0.7", dps=20) == 0


def test_points_on_the_zero_curve_of_clayton():
    assert Clayton(-0.5).cdf(0.25, 0.25) == 0
    step = 2.0**-54
    assert relative_error(Clayton(-0.5).cdf(0.25 + step, 0.25), step**2) < 1e-14
    assert relative_error(Clayton(-0.5).conditional_cdf(0.25 + step, 0.25), 2 * step) < 1e-14
