"""Sums of events that are independent given a latent variable."""

import functools
import itertools
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from . import normal
from .context import mp, mpf
from .precision import PrecisionError
from .quadrature import integrate

Integrand = Callable[[mpf], Sequence[mpf]]

# Enough for exponents up to 1e15, and for the nodes' own rounding on a narrow peak.
GUARD_BITS = 80
_MOST_NODES = 200_000


def binomial_mass(k: int, n: int) -> Callable[[mpf, mpf], mpf]:
    """P(S = k) as a function of an event's probability and its complement."""
    with mp.extraprec(GUARD_BITS):
        ways = mp.binomial(n, k)
    return lambda p, q: ways * p**k * q ** (n - k)


def binomial_tail(k: int, n: int) -> Callable[[mpf, mpf], mpf]:
    """P(S ≥ k) for 0 < k ≤ n, by adding up the masses of the smaller tail."""
    first, previous = binomial_mass(k, n), binomial_mass(k - 1, n)

    def tail(p: mpf, q: mpf) -> mpf:
        if k * q >= (n - k + 1) * p:
            return first(p, q) * _relative_tail(k, n, p / q)
        last = previous(p, q)
        return 1 - last * _relative_tail(n - k + 1, n, q / p) if last * n > mp.eps else mpf(1)

    return tail


def _relative_tail(k: int, n: int, odds: mpf) -> mpf:
    """P(S ≥ k) / P(S = k), in fixed point, where the masses fall from k on."""
    bits = mp.prec + n.bit_length()
    ratio, term, total = int(mp.ldexp(odds, bits)), 1 << bits, 0
    while term:
        total += term
        term = (term * ratio >> bits) * (n - k) // (k + 1)
        k += 1
    return mp.ldexp(total, -bits)


def normal_tail(zeta: mpf, n: int) -> Callable[[mpf, mpf], mpf]:
    """The normal approximation to P(S ≥ n zeta)."""

    def tail(p: mpf, q: mpf) -> mpf:
        if not (p and q):
            return mpf(0.5) if p == zeta else mpf(p > zeta)
        return normal.cdf(((1 - zeta) * p - zeta * q) * mp.sqrt(n / (p * q)))

    return tail


def tied_limit(exponent: mpf) -> mpf:
    """The mean of Q(s) under a density proportional to Q(s) s^(exponent - 1) on s > 0."""
    if not exponent:
        return mpf(0.5)
    if mp.isinf(exponent):
        return mpf(0)

    def moment(power: int) -> mpf:  # by parts, which removes the singularity at 0
        return integrate(
            lambda s: s**exponent * normal.pdf(s) * power * normal.sf(s) ** (power - 1),
            [0, 1 + mp.sqrt(exponent), mp.inf],
            singular=True,
        )

    return moment(2) / moment(1)


def loss_masses(events: Iterable[tuple[mpf, mpf]], steps: Sequence[int]) -> list[mpf]:
    """The distribution of the sum of the steps of independent events, given as (p, 1 - p)."""
    masses = [mpf(1)]
    for (p, q), step in zip(events, steps, strict=True):
        padding = [0] * step
        masses = [a * q + b * p for a, b in zip(masses + padding, padding + masses, strict=True)]
    return masses


class _Rule(NamedTuple):
    nodes: list[mpf]
    weights: list[mpf]
    nulls: list[list[mpf]]


@functools.lru_cache(maxsize=8)
def _clenshaw_curtis(degree: int, prec: int) -> _Rule:
    """The rule on [0, 1], of an even degree, and its two highest Chebyshev coefficients."""
    with mp.workprec(prec):
        cosines = [mp.cospi(mpf(i) / degree) for i in range(2 * degree)]
        moments = [mpf(2) / (1 - j * j) for j in range(0, degree + 1, 2)]
        moments[0], moments[-1] = moments[0] / 2, moments[-1] / 2
        shares = [mpf(1 if 0 < i < degree else 0.5) / degree for i in range(degree + 1)]
        weights = [
            shares[i] * mp.fdot((m, cosines[2 * i * j % (2 * degree)]) for j, m in terms)
            for terms in [list(enumerate(moments))]
            for i in range(degree // 2 + 1)
        ]
        nulls = [
            [share * cosines[i * j % (2 * degree)] for i, share in enumerate(shares)]
            for j in (degree - 1, degree)
        ]
        return _Rule([(1 - c) / 2 for c in cosines[: degree + 1]], weights + weights[-2::-1], nulls)


class _Panel(NamedTuple):
    low: mpf
    high: mpf
    values: list[mpf]
    errors: list[mpf]


def _panel(f: Integrand, low: mpf, high: mpf, rule: _Rule) -> _Panel:
    # The ends move in by far less than the tolerance, to take a declared jump from its own side.
    nudge = mp.ldexp(mp.eps, GUARD_BITS // 2) * max(1, abs(low))
    nodes = [low + nudge, *(low + (high - low) * t for t in rule.nodes[1:-1]), high - nudge]
    rows = [[weight * y for y in f(x)] for x in nodes for weight in [(high - low) * normal.pdf(x)]]
    columns = list(zip(*rows, strict=True))
    errors = [sum(abs(mp.fdot(null, column)) for null in rule.nulls) for column in columns]
    return _Panel(low, high, [mp.fdot(rule.weights, column) for column in columns], errors)


def expectations(
    f: Integrand,
    intervals: Iterable[tuple[float, float]],
    jumps: Iterable[mpf] = (),
    extend: bool = False,
) -> list[mpf]:
    """Integrate each of the values of f, all in [0, 1], against the normal density.

    Each is found to the working precision, relative to itself. The rule includes the ends of a
    panel, so jumps are found even if they are not given. With `extend` the intervals grow
    outwards until the rest of the line is negligible; otherwise it is taken to be.
    """
    tolerance, degree = +mp.eps, 16 * (mp.prec // 32 + 2)
    with mp.extraprec(GUARD_BITS):
        rule = _clenshaw_curtis(degree, mp.prec)
        cuts = sorted(set(jumps))
        pending = [
            piece
            for low, high in intervals
            for piece in itertools.pairwise(
                [mpf(low), *(x for x in cuts if low < x < high), mpf(high)]
            )
        ]
        panels: list[_Panel] = []
        nodes = 0
        while nodes <= _MOST_NODES:
            nodes += degree * len(pending)
            panels += [_panel(f, low, high, rule) for low, high in pending]
            totals = [mp.fsum(c) for c in zip(*(x.values for x in panels), strict=True)]
            kept, pending = [], []
            for x in panels:
                if any(e > tolerance * total for e, total in zip(x.errors, totals, strict=True)):
                    middle = (x.low + x.high) / 2
                    pending += [(x.low, middle), (middle, x.high)]
                else:
                    kept.append(x)
            panels = kept
            if extend and not pending:
                pending = _beyond(panels, tolerance * min(filter(None, totals), default=1))
            if not pending:
                return totals
    raise PrecisionError("the integral over the latent variable did not converge")


def _beyond(panels: Sequence[_Panel], negligible: mpf) -> list[tuple[mpf, mpf]]:
    """The next interval on each side where the normal tail is not negligible."""
    low, high = min(x.low for x in panels), max(x.high for x in panels)
    ends = [(2 * low, low)] if normal.cdf(low) > negligible else []
    return ends + ([(high, 2 * high)] if normal.sf(high) > negligible else [])
