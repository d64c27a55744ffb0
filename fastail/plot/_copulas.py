"""Tail dependence at finite levels, for several copulas side by side."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import numpy as np

from fastail._conventions import Domain, Numbers, Tail, check_tail, to_double
from fastail.plot._base import axes, labelled, legend, level_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from fastail.copulas import Copula

_LEVELS = Domain(1e-300, 1)
_MOST_LEVELS = 100_000


def tail_dependence_by_copula(
    copulas: Copula | Iterable[Copula] | Mapping[str, Copula],
    q: Numbers = None,
    *,
    tail: Tail = "upper",
    log: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Plot each copula's tail dependence against the tail's probability, and dot its limit.

    Parameters
    ----------
    copulas : Copula, sequence of Copula, or mapping of label to Copula
        A copula with an array of parameters gives a curve for each. At most 20 curves.
    q : array_like, optional
        Up to 100,000 tail probabilities in [1e-300, 1]; by default from 0.5 to 1e-8.
    tail : {"upper", "lower"}
    log : bool
        Whether the vertical axis is logarithmic, which shows the rate of a fall to 0.
    ax : Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        Those drawn on.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from fastail.copulas import Frank, Gumbel, Normal
    >>> copulas = [family.from_kendall(0.5) for family in (Normal, Gumbel, Frank)]
    >>> ax = fastail.plot.tail_dependence_by_copula(copulas, ax=Figure().subplots())
    >>> ax.get_legend().get_texts()[1].get_text()
    'Gumbel(theta=2)'
    """
    check_tail(tail)
    members = labelled(copulas)
    levels = np.geomspace(0.5, 1e-8, 120) if q is None else to_double(_LEVELS.check("q", q))
    levels = np.sort(np.ravel(levels))
    if not 0 < levels.size <= _MOST_LEVELS:
        raise ValueError(f"q must have from 1 to {_MOST_LEVELS:,} levels, got {levels.size:,}")
    curves = [copula.tail_dependence(q=levels, tail=tail) for _, copula in members]
    ax = axes(ax)
    lines = []
    for (_, copula), curve in zip(members, curves, strict=True):
        lines += ax.plot(levels, curve, marker="o" if levels.size < 10 else "")
        if (limit := copula.tail_indices(tail).lam) > 0:
            ax.axhline(limit, color=lines[-1].get_color(), linestyle=":", linewidth=1)
    level_axis(ax, levels)
    if log:
        ax.set_yscale("log", nonpositive="mask")
        ax.set_ylim(top=min(ax.get_ylim()[1], 1.25))
    else:
        ax.set_ylim(-0.02, 1.02)
    ax.set_ylabel(rf"{tail} tail dependence $\lambda$")
    legend(ax, lines, [label for label, _ in members])
    return ax
