"""Pictures of tail dependence, drawn with Matplotlib (``pip install "fastail[plot]"``).

Every function draws on the Axes given as `ax`, or on a new figure, and returns the Axes.
"""

from fastail.plot._base import save
from fastail.plot._normal import heatmap, tail_dependence

__all__ = [
    "heatmap",
    "save",
    "tail_dependence",
]
