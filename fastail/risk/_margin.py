"""A continuous margin with relative accuracy in both tails."""

import warnings
from collections.abc import Sequence
from copy import copy
from typing import Any

import numpy as np

from fastail._margins import has_own_tails
from fastail._numerics import Floats, gauss_legendre, increasing_root
from fastail.copulas._protocol import Point
from fastail.risk._table import TailTable

_TRUSTED = 1e-11
_SEAM = 0.01
_PILED_UP = 1e-30  # A spread of 99% of the mass that says nothing of the scale of the rest.
_PROBES = np.log(10) * -np.array([1.0, 3, 6, 9, 12, 16, 24, 40, 70, 120])  # Log probabilities.


class _DirectTail:
    """SciPy's own tail function, for a density too rough or too singular to tabulate."""

    steepening = False

    def __init__(self, tail: Any, inverse: Any, mass: float, index: float) -> None:
        self._tail, self._inverse, self.mass, self.index = tail, inverse, mass, index

    def log_tail(self, x: Floats) -> Floats:
        return np.log(np.clip(np.nan_to_num(self._tail(x)), 0, 1))

    def quantile(self, log_tail: Floats) -> Floats:
        return self._inverse(np.exp(log_tail))

    def error(self, probability: float) -> float:
        """Measure the round trip, which shows a tail that is a subtraction."""
        wanted = probability * np.exp([-0.1, -0.7, -1.3])
        x = self._inverse(wanted)
        x = x + np.array([[-1], [1]]) * (1e-15 * np.abs(x) + 1e-300)
        low, high = np.sort(self._tail(x), axis=0) / wanted
        return float(max(*(low - 1), *(1 - high), 0))


class _CheckedTail(_DirectTail):
    """The same for an unbounded tail, whose far end may hold much of a moment.

    SciPy's function may drop to 0 there, so the table takes over if the two meet at a seam. What
    they disagree by, beyond the table's own error, counts as an error.
    """

    def __init__(self, tail: Any, inverse: Any, mass: float, table: TailTable) -> None:
        super().__init__(tail, inverse, mass, table.index)
        self._table, self.steepening = table, table.steepening
        seam = table.quantile(np.log([_SEAM]))
        gap = abs(float(super().log_tail(seam)[0] - table.log_tail(seam)[0]))
        self._joined = gap < _TRUSTED
        self._gap = 0.0 if self._joined else min(gap - 10 * table.error(_SEAM), 1)
        self._excess = abs(table.mass - mass) if table.error(1) < _TRUSTED else 0.0

    def log_tail(self, x: Floats) -> Floats:
        result = self._table.log_tail(x)
        direct = ~(self._joined & (result < np.log(_SEAM)))
        result[direct] = super().log_tail(x[direct])
        return result

    def quantile(self, log_tail: Floats) -> Floats:
        result = self._table.quantile(log_tail)
        direct = ~(self._joined & (log_tail < np.log(_SEAM)))
        result[direct] = super().quantile(log_tail[direct])
        return result

    def error(self, probability: float) -> float:
        if self._joined and probability <= _SEAM:
            return max(self._table.error(probability), self._excess)
        return max(super().error(probability), self._gap, self._excess)


def _misses_mass(table: TailTable, tail: Any, logpdf: Any) -> bool:
    """Whether a bump of the density lies between a table's nodes or past its end.

    SciPy's `tail` then exceeds the table's by a constant, up to the bump. It may also do so
    because it is inaccurate, so the density must confirm the mass where the excess falls away.
    """

    def excess(w: Floats) -> Floats:
        x = table.position(w)
        return np.nan_to_num(tail(x)) - np.exp(table.log_tail(x))

    w = table.coordinate(table.quantile(_PROBES))
    w = w[np.isfinite(w)]
    extra = excess(w)
    share = extra / np.exp(table.log_tail(table.position(w)))
    # A tail that is 1 - cdf is uncertain by a few units of 2^-53.
    share[(extra < 1e-15) & (tail(table.position(w)) % 2.0**-53 == 0)] = 0
    if not share.max(initial=0) > _TRUSTED:
        return False
    start, missed = w[share.argmax()], extra[share.argmax()]
    left = missed * np.array([0.55, 0.45])
    ends = increasing_root(lambda w, i: 1 - excess(w) / left[i], np.full(2, start), 0.01)
    plateau = excess(np.maximum(ends[0] - np.array([20, 40]) * (ends[1] - ends[0]), 0))
    if not (0.9 * missed < plateau[0] and abs(plateau[1] - plateau[0]) < 0.1 * plateau[0]):
        return False
    x = table.position(ends)
    if abs(x[1] - x[0]) < 1e-12 * abs(x[0]):  # That is the rounding of x at the end of a support.
        return False
    nodes, weights = gauss_legendre(8)
    between = abs(x[1] - x[0]) * weights @ np.exp(logpdf(x[0] + (x[1] - x[0]) * nodes))
    return bool(0.05 < (between + np.diff(np.exp(table.log_tail(x)))[0]) / missed < 0.2)


def _tails(distribution: Any, median: float) -> Sequence[TailTable | _DirectTail]:
    """Return the lower and upper tails: tables if their masses add up to 1."""
    deciles, ends = distribution.ppf(np.array([0.1, 0.9])), distribution.support()
    if distribution.cdf(median + 50 * np.ptp(deciles)) > 1.5:
        raise ValueError("a margin must be a distribution on the line, not on the circle")
    below = float(distribution.cdf(median))
    sides = (
        (distribution.cdf, distribution.ppf, below),
        (distribution.sf, distribution.isf, 1 - below),
    )
    if not all(map(TailTable.can_hold, (median, median), deciles, ends)):
        return [_DirectTail(*side, np.inf) for side in sides]
    tables = [
        TailTable(distribution, median, float(decile), float(end))
        for decile, end in zip(deciles, ends, strict=True)
    ]
    noise = min(sum(table.noise for table in tables), 1e-5)
    complete = abs(sum(table.mass for table in tables) - 1) < _TRUSTED + noise
    tails: list[TailTable | _DirectTail] = []
    for side, table, end in zip(sides, tables, ends, strict=True):
        misses = has_own_tails(distribution) and _misses_mass(table, side[0], distribution.logpdf)
        if misses or not (complete or np.isinf(end)):
            tails.append(_DirectTail(*side, table.index))
        else:
            tails.append(table if complete else _CheckedTail(*side, table))
    return tails


class Margin:
    """A distribution times a scale.

    Attributes
    ----------
    low, centre, high : float
        The ends of the support and the median.
    width, headroom : float
        The distance between the quartiles, and from the median to the 99th percentile.
    lower_index, upper_index : float
        The order from which the moments of each tail are infinite. It is large for a light tail.
    steepening : bool
        Whether the upper index was still rising where the table ends, as a lognormal's does.
    """

    def __init__(self, distribution: Any) -> None:
        self._scale = 1.0
        self.low, self.high = map(float, distribution.support())
        with warnings.catch_warnings():
            # The tables probe for where a density stops working, and check their own results.
            warnings.simplefilter("ignore")
            self.centre = self._median = float(distribution.ppf(0.5))
            self._lower, self._upper = _tails(distribution, self._median)
        self.lower_index = self._lower.index if np.isinf(self.low) else np.inf
        self.upper_index = self._upper.index if np.isinf(self.high) else np.inf
        self.steepening = self._upper.steepening
        first, third, top = self.quantile(Point.of(np.array([0.25, 0.75, 0.99])))
        self.width = max(third - first, 1e-30 * (top - first))
        if top - first < _PILED_UP:
            bottom, top = self.quantile(Point.from_logit(np.array([-27.0, 27.0])))
            self.width = max(self.width, 1e-30 * (top - bottom), 1e-16 * abs(self.centre))
        if not 0 < self.width < np.inf:
            raise ValueError(
                "the quantiles of a margin must be finite, and not all the same double"
            )
        self.headroom = max(top - self.centre, self.width)

    def times(self, factor: float) -> "Margin":
        """Return the margin of the variable times a positive factor."""
        scaled = copy(self)
        for name in ("_scale", "low", "centre", "high", "width", "headroom"):
            setattr(scaled, name, factor * getattr(self, name))
        return scaled

    def level(self, x: Floats) -> Point:
        """Return the cdf at x."""
        x = x / self._scale
        lower = x < self._median
        near = np.empty(x.shape)
        near[lower], near[~lower] = self._lower.log_tail(x[lower]), self._upper.log_tail(x[~lower])
        # No result depends on a probability this small, and families need not reach it.
        near[near < -1500] = -np.inf
        tail = np.exp(near)
        return Point(tail, 1 - tail, near, np.log1p(-tail)).flipped_where(~lower)

    def quantile(self, u: Point) -> Floats:
        """Invert `level`."""
        lower = u.p < self._lower.mass
        x = np.empty(lower.shape)
        x[lower] = self._lower.quantile(u.log_p[lower])
        x[~lower] = self._upper.quantile(u.log_q[~lower])
        return self._scale * x

    def error(self, below: float, above: float) -> float:
        """Estimate the relative error of `level`, out to these tail probabilities."""
        return max(self._lower.error(below), self._upper.error(above))
