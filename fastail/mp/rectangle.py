"""The bivariate normal probability of a rectangle, however narrow or far."""

from . import bvn, normal
from .context import mp, mpf
from .normal import negated
from .precision import PrecisionError, stable
from .quadrature import integrate
from .wedge import exponent_bits

Side = tuple[mpf, mpf]

_NARROW = 1e-3  # The change of the log density across a side that is integrated directly.


@stable
def probability(h_low: mpf, h_high: mpf, k_low: mpf, k_high: mpf, rho: mpf) -> mpf:
    """P(h_low < X ≤ h_high, k_low < Y ≤ k_high); NaN if a side is reversed."""
    if h_low > h_high or k_low > k_high:
        return mp.nan
    if h_low == h_high or k_low == k_high:
        return mpf(0)
    h, k = (h_low, h_high), (k_low, k_high)
    if rho in (1, -1):
        k = k if rho == 1 else _mirror(k)
        return normal.interval(max(h[0], k[0]), min(h[1], k[1]))
    if rho == 0 or (-mp.inf, mp.inf) in (h, k):
        return normal.interval(*h) * normal.interval(*k)

    variance = (1 - rho) * (1 + rho)
    size = max(abs(end) for end in (*h, *k, mpf(1)) if mp.isfinite(end))
    with mp.extraprec(exponent_bits(size * size / variance)):
        x, y = _densest_point(h, k, rho)
        slopes = (x - rho * y) / variance, (y - rho * x) / variance
    for (side, other), slope in zip(((h, k), (k, h)), slopes, strict=True):
        if (side[1] - side[0]) * (abs(slope) + 1 / mp.sqrt(variance)) < _NARROW:
            return _across(side, other, rho, exponent_bits((1 + x * x + y * y) / variance))
    # Turn the rectangle so that the orthant at its first corner has the same densest point.
    if h[1] - x < x - h[0]:
        h, rho = _mirror(h), negated(rho)
    if k[1] - y < y - k[0]:
        k, rho = _mirror(k), negated(rho)
    return _from_corners(h, k, rho)


@stable
def log_probability(h_low: mpf, h_high: mpf, k_low: mpf, k_high: mpf, rho: mpf) -> mpf:
    value = probability(h_low, h_high, k_low, k_high, rho)
    if not value > 0.9:
        return mp.log(value)
    below = probability(h_low, h_high, -mp.inf, k_low, rho)
    above = probability(h_low, h_high, k_high, mp.inf, rho)
    return mp.log1p(-(normal.cdf(h_low) + normal.sf(h_high) + below + above))


def _mirror(side: Side) -> Side:
    return negated(side[1]), negated(side[0])


def _densest_point(h: Side, k: Side, rho: mpf) -> tuple[mpf, mpf]:
    def clip(x: mpf, side: Side) -> mpf:
        return min(max(x, side[0]), side[1])

    points = [(clip(mpf(0), h), clip(mpf(0), k))]
    points += [(x, clip(rho * x, k)) for x in h if mp.isfinite(x)]
    points += [(clip(rho * y, h), y) for y in k if mp.isfinite(y)]
    return min(
        points, key=lambda p: (p[0] + p[1]) ** 2 / (1 + rho) + (p[0] - p[1]) ** 2 / (1 - rho)
    )


def _across(narrow: Side, other: Side, rho: mpf, guard: int) -> mpf:
    """Integrate the conditional probability of the other side across the narrow one."""
    with mp.extraprec(guard + 40):
        spread = mp.sqrt((1 - rho) * (1 + rho))
        width = (other[1] - other[0]) / spread

    def integrand(offset: mpf) -> mpf:
        with mp.extraprec(guard):
            x = narrow[0] + offset
            low, high = ((end - rho * x) / spread for end in other)
            if width < 1:
                if width * (1 + abs(low)) < mp.eps:
                    return normal.pdf(x) * normal.pdf(low) * width
                high = mp.fadd(low, width, exact=True)
        return normal.pdf(x) * normal.interval(low, high)

    return integrate(integrand, [mpf(0), narrow[1] - narrow[0]])


def _from_corners(h: Side, k: Side, rho: mpf) -> mpf:
    guard = 20
    while guard < 4000:
        with mp.extraprec(guard):
            outer, first, second, inner = (bvn.sf(x, y, rho) for x in h for y in k)
            total = (outer - first) - (second - inner)
        if total > mp.ldexp(outer, -guard):
            return total
        guard *= 3
    raise PrecisionError("the corners of the rectangle cancel")
