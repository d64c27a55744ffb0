"""Tail dependence estimated from paired observations."""

from typing import Any, NamedTuple

import numpy as np
from scipy import special

from fastail._conventions import (
    PROBABILITY,
    Domain,
    Numbers,
    Result,
    Tail,
    align,
    check_tail,
    isolated,
    one_minus,
    one_of,
    to_double,
)
from fastail._numerics import Floats

_CONFIDENCE = Domain(0, 1, "()")


class Estimate(NamedTuple):
    """An estimate of tail dependence, with the ends of its confidence interval.

    Attributes
    ----------
    value, low, high
        The estimate, and the two ends.

    Examples
    --------
    >>> fastail.aggregation.empirical_tail_dependence(range(8), range(8), 0.75).value
    1.0
    """

    value: Result
    low: Result
    high: Result


@isolated
def tail_probability(t: Numbers | None, q: Numbers | None, tail: str) -> Floats:
    """Return the tail's own probability from either form of level."""
    name, level = one_of(t=t, q=q)
    level = PROBABILITY.check(name, level)
    if (name, check_tail(tail)) == ("t", "upper"):
        level = np.frompyfunc(lambda x: one_minus(x) if 0.5 < x <= 1 else 1 - float(x), 1, 1)(level)
    return np.asarray(to_double(level))


def tail_members(x: Floats, q: float, tail: str) -> np.ndarray:
    """Mark in each row the values strictly beyond its empirical quantile. NaN is a gap."""
    x = x if tail == "upper" else -x
    periods = (~np.isnan(x)).sum(axis=1, keepdims=True)
    # A tenth of 100 observations is 10, though (1 - 0.9) * 100 rounds to just below.
    rank = periods - np.floor(periods * (q + 1e-15)).astype(int) - 1
    threshold = np.take_along_axis(np.sort(x), np.maximum(rank, 0), axis=1)  # NaN sorts last.
    return np.where(rank < 0, ~np.isnan(x), x > threshold)


def estimate_rows(x: Floats, y: Floats, q: float, tail: str, confidence: float) -> Estimate:
    """Estimate from each row of x and the same row of y."""
    gap = np.isnan(x) | np.isnan(y)
    first, second = (tail_members(np.where(gap, np.nan, z), q, tail) for z in (x, y))
    both = (first & second).sum(axis=1)
    in_first, in_second = first.sum(axis=1), second.sum(axis=1)
    trials = np.where((in_first > 0) & (in_second > 0), (in_first + in_second) / 2, np.nan)
    outside = (1 - confidence) / 2
    low = np.where(both == 0, 0 * trials, special.betaincinv(both, trials - both + 1, outside))
    high = np.where(both == trials, 1.0, special.betainccinv(both + 1, trials - both, outside))
    return Estimate(both / trials, low, high)


@isolated
def empirical_tail_dependence(
    x: Any,
    y: Any,
    t: Numbers | None = None,
    *,
    q: Numbers | None = None,
    tail: Tail = "upper",
    confidence: float = 0.95,
) -> Estimate:
    """Estimate the probability that one variable is in a tail, given that the other is.

    A variable's tail holds the observations strictly beyond its empirical quantile, so ties are
    never split. The estimate is the number of pairs in both tails over the mean size of the two
    tails. It is NaN if a tail is empty.

    Parameters
    ----------
    x, y : array_like
        Paired observations, matched by label if both have labels, and else by position. Pairs
        with a NaN, a null or a missing label are left out.
    t, q : array_like
        Exactly one of the quantile level and the tail's own probability.
    tail : {"upper", "lower"}
        Which tail.
    confidence : float
        The coverage of the Clopper-Pearson interval, which assumes independent pairs.

    Returns
    -------
    Estimate
        ``value``, ``low`` and ``high``, each with the shape of the level.

    Examples
    --------
    >>> x, y = [0, 0, 0, 0, 1, 2, 5, 9], [0, 0, 1, 0, 0, 7, 3, 8]
    >>> fastail.aggregation.empirical_tail_dependence(x, y, 0.75)
    Estimate(value=0.5, low=0.0125791, high=0.9874209)
    """
    labels, (t, q) = align({"t": t, "q": q})
    level = tail_probability(t, q, tail)
    confidence = _CONFIDENCE.scalar("confidence", confidence)
    x, y = align({"x": x, "y": y}, last_axis="observations")[1]
    x, y = np.asarray(to_double(x, "x")), np.asarray(to_double(y, "y"))
    if x.ndim != 1 or x.shape != y.shape or not x.size:
        raise ValueError(
            f"x and y must be non-empty sequences of one length, got shapes {x.shape} and {y.shape}"
        )
    result = np.full((3, *level.shape), np.nan)
    for index in np.ndindex(level.shape):
        if not np.isnan(level[index]):
            estimate = estimate_rows(x[None], y[None], level.item(index), tail, confidence)
            result[(slice(None), *index)] = np.ravel(estimate)
    return Estimate(*map(labels.wrap, result if level.shape else result.tolist()))
