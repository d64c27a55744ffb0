"""The compiled families: same bits, extreme input, edges, rotations and the C interface."""

import itertools
import json
import os
import subprocess
import sys

import family_inputs
import numpy as np
import pytest
from family_inputs import EXTREMES, METHODS, every_combination, mixed, results
from helpers import approx, log_error, relative_error

from fastail import _core, copulas, ufuncs
from fastail.copulas import BB1, BB7, Clayton, Comonotone, Frank, Gumbel, Joe, MarshallOlkin
from fastail.copulas._protocol import Point
from fastail.mp import mp, mpf, working
from fastail.mp.copulas import Point as Precise

MEMBERS = [
    Gumbel(2.5),
    Clayton(2.5),
    Clayton(-0.5),
    Frank(-5),
    Joe(2.5),
    BB1(1.2, 1.8),
    BB7(1.8, 1.2),
    MarshallOlkin(0.3, 0.7),
    MarshallOlkin(1, 0.7),
    copulas.Galambos(1.5),
    copulas.HuslerReiss(1.5),
    copulas.Plackett(10),
    copulas.FGM(0.5),
    copulas.GeneralizedClayton(0.4, 0.2),
]


@pytest.mark.parametrize("isa", sorted(set(_core.available_isas()) - {_core.ISA}))
def test_every_instruction_set(isa):
    command, environment = [sys.executable, family_inputs.__file__], {"FASTAIL_ISA": isa}
    run = subprocess.run(command, env=os.environ | environment, capture_output=True, check=True)
    assert json.loads(run.stdout) == family_inputs.digests()


@pytest.mark.parametrize("name", EXTREMES)
def test_a_point_does_not_depend_on_its_neighbours(name):
    columns = mixed(name)
    together = results(name, columns)
    for part in (slice(None, None, -1), slice(3, None, 7), slice(5, 8)):
        assert results(name, columns[:, part]).tobytes() == together[:, part].tobytes()
    for i in range(40):
        assert results(name, columns[:, i].tolist()).tobytes() == together[:, i].tobytes()


@pytest.mark.parametrize("degrees", [0, 90])
@pytest.mark.parametrize("name", EXTREMES)
def test_extreme_input_gives_values_that_agree_with_their_logarithms(name, degrees):
    found = results(name, every_combination(name), degrees)
    for method, values, logs in zip(METHODS, found[::2], found[1::2], strict=True):
        assert not (np.isnan(values) | np.isnan(logs) | np.signbit(values)).any(), method
        assert method == "pdf" or values.max() <= 1, method
        usable = (values > 1e-300) & (values < np.inf)
        assert log_error(logs[usable], np.log(values[usable])).max() < 1e-12, method


@pytest.mark.parametrize("degrees", [0, 90, 180, 270])
@pytest.mark.parametrize("base", MEMBERS, ids=repr)
def test_rotations_and_edges_against_the_twin(base, degrees):
    copula = base.rotated(degrees)
    u, v = np.array(list(itertools.product([0, 1e-90, 0.3, 1], [0, 1e-9, 0.6, 1]))).T
    with working(30):
        twin, points = copula._mp(), [[Precise.of(mpf(x)) for x in xy] for xy in np.c_[u, v]]
        rows = [[twin.cdf(*x), twin.sf(*x), twin.pdf(*x), *twin.conditionals(*x)] for x in points]
    for method, true in zip(METHODS, np.array(rows, float).T, strict=False):
        assert getattr(copula, method)(u, v) == approx(true, rel=1e-12), method


@pytest.mark.parametrize("degrees", [0, 90, 180, 270])
@pytest.mark.parametrize("base", [*MEMBERS, Comonotone()], ids=repr)
def test_the_quantile_is_the_least_point_that_reaches_the_level(base, degrees):
    copula = base.rotated(degrees)
    p, v = np.meshgrid([1e-30, *np.linspace(0.03, 0.97, 21)], [0, 1e-5, 0.1, 0.37, 0.9, 1])
    u = copula.conditional_ppf(p, v)
    assert (copula.conditional_cdf(np.maximum(u, 1e-300), v) >= p * (1 - 1e-11) - 1e-15).all()
    assert (copula.conditional_cdf(u * (1 - 1e-10), v) < p).all()
    assert (copula.conditional_ppf(0, v) == 0).all()


def test_the_last_quantile_is_the_end_of_the_support():
    assert Comonotone().conditional_ppf(1, 0.3) == 0.3
    assert MarshallOlkin(1, 0.5).conditional_ppf(1, 0.25) == approx(0.5, rel=1e-14)
    assert Clayton(-0.5).rotated(90).conditional_ppf(1, 0.25) == approx(0.75, rel=1e-14)
    for copula in MEMBERS[:7] + MEMBERS[9:]:
        assert copula.conditional_ppf(1, 0.3) == 1


@pytest.mark.parametrize("copula", [*MEMBERS, Comonotone()], ids=repr)
def test_odds_of_an_event(copula):
    x, p = np.array([-45.0, -20, -3, 0.2, 6, 20, 45]), 0.1
    threshold = Point.of([p]).flipped()
    found = copula._event_odds(threshold).logit(x, np.zeros(1, int))
    with working(30):
        event = copula._mp_event(Precise.of(mpf(p)).flipped())
        true = [float(mp.log(a) - mp.log(b)) for a, b in (event.given_score(mpf(y)) for y in x)]
    assert log_error(found, np.array(true)).max() < 1e-14


@pytest.mark.parametrize(
    ("near", "limit"),
    [
        (BB1(1e-15, 2), Gumbel(2)),
        (BB1(2, 1 + 1e-15), Clayton(2)),
        (BB7(2, 1e-15), Joe(2)),
        (BB7(1 + 1e-15, 2), Clayton(2)),
    ],
    ids=repr,
)
def test_two_parameters_reach_the_simpler_families(near, limit):
    u, v = np.random.default_rng(0).uniform(0.01, 0.99, (2, 50))
    exact = type(near)(*(round(getattr(near, name)) for name in near.parameters))
    for method in METHODS:
        expected = getattr(limit, method)(u, v)
        assert (getattr(exact, method)(u, v) == expected).all()
        assert relative_error(getattr(near, method)(u, v), expected).max() < 1e-12


@pytest.mark.parametrize(("family", "outside"), [(Gumbel, 0.5), (Clayton, -1.5), (Frank, np.nan)])
def test_ufuncs(family, outside):
    u, v = np.random.default_rng(0).random((2, 20))
    for method in [*METHODS[:4], "conditional_ppf", "logcdf", "logsf", "logpdf"]:
        ufunc = getattr(ufuncs, f"{family.__name__.lower()}_copula_{method}")
        own = getattr(family(3), method.removeprefix("log"))
        assert (ufunc(u, v, 3) == own(u, v, log=method.startswith("log"))).all()
        bad = ufunc(
            [-0.1, 0.5, np.nan, 0.5, 0.5], [0.5, 1.1, 0.5, np.nan, 0.5], [3] * 4 + [outside]
        )
        assert np.isnan(bad).all()
