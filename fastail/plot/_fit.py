"""The tail dependence of data, beside that of fitted copulas."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from fastail._conventions import Numbers, align, isolated, to_double
from fastail.plot._base import axes, labelled, legend

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from fastail.copulas import Copula
    from fastail.fit import Fit

_FEWEST = 5  # Observations in the thinnest tail that is drawn.
_EXTRAPOLATION = 0.1
_STYLES = ("-", "--", "-.", ":")  # Good fits lie on top of each other.
_TAILS: tuple[Any, ...] = ("lower", "upper")


def _both_tails(lower: Any, upper: Any) -> np.ndarray:
    """From the far lower tail to the far upper, given each in order of rising q."""
    return np.concatenate([lower, upper[::-1]])


def _model(fitted: Any) -> Any:
    if isinstance(fitted, Mapping):
        return {label: _model(each) for label, each in fitted.items()}
    if isinstance(fitted, Iterable) and not isinstance(fitted, str):
        return list(map(_model, fitted))
    return getattr(fitted, "model", fitted)


@isolated
def fitted_tail_dependence(
    x: Numbers,
    y: Numbers,
    fits: Fit | Copula | Iterable[Fit | Copula] | Mapping[str, Fit | Copula],
    *,
    ax: Axes | None = None,
) -> Axes:
    """Plot the data's tail dependence against the level, with that of fitted copulas.

    The lower tail runs to the left of the median, and the upper to the right. The data's line has
    its 95% interval as a band. The copulas' lines go on past the data, where only they can.

    Parameters
    ----------
    x, y : array_like
        Paired observations, raw or ranked. Pairs with a gap are left out.
    fits : Fit or Copula, a sequence of them, or a mapping of label to them
        At most 20.
    ax : Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    Axes
        Those drawn on.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from fastail.copulas import Gumbel, Normal
    >>> u, v = Gumbel(2).sample(1000, rng=0).T
    >>> fits = fastail.fit.select_copula(u, v, [Normal, Gumbel])[:2]
    >>> ax = fastail.plot.fitted_tail_dependence(u, v, fits, ax=Figure().subplots())
    """
    from fastail.aggregation import empirical_tail_dependence

    members = labelled(_model(fits))
    empirical_tail_dependence(x, y, 0.5)  # It refuses what are no pairs.
    x, y = map(to_double, align({"x": x, "y": y}, last_axis="observations")[1])
    size = max(int(np.count_nonzero(~(np.isnan(x) | np.isnan(y)))), 2)
    seen = np.unique(np.geomspace(min(_FEWEST, size // 2), size // 2, 40).round()) / size
    lower, upper = (empirical_tail_dependence(x, y, q=seen, tail=tail) for tail in _TAILS)
    value, low, high = map(_both_tails, lower, upper)

    ax = axes(ax)
    band = ax.fill_between(_both_tails(seen, 1 - seen), low, high, color="0.88", linewidth=0)
    (dots,) = ax.plot(_both_tails(seen, 1 - seen), value, ".-", color="0.15", linewidth=0.8, ms=4)
    q = np.geomspace(_EXTRAPOLATION * seen[0], 0.5, 80)
    lines = []
    for (_, copula), style in zip(members, itertools.cycle(_STYLES)):
        curve = _both_tails(*(copula.tail_dependence(q=q, tail=tail) for tail in _TAILS))
        lines += ax.plot(_both_tails(q, 1 - q), curve, style)

    decades = 10.0 ** np.arange(np.ceil(np.log10(q[0])), 0)
    ticks = np.r_[decades, 0.5, decades[::-1]]
    ax.set_xscale("logit")
    ax.set_xticks(np.r_[decades, 0.5, 1 - decades[::-1]], [f"{tick:g}" for tick in ticks])
    ax.set_xticks([], minor=True)
    ax.set(xlim=(q[0], 1 - q[0]), ylim=(-0.02, 1.02), ylabel=r"tail dependence $\lambda$")
    ax.set_xlabel("← lower tail        tail probability $q$        upper tail →")
    labels = ["data, with 95% interval", *(label for label, _ in members)]
    handles: list[Any] = [(band, dots), *lines]
    legend(ax, handles, labels, loc="upper center", bbox_to_anchor=(0.5, -0.15), ncols=2)
    return ax
