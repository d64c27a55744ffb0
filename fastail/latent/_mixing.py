"""Panels of the latent variable's normal score, for integrals that share them."""

import math

import numpy as np

from .. import _core
from ._names import Conditionals, default_of
from ._rule import NODES, WEIGHTS

REACH = 38.6  # The normal density underflows here.
LOG_NORMAL_PEAK = -0.9189385332046728

_LENGTH = 5.0  # of a panel, in the score and in Hellinger distance together


def score_grid(count: int, core: float) -> np.ndarray:
    """Scores up to ±REACH, evenly spaced within ±core and geometrically beyond."""
    return np.round(core * np.sinh(np.linspace(-1, 1, count) * np.arcsinh(REACH / core)), 3)


SCAN = score_grid(33, 4)
_COARSE = np.array([0, 1.5, 3, 4.5, 6, 7.5, 9, 10.5, 12, 14, 17, 21, 28, REACH])


def nodes(left: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each panel's scores, and there the log of its half-width times the density."""
    half = (right - left)[:, None] / 2
    x = left[:, None] + half * (1 + NODES)
    log_density = (_core.vector_log(half) + LOG_NORMAL_PEAK) - x * x / 2
    # The ends move in a little, to take a declared jump from the panel's own side.
    ends = x[:, :: NODES.size - 1]
    ends += np.minimum(half * 1e-3, 4e-15 * np.maximum(1, np.abs(ends))) * [1, -1]
    return x, log_density


def sum_logs(terms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Apply the rule along the last axis but one: the logarithms of value and error."""
    top = np.maximum(terms.max(axis=-2), -1e300)
    scaled = _core.vector_exp(terms - top[..., None, :])
    value, odd, even = ((row[:, None] * scaled).sum(axis=-2) for row in WEIGHTS)
    return top + _core.vector_log(value), top + _core.vector_log(np.hypot(odd, even))


def even_nodes(
    events: Conditionals, names: np.ndarray, counts: np.ndarray
) -> tuple[np.ndarray, np.ndarray] | None:
    """Rows of nodes and densities, like those of panels, that make a trapezoidal rule.

    Where `counts` events each have the probability Φ(a + slope x), an outcome's integrand grows
    off the real line no faster than exp(c y²/2), with c = 1 + Σ slope². So a step of 0.75/√c has
    a relative error below 2e-15. The result is None for other events, or if panels are cheaper.
    """
    slopes = events.slopes(names)
    if slopes is None:
        return None
    curvature = 1 + (counts * slopes**2).sum()
    if not curvature < 200 + 4 * counts.sum():
        return None
    # No outcome lies farther out than that in which each event goes the way of its slope.
    chances = events.chance(_COARSE * [[-1], [1]], names) * np.copysign(1, slopes * [[[-1]], [[1]]])
    logs = (_core.vector_log(default_of(chances)) * counts).sum(axis=-1) - _COARSE**2 / 2
    fallen = logs < np.maximum.accumulate(logs, axis=1) - 36
    low, high = np.where(fallen, _COARSE, REACH).min(axis=1)
    rows = int((low + high) * math.sqrt(curvature) / (0.75 * NODES.size)) + 1
    step = math.ceil((low + high) / (rows * NODES.size) * 2**30) / 2**30  # The nodes are exact.
    x = (np.arange(rows * NODES.size) * step - round(low * 2**30) / 2**30).reshape(rows, -1)
    return x, _core.vector_exp(LOG_NORMAL_PEAK - x * x / 2) * (step / WEIGHTS[0])


def first_edges(events: Conditionals, names: np.ndarray) -> np.ndarray:
    """Cut the line into panels over which the events' joint law moves about equally far.

    A few of the names stand for all, since the panels are checked when they are integrated.
    """
    some = names[:: names.size // 8 + 1]
    logit = np.nan_to_num(events.logit(SCAN[None], some), posinf=1e100, neginf=-1e100)
    weight = names.size / max(some.size, 1)
    logs = -np.logaddexp(0, [logit, -logit])
    # The bulk ends where even the chances of all events and of none have become negligible.
    levels = weight * logs.sum(axis=1) - SCAN**2 / 2
    bulk = (levels > levels.max(axis=1, keepdims=True) - 34).any(axis=0) | (np.abs(SCAN) < 8)
    inside = np.flatnonzero(bulk)
    span = slice(max(inside[0] - 1, 0), inside[-1] + 2)
    hellinger = (np.diff(_core.vector_exp(logs[..., span] / 2)) ** 2).sum(axis=(0, 1))
    length = np.cumsum([0, *np.sqrt(np.diff(SCAN[span]) ** 2 + 4 * weight * hellinger)])
    marks = np.linspace(0, length[-1], int(length[-1] / _LENGTH) + 2)
    jumps = events.jumps(names)
    edges = [np.interp(marks, length, SCAN[span]), jumps[np.abs(jumps) < REACH], [-REACH, REACH]]
    return np.unique(np.concatenate(edges))
