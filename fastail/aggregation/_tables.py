"""Random disjoint sums of the regions in a table of losses."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from fastail._conventions import (
    FINITE,
    POSITIVE_COUNT,
    PROBABILITY,
    DomainError,
    Numbers,
    Tail,
    check_choice,
    check_tail,
    to_double,
)
from fastail._numerics import Floats
from fastail.aggregation._empirical import estimate_rows

Gaps = Literal["mean", "zero", "drop"]
GAPS = get_args(Gaps)
MAX_DRAWS = 10**7
_BLOCK = 1 << 18


class _Losses:
    """A checked table, a region to a row, with its gaps filled as the rule says."""

    def __init__(self, data: Any, gaps: str) -> None:
        self.gaps = check_choice("gaps", gaps, GAPS)
        table = np.asarray(to_double(data, "data"))
        if table.ndim != 2 or min(table.shape) < 2:
            raise ValueError(
                "data must have a row for each period and a column for each region, at least two "
                f"of each, got shape {table.shape}"
            )
        table = np.ascontiguousarray(FINITE.check("data", table).T)
        if gaps != "zero":
            table = table[~np.isnan(table).all(axis=1)]
        self.missing = np.isnan(table)
        fill = 0.0
        if gaps == "mean":
            fill = np.nansum(table / (~self.missing).sum(axis=1, keepdims=True), 1, keepdims=True)
            # Rounding must not make a constant region vary.
            fill = np.clip(fill, *(f(table, axis=1, keepdims=True) for f in (np.nanmin, np.nanmax)))
        self.values = np.where(self.missing, fill, table)
        self.regions, self.periods = table.shape

    def check(self, group_size: Any, draws: Any) -> tuple[int, int]:
        size = POSITIVE_COUNT.scalar("group_size", group_size)
        if 2 * size > self.regions:
            most = f"{self.regions // 2}, half of the {self.regions} regions with data"
            raise DomainError("group_size", f"must be at most {most}", size)
        count = POSITIVE_COUNT.scalar("draws", draws)
        if count > MAX_DRAWS:
            raise DomainError("draws", f"must be at most {MAX_DRAWS}", count)
        return size, count

    def sums(self, group_size: Any, draws: Any, rng: Any) -> Iterator[Floats]:
        """Yield blocks of shape (2, draws, periods), with NaN for a period that is left out."""
        size, draws = self.check(group_size, draws)
        generator = np.random.default_rng(rng)
        block = max(1, _BLOCK // (2 * max(self.periods, size)))
        masking = self.gaps != "zero" and self.missing.any()
        for start in range(0, draws, block):
            count = min(block, draws - start)
            chosen = np.array(
                [generator.choice(self.regions, (size, 2), replace=False) for _ in range(count)]
            )
            sums = np.zeros((2, count, self.periods))
            absent = np.zeros(sums.shape, np.int32)
            # Every period adds its regions in the same order, so equal periods stay tied.
            for members in chosen.transpose(1, 2, 0):
                sums += self.values[members]
                if masking:
                    absent += self.missing[members]
            sums[:, (absent >= (size if self.gaps == "mean" else 1)).any(axis=0)] = np.nan
            yield sums


def _correlations(sums: Floats) -> Floats:
    """Correlate the two sums of each draw; NaN if either is constant."""
    low, high = (f.reduce(sums, axis=2, keepdims=True) for f in (np.fmin, np.fmax))
    with np.errstate(invalid="ignore", divide="ignore", under="ignore"):
        unit = (sums - low) / (high - low)
        mean = np.nansum(unit, axis=2, keepdims=True) / (~np.isnan(unit)).sum(2, keepdims=True)
        x, y = np.nan_to_num(unit - mean)
        return np.clip((x * y).sum(1) / np.sqrt((x * x).sum(1) * (y * y).sum(1)), -1, 1)


def random_sum_correlations(
    data: Any, group_size: int, draws: int, rng: Any = None, *, gaps: Gaps = "mean"
) -> Floats:
    """Correlate the summed losses of two random disjoint groups of regions, many times.

    Parameters
    ----------
    data : array_like or DataFrame
        Losses, with a row for each period and a column for each region. NaN or null is a gap.
    group_size : int
        The number of regions in each group, at most half of all.
    draws : int
        The number of pairs of groups.
    rng : int or numpy.random.Generator, optional
        The source of the groups, or its seed.
    gaps : {"mean", "zero", "drop"}
        What a gap adds to a sum. "mean" adds the region's mean, and leaves out a period in which
        a whole group is missing. "zero" reads a gap as no loss. "drop" leaves out a period in
        which any region of the two groups is missing.

    Returns
    -------
    ndarray
        Pearson's correlation for each draw. It is NaN where a sum does not vary.

    References
    ----------
    Cooke, Kousky and Joe, "Micro correlations and tail dependence".

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> losses = 0.2 * rng.normal(size=(300, 1)) + rng.normal(size=(300, 400))
    >>> correlations = fastail.aggregation.random_sum_correlations(losses, 100, 50, rng=1)
    >>> print(correlations.mean().round(1))
    0.8
    """
    blocks = _Losses(data, gaps).sums(group_size, draws, rng)
    return np.concatenate([_correlations(sums) for sums in blocks])


def random_sums(data: Any, group_size: int, rng: Any = None, *, gaps: Gaps = "mean") -> Floats:
    """Sum the losses of two random disjoint groups of regions.

    Parameters
    ----------
    data, group_size, rng, gaps
        As for `random_sum_correlations`.

    Returns
    -------
    ndarray of shape (periods, 2)
        A period that `gaps` leaves out is NaN.

    Examples
    --------
    >>> fastail.aggregation.random_sums([[1, 1, 1, 1], [0, 2, 4, 6]], 2).sum(axis=1)
    array([ 4., 12.])
    """
    return next(_Losses(data, gaps).sums(group_size, 1, rng))[:, 0].T


class GroupSummary(NamedTuple):
    """The dependence of random sums of one size. Each array has an entry for each draw.

    Attributes
    ----------
    group_size : int
        The number of regions in each sum.
    correlation : ndarray
        Pearson's correlation of the two sums.
    tail_dependence, tail_low, tail_high : ndarray
        Their `empirical_tail_dependence`, and the ends of its 95% interval.

    Examples
    --------
    >>> losses = np.random.default_rng(0).exponential(size=(120, 24))
    >>> (summary,) = fastail.aggregation.summarize(losses, [5], draws=30, rng=1)
    >>> summary.group_size, summary.correlation.shape
    (5, (30,))
    """

    group_size: int
    correlation: Floats
    tail_dependence: Floats
    tail_low: Floats
    tail_high: Floats


def _default_sizes(regions: int) -> list[int]:
    """Return 1, 2, 5, 10, 20 and so on, up to half of the regions."""
    steps = (digit * 10**power for power in range(len(str(regions))) for digit in (1, 2, 5))
    return [size for size in steps if 2 * size <= regions] or [1]


def summarize(
    data: Any,
    group_sizes: Numbers | None = None,
    draws: int = 500,
    rng: Any = None,
    *,
    q: float = 0.1,
    tail: Tail = "upper",
    gaps: Gaps = "mean",
) -> list[GroupSummary]:
    """Measure the correlation and tail dependence of random sums, for several sizes of group.

    Parameters
    ----------
    data, draws, rng, gaps
        As for `random_sum_correlations`. A seed starts afresh for each size.
    group_sizes : sequence of int, optional
        By default 1, 2, 5, 10, 20 and so on, up to half of the regions.
    q, tail
        The tail for `empirical_tail_dependence`, whose 95% interval is reported too.

    Returns
    -------
    list of GroupSummary
        One for each size.

    Examples
    --------
    >>> losses = np.random.default_rng(0).exponential(size=(120, 24))
    >>> [row.group_size for row in fastail.aggregation.summarize(losses, rng=1)]
    [1, 2, 5, 10]
    """
    losses = _Losses(data, gaps)
    level = PROBABILITY.scalar("q", q)
    check_tail(tail)
    wanted = _default_sizes(losses.regions) if group_sizes is None else np.ravel(group_sizes)
    summaries = []
    for size in [losses.check(size, draws)[0] for size in wanted]:
        blocks = [
            (_correlations(sums), *estimate_rows(sums[0], sums[1], level, tail, 0.95))
            for sums in losses.sums(size, draws, rng)
        ]
        summaries.append(GroupSummary(size, *np.concatenate(blocks, axis=1)))
    return summaries
