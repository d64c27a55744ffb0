"""SciPy's distributions as the margins of models."""

from typing import Any

import numpy as np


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
