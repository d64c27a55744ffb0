"""The skew normal's density, tails and quantiles."""

from functools import partial
from typing import Any

from .. import _core
from .._conventions import (
    LOG_PROBABILITY,
    PROBABILITY,
    REAL,
    Errors,
    Forms,
    Function,
    Numbers,
    Result,
    one_of,
)

_POINT = {"x": REAL, "shape": REAL}
_PDF = Function(_POINT, _core.skew_pdf, _core.skew_logpdf, "skew.pdf", cost=10)
_CDF = Function(
    _POINT, _core.skew_cdf, _core.skew_logcdf, "skew.cdf", precise_log="skew.log_cdf", cost=20
)
_SF = Function(
    _POINT, _core.skew_sf, _core.skew_logsf, "skew.sf", precise_log="skew.log_sf", cost=20
)


class Quantile:
    """A function of a shape and of a probability that is given as `p` or as `log_p`."""

    def __init__(self, kernel: Any, log_kernel: Any, precise: str, explain: Any = None) -> None:
        forms = {
            "q": ("p", PROBABILITY, kernel, precise),
            "log_q": ("log_p", LOG_PROBABILITY, log_kernel, f"{precise}_log"),
        }
        self._by_form: dict[str, Function] = {}
        for form, (name, domain, function, fallback) in forms.items():
            self._by_form[form] = Function(
                {name: domain, "shape": REAL},
                function,
                precise=fallback,
                cost=100,
                explain=partial(explain, name) if explain else None,
                forms=Forms(form, 0, self._by_form.get),
            )

    def mirror(self, other: "Quantile") -> None:
        """Declare that each of two functions at p is the other at 1 - p."""
        self._by_form["t"], other._by_form["t"] = other._by_form["q"], self._by_form["q"]

    def __call__(self, p: Numbers, shape: Numbers, log_p: Numbers, **options: Any) -> Result:
        name, level = one_of(p=p, log_p=log_p)
        if shape is None:
            raise TypeError("shape is required; with log_p, give it by keyword")
        return self._by_form["q" if name == "p" else "log_q"](level, shape, **options)


_PPF = Quantile(_core.skew_ppf, _core.skew_ppf_log, "skew.ppf")
_ISF = Quantile(_core.skew_isf, _core.skew_isf_log, "skew.isf")
_PPF.mirror(_ISF)


def pdf(
    x: Numbers,
    shape: Numbers,
    *,
    log: bool = False,
    dps: int | None = None,
    workers: int | None = None,
    errors: Errors = "raise",
    out: Any = None,
) -> Result:
    """The density of the skew normal, 2 φ(x) Φ(shape · x).

    Parameters
    ----------
    x : array_like
        The point, which may be infinite.
    shape : array_like
        The skewness parameter. 0 gives the normal, and ±inf the half-normals.
    log, dps, workers, errors, out
        As for `fastail.tail_dependence`.

    Returns
    -------
    float, ndarray or the kind of container given
        The density.

    Examples
    --------
    >>> fastail.skew.pdf(40, -1, log=True)
    -1604.8342333663985
    """
    return _PDF(x, shape, log=log, dps=dps, workers=workers, errors=errors, out=out)


def cdf(
    x: Numbers,
    shape: Numbers,
    *,
    log: bool = False,
    dps: int | None = None,
    workers: int | None = None,
    errors: Errors = "raise",
    out: Any = None,
) -> Result:
    """P(X ≤ x) for the skew normal, with relative accuracy in both tails.

    Parameters
    ----------
    x : array_like
        The point, which may be infinite.
    shape : array_like
        The skewness parameter. 0 gives the normal, and ±inf the half-normals.
    log, dps, workers, errors, out
        As for `fastail.tail_dependence`.

    Returns
    -------
    float, ndarray or the kind of container given
        The probability.

    Examples
    --------
    >>> fastail.skew.cdf(-10, 5, log=True)
    -1310.6186021618687
    """
    return _CDF(x, shape, log=log, dps=dps, workers=workers, errors=errors, out=out)


def sf(
    x: Numbers,
    shape: Numbers,
    *,
    log: bool = False,
    dps: int | None = None,
    workers: int | None = None,
    errors: Errors = "raise",
    out: Any = None,
) -> Result:
    """P(X > x) for the skew normal, with relative accuracy in both tails.

    Parameters
    ----------
    x : array_like
        The point, which may be infinite.
    shape : array_like
        The skewness parameter. 0 gives the normal, and ±inf the half-normals.
    log, dps, workers, errors, out
        As for `fastail.tail_dependence`.

    Returns
    -------
    float, ndarray or the kind of container given
        The probability.

    Examples
    --------
    >>> fastail.skew.sf(6, -2)
    7.118079190693241e-43
    """
    return _SF(x, shape, log=log, dps=dps, workers=workers, errors=errors, out=out)


def ppf(
    p: Numbers = None,
    shape: Numbers = None,
    *,
    log_p: Numbers = None,
    dps: int | None = None,
    workers: int | None = None,
    errors: Errors = "raise",
    out: Any = None,
) -> Result:
    """The x with P(X ≤ x) = p for the skew normal.

    Parameters
    ----------
    p, log_p : array_like
        The probability or its logarithm: exactly one.
    shape : array_like
        The skewness parameter. 0 gives the normal, and ±inf the half-normals.
    dps, workers, errors, out
        As for `fastail.tail_dependence`.

    Returns
    -------
    float, ndarray or the kind of container given
        The quantile.

    Examples
    --------
    >>> fastail.skew.ppf(0.01, 500)
    0.012533469508013102
    >>> fastail.skew.ppf(log_p=-1310.6186021618687, shape=5)
    -10.0
    """
    return _PPF(p, shape, log_p, dps=dps, workers=workers, errors=errors, out=out)


def isf(
    p: Numbers = None,
    shape: Numbers = None,
    *,
    log_p: Numbers = None,
    dps: int | None = None,
    workers: int | None = None,
    errors: Errors = "raise",
    out: Any = None,
) -> Result:
    """The x with P(X > x) = p for the skew normal.

    Parameters
    ----------
    p, log_p : array_like
        The probability or its logarithm: exactly one.
    shape : array_like
        The skewness parameter. 0 gives the normal, and ±inf the half-normals.
    dps, workers, errors, out
        As for `fastail.tail_dependence`.

    Returns
    -------
    float, ndarray or the kind of container given
        The quantile.

    Examples
    --------
    >>> fastail.skew.isf(1e-30, -5)
    2.1748096778385024
    """
    return _ISF(p, shape, log_p, dps=dps, workers=workers, errors=errors, out=out)
