"""Sums for a user's copula that only runs in doubles, so that mpmath cannot take over."""

from collections.abc import Callable

import numpy as np

from .._conventions import warn_precision
from ._events import Events

# Factors on the quadrature's tolerance, which noisy conditionals cannot meet, and the errors then.
_TRIES = ((1e3, 0.0), (1e6, 1e-6), (1e11, 1e-1))
_PROMISED = 1e-9


def best_effort(
    events: Events, compute: Callable[[Events, np.ndarray], np.ndarray], size: int
) -> np.ndarray:
    """Return `size` logarithms as accurately as the copula allows, and warn of a large error.

    ``compute(events, which)`` gives those at the indices `which`, NaN for a miss.
    """
    result, error = _loosening(events, compute, size)
    rival, _ = _loosening(events.shaken(), compute, size)
    with np.errstate(all="ignore"):
        gap = np.where(rival == result, 0, np.abs(rival - result))
        gap = np.fmin(gap / np.where(result < -700, -result, 1), 1)
    worst = np.maximum(gap, error)[~np.isnan(result)].max(initial=0)
    if worst > _PROMISED:
        warn_precision(
            f"the least accurate of these probabilities may have a relative error of {worst:.0e}"
            f"{' or more' * bool(worst == 1)}, since the copula computes in doubles only: write "
            "its formula in NumPy's arithmetic and elementary functions, without np.asarray"
        )
    return result


def _loosening(
    events: Events, compute: Callable[[Events, np.ndarray], np.ndarray], size: int
) -> tuple[np.ndarray, np.ndarray]:
    result, error = np.full(size, np.nan), np.zeros(size)
    for leniency, expected in _TRIES:
        if (missed := np.flatnonzero(np.isnan(result))).size:
            result[missed], error[missed] = (
                compute(events.with_leniency(leniency), missed),
                expected,
            )
    return result, error
