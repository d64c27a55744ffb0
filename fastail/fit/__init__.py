"""From data to parameters: copulas, asset correlations and polychoric correlations."""

from fastail.fit._copulas import copula, select_copula
from fastail.fit._matrices import polychoric_matrix, tail_dependence_matrix
from fastail.fit._polychoric import polychoric
from fastail.fit._ranks import pseudo_observations
from fastail.fit._result import Fit, FitWarning
from fastail.fit._vasicek import vasicek

__all__ = [
    "Fit",
    "FitWarning",
    "copula",
    "polychoric",
    "polychoric_matrix",
    "pseudo_observations",
    "select_copula",
    "tail_dependence_matrix",
    "vasicek",
]
