"""The correlation at which an orthant has a given probability.

By Plackett's identity an orthant's probability is its value at ρ = -1 plus the integral of the
density over the correlation. With A = (h + k)²/4, B = (h - k)²/4 and z² = (1 + ρ)/(1 - ρ), that is

    exp(-(A + B)/2)/π ∫₀^z exp(-(A/u² + B u²)/2) du/(1 + u²),

whose logarithm is concave in log z. It is also the orthant with h + k ≥ 0, which `wedge` computes.
"""

from .context import mp, mpf
from .normal import negated
from .roots import solve
from .wedge import exponent_bits, orthant


def _least_log_z(a: mpf, b: mpf, target: mpf) -> mpf:
    """The integral is below both exp(-(A + B)/2) z and exp(-(A + B)/2 - A/(2 z²))."""
    deficit = -mp.log(target) - (a + b) / 2
    return max(-deficit, mp.log(a / deficit / 2) / 2)


def inverse(h: mpf, k: mpf, target: mpf, rest: mpf) -> mpf:
    """The ρ at which the integral from -1 is `target`, and that from ρ to 1 is `rest`."""
    bits = exponent_bits(h * h + k * k + abs(mp.log(min(target, rest))))
    with mp.extraprec(bits):
        sign = 1
        if rest < target:  # The smaller part has the digits. Mirroring ρ swaps A and B.
            sign, k, target, rest = -1, negated(k), rest, target
        a, b = (h + k) ** 2 / 4, (h - k) ** 2 / 4
        low, high = _least_log_z(a, b, target), -_least_log_z(b, a, rest)

    def residual(log_z: mpf) -> tuple[mpf, mpf]:
        """Concave in log z, so Newton's method is monotone from below."""
        with mp.extraprec(bits):
            end = mp.exp(2 * log_z)
            exponent = log_z - (a + b + a / end + b * end) / 2
            slope = mp.exp(exponent) / (mp.pi * (1 + end))
        value = orthant(h, k, lambda: mp.exp(-2 * log_z))
        return mp.log(value / target), slope / value

    with mp.workprec(48):
        start = solve(residual, low - 1, high + 1, low, floor=mpf(1))
    return sign * mp.tanh(solve(residual, low - 1, high + 1, start, floor=mpf(1)))
