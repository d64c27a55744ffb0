"""Sums of events against reference values and closed forms."""

import math

import mpmath
import numpy as np
import pytest
from helpers import log_error, read_cases, relative_error
from latent_models import FormulaFGM, FormulaMarshallOlkin, OpaqueNormal
from scipy.stats import binom

import fastail
from fastail import copulas
from fastail.latent import EventSum, Portfolio, vasicek
from fastail.latent._binomial import Kind, log_probability
from fastail.mp import working

FAMILIES = {"gumbel": copulas.Gumbel, "bvn": copulas.Normal, "frank": copulas.Frank}


def test_table_5_1():
    table = read_cases("latent_table_5_1", text=True)
    for i, family in enumerate(table["copula"]):
        model = EventSum(FAMILIES[family](table["parameter"][i]), table["N"][i], r="0.9")
        found = {
            "lambda_ge": model.tail_dependence(0.7),
            "lambda_gt": model.tail_dependence(0.7, strict=True),
            "lambda_normal_approx": model.tail_dependence(0.7, method="normal"),
        }
        for column, value in found.items():
            assert relative_error(value, float(table[column][i])) < 1e-13


def test_event_probabilities_of_table_5_1():
    for family, parameter, v, _, true in zip(
        *read_cases("latent_event_probability", text=True).values(), strict=True
    ):
        model = EventSum(FAMILIES[family](parameter), 1, r="0.9")
        assert relative_error(model.event_probability(v), float(true)) < 1e-14


def test_figure_5_6():
    i, true = read_cases("latent_figure_5_6").values()
    model = EventSum(copulas.Frank(12.3), 100, p=0.1)
    assert relative_error(model.tail_dependence(i / 100, strict=True), true).max() < 1e-13
    assert relative_error(model.joint_sf(i, i) / model.sf(i), true).max() < 1e-13
    assert round(model.event_correlation(), 2) == 0.36


def test_normal_masses():
    cases = read_cases("latent_pmf")
    model = EventSum(copulas.Normal(cases["rho"]), cases["n"], p=cases["p"])
    assert log_error(model.pmf(cases["k"], log=True), cases["log_value"]).max() < 1e-14
    assert relative_error(model.pmf(cases["k"]), np.exp(cases["log_value"])).max() < 5e-13


@pytest.mark.parametrize("family", ["Normal", "Gumbel", "Frank", "Clayton"])
@pytest.mark.parametrize("general", [False, True], ids=["own kernel", "as any copula"])
def test_stored_sums(family, general):
    cases = read_cases("latent_sums")
    cases = {name: x[cases["copula"] == family] for name, x in cases.items()}
    copula, n, k = getattr(copulas, family)(cases["parameter"]), cases["n"], cases["k"]
    model = EventSum(copulas.Mixture([copula], [1]) if general else copula, n, p=cases["p"])
    tolerance = np.where(n <= 1e4, 1e-12, 1e-11)
    for column, method, argument in (
        ("log_pmf", model.pmf, k),
        ("log_tail", model.sf, k - 1),
        ("log_lambda", model.tail_dependence, k / n),
    ):
        assert (log_error(method(argument, log=True), cases[column]) < tolerance).all()
        assert (relative_error(method(argument), np.exp(cases[column])) < tolerance).all()


@pytest.mark.parametrize(
    ("copula", "p"),
    [
        (copulas.StudentT(0.16, 18.48), 0.0976),
        (copulas.StudentT(0.62, 4.27), 0.373),
        (copulas.StudentT(-0.999, 0.7), 0.5),
        (copulas.StudentT(0.02, 1e5), 0.999),
        (copulas.StudentT(0.55, 3.68).rotated(90), 0.29),
        (copulas.Mixture([copulas.StudentT(0.1, 9), copulas.FGM(1)], [0.75, 0.25]).survival(), 0.1),
    ],
    ids=repr,
)
def test_students_logit_is_right_to_rounding(copula, p):
    """At n = 1e4, an error of 5e-16 in it can move a mass by 1e-12."""
    events, x = EventSum(copula, 1, p=p)._events, np.array([[-9.0, -2.5, 0.0, 1.25, 9.0]])
    with working(20):
        true = events.precise(0).logit(x)
    allowed = 2.5e-16 * np.maximum(1, np.abs(true)) + 4e-16 * (np.abs(x) < 3) * np.abs(true)
    assert (np.abs(events.logit(x, np.array([0])) - true) <= allowed).all()


def test_students_extremes_go_to_the_copula():
    """With few degrees of freedom the threshold's quantile overflows."""
    model = EventSum(copulas.StudentT(0.5, [0.005, 0.02, 3]), 20, p=1e-8)
    k = np.arange(21)[:, None]
    assert relative_error((k * model.pmf(k)).sum(axis=0), 20e-8).max() < 1e-13


def test_a_limit_that_is_approached_more_slowly_than_any_power():
    """Here 1 - p(v) falls only as 1 / log(1 - v)."""
    assert EventSum(copulas.Gumbel(2).survival(), 10, p=0.1).limit(1) == 0


def test_a_peak_that_fixed_nodes_miss():
    with mpmath.workdps(30):
        true = mpmath.log(mpmath.binomial(10**6, 1000)) - mpmath.mpf("7911.0798709374187")
    assert log_error(vasicek(10**6, 0.001, 0.12).pmf(1000, log=True), float(true)) < 1e-13


@pytest.mark.parametrize("n", [1, 7, 100, 10**4, 10**6, 10**9, 10**12])
def test_a_uniform_count(n):
    """With p and the asset correlation both 1/2, p(V) is uniform, and so is the count."""
    model, k = vasicek(n, 0.5, 0.5), np.unique(np.floor(np.linspace(0, 1, 24) ** 3 * (n - 1)))
    tolerance = max(1e-13, 1e-16 * n**0.5)
    assert relative_error(model.pmf(k), 1 / (n + 1)).max() < tolerance
    assert relative_error(model.cdf(k), (k + 1) / (n + 1)).max() < tolerance
    assert relative_error(model.sf(k), (n - k) / (n + 1)).max() < tolerance
    assert relative_error(model.tail_dependence(1), (n + 1) / (2 * n + 1)) < tolerance
    assert (model.ppf((k + 1 - 1 / 4) / (n + 1)) == k).all()


def test_uniform_joint_masses():
    n, counts = 60, [0, 1, 17, 30, 60]
    true = [
        [math.comb(n, i) * math.comb(n, j) / math.comb(2 * n, i + j) / (2 * n + 1) for i in counts]
        for j in counts
    ]
    found = vasicek(n, 0.5, 0.5).joint_pmf(counts, np.transpose([counts]))
    assert relative_error(found, true).max() < 1e-13


def exact_log_tail(k, n, logit):
    """By adding masses, away from the mode."""
    p, q = 1 / (1 + mpmath.exp(-logit)), 1 / (1 + mpmath.exp(logit))
    if k < n * p:
        return mpmath.log1p(-mpmath.exp(exact_log_tail(n - k + 1, n, -logit)))
    term = total = mpmath.binomial(n, k) * p**k * q ** (n - k)
    while term > 1e-20 * total:
        term, k = term * (n - k) * p / ((k + 1) * q), k + 1
        total += term
    return mpmath.log(total)


@pytest.mark.parametrize("a", [1, 2, 15, 16, 40, 89, 400])
def test_binomial_tails_across_their_seams(a):
    scores = [-60, -26, -17, -12.5, -9.1, -8.9, -5, -3.9, -3.7, -1, 0, 0.5, 3.7, 3.9, 6, 8.6, 8.8]
    for k, b in {(a, a), (a, 10**9), (10**9, a), (a, 3 * a)}:
        logit = math.log(k / b) + np.array(scores) * math.sqrt(1 / k + 1 / b)
        with mpmath.workdps(35):
            true = [float(exact_log_tail(k, k + b - 1, mpmath.mpf(y))) for y in logit]
        ones = np.ones(logit.size)
        kinds = np.full(logit.size, Kind.AT_LEAST, np.intp)
        found = log_probability(kinds, k * ones, (k + b - 1) * ones, logit)
        assert log_error(found, true).max() < 1e-14


@pytest.mark.parametrize(
    "copula",
    [copulas.Independence(), copulas.Normal(0), copulas.Gumbel(1), copulas.Frank(0)],
    ids=repr,
)
def test_independent_events_are_binomial(copula):
    k, model = np.arange(201), EventSum(copula, 200, p=0.125)
    true = [math.comb(200, i) * 7 ** (200 - i) / 8**200 for i in range(201)]
    assert relative_error(model.pmf(k), true).max() < 5e-13
    assert relative_error(model.tail_dependence(0.3), binom.sf(59, 200, 0.125)) < 1e-13
    assert model.event_correlation() == 0


@pytest.mark.parametrize(
    "copula",
    [copulas.Comonotone(), copulas.Normal(-1), copulas.Gumbel(np.inf), copulas.Frank(np.inf)],
    ids=repr,
)
@pytest.mark.parametrize("p", [1e-8, 0.15865, 0.5])
def test_all_or_nothing(copula, p):
    model = EventSum(copula, 40, p=p)
    assert relative_error(model.pmf(np.arange(41)), [1 - p] + [0] * 39 + [p]).max() < 5e-14
    assert model.pmf(20, log=True) == -np.inf
    assert model.tail_dependence(0.5) == 1


@pytest.mark.parametrize("copula", [copulas.MarshallOlkin(0.25, 0.5), FormulaMarshallOlkin()])
def test_a_jump_in_the_conditional(copula):
    """P(S = 0) is the mean of q(v)ⁿ: q is r^0.75 up to v = r^0.5, and then r / (2 v^0.5)."""
    n, r = np.array([1, 10, 500]), np.array([[0.5], [0.9], [0.999]])
    true = r ** (0.75 * n + 0.5) + (r / 2) ** n * (1 - r ** (0.5 - n / 4)) / (1 - n / 2)
    assert relative_error(EventSum(copula, n, r=r).pmf(0), true).max() < 1e-12


def test_users_copulas():
    k = [0, 5, 30, 70]
    for own, family in ((FormulaFGM(), copulas.FGM(0.5)), (OpaqueNormal(), copulas.Normal(0.5))):
        found, true = (EventSum(copula, 100, p=0.1).sf(k) for copula in (own, family))
        assert relative_error(found, true).max() < 1e-12


@pytest.mark.parametrize(
    "call",
    [
        lambda: EventSum(OpaqueNormal(), 1000, p=1e-8).sf(500),  # v rounds to 1
        lambda: EventSum(OpaqueNormal(), 10**6, p=0.01).sf(999_999),
        lambda: EventSum(OpaqueNormal(), 10**9, p=1e-10).sf(0),  # so does the threshold
        lambda: Portfolio(OpaqueNormal(), [1e-9, 0.1], 1).pmf(),
    ],
)
def test_a_copula_that_lacks_the_digits_says_so(call):
    with pytest.warns(fastail.PrecisionWarning, match="relative error"):
        call()


def test_event_correlation():
    loading = np.array([1e-6, 1e-3, 0.04, 0.2, 0.7, 0.999, 1])
    found = EventSum(copulas.Normal(loading), 5, p=0.5).event_correlation()
    assert relative_error(found, 2 / np.pi * np.arcsin(loading**2)).max() < 1e-12
    p = np.array([1e-8, 0.3, 0.999])
    found = EventSum(copulas.FGM(0.5), 5, p=p).event_correlation()
    assert relative_error(found, p * (1 - p) / 12).max() < 1e-12


def test_limits():
    def limit(copula, zeta, p=0.1):
        return EventSum(copula, 10, p=p).limit(zeta).tolist()

    assert limit(copulas.Normal(0.518), [0, 0.7, 0.999]) == [1, 1, 1]
    assert limit(copulas.Normal(-0.01), [0.7]) == limit(copulas.Gumbel(1.001), [0.7]) == [1]
    assert limit(copulas.Frank(7.9), [0.546, 0.547, 1]) == [1, 0, 0]
    assert limit(copulas.MarshallOlkin(0.25, 0.5), [0.549, 0.551]) == [1, 0]  # 1 - r / 2
    assert limit(copulas.Archimedean(lambda t: (-np.log(t)) ** 1.001), [0.99]) == [1]
    assert limit(copulas.Gumbel("1.000000000000000000001"), [0.7]) == [1]
    assert limit(copulas.Normal(0.5), [0.7], p="1e-400") == [1]
    # Here p(v) is highest at v = 1/2.
    student = copulas.StudentT(0, 2)
    top = student.conditional_sf(0.1, 0.5)
    assert limit(student, [top - 1e-9, top + 1e-9], p=0.9) == [1, 0]


@pytest.mark.parametrize(
    ("copula", "p", "zeta", "true"),
    [
        (copulas.Independence(), 0.25, 0.25, 0.5),
        (copulas.Comonotone(), 0.25, 1, 1),
        (copulas.Gumbel(3), 0.1, 1, 0.5**0.5),
        (copulas.FGM(1), 0.5, 0.75, 1 - 0.5**0.5),
    ],
)
def test_limits_where_p_only_reaches_zeta(copula, p, zeta, true):
    model = EventSum(copula, 10**10, p=p)
    assert relative_error(model.limit(zeta), true) < 1e-15
    assert abs(model.tail_dependence(zeta) - true) < 1e-4
