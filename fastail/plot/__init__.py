"""Pictures of tail dependence, drawn with Matplotlib (``pip install "fastail[plot]"``).

Every function draws on the Axes given as `ax`, or on a new figure, and returns the Axes.
"""

from fastail.plot._aggregation import correlation_histograms, percentile_scatter
from fastail.plot._base import picture_format as picture_format
from fastail.plot._base import save
from fastail.plot._base import write_picture as write_picture
from fastail.plot._copulas import tail_dependence_by_copula
from fastail.plot._fit import fitted_tail_dependence
from fastail.plot._latent import sum_tail_dependence
from fastail.plot._normal import heatmap, tail_dependence
from fastail.plot._paths import maximal_path
from fastail.plot._portfolio import loss_tail
from fastail.plot._skew import skew_tail_dependence

__all__ = [
    "correlation_histograms",
    "fitted_tail_dependence",
    "heatmap",
    "loss_tail",
    "maximal_path",
    "percentile_scatter",
    "save",
    "skew_tail_dependence",
    "sum_tail_dependence",
    "tail_dependence",
    "tail_dependence_by_copula",
]
