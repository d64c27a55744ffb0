"""Joe's copula, and the shape that BB7 shares with it."""

import math

from ..context import mp, mpf
from .families import both_of, edge_density
from .model import Independence, Model, Point, Sides, decayed
from .twins import twin


class Distorted(Model):
    """1 - C = S^(1/θ), where S = 1 - K(1 - ū^θ, 1 - v̄^θ) for an exchangeable copula K."""

    def __init__(self, theta: mpf, inner: Model) -> None:
        super().__init__(theta)
        self.theta, self.inner = theta, inner

    def _inward(self, u: Point) -> Point:
        return Point.from_depth(-self.theta * u.flipped().log).flipped()

    def _outside(self, u: Point, v: Point) -> Point:
        """S and K."""
        a, b = self._inward(u), self._inward(v)
        return Point(b.q + self.inner.above_below(a, b), self.inner.cdf(a, b))

    def _excess(self, u: Point, v: Point) -> mpf:
        """log((1 - C) / v̄)."""
        a, b = self._inward(u), self._inward(v)
        return mp.log1p(self.inner.above_below(a, b) / b.q) / self.theta if b.q else mp.inf

    def _cdf(self, u: Point, v: Point) -> mpf:
        return decayed(-self._outside(u, v).log / self.theta)

    def _above_below(self, u: Point, v: Point) -> mpf:
        return v.q * mp.expm1(self._excess(u, v))

    def _sf(self, u: Point, v: Point) -> mpf:
        if u.minus(v) < 0:
            u, v = v, u
        # Next to theta = 1 the two terms cancel to theta - 1 times their size.
        with mp.extraprec(max(0, -mp.mag(self.theta - 1))):
            u, v = (Point.of(x.p) if x.p <= x.q else Point.of(x.q).flipped() for x in (u, v))
            return u.q - self._above_below(u, v)

    def _conditionals(self, u: Point, v: Point) -> Sides:
        slope = Point.from_depth((self.theta - 1) * self._excess(u, v))
        return both_of(slope, self.inner.conditionals(self._inward(u), self._inward(v)))

    def pdf(self, u: Point, v: Point) -> mpf:
        if u.q == 0 or v.q == 0:
            return edge_density(u, v)
        theta, a, b, s = self.theta, self._inward(u), self._inward(v), self._outside(u, v).p
        slopes = self.inner.conditionals(a, b)[0] * self.inner.conditionals(b, a)[0]
        factor = theta * s * self.inner.pdf(a, b) + (theta - 1) * slopes
        return a.q * b.q / (u.q * v.q) * s ** (1 / theta - 2) * factor

    def tail_limit(self, upper_u: bool, upper_v: bool) -> mpf:
        if upper_u and upper_v:
            return 2 * decayed(mp.ln2 * (self.theta - 1) / self.theta)
        return self.inner.tail_limit(upper_u, upper_v)


@twin("joe", independent=1, comonotone=math.inf)
def joe(theta: mpf) -> Model:
    return Distorted(theta, Independence())
