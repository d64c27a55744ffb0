"""What is known of an Archimedean copula from its generator, traced or not."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from flint import arb

from fastail._numerics import Floats, Integral, integrate

from .._point import Point
from .balls import Balls, constant_ball, power_of_two, precision, to_balls
from .evaluation import evaluate_plan
from .fallback import on_arrays
from .quantities import Formula, Plan, Request
from .terms import ONE, TWO, ZERO, T, Term, U, V, call, derivative, exact, step, substituted, where

_GRID = np.arange(1, 33) / 32
_BITS = 2048


def _at(generator: Term, t: Term) -> tuple[Term, arb]:
    term = substituted(generator, T, t)
    return term, constant_ball(term, _BITS)


def _at_zero(generator: Term) -> Term | None:
    """φ(0), or None if that is infinite. A generator such as t log t + 1 - t has a limit only."""
    term, value = _at(generator, ZERO)
    if not value.is_finite():
        (_, far), (term, value) = (_at(generator, TWO ** exact(-(2**n))) for n in (100, 101))
        with precision(_BITS):
            return term if abs(value - far) < power_of_two(-_BITS // 2) * value else None
    return term


@functools.lru_cache(maxsize=64)
def archimedean(generator: Term, inverse: Term | None) -> tuple[Term, Formula]:
    """Return the generator with φ(1) = 0 exactly, whatever constant was rounded, and the cdf."""
    shift, size = _at(generator, ONE)
    if size.is_finite() and not size.is_zero():
        inverse = inverse if size.contains(0) else None
        generator = generator - shift
    total = substituted(generator, T, U) + substituted(generator, T, V)
    top = _at_zero(generator)
    if inverse is None:
        cdf = call("inverse", total, ONE / top if top else ZERO, U, V, detail=generator)
    else:
        cdf = substituted(inverse, T, total)
    return generator, Formula(where(step(top - total), cdf, ZERO) if top else cdf, inverse is None)


def _check_shape(values: Any, at_one: Any) -> None:
    """Refuse what is certainly no generator. The values are doubles or balls, on `_GRID`."""
    if abs(at_one) > 1e-12 and not abs(at_one) < 1e-6 * abs(values[15]):
        raise ValueError(
            "generator must map t in [0, 1] to [0, inf] and be 0 at 1, as -log(t) does; "
            "a function that is 1 at 0, such as exp(-s), is its inverse"
        )
    steps, noise = np.diff(values), 1e-12 * abs(values[:-1])
    rises, bends = steps > noise, np.diff(steps) < -noise[:-1]
    if rises.any() or bends.any() or not (steps < 0).any():
        raise ValueError("generator must be decreasing and convex on [0, 1]")


def _check_inverse(back: Any, t: Any) -> None:
    if (abs(back - t) > 1e-6 * t).any() or not (back > 0).any():
        raise ValueError("inverse(generator(t)) must be t")


def check_traced(generator: Term, inverse: Term | None) -> None:
    """Raise ValueError unless the terms are a generator and its inverse."""
    with precision(_BITS):
        t = to_balls(_GRID)
        values = np.broadcast_to(Balls().run((generator,), {T: t})[0], t.shape).copy()
        if not values[-1].is_finite():  # As exp(1 / (t - 1)), which has a limit.
            values[-1] = Balls().run((generator,), {T: 1 - t[-1:] * power_of_two(-100)})[0][0]
        _check_shape(values, values[-1])
        if inverse:
            _check_inverse(Balls().run((inverse,), {T: values[:-1]})[0], t[:-1])


def check_in_doubles(generator: Callable[..., Any], inverse: Callable[..., Any] | None) -> None:
    """The same for functions that cannot be traced."""
    with np.errstate(all="ignore"):
        values = np.broadcast_to(on_arrays(generator)(_GRID), _GRID.shape)
        at_one = values[-1] if np.isfinite(values[-1]) else on_arrays(generator)(1 - 2.0**-53)
        _check_shape(np.append(values[:-1], at_one), at_one)
        usable = (values > 1e-8) & (values < np.inf)
        if inverse and usable.any():
            _check_inverse(on_arrays(inverse)(values[usable]), _GRID[usable])


def kendall_integral(generator: Term, request: Request) -> Integral:
    """Return ∫ −φ / φ′ dt, which is (1 − τ) / 4. The variable is logit t."""
    terms = (substituted(-generator / derivative(generator, T), T, U),)
    plan = Plan(terms, terms, (), is_derivative=True)

    def integrand(z: Floats, _: Any) -> Floats:
        t = Point.from_logit(z.ravel())
        weight = t.p * t.q
        (ratio,) = evaluate_plan(plan, t, t, [], 1e-15 / weight, False, request)
        return (weight * ratio).reshape(z.shape)

    # Convexity keeps the ratio below 1 - t, so the upper end may come early.
    edges = np.array([[-36.0, -18, -8, -3, 0, 3, 8, 18]])
    return integrate(integrand, edges, rtol=0, atol=1e-13)
