"""The standard normal distribution, with relative accuracy at any magnitude."""

import math
from statistics import NormalDist
from typing import Any

from mpmath.libmp import to_fixed

from .context import PrecisionError, mp, mpf


def _square_bits(x: mpf) -> int:
    """The guard bits that keep the absolute error of x² below the working precision."""
    return 10 + 2 * max(0, mp.mag(x)) if x and mp.isfinite(x) else 10


def negated(x: mpf) -> mpf:
    """Return -x without rounding."""
    return mp.fneg(x, exact=True)


def pdf(x: mpf) -> mpf:
    with mp.extraprec(_square_bits(x)):
        return mp.exp(-x * x / 2) / mp.sqrt(2 * mp.pi)


def fixed(x: mpf, bits: int) -> Any:
    """Return x 2^bits as an integer, one of gmpy2's if that is installed."""
    return to_fixed(mp.convert(x)._mpf_, bits)


def from_fixed(n: Any, bits: int) -> mpf:
    """Return n 2^-bits."""
    return mpf((n, -bits))


def mills(x: mpf) -> mpf:
    """Mills' ratio Q(x)/φ(x) for x ≥ 0."""
    if mp.isinf(x):
        return mpf(0)
    bits, size = mp.prec + 20, float(x) * float(x)
    if size < bits / 4:  # √(π/2) exp(x²/2) − x Σ x²ⁿ/(2n + 1)!!
        bits += int(0.73 * size)
        with mp.workprec(bits):
            square, odd = fixed(x * x, bits), 1
            total = term = fixed(1, bits)
            while term:
                odd += 2
                term = (term * square >> bits) // odd
                total += term
            return mp.sqrt(mp.pi / 2) * mp.exp(x * x / 2) - x * from_fixed(total, bits)
    # Laplace's continued fraction. Its error after n terms is about exp(x²/2 − 2x√n), and below
    # (n/x²)ⁿ.
    gain = 2 * mp.mag(x) - 2 - bits.bit_length()
    count = bits // gain + 2 if gain > 3 else int((0.35 * bits) ** 2 / size + 0.3 * bits) + 5
    with mp.workprec(bits):
        step, one = fixed(1 / (x * x), 2 * bits), fixed(1, bits)
        fraction = one
        for n in range(count, 0, -1):
            fraction = one + n * step // fraction
        return 1 / (x * from_fixed(fraction, bits))


def sf(x: mpf) -> mpf:
    if x < 0:
        return 1 - sf(negated(x))
    return pdf(x) * mills(x) if x else mpf(0.5)


def cdf(x: mpf) -> mpf:
    return sf(negated(x))


def log_cdf(x: mpf) -> mpf:
    if x >= 0:
        return mp.log1p(-sf(x))
    return mp.log(mills(negated(x)) / mp.sqrt(2 * mp.pi)) - x * x / 2


def interval(low: mpf, high: mpf) -> mpf:
    """P(low < X < high), however narrow the interval; 0 if it is empty."""
    if low >= high:
        return mpf(0)
    if high <= 0:
        low, high = negated(high), negated(low)
    if low <= 0:
        return (_central(high) + _central(negated(low))) / 2
    lost = -mp.mag((high - low) * (1 + low)) if mp.isfinite(high) else 0
    if lost > mp.prec:
        return (high - low) * pdf(low)
    with mp.extraprec(10 + max(0, lost)):
        return sf(low) - sf(high)


def _central(x: mpf) -> mpf:
    """P(|X| < x)."""
    return mp.erf(x / mp.sqrt(2)) if x < 1 else 1 - 2 * sf(x)


def ppf(p: mpf) -> mpf:
    """The x with Φ(x) = p."""
    with mp.extraprec(20):
        if 0.25 <= p <= 0.75:
            return _central_quantile(p - 0.5)
        return _lower_quantile(mp.log(p)) if p < 0.5 else -_lower_quantile(mp.log(1 - p))


def ppf_log(log_p: mpf) -> mpf:
    """The x with log Φ(x) = log_p."""
    with mp.extraprec(20):
        if log_p < -1.4:
            return _lower_quantile(log_p)
        if log_p > -0.28:
            return -_lower_quantile(mp.log(-mp.expm1(log_p)))
        with mp.extraprec(mp.convert(log_p).bc):  # log_p may be close to -log 2.
            excess = mp.expm1(log_p + mp.ln2) / 2
        return _central_quantile(excess)


def _central_quantile(excess: mpf) -> mpf:
    """The x with Φ(x) = 1/2 + excess, by Halley's method from the quantile in doubles."""
    is_tiny = abs(excess) < 1e-6
    x = excess * mp.sqrt(2 * mp.pi) if is_tiny else mpf(NormalDist().inv_cdf(0.5 + float(excess)))
    for _ in range(100):
        step = (excess - mp.erf(x / mp.sqrt(2)) / 2) / pdf(x)
        x += step / (1 - x * step / 2)
        if abs(step) ** 3 <= mp.eps * abs(x):
            return x
    raise PrecisionError("the normal quantile did not converge")


def _lower_quantile(log_p: mpf) -> mpf:
    """The x < 0 with log Φ(x) = log_p, by Halley's method from a double or the leading terms."""
    if mp.isinf(log_p):
        return log_p
    if log_p > -700:
        x = mpf(NormalDist().inv_cdf(math.exp(log_p)))
    else:
        x = -mp.sqrt(-2 * log_p - mp.log(-4 * mp.pi * log_p))
    root = mp.sqrt(2 * mp.pi)
    for _ in range(100):
        ratio = mills(-x)
        step = (log_p + x * x / 2 - mp.log(ratio / root)) * ratio
        x += step / (1 - step * (x * ratio + 1) / (2 * ratio))
        if abs(step / x) ** 3 <= mp.eps:
            return x
    raise PrecisionError("the normal quantile did not converge")
