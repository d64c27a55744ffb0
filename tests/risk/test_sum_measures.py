import mpmath
import numpy as np
import pytest
from helpers import approx, read_cases
from scipy import integrate, optimize, special, stats

from fastail import PrecisionWarning
from fastail import copulas as c
from fastail.risk import sum_measures


def close(result, true, rtol=1e-10):
    np.testing.assert_allclose(result, np.array(true, float), rtol=rtol, atol=0)


def from_moments(var, first, second):
    """The measures, from E[Z | Z > var] and E[Z^2 | Z > var]."""
    return var, first, second / first


def normal_measures(mean, deviation, q):
    s = -special.ndtri(q)
    hazard = stats.norm.pdf(s) / q
    cte = mean + deviation * hazard
    return mean + deviation * s, cte, cte + deviation**2 * (1 + s * hazard - hazard**2) / cte


def gamma_measures(a, q):
    z = special.gammainccinv(a, q)
    moments = (special.poch(a, k) * special.gammaincc(a + k, z) / q for k in (1, 2))
    return from_moments(z, *moments)


def lomax_measures(shape, q):
    z = q ** (-1 / shape) - 1
    cte = z + (1 + z) / (shape - 1)
    return z, cte, cte + (1 + z) ** 2 * shape / (shape - 1) ** 2 / (shape - 2) / cte


@pytest.mark.parametrize("row", range(12))
def test_table_3_1_in_both_readings(row):
    case = {name: column[row] for name, column in read_cases("risk_table_3_1").items()}
    copula = c.MarshallOlkin(case["a"], case["b"])
    copula = copula.survival() if case["copula_on"] == "survival" else copula
    result = sum_measures(copula, stats.lomax(4), stats.lomax(4), case["q"])
    close(result, [case["VaR"], case["CTE"], case["MTVar"]])


@pytest.mark.parametrize(
    ("rho", "q"),
    [(0.5, 0.01), (-0.999, 0.05), (0.9999, 1e-12), (-0.3, 0.999), (0, 1e-100), (-1, 0.1)],
)
def test_normal_sums(rho, q):
    result = sum_measures(c.Normal(rho), stats.norm(5, 2), stats.Normal(mu=-1, sigma=3), q=q)
    close(result, normal_measures(4, np.sqrt(13 + 12 * rho), q))


@pytest.mark.parametrize(
    ("loc", "first", "second"), [(1e12, 1, 1), (0, 1e200, 1e200), (0, 1e-9, 1)]
)
def test_locations_and_scales(loc, first, second):
    result = sum_measures(c.Independence(), stats.norm(loc, first), stats.norm(-loc, second), 0.99)
    close(result, np.hypot(first, second) * np.array(normal_measures(0, 1, 0.01)))


@pytest.mark.parametrize(
    ("a", "b", "q"), [(0.3, 2, 0.01), (0.01, 0.02, 1e-3), (1e4, 1, 1e-9), (1, 1, 0.999)]
)
def test_gamma_sums(a, b, q):
    close(
        sum_measures(c.Independence(), stats.gamma(a), stats.gamma(b), q=q),
        gamma_measures(a + b, q),
    )


@pytest.mark.parametrize("q", [0.3, 1e-8])
def test_bounded_margins(q):
    width = np.sqrt(2 * q)
    cte = 2 - 2 * width / 3
    result = sum_measures(c.Independence(), stats.uniform(), stats.uniform, q=q)
    close(result, [2 - width, cte, cte + width**2 / 18 / cte])


@pytest.mark.parametrize(("a", "b"), [(0.5, 0.5), (0.4, 0.2), (3, 1.5)])
def test_densities_singular_at_a_bound(a, b):
    z = special.betaincinv(a, b, 0.6)
    moments = (
        2**k * special.poch(a, k) / special.poch(a + b, k) * special.betaincc(a + k, b, z) / 0.4
        for k in (1, 2)
    )
    margin = stats.beta(a, b)
    close(sum_measures(c.Comonotone(), margin, margin, 0.6), from_moments(2 * z, *moments))


@pytest.mark.parametrize("shape", [0.5, 1, 1.01, 2, 2.01, 3])
def test_heavy_tails_have_the_moments_they_should(shape):
    # Two exponentials with a common gamma rate add up to a beta prime variable.
    z = 1 / special.betaincinv(shape, 2, 0.01) - 1
    first, second = (
        special.beta(2 + k, shape - k)
        / special.beta(2, shape)
        / 0.01
        * special.betainc(shape - k, 2 + k, 1 / (1 + z))
        if shape > k
        else np.inf
        for k in (1, 2)
    )
    result = sum_measures(
        c.Clayton(1 / shape).survival(), stats.lomax(shape), stats.lomax(shape), 0.99
    )
    close(result, [z, first, second / first if shape > 2 else np.inf])


@pytest.mark.parametrize("df", [1, 1.5, 2])
def test_two_sided_heavy_tails(df):
    result = sum_measures(c.StudentT(-0.5, df), stats.t(df), stats.t(df), 0.99)
    z = stats.t.isf(0.01, df)
    cte = (df + z * z) / (df - 1) * stats.t.pdf(z, df) / 0.01 if df > 1 else np.inf
    close(result, [z, cte, np.inf])


def test_a_heavy_lower_tail_does_not_matter():
    result = sum_measures(c.Independence(), stats.levy_l(), stats.levy_l(), 0.9)
    with mpmath.workdps(20):
        # The sum is -4 / N^2 for a standard normal N.
        s = -special.ndtri(0.05)
        moments = [
            mpmath.quad(lambda n, k=k: 20 * (-4 / n**2) ** k * mpmath.npdf(n), [s, 4, 15])
            for k in (1, 2)
        ]
    close(result, from_moments(-4 / s**2, *moments))


@pytest.mark.parametrize("margin", [stats.norm(1), stats.cauchy(1), stats.uniform(0, 2)])
def test_a_perfect_hedge_is_a_constant(margin):
    close(sum_measures(c.Normal(-1), margin, margin, 0.95), [2, 2, 2])


def test_a_narrow_peak_of_a_countermonotone_sum():
    # With V = s^2, the sum 1 - s^2 + s is 5/4 - (s - 1/2)^2.
    width = 1e-4
    first = 1.25 - width**2 / 3
    result = sum_measures(c.Normal(-1), stats.uniform(), stats.beta(2, 1), q=2 * width)
    close(result, [1.25 - width**2, first, first])


def test_a_narrow_dip_at_the_edge_of_the_support():
    # The mass of this copula lies where u^0.9 + v^0.9 >= 1, so the sum has its least value
    # at one point of that curve.
    theta, x, y = 0.9, stats.pareto(4, scale=5), stats.lognorm(3)
    z = sum_measures(c.Clayton(-theta), x, y, 1e-6).var

    def room(v):
        return x.cdf(z - y.ppf(v)) ** theta + v**theta - 1

    def conditional(v):
        return (max(room(v), 0) / v**theta) ** (1 / theta - 1)

    middle = optimize.minimize_scalar(lambda v: -room(v), bounds=(0.1, 0.55)).x
    ends = [optimize.brentq(room, middle, end, xtol=1e-15) for end in (0.1, 0.55)]
    assert integrate.quad(conditional, *ends, epsabs=1e-10)[0] == approx(1e-6, rel=1e-3)


class DensityOnly(stats.rv_continuous):
    """A Lomax margin whose survival function SciPy must take as 1 - an integral."""

    def _pdf(self, x):
        return 3 / (1 + x) ** 4


def test_a_margin_with_only_a_density():
    result = sum_measures(c.Comonotone(), DensityOnly(a=0)(), stats.lomax(3, scale=2), q=1e-20)
    close(result, 3 * np.array(lomax_measures(3, 1e-20)))


def test_a_density_that_ends_before_its_stated_support():
    # This is 1 minus an exponential variable, though SciPy gives its support as the whole line.
    true = sum_measures(c.Independence(), stats.weibull_max(1, loc=1), stats.norm, 0.99)
    close(sum_measures(c.Independence(), stats.pearson3(-2), stats.norm, 0.99), true)


def test_a_histogram_margin():
    flat = stats.rv_histogram(([1, 0, 1], [0, 1, 2, 3]), density=False)
    close(sum_measures(c.Comonotone(), flat, flat, 0.75), [5, 5.5, 5.5 + 1 / 12 / 5.5])


class Shocks(c.Copula):
    def formula(self, u, v):
        return np.minimum(u ** (1 - 0.3529) * v, u * v**0.25)


def test_a_users_copula_with_singular_mass():
    table = read_cases("risk_table_3_1")
    for row, copula in [(0, Shocks().survival()), (6, Shocks())]:
        true = [table[name][row] for name in ("VaR", "CTE", "MTVar")]
        close(sum_measures(copula, stats.lomax(4), stats.lomax(4), 0.99), true, 1e-9)


@pytest.mark.parametrize(
    ("own", "family"),
    [
        (c.Archimedean(lambda t: 1 / t - 1), c.Clayton(1)),
        (
            c.Archimedean(lambda t: np.log(np.expm1(-3) / np.expm1(-3 * t))).rotated(90),
            c.Frank(-3),
        ),
        (
            c.Mixture([Shocks(), c.Gumbel(2)], [0.5, 0.5]).rotated(270),
            c.Mixture([c.MarshallOlkin(0.3529, 0.75), c.Gumbel(2)], [0.5, 0.5]).rotated(270),
        ),
    ],
    ids=["generator", "rotated", "mixed"],
)
def test_users_copulas_agree_with_the_families(own, family):
    margins = stats.expon(), stats.norm()
    close(sum_measures(own, *margins, 0.95), sum_measures(family, *margins, 0.95))


class DoublesOnly(c.Copula):
    def cdf(self, u, v):
        u, v = np.asarray(u, float), np.asarray(v, float)
        return u * v * (1 + 0.5 * (1 - u) * (1 - v))


def test_a_cdf_in_doubles_only_warns_when_the_far_tail_matters():
    light, heavy = stats.norm(), stats.lomax(2.5)
    true = sum_measures(c.FGM(0.5), light, light, 0.95)
    close(sum_measures(DoublesOnly(), light, light, 0.95), true, 1e-9)
    with pytest.warns(PrecisionWarning):
        sum_measures(DoublesOnly(), heavy, heavy, 0.95)


def test_a_mixture():
    # Half of the time the sum is N(0, 2), and otherwise N(0, 4).
    copula = c.Mixture([c.Independence(), c.Comonotone()], [0.5, 0.5])
    deviations, z = np.sqrt([2, 4]), 4.0
    tails, heights = stats.norm.sf(z / deviations), stats.norm.pdf(z / deviations)
    first = (deviations * heights).sum() / tails.sum()
    second = (deviations**2 * tails + z * deviations * heights).sum() / tails.sum()
    close(
        sum_measures(copula, stats.norm, stats.norm, q=tails.mean()), from_moments(z, first, second)
    )


def test_swapping_the_losses_of_an_asymmetric_copula():
    x, y = stats.lognorm(1), stats.uniform(-1, 9)
    true = sum_measures(c.MarshallOlkin(0.2, 0.9), x, y, 0.9)
    close(sum_measures(c.MarshallOlkin(0.9, 0.2), y, x, 0.9), true)


def test_broadcasting_and_exact_levels():
    levels = [["0.99999999999999999999"], [None]]
    result = sum_measures(
        c.Normal([0, 0.5, np.nan]), stats.norm(scale=[1, 2, 1]), stats.norm, levels
    )
    close(np.array(result)[:, 0, :2], normal_measures(0, np.sqrt([2, 7]), 1e-20))
    np.testing.assert_array_equal(np.isnan(result.cte), [[False, False, True], [True] * 3])


class Rough(stats.rv_continuous):
    """An exponential margin that is only known to six digits."""

    def _pdf(self, x):
        return np.exp(-x) * (1 + 1e-6 * np.cos(1e7 * x))

    def _cdf(self, x):
        return np.round(-np.expm1(-x), 6)

    def _ppf(self, p):
        return -np.log1p(-p)


class LikeStable(stats.rv_continuous):
    """Lomax with the flaws of SciPy's stable law: a blemish in the density, and an sf that ends."""

    def _pdf(self, x):
        return 3 / (1 + x) ** 4 + 1e-7 * np.exp(-(((x - 0.7) / 0.1) ** 2))

    def _cdf(self, x):
        return np.where(x < 50, 1 - (1 + x) ** -3.0, 1)

    def _ppf(self, p):
        return (1 - p) ** (-1 / 3) - 1


def test_a_margin_whose_density_and_cdf_disagree():
    with pytest.warns(PrecisionWarning, match="relative error of 2e-08"):
        result = sum_measures(c.Comonotone(), LikeStable(a=0), stats.lomax(3), 0.99)
    close(result, 2 * np.array(lomax_measures(3, 0.01)), 1e-7)


def test_an_inaccurate_margin_is_reported():
    with pytest.warns(PrecisionWarning, match="relative error"):
        result = sum_measures(c.Independence(), Rough(a=0), stats.expon, 0.9)
    close(result, gamma_measures(2, 0.1), 1e-3)


@pytest.mark.parametrize(
    ("margin", "level", "message"),
    [
        (stats.poisson(3), 0.9, "margin_y must be a continuous"),
        ([1, 2], 0.9, "margin_y must be a scipy.stats"),
        (stats.norm(0, -1), 0.9, "margin_y has parameters outside"),
        (stats.vonmises(1), 0.9, "circle"),
        (stats.norm(), 1, "level must be in"),
        (stats.norm(), [0.5, 1e-200], "level must be at least 1e-100 away .* index 1"),
    ],
)
def test_bad_arguments(margin, level, message):
    with pytest.raises((TypeError, ValueError), match=message):
        sum_measures(c.Independence(), stats.norm(), margin, level)
