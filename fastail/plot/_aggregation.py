"""Pictures of dependence under aggregation."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from fastail._conventions import Numbers, to_double
from fastail.plot._base import axes, legend

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def correlation_histograms(
    data: Any,
    group_sizes: Numbers | None = None,
    draws: int = 500,
    rng: Any = None,
    *,
    gaps: Literal["mean", "zero", "drop"] = "mean",
    ax: Axes | None = None,
) -> Axes:
    """Draw a histogram of the correlations of random disjoint sums, for each size of group.

    Parameters
    ----------
    data, group_sizes, draws, rng, gaps
        As for `fastail.aggregation.summarize`.
    ax : Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        Those drawn on.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> losses = np.random.default_rng(0).exponential(size=(30, 40))
    >>> ax = fastail.plot.correlation_histograms(losses, [1, 20], ax=Figure().subplots())
    """
    from fastail.aggregation import summarize

    summaries = summarize(data, group_sizes, draws, rng, gaps=gaps)
    kept = [row.correlation[~np.isnan(row.correlation)] for row in summaries]
    least = np.min(np.concatenate([[0], *kept]))
    edges = np.arange(np.floor(50 * least), 51) / 50
    ax = axes(ax)
    handles, labels = [], []
    for row, values in zip(summaries, kept, strict=True):
        handles.append(ax.stairs(np.histogram(values, edges)[0], edges, fill=True, alpha=0.6))
        mean = f"mean {values.mean():.2f}" if values.size else "never varies"
        labels.append(f"{row.group_size} ({mean})")
    legend(ax, handles, labels, title="regions in each sum")
    ax.set(xlabel="correlation of two disjoint sums", ylabel="draws")
    return ax


def percentile_scatter(x: Any, y: Any = None, *, ax: Axes | None = None) -> Axes:
    """Plot paired observations by their percentiles, which shows their copula.

    A percentile is the share of observations strictly below, so periods without loss lie on the
    axes. Pairs with a gap are left out.

    Parameters
    ----------
    x, y : array_like
        Two sequences of one length, or `x` alone with two columns.
    ax : Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        Those drawn on.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> sums = fastail.pareto.ParetoSum(3, 10).sample(1000, rng=0)
    >>> ax = fastail.plot.percentile_scatter(sums, ax=Figure().subplots())
    """
    pairs = np.asarray(to_double(x if y is None else [x, y], "x and y"))
    pairs = pairs.T if y is None else pairs
    if pairs.ndim != 2 or len(pairs) != 2:
        raise ValueError("give two sequences of one length, or one array with two columns")
    pairs = pairs[:, ~np.isnan(pairs).any(axis=0)]
    first, second = (100 * np.searchsorted(np.sort(z), z) / max(len(z), 1) for z in pairs)
    ax = axes(ax)
    size = np.clip(8000 / max(first.size, 1), 1, 16)
    ax.scatter(first, second, s=size, linewidths=0, clip_on=False, rasterized=first.size > 5000)
    ax.set(xlim=(0, 100), ylim=(0, 100), aspect="equal")
    ax.set(xlabel="percentile of the first", ylabel="percentile of the second")
    return ax
