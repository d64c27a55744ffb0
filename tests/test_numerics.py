"""The shared quadrature, root finding and extrapolation, on problems with known answers."""

import numpy as np
import pytest
from helpers import approx

from fastail import _numerics


def test_panels_find_a_kink_and_a_jump():
    kinks = np.array([0.001, 1 / 3, 0.9])
    found = _numerics.integrate(
        lambda x, row: np.abs(x - kinks[row]) + (x > 0.7), np.tile([0.0, 1], (3, 1)), rtol=1e-13
    )
    assert found.value == approx((kinks**2 + (1 - kinks) ** 2) / 2 + 0.3)


def test_fixed_rules():
    nodes, weights = _numerics.gauss_legendre(6)
    assert weights @ nodes**11 == approx(1 / 12, 1e-14)
    nodes, weights = _numerics.tanh_sinh(12)
    assert weights @ np.log(nodes) == approx(-1, 1e-14)


def test_roots_far_away_at_a_jump_and_missing():
    functions = [lambda x: np.cbrt(x) - 1e3, lambda x: np.sign(x + 2.5), np.exp, lambda x: np.nan]
    found = _numerics.increasing_root(
        lambda x, at: np.array(
            [functions[i](y) - 0.0 + (i == 2) for y, i in zip(x, at, strict=True)]
        ),
        np.zeros(4),
    )
    np.testing.assert_allclose(found, [1e9, -2.5, -np.inf, np.nan], rtol=1e-14)
    found = _numerics.bracketed_root(lambda x, _: np.cos(x), np.array([0.0, 2]), np.array([2.0, 3]))
    np.testing.assert_allclose(found, [np.pi / 2, np.nan], rtol=1e-15)
    with pytest.raises(ValueError, match="sign"):
        _numerics.scalar_root(np.cos, 2, 3)


def test_newton_recovers_from_steps_that_diverge():
    roots = np.array([-7.0, 0.25, 9.5])

    def f(x, at):
        return np.arctan(x - roots[at]), 1 / (1 + (x - roots[at]) ** 2)

    assert _numerics.newton_root(f, np.zeros(3), -10.0, 10.0, 1e-8) == approx(roots)


def test_newton_ends_when_the_slope_is_useless():
    for slope in (0.0, np.inf, np.nan):
        found = _numerics.newton_root(
            lambda x, _, s=slope: (x - 0.3, s + x), np.zeros(1), -1.0, 1.0, 0
        )
        assert found == approx([0.3])


def test_the_peak_of_a_kink():
    place, height = _numerics.zoom_maximum(lambda x: 1 - np.abs(x - 0.3), np.zeros(1), 1.0, 9, 24)
    assert (*place, *height) == approx((0.3, 1))


def test_limits():
    terms = 3 + 0.5 ** np.arange(8)
    assert _numerics.sequence_limit(terms, np.zeros(8)).value == approx(3)
    assert _numerics.ratio_limit(-np.arange(8.0), np.zeros(8)).value == 0
