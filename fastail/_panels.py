"""Adaptive quadrature of many integrals at once, for integrands with kinks and jumps.

SciPy's vectorized integrators use open rules, which miss a kink that lies between a panel's edge
and its first node, and they share one subdivision among all integrals. Here each integral has its
own panels, each panel has nodes on its edges, and the last Chebyshev coefficients of the
interpolant estimate the error.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Integrand = Callable[[Floats, Indices], Floats]

DEGREE = 16
_NODES = chebyshev.chebpts2(DEGREE + 1)
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_NODES, DEGREE))
_MOMENTS = np.array([0.0 if k % 2 else 2 / (1 - k * k) for k in range(DEGREE + 1)])
_WEIGHTS = _MOMENTS @ _TO_COEFFICIENTS


class Integral(NamedTuple):
    """Values of integrals, and estimates of their absolute errors."""

    value: Floats
    error: Floats


def nodes(low: Floats, high: Floats) -> Floats:
    """Return the Chebyshev points of each panel, one panel a row."""
    return low[:, None] + (high - low)[:, None] * (0.5 + 0.5 * _NODES)


def coefficients(values: Floats) -> Floats:
    """Return the Chebyshev coefficients that interpolate each row of values at `nodes`."""
    return np.einsum("pn,kn->pk", values, _TO_COEFFICIENTS)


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


def integrate(
    integrand: Integrand,
    edges: Floats,
    *,
    rtol: ArrayLike,
    atol: ArrayLike = 0.0,
    parts: int = 2,
    limit: int = 300,
) -> Integral:
    """Integrate once for each row of `edges`.

    Parameters
    ----------
    integrand : callable
        ``integrand(x, row)`` gets the nodes of one panel in each row of `x`, and a column that
        says which integral the panel belongs to.
    edges : ndarray
        Sorted edges of the first panels. Repeated edges cost nothing.
    rtol, atol : array_like
        An integral is done when its error is below ``atol + rtol * abs(value)``.
    parts : int
        The number of parts that a panel is cut into. More parts find a jump in fewer calls.
    limit : int
        An integral stops at this many panels. The caller judges the error that is left.
    """
    count = len(edges)
    row, column = np.nonzero(edges[:, 1:] > edges[:, :-1])
    low, high = edges[row, column], edges[row, column + 1]
    total = Integral(np.zeros(count), np.zeros(count))
    if not row.size:
        return total
    value, error = estimate(integrand(nodes(low, high), row[:, None]), low, high)
    checked_panels, checked_error = np.full(count, 10), np.full(count, np.inf)
    noisy = np.zeros(count, bool)
    while True:
        panels = np.bincount(row, minlength=count)
        total = Integral(
            np.asarray(np.bincount(row, value, count), float),
            np.asarray(np.bincount(row, error, count), float),
        )
        tolerance = np.asarray(atol) + np.asarray(rtol) * np.abs(total.value)
        # A small error that three times the panels fail to halve is the integrand's own noise.
        due = panels >= 3 * checked_panels
        stalled = (total.error > 0.5 * checked_error) & (total.error < 2 * checked_error)
        noisy |= due & stalled & (total.error < 1e-4 * np.abs(total.value))
        checked_panels[due], checked_error[due] = panels[due], total.error[due]
        unfinished = (total.error > tolerance) & (panels < limit) & ~noisy
        # Splitting only the worst panels keeps noise elsewhere from using up the limit.
        worst = np.zeros(count)
        np.fmax.at(worst, row, error)
        threshold = np.maximum(tolerance / np.maximum(panels, 1), 1e-3 * worst)
        wide = high - low > 2 * parts * np.spacing(np.maximum(np.abs(low), np.abs(high)))
        cut = unfinished[row] & (error > threshold[row]) & wide
        if not cut.any():
            return total
        new_row = np.repeat(row[cut], parts)
        new_low, new_high = split(low[cut], high[cut], parts)
        new = estimate(integrand(nodes(new_low, new_high), new_row[:, None]), new_low, new_high)
        row = np.concatenate([row[~cut], new_row])
        low = np.concatenate([low[~cut], new_low])
        high = np.concatenate([high[~cut], new_high])
        value = np.concatenate([value[~cut], new.value])
        error = np.concatenate([error[~cut], new.error])
