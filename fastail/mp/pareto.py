"""Sums of gamma-mixed exponentials in arbitrary precision.

The exponentials are the waits of a Poisson process with a gamma rate, so the count of its events
before r is negative binomial, and a sum of n waits exceeds r when that count is below n.
"""

from collections.abc import Callable, Iterator
from itertools import count, islice, repeat

from fastail.mp import Level

from .context import mp, mpf

MAX_TERMS = 100_000


def _count_pmf(shape: mpf, r: mpf, first: int) -> Iterator[mpf]:
    """Yield the probabilities of first, first + 1, ... events before r."""
    y = r / (1 + r)
    term = mp.exp(-shape * mp.log1p(r)) * y**first
    term *= mp.rf(shape, first) / mp.factorial(first)
    for m in count(first):
        yield term
        term *= y * (shape + m) / (m + 1)


def _same_side(n: int) -> Iterator[mpf]:
    """Yield, for m = 0, 1, ... events shared by two processes, P(both or neither have n)."""
    yield from repeat(mpf(1), n)
    neither, step = mpf(1), mp.ldexp(1, 1 - n)
    for m in count(n):
        neither -= step
        yield abs(neither)
        step *= mpf(m) / (2 * (m - n + 1))


def _whole(n: mpf) -> int:
    if n > MAX_TERMS:
        raise ValueError(f"n must be at most {MAX_TERMS} in arbitrary precision, got {int(n)}")
    return int(n)


def _series(terms: Iterator[mpf]) -> mpf:
    total = mpf(0)
    while (term := next(terms)) > total * mp.eps / 16:
        total += term
    return total


def _falls_fast(shape: mpf, first: int, r: mpf) -> bool:
    return max(1, (shape + first) / (first + 1)) * r / (1 + r) < 0.9


def _despite_cancellation(difference: Callable[[], mpf]) -> mpf:
    """Evaluate a positive difference of numbers near 1."""
    extra = 64
    while True:
        with mp.extraprec(extra):
            if (value := difference()) > mp.ldexp(1, 32 - extra):
                return value
        extra *= 2


def pdf(shape: mpf, n: mpf, scale: mpf, x: mpf) -> mpf:
    """Return the density of one sum."""
    if x < 0 or mp.isinf(x):
        return mpf(0)
    r = x / scale
    return r ** (n - 1) * mp.exp(-(n + shape) * mp.log1p(r)) / mp.beta(n, shape) / scale


def sf(shape: mpf, n: mpf, scale: mpf, x: mpf) -> mpf:
    """Return P(S > x)."""
    if x <= 0 or mp.isinf(x):
        return mpf(x <= 0)
    return mp.fsum(islice(_count_pmf(shape, x / scale, 0), _whole(n)))


def cdf(shape: mpf, n: mpf, scale: mpf, x: mpf) -> mpf:
    """Return P(S <= x)."""
    if x <= 0 or mp.isinf(x):
        return mpf(x > 0)
    if _falls_fast(shape, _whole(n), x / scale):
        return _series(_count_pmf(shape, x / scale, int(n)))
    return _despite_cancellation(lambda: 1 - sf(shape, n, scale, x))


def joint_sf(shape: mpf, n: mpf, scale: mpf, x: mpf) -> mpf:
    """Return P(S1 > x, S2 > x)."""
    if x <= 0 or mp.isinf(x):
        return mpf(x <= 0)
    pairs = zip(_count_pmf(shape, 2 * x / scale, 0), _same_side(_whole(n)), strict=True)
    return mp.fdot(islice(pairs, 2 * int(n) - 1))


def joint_cdf(shape: mpf, n: mpf, scale: mpf, x: mpf) -> mpf:
    """Return P(S1 <= x, S2 <= x)."""
    if x <= 0 or mp.isinf(x):
        return mpf(x > 0)
    first = 2 * _whole(n)
    if _falls_fast(shape, first, 2 * x / scale):
        both = islice(_same_side(int(n)), first, None)
        terms = zip(_count_pmf(shape, 2 * x / scale, first), both, strict=True)
        return _series(a * b for a, b in terms)
    arguments = shape, n, scale, x
    return _despite_cancellation(lambda: 1 - 2 * sf(*arguments) + joint_sf(*arguments))


def _quantile(shape: mpf, n: mpf, below: mpf, above: mpf) -> mpf:
    """Apply Newton's method to the logarithm of the smaller tail, which is concave in log r."""
    tail, target, sign = (cdf, below, 1) if below < above else (sf, above, -1)
    r, one = n / max(shape, 1), mpf(1)
    if not target:
        return mpf(0) if sign > 0 else mp.inf
    while True:
        value = tail(shape, n, one, r)
        miss = mp.log(target / value)
        r *= mp.exp(sign * miss * value / (r * pdf(shape, n, one, r)))
        if miss**2 < mp.eps:
            return r


def quantile_at_level(shape: mpf, n: mpf, scale: mpf, level: mpf) -> mpf:
    """Return the quantile with the given probability below it."""
    return scale * _quantile(shape, n, level, 1 - level)


def quantile_at_q(shape: mpf, n: mpf, scale: mpf, q: mpf) -> mpf:
    """Return the quantile with probability q above it."""
    return scale * _quantile(shape, n, 1 - q, q)


def quantile_at_log_q(shape: mpf, n: mpf, scale: mpf, log_q: mpf) -> mpf:
    """Return the quantile with probability exp(log_q) above it."""
    return scale * _quantile(shape, n, -mp.expm1(log_q), mp.exp(log_q))


def upper_tail(shape: mpf, n: mpf, level: Level) -> mpf:
    """Return the upper tail dependence of two sums."""
    one = mpf(1)
    if not level.q:
        # 2 I(1/2; n + shape, n) is twice the chance of fewer than n events at odds of 1.
        return 2 * sf(n + shape, n, one, one)
    return joint_sf(shape, n, one, _quantile(shape, n, level.p, level.q)) / level.q


def lower_tail(shape: mpf, n: mpf, level: Level) -> mpf:
    """Return the lower tail dependence of two sums."""
    if not level.q:
        return mpf(0)
    return joint_cdf(shape, n, mpf(1), _quantile(shape, n, level.q, level.p)) / level.q
