"""What p(v) alone decides: the limit of λ_U, and the correlation of two events."""

from typing import NamedTuple

import numpy as np

from .. import _core
from .._numerics import integrate_shared, zoom_maximum
from ..copulas._protocol import Point
from . import _counts, _mixing
from ._events import Events

_SCORES = _mixing.score_grid(65, 2)
_TIE = 8e-15  # logits closer than this, relatively, differ only by rounding


class Highest(NamedTuple):
    """The logits of the supremum of p(v), and of its limits at v = 0 and 1."""

    top: np.ndarray
    ends: np.ndarray


def _end(events: Events, index: np.ndarray, upper: bool) -> np.ndarray:
    """The logit of p(v) at v = 1 or 0."""
    v = Point.from_log(np.array([-400, -800, -1600, -np.inf])).flipped(upper)
    log_q, log_p = events.log_probabilities(v, index[:, None])
    first, second, third, end = np.broadcast_to(-log_q, (index.size, 4)).T
    # A user's formula is only evaluated near the edge, so a rise that does not slow is unbounded.
    rising = (second - first > 1e-6) & (third - second > 1.5 * (second - first))
    return np.where(rising & (end - third < third - second), np.inf, (log_p - log_q)[..., -1])


def highest(events: Events, index: np.ndarray) -> Highest:
    """Find the supremum of p(v), which need not be monotone."""
    ends = np.stack([_end(events, index, upper) for upper in (False, True)], axis=1)
    jumps = np.clip(events.jumps(index).T, _SCORES[0], _SCORES[-1])
    grid = np.broadcast_to(_SCORES, (index.size, _SCORES.size))
    x = np.hstack([grid, jumps - 1e-12, jumps + 1e-12])
    logit = np.nan_to_num(events.logit(x, index), nan=-np.inf, posinf=np.inf, neginf=-np.inf)
    top = np.maximum(ends.max(axis=1), logit.max(axis=1))

    inner = np.flatnonzero(~tied(top, ends.max(axis=1)))
    centre = x[inner, logit[inner].argmax(axis=1)]
    width = 0.2 * np.hypot(centre, 2)
    _, peak = zoom_maximum(lambda x: events.logit(x, index[inner]), centre, width, 9, 16)
    top[inner] = np.fmax(top[inner], peak)
    return Highest(top, ends)


def tied(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Where two logits are equal but for rounding."""
    return (a == b) | (np.abs(a - b) <= _TIE * np.clip(np.abs(b), 1, 750))


def limit(events: Events, index: np.ndarray, _: np.ndarray, zeta: np.ndarray) -> np.ndarray:
    """The logarithm of the limit of λ_U; NaN where p(v) only just reaches zeta."""
    own, position = np.unique(index, return_inverse=True)
    top, level = highest(events, own).top[position], Point.of(zeta).logit
    return np.where(tied(top, level), np.nan, np.where(top > level, 0, -np.inf))


def log_correlation(events: Events, index: np.ndarray, _: np.ndarray) -> np.ndarray:
    """The logarithm of the variance of p(v) over p (1 - p); NaN where doubles cannot give it."""
    level, two = events.threshold.take(index), np.full(index.size, 2.0)
    log_small = np.minimum(level.log_p, level.log_q)
    both = _counts.log_mass(events, index, two, np.where(level.q < level.p, two, 0))
    excess = both - 2 * log_small
    result = both + _core.vector_log(-_core.vector_expm1(-excess)) - (level.log_p + level.log_q)
    for i in np.flatnonzero(~(excess > -0.02 * log_small)):
        result[i] = _log_weak_correlation(events, index[i : i + 1], -level.logit[i])
    return np.minimum(result, 0)


def _log_weak_correlation(events: Events, index: np.ndarray, centre: float) -> float:
    """Integrate (p(v) - p)² itself, where subtracting p² would cancel."""
    sign, odds = (1 if centre < 0 else -1), _core.vector_exp(-abs(centre))

    def panels(left: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        x, log_density = _mixing.nodes(left, right)
        shift = np.minimum(sign * (events.logit(x, index) - centre), 700)
        relative = _core.vector_expm1(shift) / (1 + odds * _core.vector_exp(shift))
        return _mixing.sum_logs((2 * _core.vector_log(np.abs(relative)) + log_density)[..., None])

    edges = _mixing.first_edges(events, index)
    rough = np.logaddexp.reduce(panels(edges[:-1], edges[1:])[0])
    # The rounding of the logits must be small beside their spread.
    if not _core.vector_exp(rough / 2) > 3e-4 * max(1, abs(centre)):
        return np.nan
    total = integrate_shared(panels, edges, 1, 4e-13, log=True)
    return np.nan if total is None else total[0] - abs(centre)
