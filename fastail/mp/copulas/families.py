"""The families with closed forms. x = -log u and y = -log v.

More digits cure the loss of a few. The forms here avoid the cancellations that would take
thousands: a complement such as 1 - C/v can be 1e-1000000.
"""

import math

from ..context import mp, mpf
from .model import Model, Point, Sides, decay, decayed, snapped
from .twins import twin


class Logarithmic(Model):
    """A copula given by excess = -log(C / v) and lift = log(C / (u v))."""

    def _excess(self, x: mpf, y: mpf) -> mpf:
        raise NotImplementedError

    def _lift(self, x: mpf, y: mpf) -> mpf:
        raise NotImplementedError

    def _cdf(self, u: Point, v: Point) -> mpf:
        return v.p * decay(self._excess(-u.log, -v.log))

    def _sf(self, u: Point, v: Point) -> mpf:
        return u.q * v.q + u.p * v.p * mp.expm1(self._lift(-u.log, -v.log))

    def _above_below(self, u: Point, v: Point) -> mpf:
        return v.p * decayed(self._excess(-u.log, -v.log))


def edge_density(u: Point, v: Point) -> mpf:
    """0 on the edges, and infinite at both ends of the diagonal."""
    return mp.inf if u.minus(v) == 0 else mpf(0)


def both_of(first: Sides, second: Sides) -> Sides:
    """The chance of two independent events."""
    return first[0] * second[0], first[1] + first[0] * second[1]


def _bend(x: mpf, y: mpf, theta: mpf) -> mpf:
    """log(1 + (x / y)^theta) / theta."""
    return mp.log1p((x / y) ** theta) / theta


@twin("gumbel", independent=1, comonotone=math.inf)
class Gumbel(Logarithmic):
    def _excess(self, x: mpf, y: mpf) -> mpf:
        return y * mp.expm1(_bend(x, y, *self.parameters))

    def _lift(self, x: mpf, y: mpf) -> mpf:
        with mp.extraprec(max(0, -mp.mag(self.parameters[0] - 1))):
            return min(x, y) - self._excess(min(x, y), max(x, y))

    def _conditionals(self, u: Point, v: Point) -> Sides:
        if v.on_edge:
            return v.flipped()
        (theta,), x, y = self.parameters, -u.log, -v.log
        return Point.from_depth(self._excess(x, y) + (theta - 1) * _bend(x, y, theta))

    def pdf(self, u: Point, v: Point) -> mpf:
        if u.on_edge or v.on_edge:
            return edge_density(u, v)
        (theta,), x, y = self.parameters, -u.log, -v.log
        total = y + self._excess(x, y)
        slopes = (x * y / total**2) ** (theta - 1)
        return mp.exp(self._lift(x, y)) * slopes * (1 + (theta - 1) / total)

    def tail_limit(self, upper_u: bool, upper_v: bool) -> mpf:
        (theta,) = self.parameters
        return 2 * decayed(mp.ln2 * (theta - 1) / theta) * (upper_u and upper_v)


@twin("galambos", independent=0, comonotone=math.inf)
class Galambos(Logarithmic):
    def _excess(self, x: mpf, y: mpf) -> mpf:
        return x * decayed(_bend(x, y, *self.parameters))

    def _lift(self, x: mpf, y: mpf) -> mpf:
        return x * decay(_bend(x, y, *self.parameters))

    def _slack(self, x: mpf, y: mpf) -> Point:
        """The derivative of the lift in y."""
        (theta,) = self.parameters
        return Point.from_depth((1 + theta) * _bend(y, x, theta))

    def _conditionals(self, u: Point, v: Point) -> Sides:
        if v.on_edge:
            return v.flipped()
        share, slack = Point.from_depth(self._excess(-u.log, -v.log)), self._slack(-u.log, -v.log)
        return both_of(share, slack.flipped())

    def pdf(self, u: Point, v: Point) -> mpf:
        if u.on_edge or v.on_edge:
            return edge_density(u, v)
        (theta,), x, y = self.parameters, -u.log, -v.log
        lift, first, second = self._lift(x, y), self._slack(x, y), self._slack(y, x)
        return mp.exp(lift) * (first.q * second.q + (1 + theta) * first.p * second.p / lift)

    def tail_limit(self, upper_u: bool, upper_v: bool) -> mpf:
        return 2 ** (-1 / self.parameters[0]) * (upper_u and upper_v)


@twin("clayton", countermonotone=-1, independent=0, comonotone=math.inf)
class Clayton(Logarithmic):
    def _excess(self, x: mpf, y: mpf) -> mpf:
        (theta,) = self.parameters
        w = decay(theta * y) * mp.expm1(theta * x)
        if w > -0.5:
            return mp.log1p(w) / theta
        rest = snapped(decay(-theta * max(x, y)), decayed(-theta * min(x, y)))
        return mp.log(rest) / theta - y if rest > 0 else mp.inf

    def _lift(self, x: mpf, y: mpf) -> mpf:
        (theta,) = self.parameters
        product = decayed(theta * x) * decayed(theta * y)
        return -mp.log1p(-product) / theta if product < 0.5 else x - self._excess(x, y)

    def _sf(self, u: Point, v: Point) -> mpf:
        if self._excess(-u.log, -v.log) == mp.inf:
            return u.flipped().minus(v)
        # Next to theta = -1 the two terms cancel to 1 + theta times their size.
        with mp.extraprec(max(0, -mp.mag(1 + self.parameters[0]))):
            return super()._sf(u, v)

    def _conditionals(self, u: Point, v: Point) -> Sides:
        return Point.from_depth((1 + self.parameters[0]) * self._excess(-u.log, -v.log))

    def density(self, x: mpf, y: mpf) -> mpf:
        (theta,), x, y = self.parameters, min(x, y), max(x, y)
        if y == mp.inf:
            return mp.inf if x == (mp.inf if theta > 0 else 0) else mpf(0)
        rise = self._excess(x, y)
        exponent = x - theta * (y - x) - (1 + 2 * theta) * rise
        return mpf(0) if rise == mp.inf else (1 + theta) * mp.exp(exponent)

    def pdf(self, u: Point, v: Point) -> mpf:
        return self.density(-u.log, -v.log)

    def kinks(self, u: Point) -> list[Point]:
        if (k := -self.parameters[0]) < 0:
            return []
        return [Point.from_depth(-Point.from_depth(-k * u.log).flipped().log / k)]

    def tail_limit(self, upper_u: bool, upper_v: bool) -> mpf:
        (theta,) = self.parameters
        return mpf(0) if upper_u or upper_v or theta < 0 else 2 ** (-1 / theta)


@twin("generalized_clayton")
class GeneralizedClayton(Logarithmic):
    """u^(1-c) K(u^c, v), where K is Clayton's copula."""

    def __init__(self, gamma0: mpf, gamma1: mpf) -> None:
        super().__init__(gamma0, gamma1)
        self.c, self.c_bar = gamma0 / (gamma0 + gamma1), gamma1 / (gamma0 + gamma1)
        self.theta = 1 / gamma0
        self.inner = Clayton(self.theta)

    def _excess(self, x: mpf, y: mpf) -> mpf:
        return self.c_bar * x + self.inner._excess(self.c * x, y)

    def _lift(self, x: mpf, y: mpf) -> mpf:
        return self.inner._lift(self.c * x, y)

    def _conditionals(self, u: Point, v: Point) -> Sides:
        inner = self.inner._excess(-self.c * u.log, -v.log)
        return Point.from_depth(-self.c_bar * u.log + (1 + self.theta) * inner)

    def pdf(self, u: Point, v: Point) -> mpf:
        if u.p == 0:
            return edge_density(u, v)
        x, y = -self.c * u.log, -v.log
        own = mp.exp(x - (1 + self.theta) * self.inner._excess(x, y))
        return self.c_bar * own + self.c * self.inner.density(x, y)

    def transposed(self) -> Model:
        return _TransposedClayton(self)

    def tail_limit(self, upper_u: bool, upper_v: bool) -> mpf:
        return mpf(0) if self.c_bar else self.inner.tail_limit(upper_u, upper_v)


class _TransposedClayton(Logarithmic):
    def __init__(self, base: GeneralizedClayton) -> None:
        self.base = base

    def _excess(self, x: mpf, y: mpf) -> mpf:
        return self.base.inner._excess(x, self.base.c * y)

    def _lift(self, x: mpf, y: mpf) -> mpf:
        return self.base._lift(y, x)

    def _conditionals(self, u: Point, v: Point) -> Sides:
        base, excess = self.base, self._excess(-u.log, -v.log)
        own, joint = Point.from_depth(excess), Point.from_depth((1 + base.theta) * excess)
        return base.c_bar * own.p + base.c * joint.p, base.c_bar * own.q + base.c * joint.q

    def pdf(self, u: Point, v: Point) -> mpf:
        return self.base.pdf(v, u)

    def transposed(self) -> Model:
        return self.base

    def tail_limit(self, upper_u: bool, upper_v: bool) -> mpf:
        return self.base.tail_limit(upper_v, upper_u)


@twin("marshall_olkin", independent=0, comonotone=1, key=min)
class MarshallOlkin(Logarithmic):
    def _gap(self, x: mpf, y: mpf) -> mpf:
        """Positive where u is below the singular curve."""
        a, b = self.parameters
        return a - b if x == y == mp.inf else snapped(a * x, b * y)

    def _excess(self, x: mpf, y: mpf) -> mpf:
        return (1 - self.parameters[0]) * x + max(self._gap(x, y), 0)

    def _lift(self, x: mpf, y: mpf) -> mpf:
        return min(self.parameters[0] * x, self.parameters[1] * y)

    def _given(self, u: Point, v: Point, with_curve: bool) -> Sides:
        if u.on_edge:
            return u
        b, gap = self.parameters[1], self._gap(-u.log, -v.log)
        share = Point.from_depth(self._excess(-u.log, -v.log))
        if gap < 0 or (gap == 0 and with_curve):
            return share
        return (1 - b) * share.p, b + (1 - b) * share.q

    def conditionals(self, u: Point, v: Point) -> Sides:
        return self._given(u, v, True)

    def conditionals_before(self, u: Point, v: Point) -> Sides:
        return self._given(u, v, False)

    def pdf(self, u: Point, v: Point) -> mpf:
        share = 1 - self.parameters[self._gap(-u.log, -v.log) > 0]
        return share and share * mp.exp(self._lift(-u.log, -v.log))

    def transposed(self) -> Model:
        return MarshallOlkin(*self.parameters[::-1])

    def kinks(self, u: Point) -> list[Point]:
        return [Point.from_depth(-u.log * self.parameters[0] / self.parameters[1])]

    def tail_limit(self, upper_u: bool, upper_v: bool) -> mpf:
        return min(self.parameters) * (upper_u and upper_v)


@twin("frank", countermonotone=-math.inf, independent=0, comonotone=math.inf)
class Frank(Model):
    def _spread(self, u: Point, v: Point) -> mpf:
        """(1 - e^-θ) - (1 - e^-θu)(1 - e^-θv), in two terms of one sign."""
        (theta,) = self.parameters
        return decay(theta * u.p) * decayed(theta * v.p) + decay(theta * v.p) * decayed(theta * v.q)

    def _cdf(self, u: Point, v: Point) -> mpf:
        (theta,) = self.parameters
        product = decayed(theta * u.p) * decayed(theta * v.p)
        if theta < 0:
            return -mp.log1p(-product / decayed(theta)) / theta
        return mp.log1p(product / self._spread(u, v)) / theta

    def _above_below(self, u: Point, v: Point) -> mpf:
        return Frank(-self.parameters[0])._cdf(u.flipped(), v)

    def _conditionals(self, u: Point, v: Point) -> Sides:
        (theta,) = self.parameters
        odds = mp.exp(theta * u.minus(v)) * decayed(theta * u.p) / decayed(theta * u.q)
        return odds / (1 + odds), 1 / (1 + odds)

    def pdf(self, u: Point, v: Point) -> mpf:
        (theta,) = self.parameters
        return theta * decayed(theta) * decay(theta * (u.p + v.p)) / self._spread(u, v) ** 2


@twin("plackett", countermonotone=0, independent=1, comonotone=math.inf)
class Plackett(Model):
    def _discriminant(self, u: Point, v: Point) -> tuple[mpf, mpf, mpf]:
        (theta,) = self.parameters
        n, spread = v.flipped().minus(u) + theta * v.minus(u), 4 * theta * u.p * u.q
        return n, spread, mp.sqrt(n * n + spread)

    def _cdf(self, u: Point, v: Point) -> mpf:
        (theta,), root = self.parameters, self._discriminant(u, v)[2]
        s = v.flipped().minus(u) + theta * (u.p + v.p)
        return 2 * theta * u.p * v.p / (s + root) if s > 0 else (root - s) / (2 * (1 - theta))

    def _above_below(self, u: Point, v: Point) -> mpf:
        return Plackett(1 / self.parameters[0])._cdf(u.flipped(), v)

    def _conditionals(self, u: Point, v: Point) -> Sides:
        n, spread, root = self._discriminant(u, v)
        far = root + abs(n)
        return Point(far / (2 * root), spread / (2 * root * far)).flipped(n > 0)

    def pdf(self, u: Point, v: Point) -> mpf:
        (theta,), root = self.parameters, self._discriminant(u, v)[2]
        return theta * (u.p * v.p + u.q * v.q + theta * (u.p * v.q + u.q * v.p)) / root**3


@twin("fgm", independent=0)
class FGM(Model):
    def _rim(self, v: Point) -> mpf:
        """The density at (0, v)."""
        return (1 + self.parameters[0]) * v.q + (1 - self.parameters[0]) * v.p

    def _cdf(self, u: Point, v: Point) -> mpf:
        return u.p * v.p * (u.p + u.q * v.p + (1 + self.parameters[0]) * u.q * v.q)

    def _above_below(self, u: Point, v: Point) -> mpf:
        return FGM(mp.fneg(self.parameters[0], exact=True))._cdf(u.flipped(), v)

    def _conditionals(self, u: Point, v: Point) -> Sides:
        return u.p * (u.p + u.q * self._rim(v)), u.q * (u.q + u.p * self._rim(v.flipped()))

    def pdf(self, u: Point, v: Point) -> mpf:
        return u.q * self._rim(v) + u.p * self._rim(v.flipped())
