"""The distribution of the count in doubles. Each function gives logarithms, NaN for a miss.

Arguments are flat arrays of one length; `index` picks each point's event from `events`.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from .. import _core
from ._binomial import Kind, log_probability
from ._events import Events
from ._quadrature import WIDEST_BLOCK, Batch, Form

_BATCH = 256  # integrals whose state stays in the cache


def converse(batch: Batch, logit: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> Batch:
    """Answer the batch with ``logit(scores, owners)`` until it asks for no more."""
    while (asked := batch.ask())[1].size:
        batch.answer(logit(*asked))
    return batch


def _integrals(
    events: Events, index: np.ndarray, n: np.ndarray, form: Form, kind: Any, *counts: np.ndarray
) -> np.ndarray:
    kinds, k = np.empty((n.size, 2), np.intp), np.empty((n.size, 2))
    kinds.T[:], k[:, 0], k[:, 1] = kind, counts[0], counts[-1]
    result = np.empty((n.size, WIDEST_BLOCK if form == Form.BLOCK else 1))
    for part in (slice(i, i + _BATCH) for i in range(0, n.size, _BATCH)):
        batch, own = Batch(form, kinds[part], k[part], n[part], 0, events.leniency), index[part]
        converse(batch, lambda x, owners, own=own: events.logit(x, own[owners]))  # type: ignore[misc]
        result[part] = batch.result
    return result if form == Form.BLOCK else result[:, 0]


def mass_kind(k: Any, n: Any) -> np.ndarray:
    """The masses at 0 and n are tails."""
    return np.where(k == 0, Kind.AT_MOST, np.where(k == n, Kind.AT_LEAST, Kind.MASS))


def _block_width(k: np.ndarray, n: np.ndarray) -> np.ndarray:
    """The width of the aligned block of counts that share nodes with k.

    It depends on k and n alone, so a mass is the same whichever others are asked for. A block
    spans at most three standard deviations of the binomial distribution at either of its ends.
    """
    width = np.ones_like(k)
    trial = 4
    while trial <= WIDEST_BLOCK:
        first = k - k % trial
        nearest = np.minimum(first, n - first - trial)
        width[trial * trial * n <= 9 * nearest * (n - nearest)] = trial
        trial *= 2
    return width


def log_mass(events: Events, index: np.ndarray, n: np.ndarray, k: np.ndarray) -> np.ndarray:
    """log P(S = k)."""
    result = np.full(k.size, -np.inf)
    possible = np.flatnonzero((k >= 0) & (k <= n) & (k == np.floor(k)))
    index, n, k = index[possible], n[possible], k[possible]
    width, logs = _block_width(k, n), np.full(k.size, np.nan)

    shared = np.flatnonzero(width > 1)
    if shared.size:
        first = k - k % width
        shared = shared[np.lexsort((first[shared], index[shared]))]
        new = (np.diff(first[shared], prepend=-1) != 0) | (np.diff(index[shared], prepend=-1) != 0)
        lead = shared[new]
        ends = first[lead], (first + width)[lead]
        blocks = _integrals(events, index[lead], n[lead], Form.BLOCK, Kind.MASS, *ends)
        logs[shared] = blocks[np.cumsum(new) - 1, (k - first)[shared].astype(np.intp)]
    alone = np.isnan(logs)
    if alone.any():
        index, n, k = index[alone], n[alone], k[alone]
        logs[alone] = _integrals(events, index, n, Form.SINGLE, mass_kind(k, n), k)
    result[possible] = np.minimum(logs, 0)
    return result


def log_tails(events: Events, index: np.ndarray, n: np.ndarray, k: np.ndarray) -> np.ndarray:
    """log P(S ≤ k) and log P(S > k), as two rows. The smaller is integrated."""
    k = np.floor(k)
    upper = k + 1 > n * events.p[index]
    inside = (k >= 0) & (k < n)
    upper[~inside] = k[~inside] >= 0
    smaller = np.full(k.size, -np.inf)

    def integrate(where: np.ndarray) -> None:
        if where.any():
            kind = np.where(upper[where], Kind.AT_LEAST, Kind.AT_MOST)
            count = (k + upper)[where]
            smaller[where] = _integrals(events, index[where], n[where], Form.SINGLE, kind, count)

    integrate(inside)
    misjudged = smaller > -0.1
    upper ^= misjudged
    integrate(misjudged)
    larger = _core.vector_log1p(-_core.vector_exp(smaller))
    return np.where(upper, [larger, smaller], [smaller, larger]) + 0.0


def log_joint_mass(
    events: Events, index: np.ndarray, n: np.ndarray, k1: np.ndarray, k2: np.ndarray
) -> np.ndarray:
    """log P(S₁ = k1, S₂ = k2): the mass of the total, times a hypergeometric one."""
    result = np.full(n.size, -np.inf)
    low, high = np.minimum(k1, k2), np.maximum(k1, k2)
    possible = (low >= 0) & (high <= n) & (low == np.floor(low)) & (high == np.floor(high))
    index, n, low, high = index[possible], n[possible], low[possible], high[possible]
    total = low + high
    logit = np.clip(_core.vector_log(total / (2 * n - total)), -1e3, 1e3)

    def binomial(k: np.ndarray, n: np.ndarray) -> np.ndarray:
        return log_probability(mass_kind(k, n).astype(np.intp), k, n, logit)

    split = binomial(low, n) + binomial(high, n) - binomial(total, 2 * n)
    result[possible] = log_mass(events, index, 2 * n, total) + split
    return result


def log_joint_tail(
    events: Events, index: np.ndarray, n: np.ndarray, k1: np.ndarray, k2: np.ndarray
) -> np.ndarray:
    """log P(S₁ > k1, S₂ > k2)."""
    low, high = np.floor(np.minimum(k1, k2)), np.floor(np.maximum(k1, k2))
    result = np.empty(n.size)
    both = (low >= 0) & (high < n)
    result[~both] = log_tails(events, index[~both], n[~both], high[~both])[1]
    counts = low[both] + 1, high[both] + 1
    result[both] = _integrals(events, index[both], n[both], Form.PRODUCT, Kind.AT_LEAST, *counts)
    return np.minimum(result, 0)


def log_conditional(events: Events, index: np.ndarray, n: np.ndarray, k: np.ndarray) -> np.ndarray:
    """log P(S₂ ≥ k | S₁ ≥ k), for a whole k in [0, n] and p > 0."""
    result, some = np.zeros(n.size), k > 0
    result[some] = _integrals(
        events, index[some], n[some], Form.CONDITIONAL, Kind.AT_LEAST, k[some]
    )
    return np.minimum(result, 0)


def log_normal_conditional(
    events: Events, index: np.ndarray, n: np.ndarray, zeta: np.ndarray
) -> np.ndarray:
    """The same for k = n zeta, with each binomial tail replaced by a normal one."""
    return np.minimum(_integrals(events, index, n, Form.CONDITIONAL, Kind.NORMAL, n * zeta), 0)


def quantile(
    events: Events, index: np.ndarray, n: np.ndarray, upper: np.ndarray, log_level: np.ndarray
) -> np.ndarray:
    """The least k with P(S > k) ≤ level where `upper`, else with P(S ≤ k) ≥ level."""
    low, high = np.full(n.size, -1.0), n.copy()
    while (open_ := np.flatnonzero(high - low > 1)).size:
        middle = np.floor((low + high)[open_] / 2)
        below, above = log_tails(events, index[open_], n[open_], middle)
        enough = np.where(upper[open_], above <= log_level[open_], below >= log_level[open_])
        high[open_[enough]], low[open_[~enough]] = middle[enough], middle[~enough]
        high[open_[np.isnan(below)]] = np.nan
    return high
