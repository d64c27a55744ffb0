"""The standard normal distribution, with relative accuracy at any magnitude."""

from .context import mp, mpf
from .precision import PrecisionError


def _square_bits(x: mpf) -> int:
    """The guard bits that keep the absolute error of x² below the working precision."""
    return 10 + 2 * max(0, mp.mag(x)) if x and mp.isfinite(x) else 10


def negated(x: mpf) -> mpf:
    """Return -x without rounding."""
    return mp.fneg(x, exact=True)


def pdf(x: mpf) -> mpf:
    with mp.extraprec(_square_bits(x)):
        return mp.exp(-x * x / 2) / mp.sqrt(2 * mp.pi)


def mills(x: mpf) -> mpf:
    """Mills' ratio Q(x)/φ(x) for x ≥ 0."""
    with mp.extraprec(10):
        if x * x < 1.5 * mp.prec:
            with mp.extraprec(_square_bits(x)):
                return mp.erfc(x / mp.sqrt(2)) / (2 * pdf(x))
        # The asymptotic series alternates, and its least term, exp(-x²/2), is below rounding.
        total, term, step, n = mpf(0), mpf(1), -1 / (x * x), 1
        while abs(term) > mp.eps:
            total += term
            term *= n * step
            n += 2
        return total / x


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
    """The x with Φ(x) = 1/2 + excess, by Newton's method, which is monotone from 0."""
    x = mpf(0)
    for _ in range(100):
        step = (excess - mp.erf(x / mp.sqrt(2)) / 2) / pdf(x)
        x += step
        if step * step <= mp.eps * x * x:
            return x
    raise PrecisionError("the normal quantile did not converge")


def _lower_quantile(log_p: mpf) -> mpf:
    """The x < 0 with log Φ(x) = log_p, by Newton's method, which is monotone from the left."""
    x = -mp.sqrt(-2 * log_p)
    if mp.isinf(x):
        return x
    for _ in range(100):
        ratio = mills(-x)
        step = (log_p + x * x / 2 - mp.log(ratio / mp.sqrt(2 * mp.pi))) * ratio
        x += step
        if step * step <= mp.eps * x * x:
            return x
    raise PrecisionError("the normal quantile did not converge")
