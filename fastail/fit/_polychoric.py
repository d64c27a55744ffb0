"""The correlation of two normal variables that are seen only through ordered categories."""

import functools
import math
from typing import Any

import numpy as np
from scipy import special

from fastail import ufuncs
from fastail._conventions import Domain, isolated, to_double
from fastail._numerics import Floats, Indices, increasing_root, scalar_root
from fastail.aggregation import Estimate

from ._result import CONFIDENCE

_COUNTS = Domain(0, math.inf, "[)")
_SMALL_CELL = 1e-3  # A difference of four corners would lose more than three digits.
_LAST = 18.0  # atanh of a correlation within four doubles of 1.
_ROUNDING = 1e-13
_STEP = 1e-5
_UNIT = 1 / 16  # Of the search in atanh(rho): about the error of its start.


def _cuts(totals: Floats) -> Floats:
    """The thresholds from -inf to inf, each from the smaller of its two tails."""
    padded = np.pad(totals, ((0, 0), (1, 1)))
    below, above = padded.cumsum(axis=1)[:, :-1], padded[:, ::-1].cumsum(axis=1)[:, -2::-1]
    size = special.ndtri(np.minimum(below, above) / (below + above))
    return np.where(below < above, size, -size)


class _Tables:
    """Tables of one shape with their thresholds, as functions of z = atanh(rho)."""

    def __init__(self, counts: Floats, cuts: tuple[Floats, Floats] | None = None) -> None:
        self.counts = counts
        self.cuts = cuts or (_cuts(counts.sum(axis=2)), _cuts(counts.sum(axis=1)))

    def log_cells(self, rho: Floats, index: Indices, wanted: np.ndarray) -> Floats:
        """The log probabilities of the `wanted` cells, and 0 for the others."""
        h, k = (cuts[index] for cuts in self.cuts)
        corners = np.zeros((rho.size, h.shape[1], k.shape[1]))
        inner = h[:, 1:-1, None], k[:, None, 1:-1], rho[:, None, None]
        corners[:, 1:-1, 1:-1] = ufuncs.bvn_cdf(*inner)
        corners[:, :, -1], corners[:, -1, :] = special.ndtr(h), special.ndtr(k)
        cells = np.where(wanted, np.diff(np.diff(corners, axis=1), axis=2), 1.0)
        logs = np.log(cells)
        n, i, j = np.nonzero(cells < _SMALL_CELL)
        logs[n, i, j] = ufuncs.bvn_logrectangle(h[n, i], h[n, i + 1], k[n, j], k[n, j + 1], rho[n])
        return logs

    def scores(self, z: Floats, index: Indices) -> Floats:
        """The derivative in rho of the log probability of each cell that has a count."""
        rho, filled = np.tanh(z), self.counts[index] > 0
        h, k = (cuts[index] for cuts in self.cuts)
        logs = self.log_cells(rho, index, filled)
        densities = np.full((rho.size, h.shape[1], k.shape[1]), -np.inf)
        inner = h[:, 1:-1, None], k[:, None, 1:-1], rho[:, None, None]
        densities[:, 1:-1, 1:-1] = ufuncs.bvn_logpdf(*inner)
        low, high = slice(None, -1), slice(1, None)
        a, b, c, d = (np.exp(densities[:, i, j] - logs) for i in (low, high) for j in (low, high))
        return np.where(filled, (a + d) - (b + c), 0.0)

    def imbalance(self, z: Floats, index: Indices) -> Floats:
        """Minus the slope of the log likelihood, as a share of the sizes of its terms."""
        terms = self.counts[index] * self.scores(np.clip(z, -_LAST, _LAST), index)
        share = -terms.sum(axis=(1, 2)) / np.maximum(np.abs(terms).sum(axis=(1, 2)), 1e-300)
        return np.where(np.abs(z) < _LAST, share * (np.abs(share) > _ROUNDING), np.sign(z))


def _rises(filled: np.ndarray) -> np.ndarray:
    """Whether no filled cell has another both below it and to its left."""
    reached = np.logical_or.accumulate(np.logical_or.accumulate(filled[:, ::-1], 1)[:, ::-1], 2)
    return ~(filled[:, :-1, 1:] & reached[:, 1:, :-1]).any(axis=(1, 2))


def _rough_correlation(counts: Floats) -> Floats:
    """That of the categories' numbers, which is usually a tenth too small."""
    shares = counts / counts.sum(axis=(1, 2), keepdims=True)
    units = []
    for margin in shares.sum(axis=2), shares.sum(axis=1):
        centred = np.arange(margin.shape[1]) - (margin @ np.arange(margin.shape[1]))[:, None]
        units.append(centred / np.sqrt((margin * centred**2).sum(axis=1, keepdims=True)))
    return np.einsum("nij,ni,nj->n", shares, *units)


def correlations(counts: Floats) -> Floats:
    """The estimate for each of a stack of tables; NaN if a variable has one category only.

    At rho = 1 all mass lies on a staircase through the table. If the counts do too, the model fits
    them exactly, and that is the maximum. Otherwise the likelihood vanishes there.
    """
    filled = counts > 0
    up, down = _rises(filled), _rises(filled[:, :, ::-1])
    result = np.where(up & down, np.nan, np.where(up, 1.0, -1.0))
    if (inside := ~(up | down)).any():
        start = np.arctanh(np.clip(1.1 * _rough_correlation(counts[inside]), -0.99, 0.99))
        tables = _Tables(counts[inside])
        root = increasing_root(lambda x, i: tables.imbalance(_UNIT * x, i), start / _UNIT)
        result[inside] = np.tanh(_UNIT * root)
    return result


def _inflation(table: _Tables, z: float) -> float:
    """The standard error of z, over what it would be if the thresholds were known."""
    counts, (h, k) = table.counts[0], table.cuts
    sizes = [1, h.size - 2, k.size - 2]
    gaps = [np.diff(cuts[0]).clip(max=1) for cuts in (h, k)]
    steps = _STEP * np.concatenate([[1], *(np.minimum(x[1:], x[:-1]) for x in gaps)])
    moves = np.split(np.vstack([np.diag(steps), -np.diag(steps)]), np.cumsum(sizes)[:2], axis=1)
    moved = tuple(
        cuts + np.pad(x, ((0, 0), (1, 1))) for cuts, x in zip((h, k), moves[1:], strict=True)
    )
    count = 2 * steps.size
    others = _Tables(np.broadcast_to(counts, (count, *counts.shape)), (moved[0], moved[1]))
    slopes = (counts * others.scores(z + moves[0][:, 0], np.arange(count))).sum(axis=(1, 2))
    bend, *pulls = np.split(
        (slopes[: steps.size] - slopes[steps.size :]) / (2 * steps), np.cumsum(sizes)[:2]
    )

    # An observation raises every threshold above its category by 1 / (n density).
    total, effects = counts.sum(), []
    for pull, cuts in zip(pulls, (h[0, 1:-1], k[0, 1:-1]), strict=True):
        change = pull * math.sqrt(2 * math.pi) * np.exp(cuts**2 / 2) / total
        effects.append(np.r_[change[::-1].cumsum()[::-1], 0])
    influence = table.scores(np.array([z]), np.array([0]))[0] + effects[0][:, None] + effects[1]
    influence -= (counts * influence).sum() / total
    return math.sqrt((counts * influence**2).sum() / (-bend[0] * math.cosh(z) ** 2))


def _interval(counts: Floats, rho: float, reach: float) -> list[float]:
    table, first = _Tables(counts[None]), np.array([0])
    peak = math.atanh(rho) if abs(rho) < 1 else rho * _LAST

    @functools.cache
    def height(z: float) -> float:
        return float((counts * table.log_cells(np.tanh([z]), first, table.counts > 0)).sum())

    fall = (reach * (_inflation(table, peak) if abs(peak) < _LAST else 1)) ** 2 / 2

    def excess(z: float) -> float:
        return math.asinh(height(peak) - height(z) - fall)

    return [
        math.tanh(scalar_root(excess, peak, end, atol=1e-10)) if excess(end) > 0 else end / _LAST
        for end in (-_LAST, _LAST)
    ]


@isolated
def polychoric(table: Any, *, confidence: float = 0.95) -> Estimate:
    """Estimate the correlation of two normal variables from a table of their ordered categories.

    The thresholds come from the margins, and the correlation then maximizes the likelihood. No
    cell's probability has a floor, and nothing is added to an empty one.

    Parameters
    ----------
    table : array_like
        Counts, with rows and columns in increasing order. Empty rows and columns are ignored.
        A 2 by 2 table gives the tetrachoric correlation.
    confidence : float
        The coverage of the likelihood-ratio interval, which allows for the estimated thresholds.

    Returns
    -------
    Estimate
        ``value``, ``low`` and ``high``. The value is exactly 1 if no two observations are in
        opposite orders, and -1 if none are in the same order.

    References
    ----------
    U. Olsson, "Maximum likelihood estimation of the polychoric correlation coefficient",
    Psychometrika 44 (1979), 443-460.

    Examples
    --------
    >>> fastail.fit.polychoric([[40, 20], [20, 40]])
    Estimate(value=0.5, low=0.246968, high=0.700085)
    >>> fastail.fit.polychoric([[0, 20], [80, 0]]).value
    -1.0
    """
    reach = -special.ndtri((1 - CONFIDENCE.scalar("confidence", confidence)) / 2)
    counts = np.asarray(to_double(_COUNTS.check("table", table)))
    if counts.ndim != 2:
        raise ValueError(f"table must have rows and columns of counts, got shape {counts.shape}")
    if np.isnan(counts).any():
        return Estimate(math.nan, math.nan, math.nan)
    counts = counts[counts.any(axis=1)][:, counts.any(axis=0)]
    if min(counts.shape) < 2:
        raise ValueError("table must have counts in at least two rows and two columns")
    rho = float(correlations(counts[None])[0])
    return Estimate(rho, *_interval(counts, rho, reach))
