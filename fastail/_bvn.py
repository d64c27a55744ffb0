"""The standard bivariate normal distribution, with relative accuracy."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from . import _core
from ._conventions import (
    CORRELATION,
    FINITE,
    REAL,
    Arrays,
    Errors,
    Function,
    Numbers,
    Result,
    Split,
    to_double,
)
from ._grid import GridKernel, as_grid


class Gradient(NamedTuple):
    """The derivatives of the cdf, or of its logarithm.

    Attributes
    ----------
    dh, dk, drho : float, ndarray or the kind of container given
        In the two limits and in the correlation.
    """

    dh: Result
    dk: Result
    drho: Result


class _OrthantKernel(GridKernel):
    """The cdf or the survival function, for grids of h and k at one correlation."""

    def __init__(self, lower: bool, log: bool) -> None:
        super().__init__("bvn_" + "log" * log + ("cdf" if lower else "sf"))
        self._lower, self._log = lower, log

    def __reduce__(self) -> tuple[Any, ...]:
        return _OrthantKernel, (self._lower, self._log)

    def _run_as_grid(self, inputs: Arrays, out: np.ndarray) -> bool:
        h, k, rho = inputs
        grid = as_grid(h, k, out) if rho.size == 1 else None
        if grid:
            _core.orthant_grid(self._lower, self._log, rho.item(), *grid[:3])
        return grid is not None


def _at_split_limits(sign: float, sf: np.ufunc, *columns: np.ndarray) -> np.ndarray:
    """For limits in two parts. At |rho| = 1, all their digits may count."""
    h, h_low, k, k_low = (sign * x for x in columns[:4])
    rho = columns[4]
    return np.where(np.abs(rho) < 1, sf(h, k, rho, h_low, k_low), np.nan)


def _orthant(lower: bool) -> Function:
    name = "cdf" if lower else "sf"
    kernels = _OrthantKernel(lower, log=False), _OrthantKernel(lower, log=True)
    at = partial(partial, _at_split_limits, -1.0 if lower else 1.0)
    split = Split.of((0, 1), at(_core.bvn_sf_split), at(_core.bvn_logsf_split))
    return Function(
        _POINT,
        *kernels,
        f"bvn.{name}",
        precise_log=f"bvn.log_{name}",
        cost=25,
        split=split,
        twofold=getattr(_core, f"precise_bvn_{name}"),
    )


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
_CDF, _SF = _orthant(lower=True), _orthant(lower=False)
_PDF = Function(
    _POINT, _core.bvn_pdf, _core.bvn_logpdf, "bvn.pdf", precise_log="bvn.log_pdf", cost=8
)
_GRADIENT = Function(
    _POINT,
    _core.bvn_cdf_grad,
    _core.bvn_logcdf_grad,
    precise="bvn.cdf_grad",
    precise_log="bvn.log_cdf_grad",
    cost=30,
    outputs=3,
)
_RECTANGLE = Function(
    {"h_low": REAL, "h_high": REAL, "k_low": REAL, "k_high": REAL, "rho": CORRELATION},
    _core.bvn_rectangle,
    _core.bvn_logrectangle,
    precise="rectangle.probability",
    precise_log="rectangle.log_probability",
    explain=_explain_reversed,
    cost=120,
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
    errors: Errors = "raise",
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
        As for `fastail.tail_dependence`.

    Returns
    -------
    float, ndarray or the kind of container given
        The probability, with the broadcast shape of the arguments.

    Notes
    -----
    The error is relative, at any limits and any correlation. A column of `h` against a row of `k`
    at one `rho` costs less than scattered points, and gives the same bits.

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
    errors: Errors = "raise",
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
        As for `fastail.tail_dependence`.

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
    errors: Errors = "raise",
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
        As for `fastail.tail_dependence`.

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
    errors: Errors = "raise",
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
    errors: Errors = "raise",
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
        As for `fastail.tail_dependence`.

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
    errors: Errors = "raise",
    out: np.ndarray | None = None,
) -> Result:
    """The correlation at which ``bvn_cdf(h, k, rho)`` is `p`: the tetrachoric correlation.

    Parameters
    ----------
    p : array_like
        The probability. It is attainable from max(0, Φ(h) + Φ(k) - 1) to min(Φ(h), Φ(k)). One
        that meets an end up to the rounding of the arguments gives -1 or 1.
    h, k : array_like
        The upper limits, which must be finite.
    dps, workers, errors, out
        As for `fastail.tail_dependence`.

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
