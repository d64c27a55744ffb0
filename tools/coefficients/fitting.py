"""Chebyshev fits and quadrature rules in mpmath."""

from collections.abc import Callable, Sequence
from functools import cache

from mpmath import mp, mpf

Function = Callable[[mpf], mpf]


@cache
def _cosines(count: int) -> list[list[mpf]]:
    return [
        [mp.cospi(mpf(n * (2 * j + 1)) / (2 * count)) for j in range(count)] for n in range(count)
    ]


def nodes(low: mpf, high: mpf, count: int) -> list[mpf]:
    """The Chebyshev points of an interval."""
    return [(low + high + (high - low) * x) / 2 for x in _cosines(count)[1]]


def chebyshev(values: Sequence[mpf]) -> list[mpf]:
    """The Chebyshev series through values at `nodes`."""
    count = len(values)
    return [mp.fdot(row, values) * (2 if n else 1) / count for n, row in enumerate(_cosines(count))]


def monomials(series: Sequence[mpf], low: mpf, high: mpf) -> list[mpf]:
    """A Chebyshev series on an interval, as coefficients of powers of x."""
    scale, shift = 2 / mpf(high - low), -mpf(low + high) / (high - low)
    size = len(series)
    total = [mpf(0)] * size
    previous, current = [mpf(0)] * size, [mpf(1)] + [mpf(0)] * (size - 1)
    for n, coefficient in enumerate(series):
        total = [t + coefficient * c for t, c in zip(total, current, strict=True)]
        times_x = [shift * c + scale * b for c, b in zip(current, [0, *current], strict=False)]
        following = [(2 if n else 1) * t - p for t, p in zip(times_x, previous, strict=True)]
        previous, current = current, following
    return total


def fit(function: Function, low: mpf, high: mpf, terms: int) -> tuple[list[mpf], mpf]:
    """A polynomial near the best one, and its absolute error before its coefficients round."""
    series = chebyshev([function(x) for x in nodes(mpf(low), mpf(high), terms + 3)])
    return monomials(series[:terms], low, high), mp.fsum(series[terms:], absolute=True)


def octave_cells(first: float, per_octave: int) -> list[tuple[mpf, mpf]]:
    """The 16 cells that the leading bits of x + first select, as intervals of x."""
    edges = [
        mpf(first) * (2 ** (i // per_octave) * (1 + mpf(i % per_octave) / per_octave) - 1)
        for i in range(17)
    ]
    return [(edges[i], edges[i + 1]) for i in range(16)]


def split(x: mpf, grid: float | None = None) -> list[mpf]:
    """x as a double, or a multiple of `grid`, and the remainder."""
    high = mpf(float(x)) if grid is None else mp.nint(x / grid) * grid
    return [high, x - high]


def gauss_rule(count: int, kind: str = "legendre01") -> list[list[mpf]]:
    """Pairs of node and weight, by default for Gauss-Legendre on [0, 1]."""
    return sorted(map(list, zip(*mp.gauss_quadrature(count, kind), strict=True)))
