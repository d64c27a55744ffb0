"""The integral of the bivariate normal density over its correlation, and its inverse.

By Plackett's identity an orthant's probability is its value at ρ = -1 plus this integral, and both
are positive. With A = (h + k)²/4, B = (h - k)²/4 and z² = (1 + ρ)/(1 - ρ), the integral is

    exp(-(A + B)/2)/π ∫₀^z exp(-(A/u² + B u²)/2) du/(1 + u²),

whose integrand is elementary, and log-concave in log u. The compiled kernels use another method.
"""

from .context import mp, mpf
from .quadrature import integrate_peak
from .roots import solve


def exponent_bits(size: mpf) -> int:
    """The guard bits that keep the absolute error of an exponent of this size below rounding."""
    return 10 + max(0, mp.mag(size)) if size else 10


def integral(h: mpf, k: mpf, rho: mpf) -> mpf:
    """The integral of the density at finite (h, k) from -1 to ρ, for |ρ| < 1."""
    with mp.extraprec(exponent_bits((h * h + k * k) / (1 + rho))):
        a, b, end = (h + k) ** 2 / 4, (h - k) ** 2 / 4, (1 + rho) / (1 - rho)
    return _integral(a, b, end)


def _peak(a: mpf, b: mpf) -> mpf:
    """The u² at which the integrand in log u is greatest, to within the width of its hump."""
    if a > b:
        return 1 / _peak(b, a)
    return (1 + mp.sqrt(1 + 4 * a * (b + 1))) / (2 * (b + 1))


def _integral(a: mpf, b: mpf, end: mpf) -> mpf:
    """The integral up to u² = end."""
    with mp.extraprec(exponent_bits(a + b + a / end)):
        centre = min(_peak(a, b), end)
        left, right = a / centre / 2, b * centre / 2
        level = left + right
        factor = mp.exp(-(a + b) / 2 - level) * mp.sqrt(centre) / mp.pi
        reach = mp.log(end / centre) / 2
        width = 4 / (1 + mp.sqrt(level) + abs(left - right) / 4)
    guard = exponent_bits(level)

    def integrand(offset: mpf) -> mpf:
        prec = mp.prec
        mp.prec = prec + guard  # Cheaper than a context manager, and `working` restores it.
        ratio = mp.exp(offset)
        square = ratio * ratio
        exponent = level - left / square - right * square
        mp.prec = prec
        return mp.exp(exponent) * ratio / (centre * square + 1) if exponent > floor else zero

    floor, zero = mpf(-4 * mp.prec), mpf(0)
    return factor * integrate_peak(integrand, -mp.inf, reach, zero, width)


def _least_log_z(a: mpf, b: mpf, target: mpf) -> mpf:
    """The integral is below both exp(-(A + B)/2) z and exp(-(A + B)/2 - A/(2 z²))."""
    deficit = -mp.log(target) - (a + b) / 2
    return max(-deficit, mp.log(a / deficit / 2) / 2)


def inverse(h: mpf, k: mpf, target: mpf, rest: mpf) -> mpf:
    """The ρ at which `integral` is `target`, and the integral from ρ to 1 is `rest`."""
    bits = exponent_bits(h * h + k * k + abs(mp.log(min(target, rest))))
    with mp.extraprec(bits):
        a, b = (h + k) ** 2 / 4, (h - k) ** 2 / 4
        sign = 1
        if rest < target:  # The smaller part has the digits. Mirroring ρ swaps A and B.
            sign, a, b, target, rest = -1, b, a, rest, target
        low, high = _least_log_z(a, b, target), -_least_log_z(b, a, rest)

    def residual(log_z: mpf) -> tuple[mpf, mpf]:
        """Concave in log z, so Newton's method is monotone from below."""
        with mp.extraprec(bits):
            end = mp.exp(2 * log_z)
            exponent = log_z - (a + b + a / end + b * end) / 2
            slope = mp.exp(exponent) / (mp.pi * (1 + end))
        value = _integral(a, b, end)
        return mp.log(value / target), slope / value

    with mp.workprec(48):
        start = solve(residual, low - 1, high + 1, low, floor=mpf(1))
    return sign * mp.tanh(solve(residual, low - 1, high + 1, start, floor=mpf(1)))
