"""What every plot shares: Matplotlib on first use, arguments, axes, labels and saving."""

from __future__ import annotations

import importlib
import math
import os
import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np

from fastail._conventions import Domain, Numbers, one_minus, one_of, to_double, to_exact
from fastail._files import replacing

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.legend import Legend

    from fastail.copulas import Copula

MOST_CURVES = 20
DRAWABLE = Domain(1e-300, 1, ends="[)")

# XML forbids most control characters, and no font draws them or a lone surrogate.
_UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def _matplotlib(module: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise ImportError('plots need Matplotlib: pip install "fastail[plot]"') from error


def axes(ax: Axes | None = None) -> Axes:
    """The given Axes, or those of a new pyplot figure."""
    if ax is not None:
        return ax
    new: Axes = _matplotlib("matplotlib.pyplot").subplots(figsize=(7, 4.5), layout="constrained")[1]
    return new


def detached_axes(size: tuple[float, float]) -> Axes:
    """Axes on a figure that pyplot does not know, and that needs no display."""
    new: Axes = _matplotlib("matplotlib.figure").Figure(size, layout="constrained").subplots()
    return new


def literal(text: object) -> str:
    """Escape a user's text so that Matplotlib shows it, and never parses it as mathematics."""
    return _UNPRINTABLE.sub(" ", str(text)).replace("$", r"\$")


def legend(ax: Axes, handles: Iterable[Artist], labels: Iterable[object], **options: Any) -> Legend:
    """Add a legend of literal labels, even those that start with an underscore."""
    texts = [literal(label) for label in labels]
    box = ax.legend(list(handles), ["label"] * len(texts), **{"frameon": False, **options})
    for entry, text in zip(box.get_texts(), texts, strict=True):
        entry.set_text(text)
    return box


def level_axis(ax: Axes, levels: np.ndarray) -> None:
    """Make x a logarithmic axis over sorted tail probabilities, with rarer events to the right."""
    ax.set_xscale("log")
    ax.xaxis.set_inverted(True)
    if levels[0] < levels[-1]:
        ax.set_xlim(levels[-1], levels[0])
    ax.set_xlabel("tail probability $q$")


def number_list(name: str, values: Numbers, domain: Domain) -> np.ndarray:
    """One or more checked doubles."""
    array = np.atleast_1d(to_double(domain.check(name, values)))
    if array.ndim != 1 or not array.size or np.isnan(array).any():
        raise ValueError(f"{name} must be a number or a list of numbers, without NaN")
    return array


def tail_levels(t: Numbers | None, q: Numbers | None, usual: np.ndarray) -> np.ndarray:
    """Distinct tail probabilities, in order."""
    if t is None and q is None:
        return np.unique(usual)
    if one_of(t=t, q=q)[0] == "t":
        number_list("t", t, Domain(0, 1, ends="()"))
        exact = map(to_exact, np.ravel(np.array(t, object)))
        q = [float(one_minus(level)) if float(level) > 1e-30 else 1.0 for level in exact]
    levels = np.unique(number_list("q", q, DRAWABLE))
    if levels.size < 2:
        raise ValueError("a plot needs at least two different levels")
    return levels


def labelled(copulas: object) -> list[tuple[str, Copula]]:
    """One scalar copula for each curve, with its label."""
    from fastail.copulas import Copula

    if isinstance(copulas, Mapping):
        pairs = list(copulas.items())
    else:
        pairs = [(None, x) for x in (copulas if isinstance(copulas, Iterable) else [copulas])]
    if not pairs or not all(isinstance(copula, Copula) for _, copula in pairs):
        raise TypeError(f"copulas must be one or more copulas, got {copulas!r}")
    if (count := sum(math.prod(copula.shape) for _, copula in pairs)) > MOST_CURVES:
        raise ValueError(f"at most {MOST_CURVES} copulas fit in one plot, got {count:,}")
    members = []
    for label, copula in pairs:
        for index in np.ndindex(copula.shape):
            member, place = copula._take(index), f" {list(index)}" if index else ""
            members.append((_short(member) if label is None else f"{label}{place}", member))
    return members


def _short(copula: Copula) -> str:
    """The copula's repr, with its numbers to four digits unless that would make them 1."""

    def shorten(match: re.Match[str]) -> str:
        text = f"{float(match[0]):.4g}"
        return match[0].removesuffix(".0") if text == "1" else text

    return re.sub(r"\d+\.\d+(e[-+]\d+)?", shorten, repr(copula))


def picture_format(path: str | os.PathLike[str]) -> str:
    """The format that a file name asks for."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".png", ".svg"):
        raise ValueError(f"{os.fspath(path)}: the name of a picture must end in .png or .svg")
    return suffix[1:]


def save(picture: Axes | Figure, path: str | os.PathLike[str], *, dpi: float = 150) -> None:
    """Save a picture, whole or not at all.

    Parameters
    ----------
    picture : Axes or Figure
        What a plotting function returned, or the figure that holds it.
    path : str or path
        A name that ends in ``.png`` or ``.svg``. An SVG file keeps its text as text.
    dpi : float
        Pixels per inch.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> import fastail
    >>> fastail.plot.save(Figure().subplots(), "empty.svg")
    """
    kind = picture_format(path)
    figure: Any = picture
    while getattr(figure, "figure", figure) is not figure:
        figure = figure.figure
    # A fixed salt and no date make the same picture the same bytes.
    style = {"svg.fonttype": "none", "svg.hashsalt": "fastail"}
    metadata = {"Date": None, "Creator": None} if kind == "svg" else {"Software": None}
    with _matplotlib("matplotlib").rc_context(style), replacing(path) as file:
        figure.savefig(file, format=kind, dpi=dpi, metadata=metadata)


def write_picture(
    draw: Callable[[Axes], object],
    path: str,
    size: tuple[float, float],
    dpi: float,
    title: str | None = None,
) -> None:
    """Draw on Axes of `size` inches and save them. A bad file name is refused first."""
    picture_format(path)
    ax = detached_axes(size)
    draw(ax)
    if title is not None:
        ax.set_title(literal(title))
    save(ax, path, dpi=dpi)
