"""The coefficients of the series: in doubles, in mpmath, or exactly."""

import functools
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .._conventions import Numbers, Results, align, check_count, isolated, to_double, to_exact
from . import _recurrence
from ._functions import BELOW_ONE, TERMS

_DOUBLE_DIGITS = 17


class Coefficients(NamedTuple):
    """The coefficients of the series of the joint tail, the normal tail and their quotient.

    Attributes
    ----------
    a, b, c
        The three series, in that order, each along its last axis.

    Examples
    --------
    >>> fastail.series.coefficients(0.5, 3).b
    array([ 1., -1.,  3.])
    """

    a: Results
    b: Results
    c: Results


@isolated
def coefficients(rho: Numbers, n: int, *, dps: int | None = None) -> Coefficients:
    """The first `n` coefficients of the three series.

    They are ``b_n = (-1)ⁿ (2n - 1)!!``, ``a_n = -n(1 + ρ) a_(n-1) + b_n ((1 + ρ)/(1 - ρ))ⁿ`` with
    ``a_0 = 1``, and ``Σ c_n xⁿ = Σ a_n xⁿ / Σ b_n xⁿ``.

    Parameters
    ----------
    rho : array_like or Fraction
        The correlation, in [-1, 1).
    n : int
        The number of coefficients, up to 10 000. The time grows at least as its square.
    dps : int, optional
        Return mpf values that are right to this many digits.

    Returns
    -------
    Coefficients
        The named tuple ``(a, b, c)``. For a Fraction, lists of Fractions. Otherwise float64 arrays
        of shape ``rho.shape + (n,)``; if a coefficient is too large for a double, as b is from
        n = 152 on, they are object arrays of mpf with a double's digits.

    References
    ----------
    Kondo, Saito and Taniguchi, "Asymptotic tail dependence of the normal copula", Journal of
    Math-for-Industry 4A (2012), 73–78.

    Examples
    --------
    >>> from fractions import Fraction
    >>> [str(c) for c in fastail.series.coefficients(Fraction(1, 2), 5).c]
    ['1', '-7/2', '34', '-2111/4', '44965/4']
    >>> fastail.series.coefficients(0.5, 3).a
    array([ 1. , -4.5, 40.5])
    """
    count = TERMS.scalar("n", n)
    labels, (rho,) = align({"rho": rho})
    values = np.asarray(BELOW_ONE.check("rho", rho))
    if dps is not None:
        table = _precise(values, count, check_count("dps", dps))
    elif isinstance(rho, Fraction):
        return _exact(rho, count)
    else:
        table = _in_doubles(values, count)
    return Coefficients(*(labels.wrap(series, n=range(count)) for series in table))


def _in_doubles(values: np.ndarray, count: int) -> np.ndarray:
    """The three series as doubles, or as mpf if one overflows."""
    if values.dtype != object and count <= _recurrence.MOST_TERMS:
        doubles = _recurrence.coefficients(values.ravel(), count).reshape(3, *values.shape, count)
        missing = np.isnan(values)
        if np.isfinite(doubles[:, ~missing]).all():
            doubles[:, missing] = np.nan
            return doubles
    precise = _precise(values, count, _DOUBLE_DIGITS + 3)
    doubles = to_double(precise)
    return precise if np.isinf(doubles).any() else doubles


def _precise(values: np.ndarray, count: int, dps: int) -> np.ndarray:
    from ..mp import certain, export, mp, series

    result = np.full((3, *values.shape, count), export(mp.nan), object)
    for index in np.ndindex(values.shape):
        rho = to_exact(values[index])
        if rho == rho:
            table = certain(functools.partial(series.coefficients, count), [rho], dps)
            result[(slice(None), *index)] = np.array(table, object).reshape(3, count)
    return result


def _exact(rho: Fraction, count: int) -> Coefficients:
    """Work in integers: with ρ = p/q, the n-th coefficients times (q (q - p))ⁿ are whole."""
    p, q = rho.numerator, rho.denominator
    unit = q * (q - p)
    a, b, c, forcing = [1], [1], [1], 1
    for n in range(1, count):
        forcing *= (1 - 2 * n) * q * (q + p)
        a.append(-n * (q + p) * (q - p) * a[-1] + forcing)
        b.append((1 - 2 * n) * b[-1])
        rest = 0  # Σ b_k unit^k c_(n-k) by Horner's rule, whose factors are small.
        for k in range(n, 0, -1):
            rest = (rest + c[n - k]) * ((1 - 2 * k) * unit)
        c.append(a[-1] - rest)
    a_exact, c_exact = ([Fraction(x, unit**n) for n, x in enumerate(row)] for row in (a, c))
    return Coefficients(a_exact, [Fraction(x) for x in b], c_exact)
