"""Copulas of two risks that keep their digits in every corner, at every parameter."""

import importlib as _importlib
import pkgutil as _pkgutil

from ._base import Copula
from ._indices import TailIndices
from ._protocol import FAMILIES as _FAMILIES
from .archimedean import Archimedean
from .bb1 import BB1
from .bb7 import BB7
from .clayton import Clayton
from .fgm import FGM
from .frank import Frank
from .frechet import Comonotone, Independence
from .galambos import Galambos
from .generalized_clayton import GeneralizedClayton
from .gumbel import Gumbel
from .husler_reiss import HuslerReiss
from .joe import Joe
from .marshall_olkin import MarshallOlkin
from .mixture import Mixture
from .normal import Normal
from .plackett import Plackett
from .skew_normal import SkewNormal
from .student_t import StudentT

__all__ = [
    "BB1",
    "BB7",
    "FGM",
    "Archimedean",
    "Clayton",
    "Comonotone",
    "Copula",
    "Frank",
    "Galambos",
    "GeneralizedClayton",
    "Gumbel",
    "HuslerReiss",
    "Independence",
    "Joe",
    "MarshallOlkin",
    "Mixture",
    "Normal",
    "Plackett",
    "SkewNormal",
    "StudentT",
    "TailIndices",
]


def _export_families() -> None:
    """Load every family's file, so that a new one works before it is listed above for editors."""
    for module in _pkgutil.iter_modules(__path__):
        if not module.name.startswith("_"):
            _importlib.import_module(f"{__name__}.{module.name}")
    for family in _FAMILIES.values():
        if family.__name__ not in __all__:
            globals()[family.__name__] = family
            __all__.append(family.__name__)


_export_families()
