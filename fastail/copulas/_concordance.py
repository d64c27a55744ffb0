"""Kendall's tau and Spearman's rho by quadrature."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from fastail._conventions import warn_precision
from fastail._numerics import Floats, Indices, bracketed_root, integrate, tanh_sinh

from ._point import Point
from ._protocol import ROUGH, CopulaProtocol, Reliability

Integrand = Callable[[CopulaProtocol, Point, Point], Floats]

_NODES_PER_UNIT = (6, 12, 24, 48)
_CONVERGED = 1e-10  # A halving of the step that changes less leaves an error below 1e-13.
_ADAPTIVE = 2e-12
_PROMISED = 1e-10
_GRID = np.linspace(-20, 20, 200)


def _crossings(copula: CopulaProtocol) -> list[float]:
    """Each u at which two ridges cross: the inner integral has a kink there."""
    found: list[float] = []
    for first, second in itertools.combinations(range(len(copula._ridges(Point.of(0.5)))), 2):

        def gap(z: Floats, _: Any = None, first: int = first, second: int = second) -> Floats:
            curves = copula._ridges(Point.from_logit(z))
            return np.broadcast_to(curves[first].p - curves[second].p, z.shape)

        gaps = gap(_GRID)
        cells = np.flatnonzero((gaps[:-1] * gaps[1:] < 0) & (np.abs(np.diff(gaps)) > 1e-12))
        found.extend(Point.from_logit(bracketed_root(gap, _GRID[cells], _GRID[cells + 1])).p)
    return found


def _cuts(copula: CopulaProtocol, u: Floats) -> Floats:
    """For each u, a sorted row of the v at which mass lies or may gather."""
    cuts: list[Any] = [0.0, 1.0, u, 1 - u, *(curve.p for curve in copula._ridges(Point.of(u)))]
    return np.sort(np.stack(np.broadcast_arrays(*cuts), axis=-1))


def _nodes(cuts: Floats, count: int) -> tuple[Floats, Floats]:
    """Nodes and weights for the intervals between the sorted `cuts` of the last axis."""
    node, weight = tanh_sinh(count)
    width = np.diff(cuts)[..., None]
    shape = (*cuts.shape[:-1], -1)
    return (cuts[..., :-1, None] + width * node).reshape(shape), (width * weight).reshape(shape)


def _on_grid(copula: CopulaProtocol, integrand: Integrand, edges: Floats, count: int) -> float:
    u, u_weight = _nodes(edges, count)
    v, v_weight = _nodes(_cuts(copula, u), count)
    weight = u_weight[:, None] * v_weight
    used = weight > 1e-19
    u, v, weight = u[np.nonzero(used)[0]], v[used], weight[used]
    rough = copula._with_slack(np.maximum(ROUGH, 1e-15 / weight))
    return float(np.sum(weight * integrand(rough, Point.of(u), Point.of(v))))


def _adaptively(copula: CopulaProtocol, integrand: Integrand, edges: Floats) -> tuple[float, float]:
    """The integral and its error, with panels that find the kinks which nobody declared.

    The variables are logits, in which the powers at the edges of the square are smooth.
    """
    unresolved = 0.0

    def logits(x: Floats) -> Floats:
        return np.clip(Point.of(x).logit, -32, 32)

    def over_v(z: Floats, _: Indices) -> Floats:
        nonlocal unresolved
        u = Point.from_logit(z.ravel())

        def at(y: Floats, row: Indices) -> Floats:
            first, second = u.take(row), Point.from_logit(y)
            weight = first.p * first.q * second.p * second.q
            rough = copula._with_slack(np.maximum(ROUGH, 1e-15 / weight))
            return weight * integrand(rough, first, second)

        cuts = logits(_cuts(copula, u.p))
        value, error = integrate(at, cuts, rtol=0, atol=_ADAPTIVE / 100, parts=4)
        unresolved = max(unresolved, error.max())
        return value.reshape(z.shape)

    value, error = integrate(over_v, logits(edges)[None], rtol=0, atol=_ADAPTIVE, limit=60)
    return value[0], error[0] + unresolved


def _of_member(copula: CopulaProtocol, integrand: Integrand) -> tuple[float, float]:
    """The integral over the unit square, and an estimate of its error."""
    edges, value = np.unique([0, 0.5, 1, *_crossings(copula)]), np.nan
    for count in _NODES_PER_UNIT:
        last, value = value, _on_grid(copula, integrand, edges, count)
        if abs(value - last) < _CONVERGED:
            return value, 0.0
    error = abs(value - last)
    if copula._reliability() < Reliability.DOUBLES:  # Differences are too noisy to adapt to.
        finer, finer_error = _adaptively(copula, integrand, edges)
        if finer_error < error:
            return finer, finer_error
    return value, error


def _correlation(copula: CopulaProtocol, integrand: Integrand, factor: float, name: str) -> Floats:
    result, error = np.full(copula.shape, np.nan), np.zeros(copula.shape)
    for index in map(tuple, np.argwhere(~copula._missing())):
        result[index], error[index] = _of_member(copula._take(index), integrand)
    if not (worst := factor * error.max(initial=0)) <= _PROMISED:
        warn_precision(
            f"{name} of {copula!r} may be off by {worst:.0e}; if mass lies on curves, "
            "return them from singular_curves"
        )
    return np.clip(factor * result, -1, 1)


def kendall_tau(copula: CopulaProtocol) -> Floats:
    """4 ∬ (u v − ∂C/∂u ∂C/∂v), which holds with singular mass too."""

    def integrand(one: CopulaProtocol, u: Point, v: Point) -> Floats:
        given_u = one._transposed()._conditionals(v, u, log=False)[0]
        return u.p * v.p - one._conditionals(u, v, log=False)[0] * given_u

    return _correlation(copula, integrand, 4, "Kendall's tau")


def spearman_rho(copula: CopulaProtocol) -> Floats:
    """12 ∬ (C − u v), integrated by parts in v, since a conditional is cheaper than a cdf."""

    def integrand(one: CopulaProtocol, u: Point, v: Point) -> Floats:
        return v.q * (one._conditionals(u, v, log=False)[0] - u.p)

    return _correlation(copula, integrand, 12, "Spearman's rho")
