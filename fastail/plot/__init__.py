"""Pictures of tail dependence, drawn with Matplotlib (``pip install "fastail[plot]"``).

Every function draws on the Axes given as `ax`, or on a new figure, and returns the Axes.
"""

from fastail.plot._base import save

__all__ = [
    "save",
]
