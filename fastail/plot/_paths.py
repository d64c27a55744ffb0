"""A copula's sample and contours, under its paths of maximal dependence."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from fastail._conventions import Domain, Tail
from fastail.plot._base import axes, legend

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from fastail.copulas import Copula


def _breaks(maxima: np.ndarray) -> np.ndarray:
    """Return the rows at which the number of maxima changes or one of them jumps."""
    steps = np.abs(np.diff(np.nan_to_num(maxima, nan=-1), axis=0))
    return np.flatnonzero((steps > 0.1).any(axis=1)) + 1


def maximal_path(
    copula: Copula,
    *,
    tail: Tail = "lower",
    size: int = 2000,
    contours: int = 9,
    rng: Any = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a sample and contours of a copula, with every path of maximal dependence over them.

    Parameters
    ----------
    copula : Copula
        With scalar parameters.
    tail : {"lower", "upper"}
        The upper tail has contours of the joint survival function.
    size, contours : int
        The numbers of points (at most 1e6) and of contours (at most 100). 0 leaves them out.
    rng : int or numpy.random.Generator, optional
        A seed or a generator.
    ax : Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        Those drawn on.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> copula = fastail.copulas.MarshallOlkin(0.3529, 0.75)
    >>> ax = fastail.plot.maximal_path(copula, rng=0, ax=Figure().subplots())
    """
    from fastail.copulas._protocol import check_copula
    from fastail.paths import maximal

    check_copula("copula", copula, scalar=True)
    size = Domain(0, 1e6, integer=True).scalar("size", size)
    contours = Domain(0, 100, integer=True).scalar("contours", contours)
    u = np.linspace(0, 1, 121)[1:-1] ** 2
    path = maximal(copula, u, tail=tail)
    ax = axes(ax)
    if size:
        points = copula.sample(size, rng=rng)
        ax.scatter(
            points[:, 0], points[:, 1], s=3, color="0.55", linewidths=0, rasterized=size > 5000
        )
    if contours:
        grid = np.linspace(0, 1, 101)
        height = (copula.cdf if tail == "lower" else copula.sf)(grid, grid[:, None])
        levels = np.linspace(0, 1, contours + 2)[1:-1]
        lines = ax.contour(grid, grid, height, levels, colors="C0", linewidths=0.8)
        ax.clabel(lines, fontsize=7, fmt="%.2g")
    diagonal = ax.plot([0, 1], [0, 1], color="black", linewidth=0.8, linestyle="--")[0]
    x = np.where(path.admissible[:, None], path.maxima, np.nan)
    both = np.insert(np.stack([x, u[:, None] ** 2 / x]), _breaks(x), np.nan, axis=1)
    drawn = ax.plot(*(both if tail == "lower" else 1 - both), color="C3", linewidth=2)[0]
    label = "maximal dependence"
    if not path.admissible.any():
        drawn.set_linestyle("none")
        label = "no admissible path attains the maximum"
    legend(ax, [drawn, diagonal], [label, "diagonal"], loc="upper left", frameon=True)
    ax.set(xlim=(0, 1), ylim=(0, 1), xlabel="$u$", ylabel="$v$", aspect="equal")
    return ax
