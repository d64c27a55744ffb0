"""Identities that every sum of events obeys, and the package's conventions."""

import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import pytest
from helpers import log_error, relative_error
from hypothesis import given
from hypothesis import strategies as st
from latent_models import COPULAS
from scipy.stats import chisquare

import fastail
from fastail.copulas import Clayton, Comonotone, Frank, Gumbel, MarshallOlkin, Normal
from fastail.latent import EventSum, vasicek

every_copula = pytest.mark.parametrize("copula", COPULAS.values(), ids=COPULAS)


@every_copula
@pytest.mark.parametrize(("n", "p"), [(30, 0.7), (400, 0.01)])
def test_masses_add_up_to_everything_else(copula, n, p):
    model, k = EventSum(copula, n, p=p), np.arange(n + 1)
    masses, some = model.pmf(k), k[: -1 : n // 10]
    assert abs(masses.sum() - 1) < 5e-13
    assert relative_error(masses @ k, n * p) < 5e-13
    assert relative_error(model.cdf(some), np.cumsum(masses)[some]).max() < 1e-12
    assert relative_error(model.sf(some), np.cumsum(masses[::-1])[::-1][some + 1]).max() < 1e-12
    if n == 30:
        variance = n * p * (1 - p) * (1 + (n - 1) * model.event_correlation())
        assert relative_error(masses @ (k - n * p) ** 2, variance) < 1e-12


@every_copula
def test_joint_masses_add_up(copula):
    model, k = EventSum(copula, 12, p=0.2), np.arange(13)
    joint = model.joint_pmf(k[:, None], k)
    assert (joint == joint.T).all()
    assert relative_error(joint.sum(axis=1), model.pmf(k)).max() < 1e-12
    assert relative_error(model.joint_sf(3, 8), joint[4:, 9:].sum()) < 1e-12
    assert relative_error(model.tail_dependence(0.5), joint[6:, 6:].sum() / joint[6:].sum()) < 1e-12


@pytest.mark.parametrize(("n", "p", "rho"), [(10**6, 1e-3, 0.35), (10**5, 1e-8, 0.999)])
def test_a_long_pmf(n, p, rho):
    k = np.arange(n + 1)
    masses = EventSum(Normal(rho), n, p=p).pmf(k)
    assert abs(masses.sum() - 1) < 1e-13
    assert relative_error((masses * k).sum(), n * p) < 1e-13


@given(
    st.sampled_from([Normal, Gumbel, Frank, Clayton]),
    st.floats(0.001, 0.96),
    st.floats(0, 9),
    st.floats(-8, -0.01),
    st.floats(0, 1),
)
def test_neighbouring_tails_differ_by_a_mass(family, tau, log_n, log_p, share):
    n = round(10**log_n)
    model, k = EventSum(family.from_kendall(tau), n, p=10**log_p), max(1, round(n * share))
    at_least, above = model.sf([k - 1, k], log=True)
    assert log_error(np.logaddexp(above, model.pmf(k, log=True)), at_least) < 2e-12
    conditional = model.tail_dependence(k / n, log=True)
    assert log_error(conditional + at_least, model.joint_sf(k - 1, k - 1, log=True)) < 2e-12
    assert at_least * (1 + 1e-12) - 1e-12 <= conditional <= 0


@given(st.floats(0, 0.99), st.integers(1, 10**5), st.floats(0.001, 0.5), st.floats(0, 1))
def test_quantiles_invert_tails(correlation, n, p, share):
    model = vasicek(n, p, correlation)
    k = np.floor(share * (n - 1))
    if 1e-300 < model.cdf(k) < 1 - 1e-9 and model.pmf(k) > 1e-11 * model.cdf(k):
        assert model.ppf(model.cdf(k)) == k
    if 1e-300 < model.sf(k) < 1 - 1e-9 and model.pmf(k) > 1e-11 * model.sf(k):
        assert model.isf(model.sf(k)) == k


def test_events_and_non_events_change_places_in_the_survival_copula():
    k = np.arange(51)
    first = EventSum(Gumbel(2), 50, p=1e-6).pmf(k)
    assert (
        relative_error(EventSum(Gumbel(2).survival(), 50, r=1e-6).pmf(50 - k), first).max() < 1e-13
    )


def test_a_result_does_not_depend_on_its_neighbours_or_on_threads():
    model, k = vasicek(5000, 0.02, 0.2), np.arange(5001)
    whole = model.pmf(k, workers=1)
    assert [model.pmf(i) for i in k[::397]] == whole[::397].tolist()
    assert (model.pmf(k[::-1], workers=3) == whole[::-1]).all()
    rng = np.random.default_rng(0)
    theta, n, zeta = rng.uniform(1, 4, 900), rng.integers(1, 10**5, 900), rng.random(900)
    grid = EventSum(Gumbel(theta), n, p=0.05).tail_dependence(zeta, workers=3)
    for i in range(0, 900, 97):
        assert EventSum(Gumbel(theta[i]), n[i], p=0.05).tail_dependence(zeta[i]) == grid[i]


def test_n_zeta_is_whole_when_it_is_meant_to_be():
    model = EventSum(Normal(0.5), 90, p=0.1)
    ratio = {k: model.joint_sf(k - 1, k - 1) / model.sf(k - 1) for k in (63, 64)}
    for zeta in (0.7, 0.1 * 7, "0.7", Fraction(7, 10)):
        assert relative_error(model.tail_dependence(zeta), ratio[63]) < 1e-13
        assert relative_error(model.tail_dependence(zeta, strict=True), ratio[64]) < 1e-13
    for zeta in (0.7 + 1e-14, "0.70000000000000000001"):
        assert relative_error(model.tail_dependence(zeta), ratio[64]) < 1e-13
    assert model.tail_dependence(0) == 1


def test_counts_outside_the_support():
    model, k = vasicek(5, 0.1, 0.3), [-np.inf, -1, 2.5, 5.5, np.inf]
    assert model.pmf(k).tolist() == [0] * 5
    assert model.cdf(k).tolist() == [0, 0, model.cdf(2), 1, 1]
    assert model.sf(k).tolist() == [1, 1, model.sf(2), 0, 0]
    assert model.joint_sf(k, 1).tolist()[:2] == [model.sf(1)] * 2
    assert model.joint_sf(5, 1) == model.joint_pmf(6, 1) == model.joint_pmf(0.5, 0.5) == 0
    assert model.ppf([0, 1]).tolist() == model.isf([1, 0]).tolist() == [-1, 5]


@pytest.mark.parametrize("copula", [Normal(0.5), Gumbel(2), Frank(3), Clayton(2)], ids=repr)
def test_events_that_never_or_always_occur(copula):
    masses = EventSum(copula, 30, p=[[0], [1]]).pmf([0, 15, 30])
    assert relative_error(masses, [[1, 0, 0], [0, 0, 1]]).max() < 1e-15
    assert EventSum(copula, 30, p=1).tail_dependence(0.5) == 1


def test_broadcasting_nan_and_containers():
    model = EventSum(Clayton([[1.0], [np.nan], [2.0]]), [10, 20], p=0.1)
    result = model.sf([[[3]], [[np.nan]]])
    assert model.shape == (3, 2)
    assert np.isnan(result[1]).all() and np.isnan(result[0, 1]).all()
    assert result[0, 2, 1] == EventSum(Clayton(2), 20, p=0.1).sf(3)
    model = pickle.loads(pickle.dumps(vasicek(10, 0.1, 0.3)))
    assert type(model.cdf(3)) is float
    assert model.pmf([]).shape == vasicek([], 0.1, 0.3).tail_dependence(0.5).shape == (0,)
    series = model.tail_dependence(pd.Series([0.2, 0.4], index=["a", "b"]))
    assert series["b"] == model.tail_dependence(0.4)
    out = np.empty(2)
    assert model.cdf([1, 2], out=out) is out


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: EventSum(Normal(0.5), 10), "exactly one of p or r"),
        (lambda: EventSum(Normal(0.5), 10, p=0.1, r=0.9), "exactly one of p or r"),
        (lambda: EventSum(Normal(0.5), 2.5, p=0.1), "n must be an integer"),
        (lambda: EventSum(Normal(0.5), 10**13, p=0.1), "n must be an integer"),
        (lambda: EventSum(Normal([0.1, 0.2]), [1, 2, 3], p=0.1), r"copula \(2,\), n \(3,\)"),
        (lambda: vasicek(10, [0.1, 1.5], 0.3), "p must be in .* at index 1"),
        (lambda: vasicek(10, 0.1, -0.3), "asset_correlation must be in"),
        (lambda: vasicek(10, 0.1, 0.3).tail_dependence(1.5), "zeta must be in"),
        (lambda: vasicek(10, 0.1, 0.3).tail_dependence(1, strict=True), r"\[0, 1\)"),
        (lambda: vasicek(10, 0.1, 0.3).tail_dependence(0.5, method="poisson"), "method"),
        (lambda: vasicek(10, [0.1, 0], 0.3).tail_dependence(0.5), "p must not be 0.* index 1"),
        (lambda: vasicek(10, 1, 0.3).event_correlation(), "p must not be 1"),
        (lambda: vasicek(10, 0.1, 0.3).ppf(2), "level must be in"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_bad_input_as_nan_and_bad_copulas():
    model = vasicek([10, 0, 10, 10], [0.1, 0.1, 0, 0.1], 0.3, errors="nan")
    result = model.tail_dependence([0.5, 0.5, 0.5, 2], errors="nan")
    assert np.isnan(result).tolist() == [False, True, True, True]
    with pytest.raises(TypeError, match="got the class Normal"):
        EventSum(Normal, 10, p=0.1)


@pytest.mark.parametrize("copula", [Gumbel(2), MarshallOlkin(0.25, 0.5)], ids=repr)
def test_samples_follow_the_joint_masses(copula):
    model, k = EventSum(copula, 3, p=0.3), np.arange(4)
    draws = model.sample(40_000, rng=5, groups=2)
    counts = np.bincount(draws @ [4, 1], minlength=16)
    assert chisquare(counts, 40_000 * model.joint_pmf(k[:, None], k).ravel()).pvalue > 1e-3
    assert (model.sample((2, 3), rng=1) == model.sample((2, 3), rng=1)).all()
    assert vasicek([1, 10**9], 0.5, 1).sample((50, 2), rng=0).max(axis=0).tolist() == [1, 10**9]


def agree(value, true, digits):
    with mpmath.workdps(digits + 10):
        return abs(value * true.denominator / true.numerator - 1) < mpmath.mpf(10) ** -digits


def test_many_digits():
    before, model = mpmath.mp.prec, vasicek(9, "0.5", "0.5")  # The count is uniform.
    assert agree(model.pmf(3, dps=40), Fraction(1, 10), 40)
    assert agree(model.cdf(6, dps=20), Fraction(7, 10), 20)
    assert agree(model.tail_dependence(1, dps=20), Fraction(10, 19), 20)
    assert agree(model.joint_sf(8, 8, dps=20), Fraction(1, 19), 20)
    assert agree(model.joint_pmf(9, 8, dps=20), Fraction(1, 38), 20)
    assert agree(model.event_correlation(dps=20), Fraction(1, 3), 20)
    assert agree(model.event_probability("0.3", dps=30), Fraction(3, 10), 30)
    assert model.ppf(["0.3", "0.30000000000000000001"], dps=20).tolist() == [2, 3]
    assert model.pmf(10, dps=20) == model.sf(9, dps=20) == 0
    assert mpmath.mp.prec == before


def test_many_digits_with_jumps_and_the_normal_approximation():
    mean = EventSum(MarshallOlkin("0.3", "0.6"), 1, p="0.1").sf(0, dps=22)
    assert agree(mean, Fraction(1, 10), 22)
    assert EventSum(Comonotone(), 5, p=0.1).pmf(2, dps=16) == 0
    value = EventSum(Normal("0.518"), 10, r="0.9").tail_dependence("0.7", method="normal", dps=17)
    assert agree(value, Fraction("0.20556116781028299"), 16)


def test_exact_inputs_beyond_doubles():
    assert relative_error(vasicek(1, "1e-400", 0.3).sf(0, log=True), -400 * np.log(10)) < 1e-15
    assert relative_error(EventSum(Frank(3), 1, r="0.99999999999999999999").sf(0), 1e-20) < 1e-14
    # Two events differ with probability arccos(asset correlation) / pi.
    for gap in (10**-12, 10**-20):
        split = vasicek(2, 0.5, 1 - Fraction(str(gap))).pmf(1)
        assert relative_error(split, 2 * np.arcsin(np.sqrt(gap / 2)) / np.pi) < 1e-13


def test_a_missed_tolerance_goes_to_mpmath():
    """At this parameter the rounding of the conditional is too loud for the quadrature."""
    model = EventSum(Clayton(1e9), 2, p=0.5)
    with np.errstate(all="ignore"):
        point = np.array([0]), np.array([2.0]), np.array([1.0])
        assert np.isnan(fastail.latent._counts.log_mass(model._events, *point))
    # The transition is logistic in theta log v, so P(S = 1) tends to 2 r / theta.
    assert relative_error(model.pmf(1), 1e-9) < 1e-8
