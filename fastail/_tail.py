"""Tail dependence of the normal copula, and the correlation that it implies."""

from typing import Any

import numpy as np

from . import _core
from ._conventions import (
    CORRELATION,
    REAL,
    Errors,
    LevelFunction,
    Numbers,
    Result,
    Split,
    to_double,
)
from ._tail_kernel import SUFFIXES, TailKernel


def _by_level(name: str) -> dict[str, np.ufunc]:
    return {form: getattr(_core, name + suffix) for form, suffix in SUFFIXES.items()}


def _in_two_parts(form: str) -> list[np.ufunc]:
    return [getattr(_core, f"{prefix}tail_dependence_{form}_split") for prefix in ("", "log_")]


def _explain_unattainable(value: Any, form: str, level: Any) -> tuple[str, str]:
    least = float(_by_level("tail_dependence")[form](-1.0, to_double(level)))
    if least == 0 and 0 < value < 1:
        return "value", "must be 0 or 1, the only values attainable in the limit q = 0"
    return "value", f"must be in [{least!r}, 1.0], the range attainable at this level"


_TAIL_DEPENDENCE = LevelFunction(
    {"rho": CORRELATION},
    {form: TailKernel(form, log=False) for form in SUFFIXES},
    {form: TailKernel(form, log=True) for form in SUFFIXES},
    precise="bvn.tail_dependence",
    precise_log="bvn.log_tail_dependence",
    cost=15,
    split={form: Split.of((-1,), *_in_two_parts(form)) for form in ("q", "log_q")},
    twofold={form: getattr(_core, f"precise_tail_{form}") for form in ("q", "log_q", "s")},
)
_IMPLIED_CORRELATION = LevelFunction(
    {"value": REAL},
    _by_level("implied_correlation"),
    precise="bvn.implied_correlation",
    explain=_explain_unattainable,
    cost=150,
    noise=5e-16,
)


def tail_dependence(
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
    """Tail dependence of the normal copula at a finite level: P(V > t | U > t).

    The lower tail is the same: P(V ≤ q | U ≤ q) is ``tail_dependence(rho, q=q)``.

    Parameters
    ----------
    rho : array_like
        The correlation, in [-1, 1]. Here and in the level, a str, Decimal, Fraction or mpf is
        read exactly.
    t, q, log_q, s : array_like
        The level, as exactly one of: the quantile level t in [0, 1], the tail's probability
        q = 1 - t, its logarithm, or the normal threshold s = Φ⁻¹(t).
    log : bool
        Return the natural logarithm, which is finite where the value underflows.
    dps : int, optional
        Return mpf values that are right to this many digits.
    workers : int, optional
        The most threads to use; by default the cores available.
    errors : {"raise", "nan"}
        What a value outside the domain gives.
    out : ndarray, optional
        A float64 array for the result. It may be one of the inputs.

    Returns
    -------
    float, ndarray or the kind of container given
        The probability, with the broadcast shape of the arguments.

    Warns
    -----
    PrecisionWarning
        If a float `t` is exactly 1, which is usually 1 - q after rounding.

    References
    ----------
    Kondo, Saito and Taniguchi, "Asymptotic tail dependence of the normal copula", Journal of
    Math-for-Industry 4A (2012), 73–78.

    Examples
    --------
    >>> fastail.tail_dependence(0.5, [0.8, 0.9, 0.99])
    array([0.43575283, 0.32401523, 0.12939244])
    >>> fastail.tail_dependence(0.5, q="1e-400")
    5.331056817056624e-135
    """
    function, level = _TAIL_DEPENDENCE.pick(t, q, log_q, s)
    return function.call((rho, level), log, dps, workers, errors, out)


def implied_correlation(
    value: Numbers,
    t: Numbers = None,
    *,
    q: Numbers = None,
    log_q: Numbers = None,
    s: Numbers = None,
    dps: int | None = None,
    workers: int | None = None,
    errors: Errors = "raise",
    out: np.ndarray | None = None,
) -> Result:
    """The correlation of the normal copula whose tail dependence at a level is `value`.

    Parameters
    ----------
    value : array_like
        The tail dependence. It is attainable from max(0, 2 - 1/q) to 1.
    t, q, log_q, s, dps, workers, errors, out
        As for `tail_dependence`.

    Returns
    -------
    float, ndarray or the kind of container given
        The correlation, in [-1, 1].

    Raises
    ------
    ValueError
        If no correlation gives `value`. The message has the attainable range.

    Examples
    --------
    >>> fastail.implied_correlation(0.2, 0.99)
    0.617789930129717
    """
    function, level = _IMPLIED_CORRELATION.pick(t, q, log_q, s)
    return function.call((value, level), False, dps, workers, errors, out)
