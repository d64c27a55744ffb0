"""The tail dependence of sums of events, against their number or a threshold."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from fastail._conventions import Numbers, one_of, to_double
from fastail.plot._base import axes, labelled, legend

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from fastail.copulas import Copula

_MOST_POINTS = 10_000
_AXES = {
    "n": "events in each group, $n$",
    "zeta": r"share of a group, $\zeta$",
    "p": "probability of an event, $p$",
    "r": "threshold of an event, $r$",
}


def sum_tail_dependence(
    copulas: Copula | Iterable[Copula] | Mapping[str, Copula],
    n: Numbers,
    zeta: Numbers,
    *,
    p: Numbers = None,
    r: Numbers = None,
    strict: bool = False,
    method: Literal["exact", "normal"] = "exact",
    log: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Plot λ_U of two groups of events against whichever of n, zeta, p and r is an array.

    Parameters
    ----------
    copulas : Copula, sequence of Copula, or mapping of label to Copula
        A copula with an array of parameters gives a curve for each. At most 20 curves.
    n, zeta, p, r, strict, method
        As in `fastail.latent.EventSum` and its `tail_dependence`. Exactly one of the numbers is an
        array, of up to 10,000 values. Its axis is logarithmic if it is n or p and spans more than
        a factor of 200.
    log : bool
        Whether the vertical axis is logarithmic.
    ax : Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    Axes
        Those drawn on.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> gumbel, ax = fastail.copulas.Gumbel(1.54), Figure().subplots()
    >>> ax = fastail.plot.sum_tail_dependence(gumbel, [10, 100], 0.7, r=0.9, ax=ax)
    >>> ax.lines[0].get_ydata()
    array([0.60356297, 0.84287144])
    """
    from fastail.latent import EventSum

    members, (level, value) = labelled(copulas), one_of(p=p, r=r)
    given: dict[str, Any] = {"n": n, "zeta": zeta, level: value}
    given = {name: np.ravel(np.asarray(x, object)) for name, x in given.items()}
    varying = [name for name, x in given.items() if x.size != 1]
    if len(varying) != 1:
        got = " and ".join(varying) or "none"
        raise ValueError(f"exactly one of n, zeta and {level} must be an array; got {got}")
    (along,) = varying
    if not 0 < given[along].size <= _MOST_POINTS:
        count = given[along].size
        raise ValueError(f"{along} must have from 2 to {_MOST_POINTS:,} values, got {count:,}")
    curves = [
        EventSum(copula, given["n"], **{level: given[level]}).tail_dependence(
            given["zeta"], strict=strict, method=method
        )
        for _, copula in members
    ]

    ax, x = axes(ax), to_double(given.pop(along))
    order, marker = np.argsort(x), "." if x.size <= 30 else ""
    lines = [ax.plot(x[order], curve[order], marker=marker)[0] for curve in curves]
    if along in ("n", "p") and x[order[-1]] > 200 * x[order[0]]:
        ax.set_xscale("log")
    if log:
        ax.set_yscale("log", nonpositive="mask")
    else:
        ax.set_ylim(-0.02, 1.02)
    sign = ">" if strict else r"\geq"
    ax.set_xlabel(_AXES[along])
    ax.set_ylabel(rf"$\lambda_U = P(S_2 {sign} n\zeta \mid S_1 {sign} n\zeta)$")
    fixed = [f"{name.replace('zeta', 'ζ')} = {to_double(x)[0]:.12g}" for name, x in given.items()]
    ax.set_title(", ".join(fixed + ["normal approximation"] * (method == "normal")))
    legend(ax, lines, [label for label, _ in members])
    return ax
