"""What a copula is in mpmath, and the copulas that are made of others."""

from collections.abc import Sequence
from typing import NamedTuple

from ..context import mp, mpf
from ..roots import solve

Sides = tuple[mpf, mpf]

_DOUBLINGS = 80  # Of the bracket of a logit, beyond which a quantile is 0 or 1.
_ORIGIN = 0.3183  # Bisection would never end at a jump whose coordinate is 0.


class Point(NamedTuple):
    """A probability and its complement. The smaller defines the point."""

    p: mpf
    q: mpf

    @classmethod
    def of(cls, p: mpf) -> "Point":
        return cls(mp.convert(p), mp.fsub(1, p, exact=p > 0.5))

    @classmethod
    def from_depth(cls, depth: mpf) -> "Point":
        """The point whose -log p is `depth`."""
        return cls(decay(depth), decayed(depth))

    @classmethod
    def from_logit(cls, z: mpf) -> "Point":
        odds = mp.exp(z)
        return cls(odds / (1 + odds), 1 / (1 + odds))

    @property
    def log(self) -> mpf:
        return mp.log(self.p) if self.p <= self.q else mp.log1p(-self.q)

    @property
    def on_edge(self) -> bool:
        return bool(self.p == 0 or self.q == 0)

    def flipped(self, flip: bool = True) -> "Point":
        return Point(self.q, self.p) if flip else self

    def minus(self, other: "Point") -> mpf:
        """self - other, from whichever side of each is exact."""
        if (self.p <= self.q) == (other.p <= other.q):
            return self.p - other.p if self.p <= self.q else other.q - self.q
        if self.p <= self.q:
            return mp.fsum([self.p, other.q, -1])
        return -other.minus(self)


def decay(z: mpf) -> mpf:
    return mp.exp(-z)


def decayed(z: mpf) -> mpf:
    """1 - exp(-z)."""
    return -mp.expm1(-z)


def snapped(first: mpf, second: mpf) -> mpf:
    """first - second, or 0 if that is only rounding."""
    gap = first - second
    return mpf(0) if abs(gap) < 256 * mp.eps * abs(first) else gap


def _excess(sides: Sides, w: Point) -> mpf:
    """The logit of a probability less that of w, or 0 if that is only rounding."""
    first, second = sides[0] * w.q, sides[1] * w.p
    if not (first and second):
        return mp.inf if first or not second else -mp.inf
    return mp.log(first / second) if snapped(first, second) else mpf(0)


class Model:
    """A copula with scalar parameters. The methods with an underscore see no edge of u."""

    def __init__(self, *parameters: mpf) -> None:
        self.parameters = parameters

    def cdf(self, u: Point, v: Point) -> mpf:
        return min(u.p, v.p) if u.on_edge or v.on_edge else self._cdf(u, v)

    def sf(self, u: Point, v: Point) -> mpf:
        return min(u.q, v.q) if u.on_edge or v.on_edge else self._sf(u, v)

    def above_below(self, u: Point, v: Point) -> mpf:
        """P(U > u, V <= v)."""
        return min(u.q, v.p) if u.on_edge or v.on_edge else self._above_below(u, v)

    def conditionals(self, u: Point, v: Point) -> Sides:
        """P(U <= u | V = v) and its complement."""
        return (u.p, u.q) if u.on_edge else self._conditionals(u, v)

    def conditionals_before(self, u: Point, v: Point) -> Sides:
        """P(U < u | V = v) and its complement."""
        return self.conditionals(u, v)

    def conditional_quantile(self, w: Point, v: Point) -> Point:
        """The least u with P(U <= u | V = v) >= w."""
        if w.p == 0:
            return w
        for u in self.transposed().kinks(v):
            if (
                _excess(self.conditionals(u, v), w)
                >= 0
                > _excess(self.conditionals_before(u, v), w)
            ):
                return u

        def miss(x: mpf) -> tuple[mpf, mpf]:
            u = Point.from_logit(x - _ORIGIN)
            below, above = sides = self.conditionals(u, v)
            excess = _excess(sides, w)
            slope = self.pdf(u, v) * u.p * u.q / (below * above) if mp.isfinite(excess) else 0
            # Where the cdf is flat at w, the quantile lies further left.
            return (excess, slope) if slope and w.q else (mpf(1 if excess >= 0 else -1), mpf(0))

        start = w.log - w.flipped().log if w.q else mpf(2 * mp.prec)
        step = 1 if miss(start)[0] < 0 else -1
        for _ in range(_DOUBLINGS if w.q or step < 0 else 0):
            if (miss(start + step)[0] < 0) != (step > 0):
                low, high = sorted((start, start + step))
                return Point.from_logit(solve(miss, low, high, floor=mpf(1)) - _ORIGIN)
            start, step = start + step, 2 * step
        return Point.of(mpf(step > 0))

    def pdf(self, u: Point, v: Point) -> mpf:
        raise NotImplementedError

    def transposed(self) -> "Model":
        return self

    def kinks(self, u: Point) -> list[Point]:
        """For this u, each v at which the conditionals jump or have a kink."""
        return []

    def tail_limit(self, upper_u: bool, upper_v: bool) -> mpf:
        """The limit of a corner's probability over its side."""
        return mpf(0)

    def _cdf(self, u: Point, v: Point) -> mpf:
        raise NotImplementedError

    def _sf(self, u: Point, v: Point) -> mpf:
        """Right for a radially symmetric copula."""
        return self._cdf(u.flipped(), v.flipped())

    def _above_below(self, u: Point, v: Point) -> mpf:
        raise NotImplementedError

    def _conditionals(self, u: Point, v: Point) -> Sides:
        raise NotImplementedError


class Independence(Model):
    def _cdf(self, u: Point, v: Point) -> mpf:
        return u.p * v.p

    def _above_below(self, u: Point, v: Point) -> mpf:
        return u.q * v.p

    def _conditionals(self, u: Point, v: Point) -> Sides:
        return u.p, u.q

    def pdf(self, u: Point, v: Point) -> mpf:
        return mpf(1)


class Comonotone(Model):
    def _gap(self, u: Point, v: Point) -> mpf:
        """u - v; decimals such as 0.3 and 1 - 0.7 are equal, though their roundings are not."""
        gap = u.minus(v)
        return mpf(0) if abs(gap) < mp.eps * min(u) else gap

    def _cdf(self, u: Point, v: Point) -> mpf:
        return min(u.p, v.p)

    def _above_below(self, u: Point, v: Point) -> mpf:
        return max(self._gap(v, u), mpf(0))

    def _conditionals(self, u: Point, v: Point) -> Sides:
        return Point.of(mpf(self._gap(u, v) >= 0))

    def conditionals_before(self, u: Point, v: Point) -> Sides:
        return u if u.on_edge else Point.of(mpf(self._gap(u, v) > 0))

    def pdf(self, u: Point, v: Point) -> mpf:
        return mpf(0)

    def kinks(self, u: Point) -> list[Point]:
        return [u]

    def tail_limit(self, upper_u: bool, upper_v: bool) -> mpf:
        return mpf(upper_u == upper_v)


class Rotated(Model):
    def __init__(self, base: Model, flip_u: bool, flip_v: bool) -> None:
        self.base, self.flip_u, self.flip_v = base, flip_u, flip_v

    def _inward(self, u: Point, v: Point) -> tuple[Point, Point]:
        return u.flipped(self.flip_u), v.flipped(self.flip_v)

    def _quadrant(self, u: Point, v: Point, upper_u: bool, upper_v: bool) -> mpf:
        u, v = self._inward(u, v)
        upper_u, upper_v = upper_u != self.flip_u, upper_v != self.flip_v
        if upper_u == upper_v:
            return self.base.sf(u, v) if upper_u else self.base.cdf(u, v)
        return self.base.above_below(u, v) if upper_u else self.base.transposed().above_below(v, u)

    def _cdf(self, u: Point, v: Point) -> mpf:
        return self._quadrant(u, v, False, False)

    def _sf(self, u: Point, v: Point) -> mpf:
        return self._quadrant(u, v, True, True)

    def _above_below(self, u: Point, v: Point) -> mpf:
        return self._quadrant(u, v, True, False)

    def _given(self, u: Point, v: Point, before: bool) -> Sides:
        given = self.base.conditionals_before if before != self.flip_u else self.base.conditionals
        return Point(*given(*self._inward(u, v))).flipped(self.flip_u)

    def conditionals(self, u: Point, v: Point) -> Sides:
        return self._given(u, v, False)

    def conditionals_before(self, u: Point, v: Point) -> Sides:
        return self._given(u, v, True)

    def pdf(self, u: Point, v: Point) -> mpf:
        return self.base.pdf(*self._inward(u, v))

    def transposed(self) -> Model:
        return Rotated(self.base.transposed(), self.flip_v, self.flip_u)

    def kinks(self, u: Point) -> list[Point]:
        return [v.flipped(self.flip_v) for v in self.base.kinks(u.flipped(self.flip_u))]

    def tail_limit(self, upper_u: bool, upper_v: bool) -> mpf:
        return self.base.tail_limit(upper_u != self.flip_u, upper_v != self.flip_v)


class Mixture(Model):
    def __init__(self, parts: Sequence[Model], weights: Sequence[mpf]) -> None:
        self.parts = [part for part, weight in zip(parts, weights, strict=True) if weight]
        self.weights = [weight for weight in weights if weight]

    def _average(self, terms: Sequence[mpf]) -> mpf:
        return mp.fdot(self.weights, terms) / mp.fsum(self.weights)

    def _average_sides(self, sides: Sequence[Sides]) -> Sides:
        return self._average([x[0] for x in sides]), self._average([x[1] for x in sides])

    def _cdf(self, u: Point, v: Point) -> mpf:
        return self._average([part.cdf(u, v) for part in self.parts])

    def _sf(self, u: Point, v: Point) -> mpf:
        return self._average([part.sf(u, v) for part in self.parts])

    def _above_below(self, u: Point, v: Point) -> mpf:
        return self._average([part.above_below(u, v) for part in self.parts])

    def conditionals(self, u: Point, v: Point) -> Sides:
        return self._average_sides([part.conditionals(u, v) for part in self.parts])

    def conditionals_before(self, u: Point, v: Point) -> Sides:
        return self._average_sides([part.conditionals_before(u, v) for part in self.parts])

    def pdf(self, u: Point, v: Point) -> mpf:
        return self._average([part.pdf(u, v) for part in self.parts])

    def transposed(self) -> Model:
        return Mixture([part.transposed() for part in self.parts], self.weights)

    def kinks(self, u: Point) -> list[Point]:
        return [curve for part in self.parts for curve in part.kinks(u)]

    def tail_limit(self, upper_u: bool, upper_v: bool) -> mpf:
        return self._average([part.tail_limit(upper_u, upper_v) for part in self.parts])
