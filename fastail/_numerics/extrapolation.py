"""The limits of sequences."""

from typing import Any, NamedTuple

import numpy as np

from .arrays import Floats


class Limit(NamedTuple):
    """An estimate of a limit, and of its absolute error."""

    value: float
    error: float


def geometric_rest(early: Any, late: Any) -> Any:
    """Sum the changes that follow these two, if each shrinks by the same factor (Aitken)."""
    return late * late / (early - late)


def sequence_limit(terms: Floats, noise: Floats) -> Limit:
    """Estimate the limit of a sequence whose rounding noise grows along it."""
    change = np.abs(np.diff(terms))
    # The last terms may be rounding alone. The first of those is the best.
    moving = np.flatnonzero(change > noise[1:] + noise[:-1])
    last = moving[-1] + 1 if moving.size else 0
    if last + 1 < len(terms):
        best = min(last + 1, len(terms) - 1)
        return Limit(terms[best], change[last] + noise[best])
    ratio = (terms[-1] - terms[-2]) / (terms[-2] - terms[-3])
    if 0 < ratio < 0.98:
        rest = geometric_rest(*np.diff(terms[-3:]))
        return Limit(terms[-1] + rest, max(abs(rest), change[-1]))
    return Limit(terms[-1], 2 * change[-3:].max())


def ratio_limit(log_ratios: Floats, noise: Floats) -> Limit:
    """Estimate the limit of a ratio, which is 0 or infinite if its logarithm keeps moving."""
    before, last = np.diff(log_ratios[-3:])
    if abs(last) > max(10 * noise[-1], 1e-3) and last / before > 0.9:
        return Limit(np.inf if last > 0 else 0.0, 0.0)
    log = sequence_limit(log_ratios, noise)
    return Limit(np.exp(log.value), np.exp(log.value) * np.expm1(log.error))
