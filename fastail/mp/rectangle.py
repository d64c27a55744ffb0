"""The bivariate normal probability of a rectangle, however narrow or far."""

from . import bvn, normal
from .context import mp, mpf
from .normal import negated
from .precision import sure
from .wedge import exponent_bits, summed

Side = tuple[mpf, mpf]


@sure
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
    # Turn the rectangle so that the orthant at its first corner has the same densest point.
    if h[1] - x < x - h[0]:
        h, rho = _mirror(h), negated(rho)
    if k[1] - y < y - k[0]:
        k, rho = _mirror(k), negated(rho)
    corners = [(x, y, (-1) ** (i + j)) for i, x in enumerate(h) for j, y in enumerate(k)]
    return summed(lambda: [sign * bvn.sf(x, y, rho) for x, y, sign in corners])


@sure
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
