"""The bivariate normal distribution and its tail dependence, with relative accuracy."""

from . import normal, plackett
from .context import mp, mpf
from .level import Level
from .normal import negated
from .precision import stable, sure
from .wedge import exponent_bits, orthant

# A target is compared with the ends of its range to this many bits beyond the working precision.
_TARGET_BITS = 1200


@sure
def sf(h: mpf, k: mpf, rho: mpf) -> mpf:
    """P(X > h, Y > k)."""
    if rho == 1 or mp.isinf(h) or mp.isinf(k):
        return normal.sf(max(h, k))
    if rho == 0:
        return normal.sf(h) * normal.sf(k)
    least = normal.interval(h, negated(k))
    # The wedges add at most the smallest of the four tails.
    if rho == -1 or normal.pdf(max(h, k, negated(h), negated(k))) < mp.eps * least:
        return least
    return least + orthant(h, k, lambda: (1 - rho) / (1 + rho))


@sure
def cdf(h: mpf, k: mpf, rho: mpf) -> mpf:
    return sf(negated(h), negated(k), rho)


@sure
def log_sf(h: mpf, k: mpf, rho: mpf) -> mpf:
    if max(h, k) > -1:
        return mp.log(sf(h, k, rho))
    return mp.log1p(cdf(h, k, rho) - normal.cdf(h) - normal.cdf(k))


@sure
def log_cdf(h: mpf, k: mpf, rho: mpf) -> mpf:
    return log_sf(negated(h), negated(k), rho)


@stable
def log_pdf(h: mpf, k: mpf, rho: mpf) -> mpf:
    if mp.isinf(h) or mp.isinf(k):
        return -mp.inf
    if rho in (1, -1):
        return mp.inf if k == (h if rho == 1 else negated(h)) else -mp.inf
    exponent = ((h + k) ** 2 / (1 + rho) + (h - k) ** 2 / (1 - rho)) / 4
    return -exponent - mp.log(2 * mp.pi * mp.sqrt((1 - rho) * (1 + rho)))


@stable
def pdf(h: mpf, k: mpf, rho: mpf) -> mpf:
    rough = log_pdf(h, k, rho)
    with mp.extraprec(exponent_bits(rough) if mp.isfinite(rough) else 0):
        return mp.exp(log_pdf(h, k, rho))


def _partial(h: mpf, k: mpf, rho: mpf) -> mpf:
    """The derivative of the cdf in h: φ(h) Φ((k - ρh)/√(1 - ρ²))."""
    if mp.isinf(h) or mp.isinf(k):
        return normal.pdf(h) * normal.cdf(k) if mp.isfinite(h) else mpf(0)
    mean = mp.fmul(rho, h, exact=True)
    if rho in (1, -1):
        return normal.pdf(h) * (1 + mp.sign(k - mean)) / 2
    with mp.extraprec(exponent_bits((h * h + k * k) / ((1 - rho) * (1 + rho)))):
        score = (k - mean) / mp.sqrt((1 - rho) * (1 + rho))
    return normal.pdf(h) * normal.cdf(score)


@stable
def cdf_grad(h: mpf, k: mpf, rho: mpf) -> tuple[mpf, mpf, mpf]:
    return _partial(h, k, rho), _partial(k, h, rho), pdf(h, k, rho)


@stable
def log_cdf_grad(h: mpf, k: mpf, rho: mpf) -> tuple[mpf, ...]:
    value = cdf(h, k, rho)
    if value:
        return tuple(derivative / value for derivative in cdf_grad(h, k, rho))
    other = max(h, k)
    if (rho < 0 and other < mp.inf) or rho == -1 or h == k:
        return mp.inf, mp.inf, mp.inf if rho < 1 else mpf(0)
    # One limit is -inf. The other then binds only if the two are independent.
    slope = normal.pdf(other) / normal.cdf(other) if rho == 0 else mpf(0)
    by_rho = mp.inf if slope else mpf(0)
    return (mp.inf, slope, by_rho) if h < k else (slope, mp.inf, by_rho)


def _threshold(rho: mpf, level: Level) -> mpf:
    """The level's threshold, with the digits that s²/(1 + ρ) needs."""
    with mp.extraprec(exponent_bits((1 - level.log_q) / (1 + rho if rho != -1 else 1))):
        return level.s


@sure
def tail_dependence(rho: mpf, level: Level) -> mpf:
    """P(Y > s | X > s)."""
    if rho == 1 or level.p == 0:
        return mpf(1)
    if level.q == 0:
        return mpf(0)
    s = _threshold(rho, level)
    return sf(s, s, rho) / normal.sf(s)


@sure
def log_tail_dependence(rho: mpf, level: Level) -> mpf:
    value = tail_dependence(rho, level)
    if value < 0.9 or rho == 1 or level.p == 0:
        return mp.log(value)
    s = _threshold(rho, level)
    return mp.log1p(-sf(s, negated(s), negated(rho)) / normal.sf(s))


def _correlation(h: mpf, k: mpf, above_least: mpf, above_product: mpf, below_most: mpf) -> mpf:
    """The ρ at which the cdf is so far from its values at ρ = -1, 0 and 1; NaN if there is none."""
    if above_least < 0 or below_most < 0:
        return mp.nan
    if above_least == 0 or below_most == 0:
        return mpf(1 if below_most == 0 else -1)
    linear = above_product / (normal.pdf(h) * normal.pdf(k))
    if abs(linear) * (1 + abs(h * k)) < mp.eps:
        return linear
    # The root is found to an absolute error, so a small one needs more digits.
    with mp.extraprec(10 + max(0, -mp.mag(linear))):
        return plackett.inverse(h, k, above_least, below_most)


@stable
def correlation(p: mpf, h: mpf, k: mpf) -> mpf:
    """The ρ with cdf(h, k, ρ) = p."""
    if mp.isinf(h) or mp.isinf(k):
        return mp.nan
    with mp.extraprec(_TARGET_BITS):
        above_least = p - normal.interval(negated(h), k)
        above_product = p - normal.cdf(h) * normal.cdf(k)
        below_most = normal.cdf(min(h, k)) - p
    return _correlation(h, k, above_least, above_product, below_most)


def _gap(first: mpf, second: mpf) -> mpf:
    """first - second, or 0 if that is rounding: equal decimals differ once they are in binary."""
    return first - second if abs(first - second) > 16 * mp.eps * abs(first) else mpf(0)


@stable
def implied_correlation(value: mpf, level: Level) -> mpf:
    """The ρ with tail_dependence(ρ, level) = value."""
    with mp.extraprec(_TARGET_BITS):
        q, p = level.q, level.p
        if q == 0 or p == 0:  # Every ρ below 1 gives the same value, which is q.
            return mpf(1) if value == 1 else mpf(-1) if value == q else mp.nan
        below_most = (1 - value) * q
        gaps = value * q if q <= p else _gap(p, below_most), _gap(value, q) * q, below_most
    with mp.extraprec(exponent_bits(1 - level.log_q) + 20):
        h = -level.s
    return _correlation(h, h, *gaps)
