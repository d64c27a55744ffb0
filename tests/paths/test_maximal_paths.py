import mpmath
import numpy as np
import pytest
from click.testing import CliRunner
from helpers import approx, log_error, read_cases
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

import fastail
from fastail import copulas as c
from fastail.cli import main
from fastail.paths import compare, indices, maximal

A, B = 0.3529, 0.75
LOG_U = np.array([-1e-3, -0.7, -4.6, -50, -690.8, -1e5])
MO = c.MarshallOlkin(A, B)
MIXTURE = c.Mixture([MO, c.MarshallOlkin(B, A)], [0.5, 0.5])
KAPPA = 2 - 2 * A * B / (A + B)

methods = pytest.mark.parametrize("method", ["auto", "search"])


class Shocks(c.Copula):
    """Marshall-Olkin as a user would write it."""

    def formula(self, u, v):
        return np.minimum(u ** (1 - A) * v, u * v ** (1 - B))


@methods
def test_marshall_olkin(method):
    path = maximal(MO, log_u=LOG_U, method=method)
    assert log_error(path.log_x, 2 * B / (A + B) * LOG_U).max() < 1e-14
    assert log_error(path.log_probability, KAPPA * LOG_U).max() < 1e-14
    assert path.maxima.shape == (6, 1)
    assert path.admissible.all()


@methods
@pytest.mark.parametrize(("a", "b"), [(A, B), (0.5, 0.501), (0.01, 1)])
def test_the_mixture_has_two_maxima(method, a, b):
    copula = c.Mixture([c.MarshallOlkin(a, b), c.MarshallOlkin(b, a)], [0.5, 0.5])
    log_u = LOG_U[1:]
    path = maximal(copula, log_u=log_u, method=method)
    assert log_error(path.log_maxima, np.outer(log_u, [2 * b, 2 * a]) / (a + b)).max() < 1e-13
    correction = np.log1p(np.exp(2 * (a * b - a * a) / (a + b) * log_u)) - np.log(2)
    true = (2 - 2 * a * b / (a + b)) * log_u + correction
    assert log_error(path.log_probability, true).max() < 1e-14


def test_the_lower_of_two_peaks_is_no_maximum():
    path = maximal(c.Mixture(MIXTURE.copulas, [0.4999, 0.5001]), 1e-30)
    assert path.log_maxima == approx([2 * A / (A + B) * np.log(1e-30)], rel=1e-13)


@methods
def test_generalized_clayton(method):
    copula = c.GeneralizedClayton(0.04, 0.02)
    path = maximal(copula, 0.01, method=method)
    assert path.x == approx(0.00402000126935578, rel=1e-13, abs=0)
    assert path.probability == approx(0.00387532910342872, rel=1e-13, abs=0)
    for log_u in LOG_U:

        def equation(log_x, log_u=log_u):
            return (
                -log_x / 2 + mpmath.log(mpmath.exp(-log_x / 3) - 1 / 3) - mpmath.log(2 / 3) + log_u
            )

        true = float(mpmath.findroot(equation, 1.2 * log_u, tol=1e-18))
        found = maximal(c.GeneralizedClayton(2, 1), log_u=log_u, method=method)
        assert log_error(found.log_x, true) < 1e-12


@methods
@pytest.mark.parametrize(
    "copula",
    [
        c.Normal(0.01),
        c.Normal(0.9),
        c.Clayton(0.1),
        c.Clayton(1e4),
        c.Gumbel(1.5),
        c.FGM(0.5),
        c.Frank(3),
        c.Galambos(1),
        c.Independence(),
        c.Comonotone(),
        c.MarshallOlkin(0, 0.5),
    ],
    ids=repr,
)
def test_diagonal_paths(method, copula):
    path = maximal(copula, log_u=LOG_U, method=method)
    np.testing.assert_array_equal(path.log_maxima, LOG_U[:, None])
    true = copula.tail_dependence(log_q=LOG_U, tail="lower", log=True) + LOG_U
    assert log_error(path.log_probability, true).max() < 1e-13


@methods
@pytest.mark.parametrize(
    "copula", [c.Normal(-0.5), c.Normal(-1), c.FGM(-0.3), c.Frank(-4), c.Clayton(-0.5)], ids=repr
)
def test_no_admissible_path_under_negative_dependence(method, copula):
    path = maximal(copula, log_u=LOG_U, method=method)
    assert not path.admissible.any()
    assert np.isnan(path.x).all()
    np.testing.assert_array_equal(path.log_maxima, np.outer(LOG_U, [2, 0]))
    np.testing.assert_allclose(path.log_probability, 2 * LOG_U, rtol=1e-14)
    limit = indices(copula, method=method)
    assert (limit.lam, limit.kappa, limit.admissible) == (0, approx(2), False)


@given(st.lists(st.floats(0.02, 1), min_size=9, max_size=9), st.floats(-700, -0.1))
def test_search_finds_the_highest_kink_of_any_mixture(numbers, log_u):
    a, b, weights = np.reshape(numbers, (3, 3))
    copula = c.Mixture(list(map(c.MarshallOlkin, a, b)), weights / weights.sum())
    # Between kinks the mixture is convex in log x, so its maximum is at one of them.
    x = (2 * b / (a + b) * log_u)[:, None]
    parts = 2 * log_u - np.maximum(a * x, b * (2 * log_u - x)) + np.log(weights / weights.sum())
    true = np.logaddexp.reduce(parts, axis=1).max()
    assert log_error(maximal(copula, log_u=log_u).log_probability, true) < 1e-13


@methods
@pytest.mark.parametrize(
    ("copula", "tail", "lam", "kappa"),
    [
        (MO, "lower", 0, KAPPA),
        (MO, "upper", np.sqrt(A * B), 1),
        (MIXTURE, "lower", 0, KAPPA),
        (MIXTURE, "upper", 0.5 * np.sqrt(A * B) * (1 + A / B), 1),
        (c.FGM(0.5), "lower", 0, 2),
        (c.GeneralizedClayton(0.04, 0.02), "lower", 0, 1.2),
        (c.Normal(0.5), "lower", 0, 4 / 3),
        (c.Clayton(0.01), "lower", 2.0**-100, 1),
        (c.Clayton(2), "upper", 0, 2),
        (c.Gumbel(2), "lower", 0, 2**0.5),
        (c.Gumbel(2), "upper", 2 - 2**0.5, 1),
        (c.Galambos(2), "upper", 2**-0.5, 1),
        (c.StudentT(0, 1), "lower", 1 - 2**-0.5, 1),
        (c.Mixture([c.Clayton(1), c.Normal(0.9)], [0.2, 0.8]), "lower", 0.1, 1),
    ],
    ids=str,
)
def test_indices_are_within_their_error_estimates(method, copula, tail, lam, kappa):
    found = indices(copula, tail, method=method)
    assert abs(found.lam - lam) <= found.lam_error + 1e-13 * lam <= 1e-8 * lam
    assert abs(found.kappa - kappa) <= found.kappa_error + 1e-15 < 1e-9
    assert abs(found.chi - (2 / kappa - 1)) <= found.chi_error + 1e-15


def test_table_3_1():
    table = read_cases("risk_table_3_1")
    _, _, kappa = indices(c.MarshallOlkin(table["a"], table["b"]))
    np.testing.assert_allclose(kappa, table["kappa_star"], rtol=1e-14)


@methods
@pytest.mark.parametrize(
    ("first", "second", "lam", "chi"),
    [
        (MO, MIXTURE, 2, 0),
        (MO, c.Independence(), np.inf, 2 / KAPPA - 1),
        (c.Clayton(1), c.Comonotone(), 0.5, 0),
        (c.FGM(0.5), c.Independence(), 1.5, 0),
        # The same order, but the normal copula has a factor (-log u)^(-1/3).
        (c.Normal(0.5), c.MarshallOlkin(2 / 3, 2 / 3), 0, 0),
    ],
    ids=str,
)
def test_comparisons(method, first, second, lam, chi):
    result = compare(first, second, method=method)
    assert (result.lam, result.chi) == approx((lam, chi), abs=1e-9)


def test_users_own_copulas():
    path = maximal(Shocks(), [0.3, 1e-100])
    np.testing.assert_allclose(path.x, np.array([0.3, 1e-100]) ** (2 * B / (A + B)), rtol=1e-12)
    assert indices(Shocks()).kappa == approx(KAPPA, rel=1e-11)
    clayton = c.Archimedean(lambda t: 1 / t - 1, inverse=lambda s: 1 / (1 + s))
    assert maximal(clayton, 0.01).x == 0.01
    assert maximal(clayton, 0.01).probability == approx(1 / 199, rel=1e-13)


def test_levels_and_parameters_broadcast():
    path = maximal(c.FGM([[0.5], [-0.5], [np.nan]]), [0, 0.1, 1, np.nan])
    np.testing.assert_array_equal(path.x[:2], [[0, 0.1, 1, np.nan], [0, np.nan, 1, np.nan]])
    np.testing.assert_allclose(path.probability[0], [0, 0.01405, 1, np.nan])
    assert path.maxima.shape == (3, 4, 2)
    assert np.isnan(path.probability[2]).all()
    assert maximal(MO, "1e-400").log_probability == approx(-400 * np.log(10) * KAPPA)
    assert maximal(MO, [], method="search").x.shape == (0,)


@pytest.mark.parametrize(
    "options", [{"u": 2}, {"log_u": 1}, {}, {"u": 0.1, "tail": "left"}, {"u": 0.1, "method": "x"}]
)
def test_bad_arguments(options):
    with pytest.raises((TypeError, ValueError), match=[*"u", *options][-1]):
        maximal(MO, **options)


def test_the_plot_draws_both_paths():
    ax = fastail.plot.maximal_path(MIXTURE, size=50, rng=0, ax=Figure().subplots())
    for line, power in zip(ax.lines[1:], (A / B, B / A), strict=True):
        x, y = line.get_data()
        np.testing.assert_allclose(y, x**power, rtol=1e-12)
    assert len(ax.collections[0].get_offsets()) == 50
    ax = fastail.plot.maximal_path(c.FGM(-1), size=0, contours=0, ax=Figure().subplots())
    assert "no admissible path" in ax.get_legend().get_texts()[0].get_text()


def test_the_plot_command(tmp_path):
    picture = tmp_path / "path.svg"
    words = ["plot", "path", "--copula", "marshall_olkin:0.3,0.7", "--tail", "upper", "--points=9"]
    assert CliRunner().invoke(main, [*words, "-o", str(picture)]).exit_code == 0
    assert "maximal dependence" in picture.read_text()


class DoublesOnly(c.Copula):
    def cdf(self, u, v):
        return Shocks().formula(np.asarray(u, float), np.asarray(v, float))


def test_a_cdf_in_doubles_only_goes_as_far_as_it_can():
    path = maximal(DoublesOnly(), 1e-100)
    assert path.log_probability == approx(KAPPA * np.log(1e-100), rel=1e-12)
    assert path.log_x == approx(2 * B / (A + B) * np.log(1e-100), rel=1e-12)
    assert indices(DoublesOnly()).kappa == approx(KAPPA, rel=1e-11)
    limit = indices(DoublesOnly(), "upper")
    assert abs(limit.lam - np.sqrt(A * B)) < limit.lam_error < 0.01
    with pytest.raises(ValueError, match="u must be at least 1e-150"):
        maximal(DoublesOnly(), 1e-200)
