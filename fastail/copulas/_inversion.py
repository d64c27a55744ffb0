"""Conditional quantiles by root finding, and samples from them."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from ._point import Point

if TYPE_CHECKING:
    from ._base import Copula

Conditionals = Callable[["Copula", Point, Point], tuple[Any, Any]]

_EPSILON = np.finfo(float).eps
_SAMPLE_CHUNK = 1 << 15


def conditional_quantile(copula: Copula, w: Point, v: Point, conditionals: Conditionals) -> Point:
    """Return the least u whose conditional cdf given v reaches w. It may jump past w there."""
    shape = np.broadcast_shapes(np.shape(w.p), np.shape(v.p), copula.shape)
    copula = copula._flattened(shape)
    w, v = (point.map(lambda x: np.broadcast_to(x, shape).ravel()) for point in (w, v))
    target = w.logit

    def miss(z: np.ndarray, index: np.ndarray) -> np.ndarray:
        given = v.map(lambda x: x[index])
        log_cdf, log_sf = conditionals(copula._take(index), Point.from_logit(z), given)
        return np.clip(log_cdf - log_sf, -1e300, 1e300) - target[index]

    z = target.copy()
    inside = np.flatnonzero(np.isfinite(target))
    with np.errstate(all="ignore"):
        z[inside] = _increasing_root(miss, target[inside], inside)
    return Point.from_logit(z.reshape(shape))


def _increasing_root(
    f: Callable[[np.ndarray, np.ndarray], np.ndarray], start: np.ndarray, index: np.ndarray
) -> np.ndarray:
    """Bracket each root by steps that double, then close in by Chandrupatla's method."""
    a, fa = start.copy(), f(start, index)
    b, fb = a.copy(), fa.copy()
    step = np.where(fa < 0, 1.0, -1.0)
    searching = np.flatnonzero(~np.isnan(fa))
    for _ in range(52):
        if not searching.size:
            break
        b[searching], fb[searching] = a[searching], fa[searching]
        a[searching] += step[searching]
        fa[searching] = f(a[searching], index[searching])
        step *= 2
        searching = searching[(fa[searching] < 0) == (fb[searching] < 0)]
    root = np.where(np.isnan(fa), np.nan, step * np.inf)
    live = np.flatnonzero((fa < 0) != (fb < 0))
    a, b, fa, fb = a[live], b[live], fa[live], fb[live]
    t = np.full(live.size, 0.5)
    while live.size:
        x = a + t * (b - a)
        fx = f(x, index[live])
        same = (fx < 0) == (fa < 0)
        c, fc = np.where(same, a, b), np.where(same, fa, fb)
        a, fa, b, fb = x, fx, np.where(same, b, a), np.where(same, fb, fa)
        least = 2 * _EPSILON * np.maximum(1, np.abs(a)) / np.abs(b - a)
        hit = np.abs(fa) <= 2 * _EPSILON
        root[live] = np.where(hit, a, np.maximum(a, b))
        xi, phi = (a - b) / (c - b), (fa - fb) / (fc - fb)
        t = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
        t = np.where((phi**2 < xi) & ((1 - phi) ** 2 < 1 - xi) & np.isfinite(t), t, 0.5)
        going = (least < 0.5) & ~hit
        t = np.clip(t, least, 1 - least)
        live, a, b, fa, fb, t = (array[going] for array in (live, a, b, fa, fb, t))
    return root


def open_uniform(generator: np.random.Generator, size: Any) -> np.ndarray:
    """Draw uniform numbers that are symmetric about 1/2 and never 0 or 1."""
    return (generator.integers(1 << 52, size=size) + 0.5) * 2.0**-52


def sample_by_inversion(
    copula: Copula, shape: tuple[int, ...], generator: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Draw V, then U from its conditional quantile."""
    w, v = open_uniform(generator, (2, int(np.prod(shape))))
    flat = copula._flattened(shape)
    for start in range(0, w.size, _SAMPLE_CHUNK):
        part = slice(start, start + _SAMPLE_CHUNK)
        w[part] = flat._take(part)._conditional_ppf(Point.of(w[part]), Point.of(v[part])).p
    return w.reshape(shape), v.reshape(shape)
