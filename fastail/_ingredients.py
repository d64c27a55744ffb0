"""Checks of the copulas and margins that models are built from."""

import enum
from typing import Any

import numpy as np

from fastail.copulas import Copula, Mixture
from fastail.copulas._formula import is_traceable
from fastail.copulas._rotated import Rotated


def check_copula(name: str, copula: Any, *, scalar: bool = False) -> None:
    """Raise unless this is a copula, with scalar parameters if `scalar`."""
    if not isinstance(copula, Copula):
        raise TypeError(f"{name} must be a copula, such as Gumbel(2), got {copula!r}")
    if scalar and copula.shape:
        raise ValueError(f"{name} must have scalar parameters, got shape {copula.shape}")


class Origin(enum.IntEnum):
    """Where a copula's values come from, the most trustworthy first."""

    FAMILY = 0
    """The package's formulas: accurate and quick in every corner."""
    TRACED = 1
    """A user's formula, which mpmath takes over in the corners: accurate, but slow there."""
    DOUBLES = 2
    """A user's cdf that only runs in doubles."""
    SUBTRACTED = 3
    """A rotation of that, whose small values are differences of large ones."""


def origin(copula: Any) -> Origin:
    """Return the origin of a copula's least trustworthy part."""
    if isinstance(copula, Mixture):
        return max(map(origin, copula.copulas))
    if isinstance(copula, Rotated):
        base = origin(copula.base)
        return Origin.SUBTRACTED if base == Origin.DOUBLES else base
    if type(copula)._logcdf is not Copula._logcdf:
        return Origin.FAMILY
    return Origin.TRACED if is_traceable(copula) else Origin.DOUBLES


class _ClassicNames:
    """One of SciPy's newer random variables, under the method names of a frozen distribution."""

    def __init__(self, variable: Any) -> None:
        self.support, self.logpdf, self.cdf = variable.support, variable.logpdf, variable.cdf
        self.sf, self.ppf, self.isf = variable.ccdf, variable.icdf, variable.iccdf


def as_distribution(name: str, margin: Any, *, continuous: bool, scalar: bool = False) -> Any:
    """Return a scipy.stats distribution of either generation with the classic method names."""
    from scipy import stats

    if isinstance(margin, stats.rv_continuous | stats.rv_discrete):
        if margin.numargs:
            raise TypeError(f"{name} needs its parameters: {margin.name}({margin.shapes})")
        margin = margin()
    if hasattr(margin, "iccdf") and not isinstance(margin, type):
        # Every newer random variable has a pmf, which is 0 if it is continuous.
        discrete = hasattr(margin, "pmf") and bool(np.any(margin.pmf(margin.median()) > 0))
        margin = _ClassicNames(margin)
    elif all(hasattr(margin, method) for method in ("support", "cdf", "sf", "ppf", "isf")):
        discrete = not hasattr(margin, "logpdf")
    else:
        raise TypeError(f"{name} must be a scipy.stats distribution, got {margin!r}")
    if continuous and discrete:
        raise TypeError(f"{name} must be a continuous distribution")
    low = margin.support()[0]
    if scalar and np.ndim(low):
        raise ValueError(f"{name} must have scalar parameters, got shape {np.shape(low)}")
    if np.isnan(low).any():
        raise ValueError(f"{name} has parameters outside its domain")
    return margin
