"""Kendall's tau and Spearman's rho by quadrature."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from ._point import Point

if TYPE_CHECKING:
    from ._base import Copula

Integrand = Callable[["Copula", Point, Point, Any], Any]

_REACH = 3.2  # Of the tanh-sinh rule, whose last weights are below 1e-16.
_NODES_PER_UNIT = (6, 12, 24, 48)
_CONVERGED = 1e-10  # A halving of the step that changes less leaves an error below 1e-13.


@functools.cache
def _rule(count: int) -> tuple[np.ndarray, np.ndarray]:
    t = np.arange(-int(_REACH * count), int(_REACH * count) + 1) / count
    node = Point.from_logit(np.pi * np.sinh(t))
    return node.p, np.pi / count * np.cosh(t) * node.p * node.q


def _panels(cuts: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Nodes and weights for the intervals between the sorted `cuts` of the last axis."""
    node, weight = _rule(count)
    width = np.diff(cuts)[..., None]
    shape = (*cuts.shape[:-1], -1)
    return (cuts[..., :-1, None] + width * node).reshape(shape), (width * weight).reshape(shape)


def _crossings(copula: Copula) -> Iterator[float]:
    """Each u at which two ridges cross: the inner integral has a kink there."""

    def gap(z: Any, first: int, second: int) -> Any:
        curves = copula._ridges(Point.from_logit(z))
        return curves[first].p - curves[second].p

    grid = np.linspace(-20, 20, 200)
    for pair in itertools.combinations(range(len(copula._ridges(Point.of(0.5)))), 2):
        gaps = gap(grid, *pair)
        for i in np.flatnonzero((gaps[:-1] * gaps[1:] < 0) & (np.abs(np.diff(gaps)) > 1e-12)):
            from scipy.optimize import brentq

            yield float(Point.from_logit(brentq(gap, grid[i], grid[i + 1], pair)).p)


def _on_grid(copula: Copula, integrand: Integrand, crossings: list[float], count: int) -> float:
    u, u_weight = _panels(np.unique([0, 0.5, 1, *crossings]), count)
    cuts: list[Any] = [0.0, 1.0, u, 1 - u, *(curve.p for curve in copula._ridges(Point.of(u)))]
    v, v_weight = _panels(np.sort(np.stack(np.broadcast_arrays(*cuts), axis=-1)), count)
    weight = u_weight[:, None] * v_weight
    used = weight > 1e-19
    u, v, weight = u[np.nonzero(used)[0]], v[used], weight[used]
    slack = np.maximum(1e-11, 1e-15 / weight)
    return float(np.sum(weight * integrand(copula, Point.of(u), Point.of(v), slack)))


def _over_square(copula: Copula, integrand: Integrand) -> np.ndarray:
    """Integrate over the unit square, cut along the curves where mass lies or gathers."""
    result = np.full(copula.shape, np.nan)
    for index in map(tuple, np.argwhere(~copula._missing())):
        one = copula._take(index)
        crossings = list(_crossings(one))
        for count in _NODES_PER_UNIT:
            last, result[index] = result[index], _on_grid(one, integrand, crossings, count)
            if abs(result[index] - last) < _CONVERGED:
                break
    return result


def kendall_tau(copula: Copula) -> np.ndarray:
    """4 ∬ (u v − ∂C/∂u ∂C/∂v), which holds with singular mass too."""

    def integrand(one: Copula, u: Point, v: Point, slack: Any) -> Any:
        given_u = one._transposed()._rough_conditionals(v, u, slack)
        return u.p * v.p - np.exp(one._rough_conditionals(u, v, slack)[0] + given_u[0])

    return np.clip(4 * _over_square(copula, integrand), -1, 1)


def spearman_rho(copula: Copula) -> np.ndarray:
    """12 ∬ (C − u v), integrated by parts in v, since a conditional is cheaper than a cdf."""

    def integrand(one: Copula, u: Point, v: Point, slack: Any) -> Any:
        return v.q * (np.exp(one._rough_conditionals(u, v, slack)[0]) - u.p)

    return np.clip(12 * _over_square(copula, integrand), -1, 1)
