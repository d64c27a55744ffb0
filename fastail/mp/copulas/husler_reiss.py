"""The Hüsler-Reiss copula: -log C = x Φ(z(x, y)) + y Φ(z(y, x)), z(x, y) = 1/θ + θ log(x/y) / 2."""

import math

from .. import normal
from ..context import mp, mpf
from .families import Logarithmic, both_of, edge_density
from .model import Point, Sides
from .twins import twin


@twin("husler_reiss", independent=0, comonotone=math.inf)
class HuslerReiss(Logarithmic):
    def _score(self, x: mpf, y: mpf) -> mpf:
        (theta,) = self.parameters
        return 1 / theta + theta * mp.log(x / y) / 2

    def _excess(self, x: mpf, y: mpf) -> mpf:
        # The terms agree to a share of 1 / (θ z), and magnify the rounding of z by z².
        size = 1 + abs(self._score(x, y))
        with mp.extraprec(mp.mag((1 + self.parameters[0]) * size**3)):
            return x * normal.cdf(self._score(x, y)) - y * normal.sf(self._score(y, x))

    def _lift(self, x: mpf, y: mpf) -> mpf:
        return x * normal.sf(self._score(x, y)) + y * normal.sf(self._score(y, x))

    def _conditionals(self, u: Point, v: Point) -> Sides:
        if v.on_edge:
            return v.flipped()
        z = self._score(-v.log, -u.log)
        share = Point.from_depth(self._excess(-u.log, -v.log))
        return both_of(share, (normal.cdf(z), normal.sf(z)))

    def pdf(self, u: Point, v: Point) -> mpf:
        if u.on_edge or v.on_edge:
            return edge_density(u, v)
        (theta,), x, y = self.parameters, -u.log, -v.log
        first, second = self._score(x, y), self._score(y, x)
        twist = theta * normal.pdf(first) / (2 * y)
        return mp.exp(self._lift(x, y)) * (normal.cdf(first) * normal.cdf(second) + twist)

    def tail_limit(self, upper_u: bool, upper_v: bool) -> mpf:
        return 2 * normal.sf(1 / self.parameters[0]) * (upper_u and upper_v)
