"""Copulas of two risks that keep their digits in every corner, at every parameter."""

from ._base import Copula
from ._indices import TailIndices
from .archimedean import Archimedean
from .clayton import Clayton
from .fgm import FGM
from .frank import Frank
from .frechet import Comonotone, Independence
from .galambos import Galambos
from .generalized_clayton import GeneralizedClayton
from .gumbel import Gumbel
from .marshall_olkin import MarshallOlkin
from .mixture import Mixture
from .normal import Normal
from .plackett import Plackett
from .skew_normal import SkewNormal
from .student_t import StudentT

__all__ = [
    "FGM",
    "Archimedean",
    "Clayton",
    "Comonotone",
    "Copula",
    "Frank",
    "Galambos",
    "GeneralizedClayton",
    "Gumbel",
    "Independence",
    "MarshallOlkin",
    "Mixture",
    "Normal",
    "Plackett",
    "SkewNormal",
    "StudentT",
    "TailIndices",
]
