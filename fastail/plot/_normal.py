"""Tail dependence of the normal copula: curves against the level, and a heat map."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

import fastail
from fastail._conventions import CORRELATION, Numbers
from fastail.plot._base import (
    DRAWABLE,
    MOST_CURVES,
    axes,
    legend,
    level_axis,
    number_list,
    tail_levels,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_CURVE_POINTS = 10**5
_MOST_CELLS = 4 * 10**6
_WIDEST_BRACKET = 10


def tail_dependence(
    rho: Numbers,
    t: Numbers | None = None,
    *,
    q: Numbers | None = None,
    series: bool = True,
    terms: int | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw λ against the level for each correlation, on logarithmic axes.

    Parameters
    ----------
    rho : number or sequence
        Up to 20 correlations, a curve for each.
    t, q : sequence, optional
        The levels, as quantile levels or as tail probabilities down to 1e-300. By default q runs
        from 0.5 to 1e-8.
    series : bool
        Add the asymptotic series and its rigorous bracket, at the levels where the bracket spans
        less than a factor of 10.
    terms : int, optional
        The terms of the series. By default it stops at its least term.
    ax : Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        Those drawn on.

    Examples
    --------
    >>> ax = fastail.plot.tail_dependence([0.3, 0.6], series=False)
    >>> len(ax.lines), ax.get_xscale()
    (2, 'log')
    """
    correlations = number_list("rho", rho, CORRELATION)
    levels = tail_levels(t, q, np.geomspace(1e-8, 0.5, 400))
    if correlations.size > MOST_CURVES or levels.size > _MOST_CURVE_POINTS:
        raise ValueError(f"the limit is {MOST_CURVES} curves of {_MOST_CURVE_POINTS:,} levels")
    ax = axes(ax)
    exact = fastail.tail_dependence(correlations[:, None], q=levels)
    handles: list[Any] = [ax.plot(levels, _drawable(curve))[0] for curve in exact]
    labels = [f"ρ = {value:.15g}".replace("-", "−") for value in correlations]
    level_axis(ax, levels)
    if (exact >= DRAWABLE.low).any():
        ax.set_yscale("log")
    bottom, top = ax.get_ylim()
    ax.set_ylim(bottom, min(top, 1.25))
    if series:
        drawn = [
            _draw_series(ax, value, levels[levels < 0.5], terms, line.get_color())
            for value, line in zip(correlations, handles, strict=True)
        ]
        if any(drawn):
            handles += _series_keys()
            count = "" if terms is None else f", {terms} term{'s' * (terms != 1)}"
            labels += [f"series{count}", "its bracket"]
    ax.set_ylabel("tail dependence λ")
    ax.grid(alpha=0.25)
    legend(ax, handles, labels, loc="lower left")
    return ax


def _drawable(values: np.ndarray) -> np.ndarray:
    """A logarithmic axis has no place for zero."""
    return np.where(values >= DRAWABLE.low, values, np.nan)


def _draw_series(ax: Axes, rho: float, q: np.ndarray, terms: int | None, colour: Any) -> bool:
    if abs(rho) == 1 or not q.size:
        return False
    lower, upper = fastail.series.bounds(rho, q=q, terms=terms)
    telling = (lower >= DRAWABLE.low) & (upper < _WIDEST_BRACKET * lower)
    partial_sums = _drawable(fastail.series.tail_dependence(rho, q=q, terms=terms))
    ax.fill_between(q, lower, upper, where=telling, color=colour, alpha=0.2, linewidth=0)
    ax.plot(q, np.where(telling, partial_sums, np.nan), "--", color=colour, linewidth=1)
    return bool(telling.any())


def _series_keys() -> list[Any]:
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    return [
        Line2D([], [], color="0.3", linestyle="--", linewidth=1),
        Patch(color="0.3", alpha=0.2, linewidth=0),
    ]


def heatmap(
    rho: Numbers | None = None,
    t: Numbers | None = None,
    *,
    q: Numbers | None = None,
    log: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Draw λ as a colour over the correlation and the level.

    Parameters
    ----------
    rho : sequence, optional
        The correlations. By default they run from 0 to 1, or from −0.5 with `log`.
    t, q : sequence, optional
        The levels, as in `tail_dependence`. By default q runs from 0.5 to 1e-12.
    log : bool
        Colour by log₁₀ λ, which shows the corner where λ is tiny or underflows.
    ax : Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        Those drawn on.

    Examples
    --------
    >>> ax = fastail.plot.heatmap(np.linspace(0, 0.9, 10), q=[1e-2, 1e-4, 1e-6])
    >>> ax.collections[0].get_array().shape
    (10, 3)
    """
    rho = np.linspace(-0.5 if log else 0, 1, 301) if rho is None else rho
    correlations = np.unique(number_list("rho", rho, CORRELATION))
    levels = tail_levels(t, q, np.geomspace(1e-12, 0.5, 400))
    if correlations.size < 2:
        raise ValueError("a heat map needs at least two different correlations")
    if correlations.size * levels.size > _MOST_CELLS:
        raise ValueError(f"the limit of a heat map is {_MOST_CELLS:,} cells")
    ax = axes(ax)
    values = fastail.tail_dependence(correlations[:, None], q=levels, log=log)
    values = np.ma.masked_invalid(values / np.log(10) if log else values)
    level_axis(ax, levels)
    mesh = ax.pcolormesh(
        np.exp(_edges(np.log(levels))),
        _edges(correlations),
        values,
        vmin=None if log else 0,
        vmax=0 if log else 1,
        rasterized=True,  # An SVG file would otherwise hold a shape for every cell.
    )
    lines = ax.contour(
        levels,
        correlations,
        values,
        _contours(values, log),
        colors="0.2" if log else "white",
        linewidths=0.6,
        linestyles="solid",
    )
    ax.clabel(lines, fmt="%g", fontsize="small")
    ax.figure.colorbar(mesh, ax=ax, label="log₁₀ λ" if log else "tail dependence λ")
    ax.set(ylim=correlations[[0, -1]], ylabel="correlation ρ")
    return ax


def _edges(centres: np.ndarray) -> np.ndarray:
    return np.concatenate([centres[:1], (centres[:-1] + centres[1:]) / 2, centres[-1:]])


def _contours(values: np.ma.MaskedArray, log: bool) -> np.ndarray:
    """Round values; the logarithm's are spread evenly in their own logarithm."""
    if not log:
        return np.array([0.001, 0.01, 0.1, 0.25, 0.5])
    steps = np.outer(10.0 ** np.arange(20), [1, 2, 5]).ravel()
    return -steps[: max(1, np.searchsorted(steps, -values.filled(0).min()))][-7:][::-1]
