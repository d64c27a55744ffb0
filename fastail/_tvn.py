"""The standard trivariate normal distribution, with relative accuracy."""

import math
from typing import Any, NamedTuple

import numpy as np

from . import _core
from ._conventions import CORRELATION, REAL, Errors, Function, Numbers, Result, to_double


class Gradient(NamedTuple):
    """The derivatives of the cdf, or of its logarithm."""

    dh1: Result
    dh2: Result
    dh3: Result
    drho12: Result
    drho13: Result
    drho23: Result


def _explain_matrix(*point: Any) -> tuple[str, str]:
    rho12, rho13 = point[3:5]
    a, b = to_double(rho12), to_double(rho13)
    reach = math.sqrt((1 - a) * (1 + a) * (1 - b) * (1 + b))
    least, most = max(a * b - reach, -1.0), min(a * b + reach, 1.0)
    return "rho23", (
        f"must be in [{least!r}, {most!r}], where the matrix with rho12 = {rho12} and "
        f"rho13 = {rho13} is positive semidefinite"
    )


def _explain_gradient(*point: Any) -> tuple[str, str]:
    doubles = [to_double(x) for x in point]
    if math.isnan(_core.tvn_cdf(*doubles)):
        return _explain_matrix(*point)
    lowest = f"h{1 + doubles.index(min(doubles[:3]))}"
    return lowest, "must leave the log cdf above -4e18 for this gradient, unless dps= is given"


_POINT = dict.fromkeys(["h1", "h2", "h3"], REAL) | dict.fromkeys(
    ["rho12", "rho13", "rho23"], CORRELATION
)
_CDF = Function(
    _POINT,
    _core.tvn_cdf,
    _core.tvn_logcdf,
    "tvn.cdf",
    precise_log="tvn.log_cdf",
    explain=_explain_matrix,
    cost=1000,
)
_SF = Function(
    _POINT,
    _core.tvn_sf,
    _core.tvn_logsf,
    "tvn.sf",
    precise_log="tvn.log_sf",
    explain=_explain_matrix,
    cost=1000,
)
_GRADIENT = Function(
    _POINT,
    _core.tvn_cdf_grad,
    _core.tvn_logcdf_grad,
    "tvn.cdf_grad",
    precise_log="tvn.log_cdf_grad",
    explain=_explain_gradient,
    cost=1000,
    outputs=6,
)


def tvn_cdf(
    h1: Numbers,
    h2: Numbers,
    h3: Numbers,
    rho12: Numbers,
    rho13: Numbers,
    rho23: Numbers,
    *,
    log: bool = False,
    dps: int | None = None,
    workers: int | None = None,
    errors: Errors = "raise",
    out: np.ndarray | None = None,
) -> Result:
    """P(X₁ ≤ h1, X₂ ≤ h2, X₃ ≤ h3) for standard normals with the given correlations.

    Parameters
    ----------
    h1, h2, h3 : array_like
        The upper limits; they may be infinite.
    rho12, rho13, rho23 : array_like
        The correlations, in [-1, 1]. Their matrix must be positive semidefinite; one that misses
        only by rounding counts as singular.
    log, dps, workers, errors, out
        As for `fastail.tail_dependence`.

    Returns
    -------
    float, ndarray or the kind of container given
        The probability, with the broadcast shape of the arguments.

    Raises
    ------
    ValueError
        If the matrix is not positive semidefinite. The message has the range left for `rho23`.

    Examples
    --------
    >>> print(f"{fastail.tvn_cdf(0, 0, 0, 0.5, 0.5, 0.5):.12f}")
    0.250000000000
    >>> print(f"{fastail.tvn_cdf(-3, -3, -3, -0.4, -0.4, -0.4):.10e}")
    1.3897997153e-34
    """
    return _CDF.call((h1, h2, h3, rho12, rho13, rho23), log, dps, workers, errors, out)


def tvn_sf(
    h1: Numbers,
    h2: Numbers,
    h3: Numbers,
    rho12: Numbers,
    rho13: Numbers,
    rho23: Numbers,
    *,
    log: bool = False,
    dps: int | None = None,
    workers: int | None = None,
    errors: Errors = "raise",
    out: np.ndarray | None = None,
) -> Result:
    """P(X₁ > h1, X₂ > h2, X₃ > h3) for standard normals with the given correlations.

    Parameters
    ----------
    h1, h2, h3 : array_like
        The lower limits; they may be infinite.
    rho12, rho13, rho23 : array_like
        As for `tvn_cdf`.
    log, dps, workers, errors, out
        As for `fastail.tail_dependence`.

    Returns
    -------
    float, ndarray or the kind of container given
        The probability, with the broadcast shape of the arguments.

    Examples
    --------
    >>> print(f"{fastail.tvn_sf(40, 40, 40, 0.5, 0.5, 0.5, log=True):.9f}")
    -1211.404878939
    """
    return _SF.call((h1, h2, h3, rho12, rho13, rho23), log, dps, workers, errors, out)


def tvn_cdf_grad(
    h1: Numbers,
    h2: Numbers,
    h3: Numbers,
    rho12: Numbers,
    rho13: Numbers,
    rho23: Numbers,
    *,
    log: bool = False,
    dps: int | None = None,
    workers: int | None = None,
    errors: Errors = "raise",
    out: tuple[np.ndarray, ...] | None = None,
) -> Gradient:
    """The derivatives of `tvn_cdf` in its three limits and three correlations.

    Parameters
    ----------
    h1, h2, h3, rho12, rho13, rho23 : array_like
        As for `tvn_cdf`.
    log : bool
        Return the derivatives of the log cdf, which stay finite where the cdf underflows.
    dps, workers, errors
        As for `tail_dependence`.
    out : tuple of six ndarrays, optional
        Float64 arrays for the results.

    Returns
    -------
    Gradient
        The named tuple ``(dh1, dh2, dh3, drho12, drho13, drho23)``.

    References
    ----------
    R. L. Plackett, "A reduction formula for normal multivariate integrals", Biometrika 41 (1954).

    Examples
    --------
    >>> print(f"{4 * np.pi * fastail.tvn_cdf_grad(0, 0, 0, 0.6, 0.1, 0.2).drho12:.12f}")
    1.250000000000
    """
    point = h1, h2, h3, rho12, rho13, rho23
    return Gradient._make(_GRADIENT.call(point, log, dps, workers, errors, out))
