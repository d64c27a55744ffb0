"""The kernels against values from mpmath, by region and on both sides of every seam."""

import mpmath
import numpy as np
import pytest
from helpers import approx, log_error, read_cases, relative_error
from scipy.special import ndtri

import fastail
from fastail import _core, ufuncs
from fastail.mp import certain, mp, normal
from tools import coefficients, worst_errors
from tools.normal_regions import log_twin

CASES = read_cases("normal_regions")
RNG = np.random.default_rng(0)


def region(name):
    rows = CASES["region"] == name
    function = CASES["function"][rows][0]
    arguments = [CASES[f"x{i}"][rows] for i in range(getattr(ufuncs, function).nin)]
    return function, arguments, CASES["value"][rows], CASES["log_value"][rows]


@pytest.mark.parametrize("name", np.unique(CASES["region"]))
def test_error_by_region(name):
    function, arguments, value, log_value = region(name)
    tolerance = {"bvn_rectangle": 1e-13, "bvn_sf": 5e-15}.get(function, 2e-15)
    assert relative_error(getattr(ufuncs, function)(*arguments), value).max() <= tolerance
    assert log_error(getattr(ufuncs, log_twin(function))(*arguments), log_value).max() <= tolerance


STATED = list(worst_errors.stated())


@pytest.mark.parametrize("line", STATED, ids=lambda line: f"{line.source}-{line.name}")
def test_the_worst_errors_are_as_their_sources_state(line):
    assert worst_errors.error_at(line.name, line.point) == approx(line.error, rel=0.05)


def test_each_normal_source_states_its_worst_error():
    topics = "bvn inverse normal rectangle series series_bounds skew tail"
    assert {line.source for line in STATED} >= {f"{topic}.c" for topic in topics.split()}


def test_median_error_of_tail_dependence():
    errors = []
    for name in np.unique(CASES["region"]):
        if name.startswith("λ"):
            function, arguments, value, _ = region(name)
            error = relative_error(getattr(ufuncs, function)(*arguments), value)
            errors += list(error[value > 1e-300])
    assert np.median(errors) <= 2.3e-16


def test_log_cdf_near_zero_is_relatively_accurate():
    for name in ["orthant: limits in (−5, 5)", "orthant: limits to ±1e6", "orthant: k ≈ ρh"]:
        _, arguments, _, log_value = region(name)
        assert relative_error(-ufuncs.bvn_logsf(*arguments), -log_value).max() <= 1e-14


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("name", [n for n in np.unique(CASES["region"]) if "orthant:" in n])
def test_gradient(name, log):
    h, k, rho = (x[:6] for x in region(name)[1])
    true = np.array(fastail.bvn_cdf_grad(-h, -k, rho, log=log, dps=17), float)
    assert relative_error(fastail.bvn_cdf_grad(-h, -k, rho, log=log), true).max() <= 1e-13


def spread(low, high):
    return 10 ** RNG.uniform(low, high, 100)


def quantile(p):
    """Two Newton steps from SciPy's."""
    x = mp.mpf(ndtri(float(p)))
    for _ in range(2):
        x -= (normal.cdf(x) - p) / normal.pdf(x)
    return x


ELEMENTARY = [
    ("vector_exp", mp.exp, [*spread(-20, 2.85), *-spread(-20, 2.87)], 2.3e-16),
    ("vector_expm1", mp.expm1, [*spread(-20, 2.85), *-spread(-20, 3)], 4.5e-16),
    ("vector_log", mp.log, [*spread(-323, 308), *(1 + spread(-15, 0))], 2.3e-16),
    ("vector_log1p", mp.log1p, [*spread(-30, 30), *-spread(-30, 0)], 2.3e-16),
    ("mills_ratio", lambda x: normal.sf(x) / normal.pdf(x), spread(-3, 3), 4.5e-16),
    ("normal_cdf", normal.cdf, [*spread(-3, 1), *-spread(-3, 1.6)], 6e-16),
    ("normal_logcdf", normal.log_cdf, [*spread(-3, 1.5), *-spread(-3, 9)], 6e-16),
    ("normal_ppf", quantile, [*spread(-320, 0)[:20], *(0.5 + spread(-16, -0.31))], 4.5e-16),
    ("normal_ppf_log", normal.ppf_log, [*-spread(-30, 1)[:20], *-spread(-1, 30)[:20]], 4.5e-16),
]


@pytest.mark.parametrize(("name", "precise", "points", "tolerance"), ELEMENTARY)
def test_building_blocks(name, precise, points, tolerance):
    true = [float(certain(precise, [float(x)], 17)) for x in points]
    assert relative_error(getattr(_core, name)(points), true).max() <= tolerance


def test_quantile_in_two_parts():
    for p in [*spread(-300, -1)[:20], *(0.5 - spread(-10, -0.31)[:20])]:
        true = certain(quantile, [float(p)], 30)
        with mpmath.workdps(30):
            both = mpmath.mpf(float(_core.normal_ppf(p))) + float(_core.normal_ppf_low(p))
            assert abs(both / true - 1) < 3e-18


def test_tables_regenerate():
    headers = coefficients.generate()
    assert sorted(headers) == sorted(coefficients.FOLDER.iterdir())
    for path, text in headers.items():
        assert path.read_text() == text, path.name
