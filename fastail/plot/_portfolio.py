"""The tail of a portfolio's loss, beside the large-pool approximation."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from fastail._conventions import Domain, Numbers, isolated
from fastail.plot._base import axes, legend, number_list

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from fastail.latent import Portfolio

_POINTS = 40


@isolated
def loss_tail(
    portfolio: Portfolio, levels: Numbers = (0.99, 0.999), *, ax: Axes | None = None
) -> Axes:
    """Plot P(L > x) for a portfolio, and for a large pool of infinitely small loans like its own.

    The gap between the two curves is the risk that comes from large single names.

    Parameters
    ----------
    portfolio : Portfolio
        One portfolio. A `tolerance` of 0.01 is enough for a picture, and quick.
    levels : array_like
        The value at risk is marked at each. The picture ends at a tenth of the smallest tail.
    ax : Axes, optional
        Where to draw; by default in a new figure.

    Returns
    -------
    Axes
        Its first line is the portfolio's, and its second the large pool's.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> book = fastail.latent.Portfolio(fastail.copulas.Normal(0.4), [0.01] * 100, 1)
    >>> fastail.plot.loss_tail(book, 0.99, ax=Figure().subplots()).get_yscale()
    'log'
    """
    from fastail.latent import Portfolio, large_pool_sf

    if not isinstance(portfolio, Portfolio) or portfolio.shape or np.isnan(portfolio.mean()):
        raise ValueError(f"portfolio must be one Portfolio without NaN, got {portfolio!r}")
    levels = np.unique(number_list("levels", levels, Domain(0, 1 - 1e-9, "(]")))
    least = (1 - levels[-1]) / 10
    end = portfolio.expected_shortfall(1 - 2 * least)
    losses, marks = np.linspace(0, end, _POINTS + 1)[1:], portfolio.var(levels)

    ax = axes(ax)
    lines = ax.plot(losses, portfolio.sf(losses))
    lines += ax.plot(losses, large_pool_sf(portfolio, losses), linestyle="--")
    lines += ax.plot(marks, 1 - levels, "o", color=lines[0].get_color())
    for level, mark in zip(levels, marks, strict=True):
        ax.annotate(f"{level:.10g}", (mark, 1 - level), (6, 4), textcoords="offset points")
    ax.set_yscale("log", nonpositive="mask")
    ax.set(xlim=(0, 1.05 * end or 1), ylim=(least, 1), xlabel="loss $x$", ylabel="$P(L > x)$")
    legend(ax, lines, ["portfolio", "large-pool approximation", "value at risk"])
    return ax
