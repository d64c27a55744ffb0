"""SciPy's distributions, of either generation, as the margins of models."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ._conventions import Numbers

_CLASSIC_METHODS = ("support", "cdf", "sf", "ppf", "isf")


class _ClassicNames:
    """One of SciPy's newer random variables, under the method names of a frozen distribution."""

    def __init__(self, variable: Any) -> None:
        self.support, self.logpdf, self.cdf = variable.support, variable.logpdf, variable.cdf
        self.sf, self.ppf, self.isf = variable.ccdf, variable.icdf, variable.iccdf


def _is_discrete(variable: Any) -> bool:
    """For a newer random variable. All have a `pmf`, but that of a transformed one recurses."""
    if any(kind.__name__ == "DiscreteDistribution" for kind in type(variable).__mro__):
        return True
    return any(map(_is_discrete, getattr(variable, "components", ())))


def as_distribution(name: str, margin: Any, *, continuous: bool, scalar: bool = False) -> Any:
    """Return a user's margin with the methods of a frozen distribution, or raise in one line."""
    from scipy import stats

    if isinstance(margin, stats.rv_continuous | stats.rv_discrete):
        if margin.numargs:
            raise TypeError(f"{name} needs its parameters: {margin.name}({margin.shapes})")
        margin = margin()
    if isinstance(margin, type):
        raise TypeError(f"{name} must be a distribution, not its class: call {margin.__name__}()")
    if hasattr(margin, "iccdf"):
        discrete, margin = _is_discrete(margin), _ClassicNames(margin)
    elif all(hasattr(margin, method) for method in _CLASSIC_METHODS):
        discrete = not hasattr(margin, "logpdf")
    else:
        advice = "; for data, fit one or use rv_histogram" if hasattr(margin, "__len__") else ""
        raise TypeError(
            f"{name} must be a scipy.stats distribution of one variable, such as stats.lomax(4), "
            f"got {type(margin).__name__}{advice * (not isinstance(margin, str))}"
        )
    if continuous and discrete:
        raise TypeError(f"{name} must be a continuous distribution")
    # Parameters with labels may be paired with others first, and are checked one by one then.
    if scalar or not hasattr(margin, "dist"):
        low = margin.support()[0]
        if np.ndim(low):
            raise ValueError(f"{name} must have scalar parameters, got shape {np.shape(low)}")
        if np.isnan(low):
            raise ValueError(f"{name} has parameters outside its domain")
    return margin


def parameters_of(distribution: Any) -> Mapping[str, Numbers]:
    """The shapes, location and scale of a frozen distribution, by name. Others have none."""
    if not hasattr(distribution, "dist"):
        return {}
    names = [*(distribution.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    return dict(zip(names, distribution.args, strict=False)) | distribution.kwds


def has_own_tails(distribution: Any) -> bool:
    """False for a user's subclass with only a density, which SciPy integrates at every call."""
    from scipy.stats import rv_continuous

    kind = type(getattr(distribution, "dist", None))
    return any(getattr(kind, x, None) is not getattr(rv_continuous, x) for x in ("_cdf", "_sf"))
