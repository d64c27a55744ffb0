"""Adaptive quadrature of many integrals at once, for integrands with kinks and jumps.

SciPy's vectorized integrators use open rules, which miss a kink that lies between a panel's edge
and its first node, and they share one subdivision among all integrals. In `integrate` each integral
has its own panels, each panel has nodes on its edges, and the last Chebyshev coefficients of the
interpolant estimate the error. `integrate_shared` is for integrands that come all at once.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from fastail import _core

from .arrays import Floats, Indices, Integral
from .chebyshev import estimate, nodes, split

Integrand = Callable[[Floats, Indices], Floats]
Panels = Callable[[Floats, Floats], tuple[Floats, Floats]]
"""From the panels' ends to the integrals and their errors, by panel and then by integral."""

_MOST_PANELS = 20_000
_MOST_CELLS = 1 << 22  # panels times integrals held at once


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


def integrate_shared(
    panels: Panels, edges: np.ndarray, size: int, tolerance: float, log: bool = False
) -> np.ndarray | None:
    """Integrate `size` functions on the same panels, each to a relative `tolerance`.

    The result is None if that was missed. With `log`, integrals and errors are logarithms.
    A panel is kept or halved as soon as it is evaluated, against a rough value of each integral,
    so that memory does not grow with the panels. The errors are checked again at the end.
    """
    add = np.logaddexp if log else np.add
    zero = np.full(size, -np.inf if log else 0.0)

    def allowed(total: np.ndarray, slack: float) -> np.ndarray:
        if not log:
            return slack * tolerance * np.maximum(total, 1e-300)
        # The error of a logarithm is relative to its size.
        return total + _core.vector_log(slack * tolerance * np.clip(-total / 20, 1, 1e300))

    rough = zero
    for _ in range(2):
        left, right = edges[:-1], edges[1:]
        total, error, count = zero, zero, 0
        while left.size:
            count += left.size
            if count > _MOST_PANELS or not (left < right).all():
                return None
            halve, unsettled = np.zeros(left.size, bool), zero
            step = max(1, _MOST_CELLS // size)
            for part in (slice(i, i + step) for i in range(0, left.size, step)):
                values, errors = panels(left[part], right[part])
                if np.isnan(errors).any():
                    return None
                known = np.maximum(rough, add(add(total, unsettled), add.reduce(values)))
                halve[part] = bad = (errors > allowed(known, 1)).any(axis=1)
                total = add(total, add.reduce(values[~bad], initial=zero[0]))
                error = np.maximum(error, errors[~bad].max(axis=0, initial=zero[0]))
                unsettled = add(unsettled, add.reduce(values[bad], initial=zero[0]))
            rough = add(total, unsettled)
            middle = (left[halve] + right[halve]) / 2
            left, right = np.append(left[halve], middle), np.append(middle, right[halve])
        if (error <= allowed(total, 4)).all():
            return total
    return None
