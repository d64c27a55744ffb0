"""What every plot shares: Matplotlib on first use, axes, labels and saving."""

from __future__ import annotations

import importlib
import os
import re
from collections.abc import Iterable
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

from fastail._files import replacing

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.legend import Legend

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


def level_axis(ax: Axes) -> None:
    """Make x a logarithmic axis of the tail probability, with rarer events to the right."""
    ax.set_xscale("log")
    ax.xaxis.set_inverted(True)
    ax.set_xlabel("tail probability $q$")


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
