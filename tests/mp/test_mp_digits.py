"""Many digits: the double-double kernels and the series, against quadrature and each other."""

import numpy as np
import pytest
from helpers import read_cases

import fastail
from fastail import _core
from fastail.mp import bvn, certain, mp, mpf, normal, working
from tools import normal_reference, normal_ulps

CASES = read_cases("normal_digits", text=True)


def distance(found, true):
    with working(80):
        return abs(mpf(found) / mpf(true) - 1)


def evaluate(form, points, **options):
    if form == "orthant":
        return fastail.bvn_sf(*points.T, **options)
    return fastail.tail_dependence(points[:, 0], **{form: points[:, 1]}, **options)


@pytest.mark.parametrize("dps", [20, 25, 50])
@pytest.mark.parametrize("form", np.unique(CASES["form"]).tolist())
def test_stored_digits(form, dps):
    rows = CASES["form"] == form
    points = np.array([x.split() for x in CASES["point"][rows]], float)
    for column in ("value", "log"):
        found = evaluate(form, points, dps=dps, log=column == "log")
        assert max(map(distance, found, CASES[column][rows].tolist())) < 10.0**-dps


@pytest.mark.parametrize("region", list(normal_ulps.regions(20, 1)), ids=lambda x: x.name)
def test_the_kernels_keep_within_their_bounds(region):
    form = region.function.removeprefix("tail_dependence")[1:] or "t"
    is_orthant = region.function == "bvn_sf"
    series = (bvn.sf, bvn.log_sf) if is_orthant else (bvn.tail_dependence, bvn.log_tail_dependence)
    for log in (False, True):
        hi, lo, exponent, error = normal_ulps.precise(region.function, region.points, log)
        assert np.mean(error < 1e-18) > 0.3
        for i in np.flatnonzero(error < 1):
            true = certain(series[log], region.points[i].tolist(), 35, None if is_orthant else form)
            with working(60):
                found = mp.ldexp(mpf(hi[i]) + lo[i], int(exponent[i]))
            assert distance(found, true) < error[i] / 2


def test_the_kernels_vouch_for_the_usual_points():
    rng = np.random.default_rng(0)
    rho, q = rng.uniform(-0.99, 0.99, 4000), 10 ** rng.uniform(-12, 0, 4000)
    h, k = rng.uniform(-5, 5, (2, 4000))
    for log in (0.0, 1.0):
        assert _core.precise_tail_q(rho, 0, q, 0, log)[3].max() < 5e-26
        assert np.mean(_core.precise_bvn_cdf(h, 0, k, 0, rho, 0, log)[3] < 5e-26) > 0.999


def test_the_kernels_leave_the_edges_to_mpmath():
    nan, inf = np.nan, np.inf
    results = [
        _core.precise_tail_q([1, -1, 2, nan, *[0.5] * 5], 0, [*[0.1] * 4, 0, 1, -1, 2, nan], 0, 0),
        _core.precise_tail_log_q(0.5, 0, [0, -inf, 1, nan, -1e300], 0, 1),
        _core.precise_tail_s(0.5, 0, [inf, -inf, nan, 1e300], 0, 0),
        _core.precise_bvn_sf([inf, -inf, nan, 1, 1, 1e9], 0, 1, 0, [0, 0, 0, 1, -1, 0], 0, 0),
        _core.precise_bvn_sf(1, 0, [inf, -inf, nan], 0, 0, 0, 1),
    ]
    assert all((error == inf).all() for *_, error in results)


@pytest.mark.parametrize("point", [(0, 0, 0.5), (0, 2, 0), (-2, 2, -0.3), (1e-200, -1e-250, 0.9)])
def test_limits_on_an_axis(point):
    hi, lo, exponent, error = _core.precise_bvn_sf(point[0], 0, point[1], 0, point[2], 0, 0)
    true = certain(normal_reference.sf, point, 32)
    with working(60):
        assert distance(mp.ldexp(mpf(hi) + lo, int(exponent)), true) < error < 1e-26
    assert distance(certain(bvn.sf, point, 32), true) < 1e-32


@pytest.mark.parametrize("dps", [15, 60, 400])
def test_mills_ratio_in_each_regime(dps):
    with working(dps):
        seams = [mp.sqrt(mp.prec * x) for x in (0.2, 0.3, 1, 4, 40, 200)]
        points = [mpf(0), mpf("0.7"), *seams, mpf(10) ** 9]
        found = [normal.mills(x) for x in points]
    with working(dps + 40):
        for x, ratio in zip(points, found, strict=True):
            assert abs(ratio * mp.npdf(x) / mp.ncdf(-x) - 1) < mpf(10) ** -dps


def test_the_series_agree_across_their_seam():
    """At 30 digits these come from integration by parts, and at 300 from the convergent series."""
    for point in [(15, 15, 0.0625), (3, 20, -0.5), (-4, 30, 0.25)]:
        assert distance(certain(bvn.sf, point, 30), certain(bvn.sf, point, 300)) < 1e-30


def test_a_small_sweep():
    for key, tally in normal_ulps.sweep(400, 0, most=64).items():
        assert tally.judged > 20, key
        assert not tally.over, (key, tally)
