"""The integration-by-parts series of the normal tails, and the bounds that follow from them.

From Kondo, Saito and Taniguchi, "Asymptotic tail dependence of the normal copula", Journal of
Math-for-Industry 4A (2012). All the series diverge; `fastail.tail_dependence` gives the true value.
"""

from ._coefficients import Coefficients, coefficients
from ._sums import Bounds, bounds, joint_sf, leading, normal_sf, tail_dependence

__all__ = [
    "Bounds",
    "Coefficients",
    "bounds",
    "coefficients",
    "joint_sf",
    "leading",
    "normal_sf",
    "tail_dependence",
]
