"""Chebyshev interpolation on panels, and the Clenshaw-Curtis rule that integrates it."""

import numpy as np
from numpy.polynomial import chebyshev

from .arrays import Floats, Indices, Integral

DEGREE = 16
_BLOCK = 4096  # Points whose working arrays stay in the cache.
_NODES = chebyshev.chebpts2(DEGREE + 1)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, DEGREE))
_MOMENTS = np.array([0.0 if k % 2 else 2 / (1 - k * k) for k in range(DEGREE + 1)])
_WEIGHTS = _MOMENTS @ _TO_COEFFICIENTS


def nodes(low: Floats, high: Floats) -> Floats:
    """Return the Chebyshev points of each panel, one panel a row."""
    return low[:, None] + (high - low)[:, None] * (0.5 + 0.5 * _NODES)


def coefficients(values: Floats) -> Floats:
    """Return the Chebyshev coefficients that interpolate each row of values at `nodes`."""
    return np.einsum("pn,kn->pk", values, _TO_COEFFICIENTS)


def evaluate(series: Floats, panel: Indices, t: Floats) -> Floats:
    """Sum the column `panel` of Chebyshev coefficients at each of the flat t, by Clenshaw."""
    result = np.empty(t.size)
    for start in range(0, t.size, _BLOCK):
        part = slice(start, start + _BLOCK)
        rows, twice = series.take(panel[part], axis=1), 2 * t[part]
        before, last = 0.0, rows[-1]
        for row in rows[-2:0:-1]:
            row -= before
            row += twice * last
            before, last = last, row
        result[part] = (rows[0] - before) + t[part] * last
    return result


def estimate(values: Floats, low: Floats, high: Floats) -> Integral:
    """Integrate each panel by the Clenshaw-Curtis rule, from its values at `nodes`."""
    # einsum, unlike BLAS, rounds a row in the same way wherever the row stands.
    last = np.einsum("pn,kn->pk", values, _TO_COEFFICIENTS[-3:])
    half = 0.5 * (high - low)
    return Integral(half * np.einsum("pn,n->p", values, _WEIGHTS), half * np.abs(last).sum(axis=1))


def split(low: Floats, high: Floats, parts: int) -> tuple[Floats, Floats]:
    """Cut each panel into equal parts."""
    cuts = np.linspace(low, high, parts + 1, axis=1)
    return cuts[:, :-1].ravel(), cuts[:, 1:].ravel()
