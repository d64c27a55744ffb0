"""The partial sums, the bounds and the leading power law."""

from typing import NamedTuple

import numpy as np

from .._conventions import Errors, Numbers, Result
from ._functions import BOUNDS, JOINT_SF, LEADING, NORMAL_SF, TAIL_DEPENDENCE


class Bounds(NamedTuple):
    """An interval that contains the tail dependence, or its logarithm.

    Attributes
    ----------
    lower, upper
        Its ends.

    Examples
    --------
    >>> fastail.series.bounds(0.999, s=0.5).upper
    1.0
    """

    lower: Result
    upper: Result


def tail_dependence(
    rho: Numbers,
    t: Numbers = None,
    *,
    q: Numbers = None,
    log_q: Numbers = None,
    s: Numbers = None,
    terms: Numbers = None,
    log: bool = False,
    dps: int | None = None,
    workers: int | None = None,
    errors: Errors = "raise",
    out: np.ndarray | None = None,
) -> Result:
    """A partial sum of the series of the normal copula's tail dependence.

    It is ``√((1 + ρ)³/(2π(1 - ρ))) exp(-s²(1 - ρ)/(2(1 + ρ))) Σ c_n s^(-2n-1)``, and is of use once
    s² is large against both 2 and 2(1 + ρ)/(1 - ρ).

    Parameters
    ----------
    rho : array_like
        The correlation, in [-1, 1).
    t, q, log_q, s : array_like
        The level, as for `fastail.tail_dependence`. The threshold s must be positive.
    terms : array_like of int, optional
        The number of terms, up to 10 000. By default the sum stops just before its least term.
    log, dps, workers, errors, out
        As for `fastail.tail_dependence`.

    Returns
    -------
    float, ndarray or the kind of container given
        The sum. Past the least term it grows and may be negative; its logarithm is then NaN.

    References
    ----------
    Kondo, Saito and Taniguchi, "Asymptotic tail dependence of the normal copula", Journal of
    Math-for-Industry 4A (2012), 73–78.

    Examples
    --------
    >>> fastail.series.tail_dependence(0.5, s=10, terms=[1, 2, 3])
    array([5.98853493e-09, 5.77893621e-09, 5.79929723e-09])
    """
    by_level, count = TAIL_DEPENDENCE.pick(terms)
    function, level = by_level.pick(t, q, log_q, s)
    return function.call((rho, *count, level), log, dps, workers, errors, out)


def bounds(
    rho: Numbers,
    t: Numbers = None,
    *,
    q: Numbers = None,
    log_q: Numbers = None,
    s: Numbers = None,
    terms: Numbers = None,
    log: bool = False,
    workers: int | None = None,
    errors: Errors = "raise",
    out: tuple[np.ndarray, np.ndarray] | None = None,
) -> Bounds:
    """A bracket of the normal copula's tail dependence that holds with rounding included.

    Where the series says nothing, the lower bound is 0 or the upper bound is 1.

    Parameters
    ----------
    rho : array_like
        The correlation, in [-1, 1].
    t, q, log_q, s : array_like
        The level, as for `fastail.tail_dependence`. The threshold s must be positive.
    terms : array_like of int, optional
        The most terms to add. Terms from the least on would widen the bracket, and are never added.
    log : bool
        Bracket the logarithm.
    workers, errors
        As for `fastail.tail_dependence`.
    out : tuple of two ndarrays, optional
        Float64 arrays for the results.

    Returns
    -------
    Bounds
        The named tuple ``(lower, upper)``.

    References
    ----------
    Kondo, Saito and Taniguchi, "Asymptotic tail dependence of the normal copula", Journal of
    Math-for-Industry 4A (2012), 73–78.

    Examples
    --------
    >>> fastail.series.bounds(0.5, s=10, terms=3)
    Bounds(lower=5.79600895e-09, upper=5.79964801e-09)
    """
    by_level, count = BOUNDS.pick(terms)
    function, level = by_level.pick(t, q, log_q, s)
    return Bounds._make(function.call((rho, *count, level), log, None, workers, errors, out))


def leading(
    rho: Numbers,
    t: Numbers = None,
    *,
    q: Numbers = None,
    log_q: Numbers = None,
    s: Numbers = None,
    log: bool = False,
    dps: int | None = None,
    workers: int | None = None,
    errors: Errors = "raise",
    out: np.ndarray | None = None,
) -> Result:
    """The power law that the normal copula's tail dependence approaches as q → 0.

    It is ``√((1 + ρ)³/(1 - ρ)) q^((1 - ρ)/(1 + ρ)) (-4π log q)^(-ρ/(1 + ρ))``.

    Parameters
    ----------
    rho, t, q, log_q, s, log, dps, workers, errors, out
        As for `fastail.series.tail_dependence`.

    Returns
    -------
    float, ndarray or the kind of container given
        The value of the law.

    References
    ----------
    Kondo, Saito and Taniguchi, "Asymptotic tail dependence of the normal copula", Journal of
    Math-for-Industry 4A (2012), 73–78.

    Examples
    --------
    >>> fastail.series.leading(0, q=0.01)
    0.01
    """
    function, level = LEADING.pick(t, q, log_q, s)
    return function.call((rho, level), log, dps, workers, errors, out)


def joint_sf(
    rho: Numbers,
    s: Numbers,
    terms: Numbers = None,
    *,
    log: bool = False,
    dps: int | None = None,
    workers: int | None = None,
    errors: Errors = "raise",
    out: np.ndarray | None = None,
) -> Result:
    """A partial sum of the series of P(X > s, Y > s). Successive sums lie on either side of it.

    It is ``√((1 + ρ)³/(1 - ρ)) exp(-s²/(1 + ρ))/2π Σ a_n s^(-2n-2)``.

    Parameters
    ----------
    rho, s, terms, log, dps, workers, errors, out
        As for `fastail.series.tail_dependence`.

    Returns
    -------
    float, ndarray or the kind of container given
        The sum.

    References
    ----------
    Kondo, Saito and Taniguchi, "Asymptotic tail dependence of the normal copula", Journal of
    Math-for-Industry 4A (2012), 73–78.

    Examples
    --------
    >>> fastail.series.joint_sf(0.5, 40, log=True)
    -1074.9303321285276
    """
    function, count = JOINT_SF.pick(terms)
    return function.call((rho, *count, s), log, dps, workers, errors, out)


def normal_sf(
    s: Numbers,
    terms: Numbers = None,
    *,
    log: bool = False,
    dps: int | None = None,
    workers: int | None = None,
    errors: Errors = "raise",
    out: np.ndarray | None = None,
) -> Result:
    """A partial sum of the series of P(X > s). Successive sums lie on either side of it.

    It is ``φ(s) Σ b_n s^(-2n-1)``.

    Parameters
    ----------
    s, terms, log, dps, workers, errors, out
        As for `fastail.series.tail_dependence`.

    Returns
    -------
    float, ndarray or the kind of container given
        The sum.

    References
    ----------
    Kondo, Saito and Taniguchi, "Asymptotic tail dependence of the normal copula", Journal of
    Math-for-Industry 4A (2012), 73–78.

    Examples
    --------
    >>> fastail.series.normal_sf(10)
    7.619853024160525e-24
    """
    function, count = NORMAL_SF.pick(terms)
    return function.call((*count, s), log, dps, workers, errors, out)
