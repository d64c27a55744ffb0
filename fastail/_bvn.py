"""The standard bivariate normal distribution, with relative accuracy."""

from typing import Any, NamedTuple

import numpy as np

from . import _core
from ._conventions import CORRELATION, FINITE, REAL, Function, Numbers, Result, to_double


class Gradient(NamedTuple):
    """The derivatives of the cdf, or of its logarithm."""

    dh: Result
    dk: Result
    drho: Result


def _precedes(first: Any, second: Any) -> bool:
    if isinstance(first, float) and isinstance(second, float):
        return first < second
    from .mp import to_mpf, working  # Not every two kinds of exact number compare.

    with working(1000):
        return bool(to_mpf(first) < to_mpf(second))


def _explain_reversed(
    h_low: Any, h_high: Any, k_low: Any, k_high: Any, rho: Any
) -> tuple[str, str]:
    name, high = ("h", h_high) if _precedes(h_high, h_low) else ("k", k_high)
    return f"{name}_low", f"must be at most {name}_high = {high}"


def _explain_unattainable(p: Any, h: Any, k: Any) -> tuple[str, str]:
    least, most = _core.bvn_cdf(to_double(h), to_double(k), [-1.0, 1.0]).tolist()
    return "p", f"must be in [{least!r}, {most!r}], the range attainable at h = {h} and k = {k}"


_POINT = {"h": REAL, "k": REAL, "rho": CORRELATION}
_CDF = Function(
    _POINT, _core.bvn_cdf, _core.bvn_logcdf, "bvn.cdf", precise_log="bvn.log_cdf", cost=30
)
_SF = Function(_POINT, _core.bvn_sf, _core.bvn_logsf, "bvn.sf", precise_log="bvn.log_sf", cost=30)
_PDF = Function(
    _POINT, _core.bvn_pdf, _core.bvn_logpdf, "bvn.pdf", precise_log="bvn.log_pdf", cost=8
)
_GRADIENT = Function(
    _POINT,
    (_core.bvn_cdf_dh, _core.bvn_cdf_dk, _core.bvn_cdf_drho),
    (_core.bvn_logcdf_dh, _core.bvn_logcdf_dk, _core.bvn_logcdf_drho),
    precise="bvn.cdf_grad",
    precise_log="bvn.log_cdf_grad",
    outputs=3,
)
_RECTANGLE = Function(
    {"h_low": REAL, "h_high": REAL, "k_low": REAL, "k_high": REAL, "rho": CORRELATION},
    _core.bvn_rectangle,
    _core.bvn_logrectangle,
    precise="rectangle.probability",
    precise_log="rectangle.log_probability",
    explain=_explain_reversed,
    cost=300,
)
_CORRELATION = Function(
    {"p": REAL, "h": FINITE, "k": FINITE},
    _core.bvn_correlation,
    precise="bvn.correlation",
    explain=_explain_unattainable,
    cost=300,
    noise=5e-16,
)


def bvn_cdf(
    h: Numbers,
    k: Numbers,
    rho: Numbers,
    *,
    log: bool = False,
    dps: int | None = None,
    workers: int | None = None,
    errors: str = "raise",
    out: np.ndarray | None = None,
) -> Result:
    """P(X ≤ h, Y ≤ k) for standard normal X and Y with correlation `rho`.

    Parameters
    ----------
    h, k : array_like
        The upper limits; they may be infinite.
    rho : array_like
        The correlation, in [-1, 1].
    log, dps, workers, errors, out
        As for `tail_dependence`.

    Returns
    -------
    float, ndarray or the kind of container given
        The probability, with the broadcast shape of the arguments.

    Examples
    --------
    >>> fastail.bvn_cdf(-8, -8, 0.5)
    1.7886605485901852e-21
    """
    return _CDF.call((h, k, rho), log, dps, workers, errors, out)


def bvn_sf(
    h: Numbers,
    k: Numbers,
    rho: Numbers,
    *,
    log: bool = False,
    dps: int | None = None,
    workers: int | None = None,
    errors: str = "raise",
    out: np.ndarray | None = None,
) -> Result:
    """P(X > h, Y > k) for standard normal X and Y with correlation `rho`.

    Parameters
    ----------
    h, k : array_like
        The lower limits; they may be infinite.
    rho : array_like
        The correlation, in [-1, 1].
    log, dps, workers, errors, out
        As for `tail_dependence`.

    Returns
    -------
    float, ndarray or the kind of container given
        The probability, with the broadcast shape of the arguments.

    Examples
    --------
    >>> fastail.bvn_sf(40, 40, 0.5, log=True)
    -1074.9303321285276
    """
    return _SF.call((h, k, rho), log, dps, workers, errors, out)


def bvn_pdf(
    h: Numbers,
    k: Numbers,
    rho: Numbers,
    *,
    log: bool = False,
    dps: int | None = None,
    workers: int | None = None,
    errors: str = "raise",
    out: np.ndarray | None = None,
) -> Result:
    """The density of standard normal X and Y with correlation `rho`.

    For rho = ±1 it is infinite on the line k = ±h, and 0 elsewhere.

    Parameters
    ----------
    h, k : array_like
        The point; they may be infinite.
    rho : array_like
        The correlation, in [-1, 1].
    log, dps, workers, errors, out
        As for `tail_dependence`.

    Returns
    -------
    float, ndarray or the kind of container given
        The density, with the broadcast shape of the arguments.

    Examples
    --------
    >>> 2 * np.pi * fastail.bvn_pdf(0, 0, 0.6)
    1.25
    """
    return _PDF.call((h, k, rho), log, dps, workers, errors, out)


def bvn_cdf_grad(
    h: Numbers,
    k: Numbers,
    rho: Numbers,
    *,
    log: bool = False,
    dps: int | None = None,
    workers: int | None = None,
    errors: str = "raise",
    out: tuple[np.ndarray, np.ndarray, np.ndarray] | None = None,
) -> Gradient:
    """The derivatives of `bvn_cdf` in h, k and rho.

    Parameters
    ----------
    h, k, rho : array_like
        As for `bvn_cdf`.
    log : bool
        Return the derivatives of the log cdf, which stay finite where the cdf underflows.
    dps, workers, errors
        As for `tail_dependence`.
    out : tuple of three ndarrays, optional
        Float64 arrays for the results.

    Returns
    -------
    Gradient
        The named tuple ``(dh, dk, drho)``.

    Examples
    --------
    >>> fastail.bvn_cdf_grad(0, 0, 0.6)
    Gradient(dh=0.19947114020071635, dk=0.19947114020071635, drho=0.1989436788648692)
    """
    return Gradient._make(_GRADIENT.call((h, k, rho), log, dps, workers, errors, out))


def bvn_rectangle(
    h_low: Numbers,
    h_high: Numbers,
    k_low: Numbers,
    k_high: Numbers,
    rho: Numbers,
    *,
    log: bool = False,
    dps: int | None = None,
    workers: int | None = None,
    errors: str = "raise",
    out: np.ndarray | None = None,
) -> Result:
    """P(h_low < X ≤ h_high, k_low < Y ≤ k_high), relatively accurate however narrow or far.

    Parameters
    ----------
    h_low, h_high, k_low, k_high : array_like
        The limits; they may be infinite. A low limit must not exceed its high one.
    rho : array_like
        The correlation, in [-1, 1].
    log, dps, workers, errors, out
        As for `tail_dependence`.

    Returns
    -------
    float, ndarray or the kind of container given
        The probability, with the broadcast shape of the arguments.

    Examples
    --------
    >>> fastail.bvn_rectangle(0, 1e-20, -np.inf, np.inf, 0.5)
    3.989422804014327e-21
    """
    return _RECTANGLE.call((h_low, h_high, k_low, k_high, rho), log, dps, workers, errors, out)


def bvn_correlation(
    p: Numbers,
    h: Numbers,
    k: Numbers,
    *,
    dps: int | None = None,
    workers: int | None = None,
    errors: str = "raise",
    out: np.ndarray | None = None,
) -> Result:
    """The correlation at which ``bvn_cdf(h, k, rho)`` is `p`: the tetrachoric correlation.

    Parameters
    ----------
    p : array_like
        The probability. It is attainable from max(0, Φ(h) + Φ(k) - 1) to min(Φ(h), Φ(k)).
    h, k : array_like
        The upper limits, which must be finite.
    dps, workers, errors, out
        As for `tail_dependence`.

    Returns
    -------
    float, ndarray or the kind of container given
        The correlation, in [-1, 1].

    Raises
    ------
    ValueError
        If no correlation gives `p`. The message has the attainable range.

    Examples
    --------
    >>> fastail.bvn_correlation(1 / 3, 0, 0)
    0.5
    """
    return _CORRELATION.call((p, h, k), False, dps, workers, errors, out)
