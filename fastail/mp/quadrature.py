"""Quadrature to a relative tolerance. mpmath's own stops, silently, on an absolute one."""

import functools
import heapq
import itertools
from collections.abc import Callable, Sequence

from mpmath.calculus.quadrature import GaussLegendre

from .context import PrecisionError, mp, mpf

Integrand = Callable[[mpf], mpf]

_GUARD_BITS = 20
_MOST_SPLITS = 1000
_MOST_PANELS = 5000


@functools.lru_cache(maxsize=16)
def _nodes(degree: int, prec: int) -> list[tuple[mpf, mpf]]:
    """Gauss-Legendre nodes and weights on [-1, 1]; there are 3 · 2^(degree - 1)."""
    with mp.workprec(prec):
        return GaussLegendre(mp).calc_nodes(degree, prec)


def _panel(f: Integrand, low: mpf, high: mpf, bits: int) -> mpf:
    # A node gains about 5 bits. Nodes are cached for few precisions, because they are costly.
    degree = 4 if bits <= 150 else 5 if bits <= 400 else 6 if bits <= 1000 else 7
    nodes = _nodes(degree, 1 << (bits + _GUARD_BITS).bit_length() if bits > 490 else 512)
    middle, half = (low + high) / 2, (high - low) / 2
    return half * mp.fdot((weight, f(middle + half * x)) for x, weight in nodes)


def _guard_bits(f: Integrand, points: Sequence[mpf]) -> int:
    """The extra bits that the integrand needs to be good to the working precision."""
    tolerance = mp.eps / 256

    def probe(extra: int) -> list[mpf]:
        with mp.extraprec(extra):
            return [(b - a) * f(a + (b - a) / 3) for a, b in itertools.pairwise(points)]

    guard = _GUARD_BITS
    while guard < 20_000:
        rough, fine = probe(guard), probe(2 * guard)
        noise = mp.fsum(abs(x - y) for x, y in zip(rough, fine, strict=True))
        if not noise > tolerance * mp.fsum(fine, absolute=True):
            return guard
        guard *= 2
    raise PrecisionError("the integrand loses too many digits")


def integrate(f: Integrand, points: Sequence[mpf], singular: bool = False) -> mpf:
    """Integrate f from the first of the increasing `points` to the last.

    The error is about the working precision times the integral of |f|. Panels are halved where
    that changes the sum most, so f must be smooth between the points, and no feature may hide
    between the nodes. With `singular`, f may be singular at the points, and the ends infinite.
    """
    points = [mp.convert(x) for x in points]
    if singular:
        return _tanh_sinh(f, points)
    bits, tolerance = mp.prec, +mp.eps
    with mp.extraprec(_guard_bits(f, points)):

        def halve(low: mpf, high: mpf, whole: mpf) -> tuple[mpf, ...]:
            middle = (low + high) / 2
            left, right = _panel(f, low, middle, bits), _panel(f, middle, high, bits)
            return -abs(left + right - whole), low, middle, high, left, right

        pieces = [(a, b) for a, b in itertools.pairwise(points) if a != b]
        heap = [halve(a, b, _panel(f, a, b, bits)) for a, b in pieces]
        heapq.heapify(heap)
        for _ in range(_MOST_SPLITS + bits):
            parts = [part for entry in heap for part in entry[4:]]
            error = -mp.fsum(entry[0] for entry in heap)
            if not error > tolerance * mp.fsum(parts, absolute=True):
                return mp.fsum(parts)
            _, low, middle, high, left, right = heapq.heappop(heap)
            heapq.heappush(heap, halve(low, middle, left))
            heapq.heappush(heap, halve(middle, high, right))
    raise PrecisionError("the quadrature did not converge")


def integrate_peak(f: Integrand, low: mpf, high: mpf, peak: mpf, width: mpf) -> mpf:
    """Integrate a non-negative f with one hump, at about `peak`, whose ends may be infinite.

    Panels start at `width` and grow outwards, until what lies beyond is negligible.
    """
    peak = mp.convert(min(max(peak, low), high))
    points, area = [peak], mpf(0)
    for end, direction in ((low, -1), (high, 1)):
        distance, last = mpf(width), mpf(0)
        for _ in range(_MOST_PANELS):
            x = mp.fadd(peak, direction * distance, exact=True)
            if (x - end) * direction >= 0:
                points.append(mp.convert(end))
                break
            points.append(x)
            share = f(x) * distance
            area = max(area, share)
            if share <= last and share <= mp.eps * area / 256:
                break
            distance, last = 3 * distance, share
        else:
            raise PrecisionError("the integrand does not fall away from its peak")
    return integrate(f, sorted(set(points)))


def _tanh_sinh(f: Integrand, points: Sequence[mpf]) -> mpf:
    """mpmath's rule on fixed intervals (it caches nodes for each), scaled to order 1."""
    if len(points) == 2 and mp.isinf(points[0]) and mp.isinf(points[1]):
        points = [points[0], mpf(0), points[1]]

    def mapped(low: mpf, high: mpf) -> Integrand:
        if mp.isinf(low) or mp.isinf(high):
            end, sign = (high, -1) if mp.isinf(low) else (low, 1)
            reach = sign * max(1, abs(end))
            return lambda u: abs(reach) * f(end + reach * (1 - u) / u) / (u * u) if u < 1 else 0
        return lambda u: (high - low) * f(x) if low < (x := low + (high - low) * u) < high else 0

    pieces = [mapped(a, b) for a, b in itertools.pairwise(points) if a != b]
    tolerance = +mp.eps
    # Twice the precision lets nodes come close enough to an inverse square root.
    with mp.workprec(64 * (mp.prec // 32 + 1)):
        probes = [mpf(2) ** -k for k in (1, 2, 4, 8, 16)]
        sizes = (abs(g(v)) * u for g in pieces for u in probes for v in (u, 1 - u))
        scale = max(sizes, default=0) or mpf(1)
        for _ in range(3):
            total, error, size = _scaled_sum(pieces, scale)
            if error <= tolerance * size and size <= 1e10:
                return total * scale
            scale *= size
    raise PrecisionError("the quadrature did not converge")


def _scaled_sum(pieces: Sequence[Integrand], scale: mpf) -> tuple[mpf, mpf, mpf]:
    """The sum of the integrals over [0, 1] divided by `scale`, its error, and its size."""
    results = [mp.quad(lambda u, g=g: g(u) / scale, [0, 1], error=True) for g in pieces]
    values = [value for value, _ in results]
    size = mp.fsum(values, absolute=True)
    return mp.fsum(values), mp.fsum(error for _, error in results) if size else size, size
