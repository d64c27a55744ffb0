"""The standard bivariate Student's t distribution, with relative accuracy."""

from typing import Literal

import numpy as np

from . import _core
from ._conventions import CORRELATION, REAL, Domain, Function, Numbers, Result

_POINT = {"h": REAL, "k": REAL, "rho": CORRELATION, "df": Domain(1e-100, np.inf)}
_CDF = Function(
    _POINT, _core.bvt_cdf, _core.bvt_logcdf, "student.cdf", precise_log="student.log_cdf", cost=250
)
_SF = Function(
    _POINT, _core.bvt_sf, _core.bvt_logsf, "student.sf", precise_log="student.log_sf", cost=250
)


def bvt_cdf(
    h: Numbers,
    k: Numbers,
    rho: Numbers,
    df: Numbers,
    *,
    log: bool = False,
    dps: int | None = None,
    workers: int | None = None,
    errors: Literal["raise", "nan"] = "raise",
    out: np.ndarray | None = None,
) -> Result:
    """P(X ≤ h, Y ≤ k) for the standard bivariate t distribution, to a relative 1e-12.

    Parameters
    ----------
    h, k : array_like
        The upper limits; they may be infinite.
    rho : array_like
        The correlation parameter, in [-1, 1]. At 0, X and Y are still dependent.
    df : array_like
        The degrees of freedom: any real number from 1e-100. Infinity gives `bvn_cdf`.
    log, dps, workers, errors, out
        As for `fastail.tail_dependence`.

    Returns
    -------
    float, ndarray or the kind of container given
        The probability, with the broadcast shape of the arguments.

    See Also
    --------
    fastail.copulas.StudentT : The same on the scale of probabilities.

    References
    ----------
    A. Genz, "Numerical computation of rectangular bivariate and trivariate normal and t
    probabilities", Statistics and Computing 14 (2004), 251-260, has the derivative in `rho` that
    is integrated here.

    Examples
    --------
    >>> fastail.bvt_cdf(0, 0, 0.5, 2.5)
    0.333333333333
    >>> fastail.bvt_cdf(-1e100, -1e100, 0.5, 4.5, log=True)
    -1035.98049425426
    """
    return _CDF.call((h, k, rho, df), log, dps, workers, errors, out)


def bvt_sf(
    h: Numbers,
    k: Numbers,
    rho: Numbers,
    df: Numbers,
    *,
    log: bool = False,
    dps: int | None = None,
    workers: int | None = None,
    errors: Literal["raise", "nan"] = "raise",
    out: np.ndarray | None = None,
) -> Result:
    """P(X > h, Y > k) for the standard bivariate t distribution, to a relative 1e-12.

    Parameters
    ----------
    h, k : array_like
        The lower limits; they may be infinite.
    rho, df : array_like
        As for `bvt_cdf`.
    log, dps, workers, errors, out
        As for `fastail.tail_dependence`.

    Returns
    -------
    float, ndarray or the kind of container given
        The probability, with the broadcast shape of the arguments.

    Examples
    --------
    >>> fastail.bvt_sf(8, 8, 0.5, [4, 30, np.inf])
    array([1.73118949e-04, 3.58138007e-11, 1.78866055e-21])
    """
    return _SF.call((h, k, rho, df), log, dps, workers, errors, out)
