"""What holds for every copula: bounds, edges, limits, symmetries and the conventions."""

import itertools
import pickle

import numpy as np
import pytest
from helpers import approx, relative_error
from hypothesis import given
from hypothesis import strategies as st

import fastail
from fastail.copulas import (
    BB1,
    BB7,
    FGM,
    Clayton,
    Comonotone,
    Frank,
    Galambos,
    GeneralizedClayton,
    Gumbel,
    HuslerReiss,
    Independence,
    Joe,
    MarshallOlkin,
    Mixture,
    Normal,
    Plackett,
    StudentT,
)

COPULAS = [
    Independence(),
    Comonotone(),
    Normal(-0.6),
    StudentT(0.4, 2.5),
    Gumbel(3),
    Galambos(0.7),
    Joe(2.5),
    BB1(0.7, 1.8),
    BB7(1.6, 0.9),
    HuslerReiss(1.3),
    Frank(-9),
    Clayton(4),
    Clayton(-0.6),
    Plackett(20),
    FGM(-1),
    MarshallOlkin(0.3, 0.8),
    GeneralizedClayton(0.3, 0.2),
    GeneralizedClayton(0.3, 0.2).rotated(90),
    MarshallOlkin(1, 0.5).rotated(270),
    Mixture([Gumbel(2), MarshallOlkin(0.5, 0.25).survival(), Comonotone()], [0.5, 0.3, 0.2]),
]
METHODS = ["cdf", "sf", "pdf", "conditional_cdf", "conditional_sf"]
GRID = np.array([0, 5e-324, 1e-300, 1e-17, 1e-3, 0.25, 0.5, 0.7, 1 - 1e-9, 1 - 2**-53, 1])
every_copula = pytest.mark.parametrize("copula", COPULAS, ids=repr)
unit = st.floats(0, 1)


@given(st.sampled_from(COPULAS), unit, unit, unit)
def test_bounds_and_monotonicity(copula, first, second, v):
    u = np.sort([first, second])
    cdf, sf, given_v = copula.cdf(u, v), copula.sf(u, v), copula.conditional_cdf(u, v)
    assert (cdf <= np.minimum(u, v)).all()
    assert (cdf >= np.maximum(u + v - 1 - 3e-16, 0)).all()
    assert np.allclose(sf, 1 - u - v + cdf, rtol=0, atol=1e-13)
    assert np.allclose(given_v + copula.conditional_sf(u, v), 1, rtol=0, atol=3e-16)
    for low, high in (cdf, sf[::-1], given_v):
        assert low <= high * (1 + 1e-12) + 1e-320


@every_copula
def test_margins_are_exact(copula):
    for edge in (copula.cdf(GRID, 1), copula.cdf(1, GRID)):
        np.testing.assert_array_equal(edge, GRID)
    np.testing.assert_array_equal(copula.sf(GRID, 0), 1 - GRID)
    assert not np.any([copula.cdf(GRID, 0), copula.sf(1, GRID), copula.conditional_cdf(0, GRID)])
    assert not copula.conditional_sf(1, GRID).any()
    assert copula.tail_dependence(q=1) == copula.tail_dependence(t=1, tail="lower") == 1


@every_copula
def test_edges_agree_with_dps(copula):
    points = [(0.4, 0), (0.4, 1), (0, 0.3), (1, 0.3), *itertools.product((0, 1), repeat=2)]
    u, v = np.transpose(points)
    for method in METHODS:
        precise = getattr(copula, method)(u, v, dps=16).astype(float)
        assert relative_error(getattr(copula, method)(u, v), precise).max() < 1e-14, method


@every_copula
def test_conditionals_on_an_edge_are_limits(copula):
    from fastail.copulas._point import Point

    u, near = Point.of(0.4), Point.from_logit([-1e14, 1e14])
    limits = np.exp(copula._conditionals(u, near, log=True)[0])
    assert copula.conditional_cdf(0.4, [0, 1]) == approx(limits, abs=1e-9)


EXTREMES = [1e-320, 1e-300, 1e-30, 1e-16, 1e16, 1e30, 1e300, 1.7e308]


@pytest.mark.parametrize(
    "copula",
    [
        *COPULAS,
        Gumbel(np.add(EXTREMES, 1)),
        Galambos(EXTREMES),
        Joe(np.add(EXTREMES, 1)),
        HuslerReiss(EXTREMES),
        BB1(np.reshape(EXTREMES, (-1, 1)), np.add(EXTREMES, 1)),
        BB7(np.add(EXTREMES, 1), np.reshape(EXTREMES, (-1, 1))),
        Frank([EXTREMES, np.negative(EXTREMES)]),
        Clayton([*EXTREMES, -1e-320, -1e-30, -1 + 1e-16]),
        Plackett(EXTREMES),
        Normal([1e-320, 1 - 1e-16, 1e-16 - 1]),
        StudentT([[1e-16 - 1], [0], [1 - 1e-16]], [1e-12, *EXTREMES[4:]]),
        MarshallOlkin([[1e-320], [0.5], [1]], [0, 1e-320, 1 - 1e-16, 1]),
        GeneralizedClayton(np.reshape(EXTREMES[1:-1], (-1, 1)), [0, *EXTREMES[:-1]]),
    ],
    ids=lambda copula: type(copula).__name__,
)
def test_any_valid_input_gives_a_probability(copula):
    u, v = (GRID.reshape(-1, *[1] * (len(copula.shape) + extra)) for extra in (0, 1))
    for method, log in itertools.product([*METHODS, "conditional_ppf"], (False, True)):
        result = getattr(copula, method)(u, v, log=log)
        value = np.exp(np.minimum(result, 700)) if log else result
        assert (value >= 0).all(), method
        assert method == "pdf" or (value <= 1).all(), method
    for tail in ("lower", "upper"):
        value = copula.tail_dependence(q=u, tail=tail)
        assert ((value >= 0) & (value <= 1)).all()
    sample = copula.sample((20, *copula.shape), rng=0)
    assert ((sample > 0) & (sample < 1)).all()


@pytest.mark.parametrize(
    ("limit", "members"),
    [
        (Independence(), [Normal(0), Gumbel(1), Galambos(0), Frank(0), Clayton(0), Plackett(1)]),
        (Independence(), [FGM(0), MarshallOlkin(0, 0.5), Frank(-1e-200), Frank(1e-200)]),
        (Comonotone(), [Normal(1), StudentT(1, 3), Gumbel(np.inf), Galambos(np.inf)]),
        (Comonotone(), [Frank(np.inf), Clayton(np.inf), Plackett(np.inf), MarshallOlkin(1, 1)]),
        (Comonotone().rotated(90), [Normal(-1), StudentT(-1, 3), Frank(-np.inf), Clayton(-1)]),
        (Comonotone().rotated(270), [Plackett(0)]),
        (Normal(0.3), [StudentT(0.3, np.inf)]),
        (Clayton(4), [GeneralizedClayton(0.25, 0)]),
        (Frank(-5), [Frank(5).rotated(90), Frank(5).rotated(270).survival()]),
        (Plackett(0.25), [Plackett(4).rotated(90)]),
    ],
    ids=repr,
)
def test_members_that_are_another_copula(limit, members):
    grid = np.array([2.0**-30, 0.25, 0.5, 0.75, 0.875])
    for member in members:
        for method in METHODS:
            result, true = (getattr(c, method)(grid, grid[:, None]) for c in (member, limit))
            assert relative_error(result, true).max() < 1e-13, (member, method)
            precise = getattr(member, method)(0.25, 0.75, dps=16)
            assert relative_error(float(precise), true[3, 1]) < 1e-13, (member, method)
        for tail in ("lower", "upper"):
            indices = tuple(member.tail_indices(tail))
            assert indices == approx(tuple(limit.tail_indices(tail))), member
        assert member.kendall_tau() == approx(limit.kendall_tau(), abs=1e-13)
        assert member.spearman_rho() == approx(limit.spearman_rho(), abs=1e-13)


def test_student_approaches_normal():
    u, v = GRID[2:-1], GRID[2:-1, None]
    for method in METHODS:
        result, true = (getattr(c, method)(u, v) for c in (StudentT(0.7, 1e25), Normal(0.7)))
        assert relative_error(result, true).max() < 1e-11


@every_copula
def test_rotations(copula):
    u, v = 0.375, 0.8125
    cdf = copula.cdf(u, v)
    assert copula.survival().sf(1 - u, 1 - v) == approx(cdf, abs=1e-15)
    assert copula.rotated(90).cdf(1 - u, v) == approx(v - cdf, abs=1e-14)
    assert copula.rotated(270).cdf(u, 1 - v) == approx(u - cdf, abs=1e-14)
    assert copula._transposed().cdf(v, u) == approx(cdf, abs=1e-15)
    assert repr(copula.survival().survival()) == repr(copula)
    assert copula.survival().tail_indices("lower") == copula.tail_indices("upper")


@pytest.mark.parametrize("dps", [None, 20])
def test_conditionals_include_the_mass_on_a_curve(dps):
    copula = MarshallOlkin(0.5, 0.25)  # The curve passes through (1/4, 1/16).
    assert copula.conditional_cdf(0.25, 0.0625, dps=dps) == approx(0.5)
    assert copula.conditional_cdf(0.25 - 2**-55, 0.0625, dps=dps) == approx(0.375)
    assert copula.survival().conditional_cdf(0.75, 0.9375, dps=dps) == approx(0.625)
    assert copula.singular_curves(0.25) == [approx(0.0625)]


def test_pdf_leaves_out_the_singular_mass():
    nodes = (np.arange(1000) + 0.5) / 1000
    mass = MarshallOlkin(0.3, 0.2).pdf(nodes, nodes[:, None]).mean()
    assert mass == approx(1 - 0.06 / 0.44, abs=2e-4)


@every_copula
def test_nan_and_bad_points(copula):
    for method, log in itertools.product(METHODS, (False, True)):
        u, v = [np.nan, 0, 2, 0.5], [1, np.nan, 0.5, 0.25]
        result = getattr(copula, method)(u, v, log=log, errors="nan")
        assert np.isnan(result).tolist() == [True, True, True, False]
        assert type(getattr(copula, method)(0.5, 0.25, log=log)) is float
    with pytest.raises(ValueError, match=r"v must be in \[0, 1\], got 1.5 at index 1"):
        copula.cdf(0.5, [0.5, 1.5])
    assert pickle.loads(pickle.dumps(copula)).sf(0.3, 0.4) == copula.sf(0.3, 0.4)


@pytest.mark.parametrize(
    ("family", "values"),
    [
        (Normal, [-1, -0.99999, 0, 0.5, np.nan]),
        (Clayton, [-0.9, 0, 3, np.nan]),
        (Frank, [-50, 0, 3, np.nan]),
        (lambda x: StudentT(0.5, x), [0.5, 4, np.inf, np.nan]),
        (lambda x: MarshallOlkin(x, 0.4).survival(), [0, 0.3, 1, np.nan]),
        (lambda x: Mixture([Gumbel(2), FGM(x)], [x, np.subtract(1, x)]), [0, 0.25, 1, np.nan]),
    ],
)
def test_parameters_broadcast(family, values):
    together, apart, u = family(values), [family(x) for x in values], np.array([0.2, 0.9])
    for method in METHODS:
        expected = np.transpose([getattr(one, method)(u, 0.6) for one in apart])
        np.testing.assert_array_equal(getattr(together, method)(u[:, None], 0.6), expected)
        assert np.isnan(expected[:, -1]).all()
    for get in (
        lambda c: c.tail_dependence(q=1e-9),
        lambda c: c.tail_indices().kappa,
        lambda c: c.kendall_tau(),
    ):
        np.testing.assert_array_equal(get(together), [get(one) for one in apart])
    sample = together.sample((3, len(values)), rng=0)
    assert np.isnan(sample).all(axis=(0, 2)).tolist() == np.isnan(values).tolist()


def test_bad_arguments():
    with pytest.raises(fastail.DomainError, match=r"theta must be in \[1, inf\], got 0.5"):
        Gumbel(0.5)
    assert np.isnan(Gumbel([2, 0.5], errors="nan").cdf(0.5, 0.5)).tolist() == [False, True]
    for call, error, message in [
        (lambda: StudentT(0.5, 0), ValueError, "df must be in"),
        (lambda: StudentT([0.1, 0.2], [1, 2, 3]), ValueError, r"rho \(2,\), df \(3,\)"),
        (lambda: Mixture([Frank(1), Frank(2)], [0.5, 0.6]), ValueError, "weights must sum to 1"),
        (lambda: Mixture([Frank(1), Frank(2)], [1]), ValueError, "an entry for each"),
        (lambda: Mixture([Frank(1), Frank(2)], [2, -1]), ValueError, r"weights\[0\] must be"),
        (lambda: Mixture([Frank]), TypeError, "one or more copulas"),
        (lambda: Independence(0.5), TypeError, "takes no parameters"),
        (lambda: Frank(1).rotated(45), ValueError, "degrees must be"),
        (lambda: Frank(1).tail_indices("left"), ValueError, "tail must be"),
        (lambda: Frank(1).tail_dependence(0.9, q=0.1), ValueError, "exactly one"),
        (lambda: Frank([1, 2]).sample(5), ValueError, "parameters' shape"),
        (lambda: Frank(1).sample(-1), ValueError, "negative"),
        (lambda: Frank(1).sample(2.5), TypeError, "size must be"),
    ]:
        with pytest.raises(error, match=message):
            call()


def test_parameters_cannot_be_changed():
    copula = Gumbel([2.0, 3.0])
    with pytest.raises(AttributeError, match="make a new"):
        copula.theta = 4
    with pytest.raises(ValueError, match="read-only"):
        copula.theta[0] = 4


def test_containers_and_threads():
    import dask.array
    import pandas as pd

    u, copula = np.random.default_rng(0).random(70_000), Galambos(2).survival()
    expected = copula.sf(u, 0.5, workers=1)
    np.testing.assert_array_equal(copula.sf(u, 0.5, workers=3), expected)
    np.testing.assert_array_equal(copula.sf(dask.array.from_array(u, 30_000), 0.5), expected)
    series = copula.sf(pd.Series(u[:2], index=["a", "b"]), 0.5)
    assert series.to_dict() == {"a": expected[0], "b": expected[1]}
