"""The mpmath fallback behind `dps=` and exact inputs. Internal: use the public functions.

A topic's module holds plain mpmath functions of one point, which work at the current precision.
`certain` turns such a function into a result with a guaranteed number of digits.
"""

from .context import MPZ, Exported, PrecisionError, export, mp, mpf
from .level import Level
from .precision import certain, logarithm_of, stable, to_mpf, working
from .quadrature import integrate, integrate_peak
from .roots import solve

__all__ = [
    "MPZ",
    "Exported",
    "Level",
    "PrecisionError",
    "certain",
    "export",
    "integrate",
    "integrate_peak",
    "logarithm_of",
    "mp",
    "mpf",
    "solve",
    "stable",
    "to_mpf",
    "working",
]
