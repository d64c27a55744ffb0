"""Portfolios within a tolerance, contributions, and the command."""

import pickle

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from helpers import DATA, approx, read_cases, relative_error
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy import stats
from scipy.special import ndtr, ndtri

import fastail
from fastail.cli import main
from fastail.copulas import Clayton, Comonotone, Frank, Gumbel, Independence, Normal, StudentT
from fastail.latent import EventSum, Portfolio, _books

LOANS = read_cases("loan_book")
VAR, SHORTFALL = [2_876_852.54, 4_754_549.63], [3_681_980.99, 5_691_741.87]


def loan_book(tolerance):
    copula = Normal(np.sqrt(LOANS["asset_correlation"]))
    return Portfolio(copula, LOANS["p"], LOANS["exposure"], tolerance=tolerance)


@pytest.fixture
def transform_only(monkeypatch):
    """Builds portfolios that may not use their lattice, so that the exact route can judge them."""

    def build(*arguments, **options):
        with monkeypatch.context() as patch:
            patch.setattr(_books, "_CHEAP", -1)
            book = Portfolio(*arguments, **options)
        book._books[0]._lattice = None
        return book

    return build


class Outcomes:
    """Every outcome of a few names under the normal copula, by the trapezoidal rule."""

    def __init__(self, loading, p, exposure):
        x = np.arange(-9, 9, 0.2)
        score = (np.multiply.outer(loading, x) + ndtri(p)[:, None]) / np.sqrt(1 - loading**2)[
            :, None
        ]
        masses = stats.norm.pdf(x)[None] * 0.2
        for row in score:
            masses = np.vstack([masses * ndtr(-row), masses * ndtr(row)])
        self.parts = (np.arange(len(masses))[:, None] >> np.arange(len(p)) & 1) * exposure
        self.masses, self.losses = masses.sum(axis=1), self.parts.sum(axis=1)

    def sf(self, x):
        return self.masses[self.losses > x].sum()

    def var(self, level):
        order = np.argsort(self.losses)
        return self.losses[order][np.searchsorted(np.cumsum(self.masses[order]), level)]

    def contributions(self, level):
        var = self.var(level)
        at = self.losses == var
        share = (1 - level - self.sf(var)) / self.masses[at].sum()
        return (self.masses * ((self.losses > var) + share * at)) @ self.parts / (1 - level)


@pytest.mark.parametrize("tolerance", [1e-2, 1e-4, 1e-7])
def test_the_loan_book(tolerance):
    book = loan_book(tolerance)
    assert book.var([0.99, 0.999]) == approx(VAR, rel=tolerance)
    assert book.expected_shortfall(["0.99", "0.999"]) == approx(SHORTFALL, rel=tolerance)
    assert book.mean() == approx(LOANS["p"] @ LOANS["exposure"]) and book.unit is None


def test_the_loan_book_off_its_lattice():
    """Its exposures are multiples of 137.53, which these are not."""
    exposure = LOANS["exposure"] * (1 + 1e-9 * np.sin(np.arange(3000)))
    book = Portfolio(
        Normal(np.sqrt(LOANS["asset_correlation"])), LOANS["p"], exposure, tolerance=1e-3
    )
    assert book.var([0.99, 0.999]) == approx(VAR, rel=1e-3)
    assert book.expected_shortfall([0.99, 0.999]) == approx(SHORTFALL, rel=1e-3)
    assert book.sf(VAR) == approx([0.01, 0.001], rel=1e-3)


def test_results_depend_on_no_earlier_call_and_no_thread():
    first, second = loan_book(1e-3), pickle.loads(pickle.dumps(loan_book(1e-3)))
    second.tranche_loss(2e6, 3e6), second.var(0.995)
    assert first.var(0.99, workers=1) == second.var(0.99, workers=2)
    assert (first.contributions(0.99, workers=1) == second.contributions(0.99, workers=2)).all()


def exposures(kind, rng, n):
    sizes = {
        "equal": np.ones(n),
        "lognormal": np.ceil(rng.lognormal(2, 1.2, n)),
        "dominant": np.append(rng.integers(1, 4, n - 3), [250, 900, 901]),
        "nearly equal": np.append(np.full(n - 2, 10), [11, 13]),
    }
    return sizes[kind] * 0.37


@pytest.mark.parametrize(
    ("kind", "n", "copula", "tolerance"),
    [
        ("equal", 300, Normal(0.4), 1e-6),
        ("lognormal", 120, Gumbel(1.7), 1e-4),
        ("lognormal", 30, Independence(), 1e-4),
        ("dominant", 100, Frank(-3), 1e-4),
        ("dominant", 40, StudentT(0.5, 4), 1e-2),
        ("nearly equal", 80, Clayton(2), 1e-3),
    ],
    ids=str,
)
def test_against_the_exact_route(kind, n, copula, tolerance, transform_only):
    rng = np.random.default_rng(n)
    names = copula, 10 ** rng.uniform(-3, -0.1, n), exposures(kind, rng, n)
    exact, book = Portfolio(*names), transform_only(*names, tolerance=tolerance)
    var = exact.var(0.995)
    for name, arguments in [
        ("var", [[0.2, 0.995]]),
        ("expected_shortfall", [[0, 0.2, 0.995]]),
        ("sf", [[-1, 0, var, exact.losses[-1]]]),
        ("cdf", [exact.var(0.01)]),
        ("tranche_loss", [[0, 0.7 * var, var], [0.3 * var, var, np.inf]]),
    ]:
        found, true = (getattr(x, name)(*arguments) for x in (book, exact))
        assert relative_error(found, true).max() <= tolerance, name
    found, true = book.contributions(0.995), exact.contributions(0.995)
    assert np.abs((found - true) / names[2]).max() <= 2 * tolerance
    assert true.sum() == approx(exact.expected_shortfall(0.995), rel=1e-11)
    assert found.sum() == approx(book.expected_shortfall(0.995))


def test_a_few_dozen_names_on_no_lattice():
    """Exposures within 1e-9 of a lattice that the library cannot find, and the exact route can."""
    rng = np.random.default_rng(5)
    copula, p = Normal(rng.uniform(0.3, 0.5, 40)), 10 ** rng.uniform(-3, -1.2, 40)
    exposure = np.ceil(rng.lognormal(4.5, 1.3, 40))
    exact = Portfolio(copula, p, exposure)
    book = Portfolio(copula, p, exposure * (1 + 1e-9 * rng.random(40)), tolerance=1e-4)
    assert book.unit is None
    for name in "var", "expected_shortfall":
        found, true = (getattr(x, name)([0.9, 0.999]) for x in (book, exact))
        assert found == approx(true, rel=1e-4)
    x = exact.var(0.9) + 0.5
    assert book.sf(x) == approx(exact.sf(x), rel=1e-4)
    assert book.contributions(0.9) == approx(exact.contributions(0.9), rel=0.01)


def test_a_comb_that_lies_on_no_lattice():
    """Each loss is a count to 1e-8, which a smooth curve would miss by percents."""
    exposure = 1 + 1e-8 * np.sin(np.arange(400))
    book = Portfolio(Frank(3), 0.3, exposure, tolerance=1e-3)
    count = EventSum(Frank(3), 400, p=0.3)
    assert book.sf([200.2, 200.8]) == approx([count.sf(200)] * 2, rel=1e-3)


@settings(max_examples=12)
@given(st.integers(0, 1000), st.integers(1, 11), st.sampled_from([0.3, 0.95, 0.9999]))
def test_few_names_against_all_outcomes(seed, n, level):
    rng = np.random.default_rng(seed)
    loading, p = rng.uniform(-0.5, 0.8, n), 10 ** rng.uniform(-3, -0.2, n)
    for exposure, tolerance in (rng.integers(1, 6, n), None), (10 ** rng.uniform(0, 9, n), 1e-6):
        true = Outcomes(loading, p, exposure)
        book, close = (
            Portfolio(Normal(loading), p, exposure, tolerance=tolerance),
            tolerance or 1e-9,
        )
        assert book.var(level) == approx(true.var(level), rel=1e-10)
        parts = true.contributions(level)
        assert book.expected_shortfall(level) == approx(parts.sum(), rel=close)
        assert np.abs((book.contributions(level) - parts) / exposure).max() < close
        x = true.var(level) * 0.999
        assert book.sf(x) == approx(true.sf(x), rel=close)


def test_dominant_names_over_nine_orders_of_magnitude():
    """Independent names: the small ones' loss is binomial, and the large ones shift it."""
    large, chances = np.array([np.pi * 1e9, np.e * 1e8, 1e6 / 7]), np.array([0.002, 0.01, 0.3])
    exposure, p = np.append(np.ones(5000), large), np.append(np.full(5000, 0.1), chances)
    book, shifts = (
        Portfolio(Independence(), p, exposure, tolerance=1e-6),
        Outcomes(np.zeros(3), chances, large),
    )
    for x in 520, large[2] + 490, large[1] + 540, large[0] + large[2] + 500.5:
        true = shifts.masses @ stats.binom.sf(x - shifts.losses, 5000, 0.1)
        assert book.sf(x) == approx(true, rel=1e-6)
    assert book.var(0.5) == approx(stats.binom.ppf(0.5 / shifts.masses[0], 5000, 0.1), rel=1e-6)


def test_certain_and_impossible_defaults_and_the_ends():
    book = Portfolio(Normal(0.3), [1, 0, 0.1, 0.2], [np.pi, 7, 1, np.e], tolerance=1e-5)
    assert book.var([0.1, 1]) == approx([np.pi, np.pi + 1 + np.e])
    assert book.cdf([3, np.inf]).tolist() == [0, 1] and book.sf(-np.inf) == 1
    assert book.tranche_loss(1, 2) == 1 and book.expected_shortfall(0) == approx(book.mean())
    assert book.contributions([0, 1]) == approx(
        np.array([[1, 0, 0.1, 0.2], [1, 0, 1, 1]]) * book.exposure
    )
    nested = Portfolio(Comonotone(), [0.01, 0.02, 0.5], [np.pi, 2, np.e], tolerance=1e-5)
    assert nested.sf([0, 3, 5]) == approx([0.5, 0.02, 0.01], rel=1e-5)


def test_what_cannot_be_met_raises():
    book = Portfolio(Independence(), LOANS["p"], LOANS["exposure"], tolerance=1e-4)
    with pytest.raises(fastail.PrecisionError, match="too far in the tail"):
        book.sf(0.9 * book.exposure.sum(), log=True)
    with pytest.raises(ValueError, match="dps need one"):
        book.var(0.99, dps=20)


def test_contributions_of_groups_and_labels():
    p = pd.Series([0.01] * 150 + [0.05] * 49 + [0.001], [f"loan {i}" for i in range(200)])
    exposure = pd.Series([1] * 199 + [40], p.index)
    book = Portfolio(Normal(0.4), p, exposure[::-1])
    parts = book.contributions(0.999)
    assert parts.sum() == approx(book.expected_shortfall(0.999), rel=1e-11)
    # Names that differ in the last digits of p are not grouped.
    apart = Portfolio(Normal(0.4), p * (1 + 4e-16 * np.arange(200)), exposure).contributions(0.999)
    assert parts[p.index].to_numpy() == approx(apart.to_numpy(), rel=1e-10)
    table = book.contributions(pd.Series({"low": 0.0, "high": 0.999}))
    assert table.loc["low", "loan 199"] == approx(0.04) and table.loc["high"].equals(parts)


def test_the_plot_shows_the_large_pool():
    book = Portfolio(Normal(0.4), [0.02] * 100, 1)
    own, pool, marks = fastail.plot.loss_tail(book, 0.99, ax=Figure().subplots()).lines
    x = pool.get_xdata()
    true = ndtr((ndtri(0.02) - ndtri(x / 100) * np.sqrt(1 - 0.4**2)) / 0.4)
    assert pool.get_ydata() == approx(true, rel=0.02)
    assert (own.get_ydata() == book.sf(x)).all() and marks.get_xdata() == book.var(0.99)


def command(*words):
    return CliRunner().invoke(main, ["portfolio", *map(str, words)])


def test_the_command(tmp_path):
    rows = pd.read_csv(DATA / "loan_book.csv", comment="#")
    rows = rows.assign(name="=x", LGD=0.5, EAD=2 * rows.pop("exposure")).rename(columns={"p": "PD"})
    rows.to_csv(tmp_path / "book.csv", sep=";", decimal=",", index=False)
    result = command(tmp_path / "book.csv", "--level", 0.99, 0.999, "-o", tmp_path / "out.parquet")
    assert result.exit_code == 0, result.output
    printed = np.loadtxt(result.stdout.splitlines(), delimiter=",", skiprows=1)
    assert approx(np.array([VAR, SHORTFALL]), rel=1e-4) == printed[:, 2:4].T
    written = pd.read_parquet(tmp_path / "out.parquet")
    assert list(written) == [*rows, "contribution_0.99", "contribution_0.999"]
    assert written["contribution_0.999"].sum() == approx(SHORTFALL[1], rel=1e-4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "pd,ead,asset_correlation\n0.1,5,0.2\n2.5,5,0.2\n",
            "line 3, column 'pd'.*not a percentage",
        ),
        ("p,exposure,asset_correlation\n0.1,,0.2\n", "line 2, column 'exposure'"),
        ("p,exposure,asset_correlation\n0.1,-4,0.2\n", "line 2.*not negative"),
        ("p,exposure\n0.1,4\n", "or give --asset-correlation"),
        ("p,pd,exposure\n0.1,0.1,4\n", "both p and pd"),
        ("p,exposure,asset_correlation\n", "no loans|no rows"),
    ],
)
def test_a_bad_book_is_named(text, message, tmp_path):
    (tmp_path / "book.csv").write_text(text)
    result = command(tmp_path / "book.csv")
    assert result.exit_code == 1 and pd.Series([result.output]).str.contains(message).all()
