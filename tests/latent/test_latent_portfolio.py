"""Portfolios, the CDO example and the plot of sums."""

import itertools
import re
import runpy
from fractions import Fraction
from pathlib import Path

import mpmath
import numpy as np
import pytest
from click.testing import CliRunner
from helpers import approx, log_error, relative_error
from latent_models import COPULAS, FormulaMarshallOlkin
from matplotlib.figure import Figure
from scipy.integrate import quad_vec
from scipy.special import ndtr, ndtri

import fastail
from fastail.cli import main
from fastail.copulas import Comonotone, Frank, Gumbel, Independence, MarshallOlkin, Normal
from fastail.latent import EventSum, Portfolio

CDO = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "cdo_tranches.py"))


def test_no_mass_is_negative_or_lost_to_cancellation():
    masses = Portfolio(Independence(), [0.01, 0.01, 0.5, 0.99], 1).pmf()
    assert relative_error(masses, [0.0049005, 0.490149, 0.49505, 0.009851, 4.95e-5]).max() < 1e-14


@pytest.mark.parametrize("copula", COPULAS.values(), ids=COPULAS)
def test_equal_names_make_an_event_sum(copula):
    true = EventSum(copula, 40, p=0.03).pmf(np.arange(41))
    assert relative_error(Portfolio(copula, [0.03] * 40, 2.5).pmf(), true).max() < 1e-12


def test_against_all_outcomes():
    theta, p, exposure = np.array([2, -4, 9, 30]), np.array([0.1, 0.02, 0.3, 1e-6]), [1, 2, 2, 7]
    outcomes = np.array(list(itertools.product([0, 1], repeat=4)))

    def chances(v):
        above = Frank(theta).conditional_sf(1 - p, v) * p / (1 - (1 - p))
        return np.where(outcomes, above, 1 - above).prod(axis=1)

    true = np.bincount(outcomes @ exposure, quad_vec(chances, 0, 1, epsrel=1e-14, limit=40)[0])
    assert relative_error(Portfolio(Frank(theta), p, exposure).pmf(), true).max() < 1e-12


def test_two_normal_names_are_bivariate_normal():
    p, loading = np.array([1e-8, 0.2]), np.array([0.999, -0.7])
    both = Normal(loading.prod()).cdf(*p)
    assert relative_error(Portfolio(Normal(loading), p, [1, 2]).pmf()[3], both) < 1e-13


@pytest.mark.parametrize("family", [Normal, Gumbel, lambda x: MarshallOlkin(1 / x, 0.4)])
def test_125_names_keep_their_mass_and_mean(family):
    rng = np.random.default_rng(1)
    p, exposure = 10 ** rng.uniform(-8, -1, 125), rng.integers(0, 5, 125) * 0.3
    parameter = rng.uniform(0, 0.999, 125) if family is Normal else rng.uniform(1, 4, 125)
    book = Portfolio(family(parameter), p, exposure)
    masses = book.pmf(workers=2)
    assert abs(masses.sum() - 1) < 1e-13 and masses.min() >= 0
    assert relative_error(book.expected_shortfall(0), p @ exposure) < 1e-13
    assert (Portfolio(family(parameter), p, exposure).pmf(workers=1) == masses).all()


def test_jumps():
    masses = Portfolio(Comonotone(), [0.01, 0.02, 0.5], [1, 2, 3]).pmf()
    assert relative_error(masses, [0.5, 0, 0, 0.48, 0, 0.01, 0.01]).max() < 1e-13
    hidden, declared = FormulaMarshallOlkin(), MarshallOlkin(0.25, 0.5)
    found, true = (Portfolio(x, [0.1, 0.3], [1, 2]).pmf() for x in (hidden, declared))
    assert relative_error(found, true).max() < 1e-12


def test_logarithms_where_masses_underflow():
    book = Portfolio(Normal(0.05), [1e-8] * 120 + [0], [2] * 120 + [1])
    logs = book.pmf(log=True)
    true = EventSum(Normal(0.05), 120, p=1e-8).pmf(np.arange(121), log=True)
    assert true[-1] < -1500 and log_error(logs[::2], true).max() < 1e-13
    assert (logs[1::2] == -np.inf).all()
    assert book.var(1) == book.expected_shortfall(1) == 240


def test_risk_measures_by_their_definitions():
    book = Portfolio(Gumbel([1.5, 2, 3]), [0.05, 0.2, 0.1], [0.6, 0.9, 2.4])
    masses, losses = book.pmf(), book.losses
    cdf = np.cumsum(masses)
    for level in (0, 0.3, 0.8, 0.93, 0.999):
        assert book.var(level) == losses[np.argmax(cdf >= level)]
        shares = np.diff(np.clip(cdf, level, 1), prepend=level) / (1 - level)
        assert relative_error(book.expected_shortfall(level), shares @ losses) < 1e-11
    ends = [0, 0.1, 0.2, 0.9, 1.0, 3.9, 50]
    for attach, detach in [*itertools.combinations_with_replacement(ends, 2), (1, np.inf)]:
        true = np.clip(losses - attach, 0, detach - attach) @ masses
        assert relative_error(book.tranche_loss(attach, detach), true) < 1e-14


def test_a_level_on_an_atom_takes_the_lower_loss():
    for p, level in ((0.1, 0.9), (1e-4, 0.9999), (0.7, 0.3), (0.01, "0.99")):
        assert Portfolio(Normal(0.4), p, 5).var(level) == 0
    assert Portfolio(Normal(0.4), 1e-19, 5).var("0.99999999999999999999") == 5


def test_arrays_of_portfolios():
    p = np.array([[0.1, 0.2], [0.3, np.nan], [0.02, 0.05]])
    books, last = (
        Portfolio(Normal([0.3, 0.6]), p, [1, 2]),
        Portfolio(Normal([0.3, 0.6]), p[2], [1, 2]),
    )
    assert books.shape == (3,) and (books.pmf()[2] == last.pmf()).all()
    result = books.tranche_loss([[0], [1]], 3)
    assert np.isnan(result[:, 1]).all() and result[1, 2] == last.tranche_loss(1, 3)
    books.pmf()[:] = 0
    assert books.var(0.99)[2] == last.var(0.99) == 2


@pytest.mark.parametrize(
    ("exposure", "unit"),
    [
        ([4, 6, 0], 2),
        ([0.1 + 0.2, 0.7], 0.1),
        (np.array([2e6, 5e6, 1e6]) * (1 - np.array([0.4, 0.95, 0.25])), 5e4),
        ([1 / 3, 2 / 7, 1], 1 / 21),
        (["0.25", Fraction(1, 10)], 0.05),
        ([1e-200, 3e-200], 1e-200),
        ([0, 0], 1),
    ],
)
def test_the_coarsest_lattice_is_found(exposure, unit):
    book = Portfolio(Independence(), 0.5, exposure)
    assert relative_error(book.unit, unit) < 1e-15
    assert relative_error(book.losses[-1], sum(map(float, exposure))) < 1e-14


def test_rounding_to_a_unit():
    book = Portfolio(Independence(), 0.5, [1, np.pi, 0.15], unit=0.1)
    assert book.exposure.tolist() == [1, 3.1, 0.2]
    assert book.losses[:4].tolist() == [0, 0.1, 0.2, 0.3]
    assert Portfolio(Independence(), [], []).pmf().tolist() == [1]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Portfolio(Normal(0.5), 0.1, [1, np.pi]), "too large.*tolerance=.*unit=5e-06"),
        (lambda: Portfolio(Normal(0.5), 0.1, [1e-300, 1e300]), "too large"),
        (lambda: Portfolio(Normal(0.5), 0.1, [1, 2], unit=1e-9), "3,000,000,001 points"),
        (lambda: Portfolio(Normal(0.5), 0.1, np.arange(1300)), "limit for 1,300 names"),
        (lambda: Portfolio(Normal(0.5), np.linspace(0, 1, 100_000), 1), "100,000 names.*tolerance"),
        (lambda: Portfolio(Normal(0.5), 0.1, [1, np.pi], tolerance=1e-4).pmf(), "use cdf or sf"),
        (lambda: Portfolio(Normal(0.5), 0.1, 1, tolerance=0), "tolerance must be in"),
        (lambda: Portfolio(Normal(0.5), 0.1, [1e308] * 2, tolerance=0.01), "largest double"),
        (lambda: Portfolio(Gumbel(2), 0.1, 1, df=4), "needs a Normal copula"),
        (lambda: Portfolio(Normal(0.5), 0.1, [1, 2], df=[4, 5]), "same for all the names"),
        (lambda: Portfolio(Normal(0.5), 0.1, 1).contributions(2), "level must be in"),
        (lambda: Portfolio(Normal(0.5), np.full((99, 2), 0.1), [1, 900_000]), "too many"),
        (lambda: Portfolio(Normal(0.5), 0.1, [1, 0.01], unit=1), "rounds to 0.*index 1"),
        (lambda: Portfolio(Normal(0.5), 0.1, [1, -1]), "exposure must be in"),
        (lambda: Portfolio(Normal(0.5), 0.1, 1, unit=0), "unit must be in"),
        (lambda: Portfolio(Normal(0.5), [0.1, 0.2], [1, 2, 3]), r"p \(2,\), exposure \(3,\)"),
        (lambda: Portfolio(Normal(0.5), 0.1, 1).var(99), "level must be in"),
        (lambda: Portfolio(Normal(0.5), 0.1, 1).tranche_loss(2, 1), "at least attach"),
    ],
)
def test_bad_portfolios(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    "exposure", [[54.19, 40000000.5, 75000000.25], [1, np.pi], np.arange(1300.0) + 20]
)
def test_a_refusal_gives_advice_that_works(exposure):
    with pytest.raises(ValueError, match="too large") as refusal:
        Portfolio(Normal(0.4), 0.01, exposure)
    advice = re.findall(r"(unit|tolerance)=([-+.e\d]*\d)", str(refusal.value))
    assert advice
    for name, value in advice:
        book = Portfolio(Normal(0.4), 0.01, exposure, **{name: float(value)})
        assert book.mean() == approx(0.01 * np.sum(exposure), rel=0.01)


def test_many_equal_names():
    true = EventSum(Gumbel(1.5), 20_000, p=0.01).pmf(np.arange(20_001))
    assert relative_error(Portfolio(Gumbel(1.5), [0.01] * 20_000, 1).pmf(), true).max() < 2e-12


@pytest.mark.parametrize("loading", [0.02, 0.5])
def test_groups_and_dropped_masses_lose_no_digit(loading):
    """Against the whole recursion, name by name, on a trapezoidal rule."""
    p = np.concatenate([np.full(90, 0.02), np.full(60, 0.7), np.geomspace(1e-9, 0.1, 30)])
    steps = np.concatenate([np.full(90, 1), np.full(60, 3), np.arange(30) % 4 + 1])
    x = np.arange(-38, 38, 0.07)
    score = (loading * x + ndtri(p)[:, None]) / np.sqrt(1 - loading**2)
    given = np.zeros((steps.sum() + 1, x.size))
    given[0] = np.exp(-x * x / 2) * (x[1] - x[0]) / np.sqrt(2 * np.pi)
    for step, default, survival in zip(steps, ndtr(score), ndtr(-score), strict=True):
        given = given * survival + np.roll(given, step, axis=0) * default
    found = Portfolio(Normal(loading), p, steps).pmf()
    assert relative_error(found, given.sum(axis=1)).max() < 2e-12


def test_tails_and_their_logarithms():
    book, count = Portfolio(Normal(0.05), [1e-8] * 120, 0.1), EventSum(Normal(0.05), 120, p=1e-8)
    k = np.array([-np.inf, -1, 0, 0.5, 3, 7, 60, 119, 120, np.inf])
    for name in "cdf", "sf":
        found, true = getattr(book, name), getattr(count, name)
        assert relative_error(found(k / 10), true(k)).max() < 1e-12
        assert log_error(found(k / 10, log=True), true(k, log=True)).max() < 1e-12


def test_samples_follow_the_masses():
    books = Portfolio(Gumbel([1.5, 2, 3]), [[0.05, 0.2, 0.7], [0.5, np.nan, 0.1]], [0.6, 0.9, 2.4])
    draws = books.sample((40_000, 2), rng=3)
    assert np.isnan(draws[:, 1]).all() and np.isin(draws[:, 0], books.losses).all()
    shares = (draws[:, :1] == books.losses).mean(axis=0)
    assert np.abs(shares - books.pmf()[0]).max() < 0.008


def test_many_digits():
    book = Portfolio(Normal(["0.625", "0.8"]), "0.5", ["0.1", "0.2"])  # The assets correlate 1/2.
    found = [book.expected_shortfall("0.5", dps=18), book.tranche_loss("0.1", "0.25", dps=18)]
    found += [book.var("0.6", dps=18), *book.pmf(dps=18), book.sf("0.1", dps=18), book.mean(dps=18)]
    with mpmath.workdps(30):
        true = [mpmath.mpf(x) / 30 for x in (8, 2, 6, 10, 5, 5, 10, 15, 4.5)]
        assert all(abs(x / y - 1) < 1e-18 for x, y in zip(found, true, strict=True))


def test_the_whole_capital_structure_is_an_index_swap():
    """With no discounting, the spread on everything pays for the mean loss, whatever the copula."""
    dates = np.arange(21) / 4
    lost = 0.6 * -np.expm1(-0.02 * dates)
    true = 1e4 * lost[-1] / np.trapezoid(1 - lost, dates)
    found = CDO["fair_spreads"](Gumbel(2), [0.02] * 10, 0.4, [[0, 1]], rate=0)
    assert relative_error(found, true) < 1e-12


def test_the_cdo_example_prints_its_table(capsys):
    CDO["main"]()
    rows = [line.split()[2:] for line in capsys.readouterr().out.splitlines()[1:]]
    spreads = np.array(rows, float)
    assert spreads.shape == (4, 4) and (np.diff(spreads) < 0).all()
    # Correlation moves risk from the equity tranche to the senior one.
    assert spreads[2, 0] < spreads[0, 0] and spreads[2, 3] > spreads[0, 3]


def test_plots():
    plot, copulas = fastail.plot.sum_tail_dependence, {"$a": Gumbel(2), "b": Normal([0.3, 0.6])}
    ax = plot(copulas, [1000, 1, 10], 0.7, p=0.1, ax=Figure().subplots())
    assert len(ax.lines) == 3 and ax.get_xscale() == "log"
    true = EventSum(Normal(0.6), [1, 10, 1000], p=0.1).tail_dependence(0.7)
    assert ax.lines[2].get_ydata().tolist() == true.tolist()
    ax = plot(Frank(3), 10, 0.5, r=["0.5", "0.9"], log=True, ax=Figure().subplots())
    assert "threshold" in ax.get_xlabel() and ax.get_title() == "n = 10, ζ = 0.5"
    with pytest.raises(ValueError, match="got n and zeta"):
        plot(Frank(3), [10, 20], [0.5, 0.6], p=0.1)


def test_the_plot_command(tmp_path):
    words = "plot sums --copula frank:12.3 --n log:1:1e4:20 --zeta 0.5 --p 0.1 -o".split()  # noqa: SIM905
    result = CliRunner().invoke(main, [*words, str(tmp_path / "sums.svg")])
    assert result.exit_code == 0, result.output
    assert "Frank(theta=12.3)" in (tmp_path / "sums.svg").read_text(encoding="utf-8")
