"""The BB1 copula: (1 + l)^(-1/θ), where l is Gumbel's norm of X = u^-θ - 1 and its twin Y."""

import math

from ..context import mp, mpf
from .families import Gumbel, Logarithmic, edge_density
from .model import Model, Point, Sides, decayed
from .twins import family, twin


class BB1(Logarithmic):
    def _inward(self, x: mpf, y: mpf) -> tuple[mpf, mpf, mpf]:
        """X, Y and l - Y."""
        theta, delta = self.parameters
        first, second = mp.expm1(theta * x), mp.expm1(theta * y)
        return first, second, Gumbel(delta)._excess(first, second)

    def _excess(self, x: mpf, y: mpf) -> mpf:
        _, second, beyond = self._inward(x, y)
        return mp.log1p(beyond / (1 + second)) / self.parameters[0]

    def _lift(self, x: mpf, y: mpf) -> mpf:
        (theta, delta), (first, second, beyond) = self.parameters, self._inward(x, y)
        gain = first * second + Gumbel(delta)._lift(first, second)
        return mp.log1p(gain / (1 + second + beyond)) / theta

    def _conditionals(self, u: Point, v: Point) -> Sides:
        if v.on_edge:
            return v.flipped()
        (theta, delta), (_, second, beyond) = self.parameters, self._inward(-u.log, -v.log)
        outer = (1 + theta) * self._excess(-u.log, -v.log)
        return Point.from_depth(outer + (delta - 1) * mp.log1p(beyond / second))

    def pdf(self, u: Point, v: Point) -> mpf:
        if u.on_edge or v.on_edge:
            return edge_density(u, v)
        (theta, delta), (_, second, beyond) = self.parameters, self._inward(-u.log, -v.log)
        norm = second + beyond
        slopes = self._conditionals(u, v)[0] * self._conditionals(v, u)[0]
        return slopes / self._cdf(u, v) * (1 + theta + theta * (delta - 1) * (1 + norm) / norm)

    def tail_limit(self, upper_u: bool, upper_v: bool) -> mpf:
        theta, delta = self.parameters
        if upper_u or upper_v:
            return 2 * decayed(mp.ln2 * (delta - 1) / delta) * (upper_u and upper_v)
        return 2 ** (-1 / (theta * delta))


@twin("bb1", comonotone=math.inf, key=max)
def bb1(theta: mpf, delta: mpf) -> Model:
    if theta == 0:
        return family("gumbel", delta)
    return family("clayton", theta) if delta == 1 else BB1(theta, delta)
