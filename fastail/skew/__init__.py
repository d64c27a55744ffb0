"""The skew normal, and the tail dependence of its bivariate form with equal skewness.

One variable has the density 2 φ(x) Φ(shape · x), as in `scipy.stats.skewnorm`. A pair has the
density 2 φ₂(x, y; ρ) Φ(θ(x + y)).

Examples
--------
>>> from fastail import skew
>>> print(f"{skew.cdf(-6, 2):.12e}")
7.118079190693e-43
"""

from ._asymptotics import Bounds, asymptotic_ppf, cdf_bounds, leading, tail_order
from ._bivariate import PAIR as PAIR  # The parameters' domains, for the copula.
from ._bivariate import joint_cdf, marginal_shape, tail_dependence
from ._univariate import cdf, isf, pdf, ppf, sf

__all__ = [
    "Bounds",
    "asymptotic_ppf",
    "cdf",
    "cdf_bounds",
    "isf",
    "joint_cdf",
    "leading",
    "marginal_shape",
    "pdf",
    "ppf",
    "sf",
    "tail_dependence",
    "tail_order",
]
