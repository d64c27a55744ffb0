"""Sums of variables that are independent given one latent variable."""

from typing import Any

import numpy as np

from fastail._conventions import (
    FINITE,
    POSITIVE,
    PROBABILITY,
    Domain,
    Errors,
    Function,
    Numbers,
    Result,
    Tail,
    check_tail,
    isolated,
)
from fastail._margins import as_distribution
from fastail._numerics import Floats
from fastail._sampling import open_uniform
from fastail.copulas import Copula
from fastail.copulas._protocol import ROUGH, Point, check_copula

MAX_VARIABLES = 10**10
_N = Domain(1, 1e15, integer=True)
_SIZE = Domain(0, 1e7, integer=True)
_BLOCK = 1 << 15


def _sum_correlation(n: Floats, covariance: Floats, variance: Floats) -> Floats:
    rho = covariance / variance
    value = np.where(rho == 0, 0.0, np.where(np.isinf(n), 1.0, n * rho / (1 + (n - 1) * rho)))
    # The slack lets the bound itself through, however it was rounded.
    possible = (rho <= 1) & (rho >= -(1 + 1e-15) / (2 * n - 1))
    return np.where(possible, np.clip(value, -1, 1), np.nan)


def _precise_sum_correlation(n: Any, covariance: Any, variance: Any) -> Any:
    rho = covariance / variance
    if not -1 / (2 * n - 1) <= rho <= 1:
        return rho * np.nan
    return rho / (rho + (1 - rho) / n) if rho else rho


def _explain(n: float, covariance: float, variance: float) -> tuple[str, str]:
    least = 0.0 - variance / (2 * n - 1)
    return "covariance", f"must be in [{least}, {variance}] for two sums of {float(n):g} variables"


_SUM_CORRELATION = Function(
    {"n": Domain(1, np.inf, integer=True), "covariance": FINITE, "variance": POSITIVE},
    _sum_correlation,
    precise=_precise_sum_correlation,
    explain=_explain,
    cost=20,
)


def sum_correlation(
    n: Numbers,
    covariance: Numbers,
    variance: Numbers = 1,
    *,
    dps: int | None = None,
    workers: int | None = None,
    errors: Errors = "raise",
    out: Any = None,
) -> Result:
    """Return the correlation of two disjoint sums of n variables each.

    Parameters
    ----------
    n : array_like
        The number of variables in each sum. Infinity gives the limit.
    covariance : array_like
        The average covariance of two variables, the same within a sum and between the sums.
        It lies in ``[-variance / (2n - 1), variance]``.
    variance : array_like
        The average variance. With the default, `covariance` is a correlation.
    dps, workers, errors, out
        As for `fastail.tail_dependence`.

    Returns
    -------
    float or array_like
        n c / (v + (n − 1) c), for covariance c and variance v.

    References
    ----------
    Cooke, Kousky and Joe, "Micro correlations and tail dependence", section 5.2.

    Examples
    --------
    >>> fastail.aggregation.sum_correlation([1, 100, 500], 0.04).round(3)
    array([0.04 , 0.806, 0.954])
    """
    return _SUM_CORRELATION(
        n, covariance, variance, dps=dps, workers=workers, errors=errors, out=out
    )


def tail_dependence_bound(
    first: Copula | Numbers,
    second: Copula | Numbers | None = None,
    t: Numbers | None = None,
    *,
    q: Numbers | None = None,
    log_q: Numbers | None = None,
    tail: Tail = "upper",
) -> Result:
    """Bound from below the tail dependence of two variables tied to one latent variable.

    The bound is the product of their own tail dependences on the latent variable. It holds when
    they are independent given that variable, and each is stochastically increasing in it.

    Parameters
    ----------
    first, second : Copula or array_like
        Each variable's copula with the latent variable, or its tail dependence on it.
        `second` defaults to `first`.
    t, q, log_q : array_like, optional
        A level at which to evaluate copulas. Without one, the limit is bounded.
    tail : {"upper", "lower"}

    Returns
    -------
    float or array_like
        The lower bound.

    References
    ----------
    Cooke, Kousky and Joe, "Micro correlations and tail dependence", proposition 5.1.

    Examples
    --------
    >>> fastail.aggregation.tail_dependence_bound(fastail.copulas.Clayton(1), 0.8, tail="lower")
    0.4
    """

    def coefficient(link: Copula | Numbers) -> Result:
        if not isinstance(link, Copula):
            return link
        if t is None and q is None and log_q is None:
            return link.tail_indices(tail).lam
        return link.tail_dependence(t, q=q, log_q=log_q, tail=tail)

    check_tail(tail)
    product = Function({"first": PROBABILITY, "second": PROBABILITY}, lambda a, b: a * b)
    return product(coefficient(first), coefficient(first if second is None else second))


def _quantile(margin: Any, u: Point) -> Floats:
    """Invert each half of the margin from its own tail."""
    lower = u.p <= 0.5
    x = np.empty(lower.shape)
    for half, inverse, tail in ((lower, margin.ppf, u.p), (~lower, margin.isf, u.q)):
        if half.any():  # Some of SciPy's root finders refuse an empty array.
            x[half] = inverse(tail[half])
    if np.isnan(x).any():
        raise ValueError(f"the quantile function of margin fails at {u.p[np.isnan(x)][0]}")
    return x


@isolated
def simulate_sums(
    copula: Copula, margin: Any, n: int, size: int, *, p: Numbers | None = None, rng: Any = None
) -> Floats:
    """Draw pairs of disjoint sums of n variables, all tied to one latent variable.

    Parameters
    ----------
    copula : Copula
        The copula of each variable U (its first argument) and the latent variable V.
    margin : scipy.stats distribution or None
        Without `p`, the distribution of each variable. With `p`, the distribution of the damage
        of an event, independent of all else; None then counts the events.
    n : int
        The number of variables, or possible events, in each sum.
    size : int
        The number of pairs.
    p : float, optional
        The probability of an event, which occurs when U > 1 - p.
    rng : int or numpy.random.Generator, optional
        A seed or a generator.

    Returns
    -------
    ndarray of shape (size, 2)
        The two sums of each draw.

    Examples
    --------
    >>> from scipy import stats
    >>> link = fastail.copulas.Normal(0.2)
    >>> sums = fastail.aggregation.simulate_sums(link, stats.norm(), 40, 5000, rng=1)
    >>> print(np.corrcoef(sums.T)[0, 1].round(1))
    0.6
    """
    check_copula("copula", copula, scalar=True)
    n, size = _N.scalar("n", n), _SIZE.scalar("size", size)
    generator = np.random.default_rng(rng)
    if margin is not None or p is None:
        margin = as_distribution("margin", margin, continuous=False, scalar=True)
    latent = Point.of(np.repeat(open_uniform(generator, size), 2))
    if p is None:
        counts = np.full(2 * size, n)
    else:
        threshold = Point.of(np.float64(PROBABILITY.scalar("p", p))).flipped()
        counts = generator.binomial(
            n, copula._with_slack(0.0)._conditionals(threshold, latent, log=False)[1]
        )
        if margin is None:
            return counts.reshape(size, 2).astype(float)
    total = counts.sum(dtype=float)
    if total > MAX_VARIABLES:
        raise ValueError(f"the sums hold {total:.3g} variables; the limit is {MAX_VARIABLES:.0e}")
    ends, sums = np.cumsum(counts), np.zeros(2 * size)
    for start in range(0, int(total), _BLOCK):
        owner = np.searchsorted(ends, np.arange(start, min(start + _BLOCK, int(total))), "right")
        u = Point.of(open_uniform(generator, owner.size))
        if p is None:
            u = copula._with_slack(ROUGH)._conditional_ppf(u, latent.take(owner))
        sums[owner[0] : owner[-1] + 1] += np.bincount(owner - owner[0], _quantile(margin, u))
    return sums.reshape(size, 2)
