"""The skew normal's tail dependence beside its leading term."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

import fastail
from fastail._conventions import Domain, Numbers, Tail, check_tail
from fastail.copulas._protocol import FAMILIES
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

_MOST_LEVELS = 10**4


def skew_tail_dependence(
    rho: Numbers,
    theta: Numbers,
    t: Numbers | None = None,
    *,
    q: Numbers | None = None,
    tail: Tail = "upper",
    ratio: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Draw the skew normal's λ against the level, with its leading term dashed.

    Parameters
    ----------
    rho, theta : number or sequence
        They broadcast to at most 20 pairs, a curve for each. ρ is in (−1, 1).
    t, q : sequence, optional
        Up to 10,000 levels, as quantile levels or as tail probabilities down to 1e-300. By
        default q runs from 0.5 to 1e-12.
    tail : {"upper", "lower"}
        The tail.
    ratio : bool
        Draw the exact value over the leading term instead, which is finite where both underflow.
    ax : Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        Those drawn on.

    Examples
    --------
    >>> ax = fastail.plot.skew_tail_dependence(0.5, [-1, 1], tail="lower")
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['ρ = 0.5, θ = −1', 'ρ = 0.5, θ = 1', 'leading term']
    """
    rho = number_list("rho", rho, Domain(-1, 1, "()"))
    theta = number_list("theta", theta, FAMILIES["skew_normal"].parameters["theta"])
    if rho.size != theta.size and 1 not in (rho.size, theta.size):
        raise ValueError(f"rho has {rho.size} values and theta {theta.size}: give as many, or one")
    rho, theta = np.broadcast_arrays(rho, theta)
    if check_tail(tail) == "lower" and t is not None and q is None:
        number_list("t", t, DRAWABLE)
        t, q = None, t
    levels = tail_levels(t, q, np.geomspace(1e-12, 0.5, 400))
    if rho.size > MOST_CURVES or levels.size > _MOST_LEVELS:
        raise ValueError(f"the limit is {MOST_CURVES} curves of {_MOST_LEVELS:,} levels")
    exact, leading = (
        function(rho[:, None], theta[:, None], q=levels, tail=tail, log=True)
        for function in (fastail.skew.tail_dependence, fastail.skew.leading)
    )

    ax = axes(ax)
    curves = _drawable(exact - leading if ratio else exact)
    handles: list[Any] = [ax.plot(levels, curve)[0] for curve in curves]
    labels = [
        f"ρ = {a:.15g}, θ = {b:.15g}".replace("-", "−") for a, b in zip(rho, theta, strict=True)
    ]
    level_axis(ax, levels)
    if not np.isnan(curves).all():
        ax.set_yscale("log")
    if ratio:
        ax.axhline(1, color="0.3", linestyle="--", linewidth=1)
    else:
        # The leading term can be absurdly large, so the exact curves set the range.
        ax.set_ylim(ax.get_ylim()[0], min(ax.get_ylim()[1], 10))
        for curve, line in zip(_drawable(leading), handles, strict=True):
            ax.plot(levels, curve, "--", color=line.get_color(), linewidth=1)
        handles += ax.plot([], [], "--", color="0.3", linewidth=1)
        labels.append("leading term")
    ax.set_ylabel(f"{tail} tail dependence λ" + " / leading term" * ratio)
    ax.grid(alpha=0.25)
    legend(ax, handles, labels, loc="best" if ratio else "lower left")
    return ax


def _drawable(logarithms: np.ndarray) -> np.ndarray:
    """The values, with gaps where a logarithmic axis and its margins could not hold them."""
    return np.exp(np.where((logarithms > -690) & (logarithms < 230), logarithms, np.nan))
