"""The bivariate normal's orthants from wedges, by series in fixed point.

For h ≥ 0, W(h, g) = P(Z₁ > h, Z₂ > (g/h) Z₁) is K(h, g) exp(-(h² + g²)/2)/2π. Every subtraction
here is measured, and repeated with the bits that it lost.
"""

from collections.abc import Callable, Sequence

from . import normal
from .context import PrecisionError, mp, mpf
from .normal import fixed, from_fixed

_GUARD = 24
_MOST_LOST = 100_000


def exponent_bits(size: mpf) -> int:
    """The guard bits that keep the absolute error of an exponent of this size below rounding."""
    return 10 + max(0, mp.mag(size)) if size else 10


def _by_parts(h: mpf, g: mpf) -> mpf:
    """K for h ≤ g by the series of integration by parts, whose partial sums bracket it.

    Its terms alternate, and the least is about exp(-g²/2).
    """
    bits, radius = mp.prec + _GUARD, h * h + g * g
    over_g, over_radius = fixed(1 / (g * g), bits), fixed(2 / radius, bits)
    total = term = power = fixed(1, bits)
    n = 0
    while abs(term) >> (_GUARD - 4):
        n += 1
        power = -((2 * n - 1) * power * over_g >> bits)
        term = power - (n * term * over_radius >> bits)
        total += term
    return from_fixed(total, bits) * h / (g * radius)


def _by_series(h: mpf, g: mpf) -> mpf:
    """K for h ≤ g: sin θ cos θ Σ bₙ − M(g) h Σ aₙ with tan θ = h/g, which loses exp(h²/2).

    Here aₙ = h²ⁿ/(2n + 1)!! and bₙ = aₙ + bₙ₋₁ sin²θ 2n/(2n + 1).
    """
    with mp.extraprec(int(0.73 * h * h) + 2 * max(0, mp.mag(g)) + _GUARD):
        bits, radius = mp.prec, h * h + g * g
        square, sine_square = fixed(h * h, bits), fixed(h * h / radius, bits)
        a = b = first = second = fixed(1, bits)
        odd = 1
        while b:
            odd += 2
            a = (a * square >> bits) // odd
            b = a + (b * sine_square >> bits) * (odd - 1) // odd
            first += a
            second += b
        strip = normal.mills(g) * from_fixed(first, bits)
        return h * (g / radius * from_fixed(second, bits) - strip)


def _scaled_wedge(h: mpf, g: mpf) -> mpf:
    """K(h, g) for h, g ≥ 0 that are not both 0."""
    if h > g:
        return normal.mills(h) * normal.mills(g) - _scaled_wedge(g, h)
    return _by_parts(h, g) if g * g > 1.5 * mp.prec + 40 else _by_series(h, g)


def summed(terms: Callable[[], Sequence[mpf]]) -> mpf:
    """Add terms whose sum is positive, at a precision that leaves it the working one."""
    guard = _GUARD
    while guard < _MOST_LOST:
        with mp.extraprec(guard):
            found = terms()
            total, lost = mp.fsum(found), mp.prec
        if total > 0:
            lost = max(map(mp.mag, found)) - mp.mag(total)
        if lost <= guard - 10:
            return total
        guard = max(lost + _GUARD, 2 * guard)
    raise PrecisionError("the wedges of the orthant cancel")


def orthant(first: mpf, second: mpf, slope_square: Callable[[], mpf]) -> mpf:
    """P(X > h, Y > k) for |ρ| < 1, where (h, k) is ±(first, second), whichever has h + k ≥ 0.

    `slope_square()` is (1 − ρ)/(1 + ρ) at the precision of the moment.
    """
    rough = slope_square()
    if not (first or second):
        return mp.atan(1 / mp.sqrt(rough)) / mp.pi
    guard = exponent_bits(
        (first + second) ** 2 * (1 + rough) + (first - second) ** 2 * (1 + 1 / rough)
    )

    def terms() -> list[mpf]:
        with mp.extraprec(guard):
            mean, spread = abs(first + second) / 2, abs(first - second) / 2
            slope, h, k = mp.sqrt(slope_square()), mean + spread, mean - spread
            g_h, g_k = mean * slope - spread / slope, mean * slope + spread / slope
            factor = mp.exp(-(k * k + g_k * g_k) / 2) / (2 * mp.pi)
        of_h = factor * _scaled_wedge(h, abs(g_h))
        if not spread:
            return [2 * of_h]
        of_k = factor * _scaled_wedge(abs(k), g_k) * mp.sign(k)
        return [of_h, of_k] if g_h >= 0 else [normal.sf(h), -of_h, of_k]

    return summed(terms)
