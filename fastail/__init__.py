"""Joint tail probabilities, fast and right to the last digits."""

import importlib as _importlib
import typing as _typing

from . import _importing  # noqa: F401 (first, since it guards the other imports)
from ._bvn import bvn_cdf, bvn_cdf_grad, bvn_correlation, bvn_pdf, bvn_rectangle, bvn_sf
from ._bvt import bvt_cdf, bvt_sf
from ._conventions import DomainError, PrecisionWarning
from ._tail import implied_correlation, tail_dependence
from ._tvn import tvn_cdf, tvn_cdf_grad, tvn_sf

if _typing.TYPE_CHECKING:
    from ._config import get_include, show_config
    from .mp import PrecisionError

__version__ = "0.1.0"
__all__ = [
    "DomainError",
    "PrecisionError",
    "PrecisionWarning",
    "bvn_cdf",
    "bvn_cdf_grad",
    "bvn_correlation",
    "bvn_pdf",
    "bvn_rectangle",
    "bvn_sf",
    "bvt_cdf",
    "bvt_sf",
    "get_include",
    "implied_correlation",
    "show_config",
    "tail_dependence",
    "tvn_cdf",
    "tvn_cdf_grad",
    "tvn_sf",
]

_MODULES = (
    "aggregation",
    "batch",
    "copulas",
    "fit",
    "latent",
    "pareto",
    "paths",
    "plot",
    "risk",
    "series",
    "skew",
    "ufuncs",
)
# Left out of dir(), because whatever walks it would import these large, optional frameworks.
_FRAMEWORKS = ("jax", "torch")
_LAZY_NAMES = {"PrecisionError": "mp", "get_include": "_config", "show_config": "_config"}


def __getattr__(name: str) -> _typing.Any:
    if name in _MODULES:
        return _importlib.import_module(f"{__name__}.{name}")
    if name in _FRAMEWORKS:
        try:
            return _importlib.import_module(f"{__name__}.{name}")
        except ModuleNotFoundError as error:
            if error.name != name:
                raise
            raise AttributeError(f'fastail.{name} needs: pip install "fastail[{name}]"') from error
    if name in _LAZY_NAMES:
        return getattr(_importlib.import_module(f"{__name__}.{_LAZY_NAMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*__all__, *_MODULES, "__version__"})
