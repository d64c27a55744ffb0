"""The trivariate normal distribution, with relative accuracy.

The orthant is ∫ φ(z) Q(l₀) P(l₁ < U < -l₂) dz with each score l linear in z, as
kernels/tvn_orthant.h derives. Here the quadrature is adaptive.
"""

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

from . import bvn, normal
from .context import mp, mpf
from .normal import negated
from .precision import stable
from .quadrature import integrate
from .wedge import exponent_bits

_EIGENVALUE_SLACK = 2.0**-48  # As in kernels/tvn_matrix.h.
# The matrix is worked out to this many more bits. Decimals that make it singular are not exact in
# binary, so a result that has lost half of them is 0.
_MATRIX_BITS = 6000
_OTHERS = (1, 2), (2, 0), (0, 1)


class _Matrix(NamedTuple):
    """Entry i of each list belongs to the pair of variables other than i."""

    rho: list[mpf]
    variance: list[mpf]
    partial: list[mpf]
    determinant: mpf


class _Wall(NamedTuple):
    """The score `value + slope * z`."""

    value: mpf
    slope: mpf

    def at(self, z: mpf) -> mpf:
        return self.value + self.slope * z


def _sum(*terms: mpf) -> mpf:
    """The sum, or 0 if it is no more than the rounding of its terms."""
    total = mp.fsum(terms)
    return total if abs(total) > mp.ldexp(max(map(abs, terms)), -_MATRIX_BITS // 2) else mpf(0)


def _determinant(a: mpf, b: mpf, c: mpf) -> mpf:
    return _sum(mpf(1), -a * a, -b * b, -c * c, 2 * a * b * c)


def _matrix(rho: list[mpf]) -> _Matrix | None:
    """The matrix, made singular if it misses by rounding; None if it misses by more."""
    determinant = _determinant(*rho)
    if determinant < 0:
        minors = mp.fsum(1 - r * r for r in rho)
        excess = -2 * determinant / (minors + mp.sqrt(minors**2 - 12 * determinant))
        if excess > _EIGENVALUE_SLACK:
            return None
        determinant = mpf(0)
        if 1 in map(abs, rho):
            twins, lead, rest = sorted(range(3), key=lambda i: -abs(rho[i]))
            rho[rest] = rho[twins] * rho[lead]
        else:
            while step := _determinant(*(r / (1 + excess) for r in rho)) * (1 + excess) ** 3:
                excess -= step / (minors + 6 * excess + 3 * excess**2)
            rho = [r / (1 + excess) for r in rho]
    partial = [_sum(rho[i], -rho[j] * rho[k]) for i, (j, k) in enumerate(_OTHERS)]
    return _Matrix(rho, [1 - r * r for r in rho], partial, determinant)


def _energy(walls: Sequence[_Wall], z: mpf) -> mpf:
    """Minus the logarithm of the integrand, but for slow factors. It is convex."""
    return (z * z + mp.fsum(max(wall.at(z), 0) ** 2 for wall in walls)) / 2


def _peak(walls: Sequence[_Wall], low: mpf, high: mpf) -> mpf:
    """Where the energy is least: one of the places where it would be if some walls were absent."""
    subsets = (s for n in range(len(walls) + 1) for s in itertools.combinations(walls, n))
    places = (
        -mp.fsum(w.value * w.slope for w in subset) / (1 + mp.fsum(w.slope**2 for w in subset))
        for subset in subsets
    )
    return min((min(max(z, low), high) for z in places), key=lambda z: _energy(walls, z))


def _reach(walls: Sequence[_Wall], peak: mpf, room: mpf, rise: int) -> mpf:
    """A step from the peak, of at most `room`, beyond which the energy has risen by `rise`."""
    level, longest = _energy(walls, peak) + rise, mp.sqrt(2 * rise)
    step = min(max(room, -longest), longest)
    for factor in 2**64, 2**8, 2, 1.25:
        while _energy(walls, peak + step / factor) > level:
            step /= factor
    return step


def _integral(pivot: _Wall | None, sides: list[_Wall], low: mpf, high: mpf, bits: int) -> mpf:
    """The integral from low to high, to `bits` bits."""
    walls = [*sides, pivot] if pivot else sides
    peak, rise = _peak(walls, low, high), bits * 7 // 10 + 20
    first, last = (_reach(walls, peak, end - peak, rise) for end in (low, high))

    # Every cliff gets points of its own, since it could hide between the nodes.
    flat = mp.sqrt(2 * rise)
    cliffs = [wall for wall in walls if abs(wall.slope) > 2]
    points = [(x - wall.at(peak)) / wall.slope for wall in cliffs for x in (-flat, 0, flat)]
    width = _Wall(mp.inf, mpf(0))
    if len(sides) == 2:
        width = _Wall(-sides[0].at(peak) - sides[1].at(peak), -sides[0].slope - sides[1].slope)
        near = max(side.at(peak + first) for side in sides)
        points += [first + rise / (near * width.slope)] if near > 2 else []
    points = [first, *sorted(t for t in {mpf(0), *points} if first < t < last), last]

    guard = exponent_bits(_energy(walls, peak)) + 10
    guard += max(0, *(mp.mag(wall.slope * (last - first)) for wall in walls))
    scores = [_Wall(wall.at(peak), wall.slope) for wall in walls]

    def integrand(t: mpf) -> mpf:
        with mp.extraprec(guard):
            z, at = peak + t, [score.at(t) for score in scores]
            near = max(at[: len(sides)])
            far = mp.fadd(near, width.at(t), exact=True)
        section = normal.interval(near, far) if far < max(near, 0) + flat else normal.sf(near)
        return normal.pdf(z) * section * (normal.sf(at[-1]) if pivot and at[-1] > -flat else 1)

    with mp.workprec(bits):
        return integrate(integrand, points)


def _orthant(h: Sequence[mpf], m: _Matrix, bits: int) -> mpf:
    """P(X > h) to `bits` bits, at a working precision that has _MATRIX_BITS more."""
    if mp.inf in h:
        return mpf(0)
    for i, (j, k) in enumerate(_OTHERS):
        idle = (m.rho[j] == 1 and h[i] <= h[k]) or (m.rho[k] == 1 and h[i] <= h[j])
        if idle or h[i] == -mp.inf:
            with mp.workprec(bits):
                return bvn.sf(h[j], h[k], m.rho[i])

    fit = [i for i, (j, k) in enumerate(_OTHERS) if m.partial[j] * m.partial[k] >= 0]
    i = max(fit, key=m.variance.__getitem__)
    j, k = _OTHERS[i]
    if not (m.rho[j] or m.rho[k]):
        with mp.workprec(bits):
            return normal.sf(h[i]) * bvn.sf(h[j], h[k], m.rho[i])

    sign = -1 if m.partial[j] + m.partial[k] < 0 else 1
    deviation = mp.sqrt(m.variance[i])
    norm = mp.hypot(m.partial[j], m.rho[k] * deviation)
    sides = [
        _Wall(h[a] * norm / abs(m.partial[a]), -m.rho[b] * deviation / m.partial[a])
        for a, b in ((j, k), (k, j))
        if m.partial[a]
    ]
    low = sign * (m.partial[k] * h[j] + m.partial[j] * h[k]) / (norm * deviation)
    if m.determinant:
        spread = mp.sqrt(m.determinant)
        pivot = _Wall(h[i] * deviation / spread, -sign * norm / spread)
        return _integral(pivot, sides, low, mp.inf, bits)
    if sign > 0:
        return _integral(None, sides, max(low, h[i]), mp.inf, bits)
    return _integral(None, sides, low, -h[i], bits) if _sum(-h[i], -low) > 0 else mpf(0)


def _standardized(gap: mpf, variance: mpf) -> mpf:
    """With no variance a tie gives 0, so that each side of a kink counts half."""
    return gap / mp.sqrt(variance) if variance else gap and gap * mp.inf


def _score(h: Sequence[mpf], m: _Matrix, j: int, i: int) -> mpf:
    """The limit of variable j given that i is at its own, which is finite."""
    if mp.isinf(h[j]):
        return h[j]
    return _standardized(_sum(h[j], -m.rho[3 - i - j] * h[i]), m.variance[3 - i - j])


def _face(h: Sequence[mpf], m: _Matrix, i: int, bits: int) -> mpf:
    """Minus the derivative of the orthant in limit i."""
    if mp.isinf(h[i]):
        return mpf(0)
    j, k = _OTHERS[i]
    if not (m.variance[j] and m.variance[k]):
        rho = mpf(0) if m.variance[j] or m.variance[k] else m.rho[i] / 2
    elif m.determinant:
        rho = m.partial[i] / mp.sqrt(m.variance[j] * m.variance[k])
    else:
        rho = mp.sign(m.partial[i])
    first, second = _score(h, m, j, i), _score(h, m, k, i)
    if rho == -1 and mp.isfinite(first + second) and not _sum(first, second):
        return mpf(0)
    with mp.workprec(bits):
        return normal.pdf(h[i]) * bvn.sf(first, second, rho)


def _edge(h: Sequence[mpf], m: _Matrix, i: int, bits: int) -> mpf:
    """The derivative of the orthant in the correlation of the pair other than i."""
    j, k = _OTHERS[i]
    if mp.isinf(h[j]) or mp.isinf(h[k]):
        return mpf(0)
    if not m.variance[i]:
        return mp.inf if _score(h, m, k, j) == 0 and _score(h, m, i, j) < mp.inf else mpf(0)
    score = h[i]
    if mp.isfinite(score):
        gap = _sum(m.variance[i] * h[i], -m.partial[k] * h[j], -m.partial[j] * h[k])
        score = _standardized(gap, m.variance[i] * m.determinant)
    with mp.workprec(bits):
        return bvn.pdf(h[j], h[k], m.rho[i]) * normal.sf(score)


def _log_orthant(h: Sequence[mpf], m: _Matrix, bits: int) -> mpf:
    if max(h) > -2:
        return mp.log(_orthant(h, m, bits))
    complement = _orthant([negated(x) for x in h], m, bits)
    with mp.workprec(bits + 10):
        for i, (j, k) in enumerate(_OTHERS):
            complement += normal.cdf(h[i]) - bvn.cdf(h[j], h[k], m.rho[i])
        return mp.log1p(-complement)


def _gradient(h: Sequence[mpf], m: _Matrix, bits: int) -> list[mpf]:
    return [_face(h, m, i, bits) for i in (0, 1, 2)] + [_edge(h, m, i, bits) for i in (2, 1, 0)]


def _log_gradient(h: Sequence[mpf], m: _Matrix, bits: int) -> list[mpf]:
    if mp.inf in h:  # As such limits grow together, a slope settles, vanishes or grows with them.
        large = mp.ldexp(max(abs(x) for x in (*h, mpf(1)) if mp.isfinite(x)), 2 * bits)
        slopes = _log_gradient([min(x, large) for x in h], m, bits)
        bound = large / 2**bits
        return [
            mp.inf if x > bound else x if x and -mp.log(x) < bound**2 else mpf(0) for x in slopes
        ]
    whole = _orthant(h, m, bits)
    return [slope / whole for slope in _gradient(h, m, bits)] if whole else [mp.inf] * 6


def _of_point(
    measure: Callable[..., mpf | list[mpf]], below: bool, failure: mpf | list[mpf] = mp.nan
) -> Callable[..., mpf | list[mpf]]:
    """Make a function of h1, h2, h3, rho12, rho13 and rho23, for the orthant below or above."""

    @stable
    def function(*point: mpf) -> mpf | list[mpf]:
        bits = mp.prec
        with mp.extraprec(_MATRIX_BITS):
            matrix = _matrix(list(point[:2:-1]))
            h = [negated(x) if below else x for x in point[:3]]
            return measure(h, matrix, bits) if matrix else failure

    return function


sf, cdf = _of_point(_orthant, False), _of_point(_orthant, True)
log_sf, log_cdf = _of_point(_log_orthant, False), _of_point(_log_orthant, True)
cdf_grad = _of_point(_gradient, True, [mp.nan] * 6)
log_cdf_grad = _of_point(_log_gradient, True, [mp.nan] * 6)
