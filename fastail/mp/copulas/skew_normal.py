"""The copula of the bivariate skew normal with equal skewness, for θ ≠ 0 and |ρ| < 1."""

import functools
from collections.abc import Iterator
from contextlib import contextmanager

from .. import bvn, normal, skew
from ..context import mp, mpf
from .model import Model, Point, Sides


def _one_event(limit: mpf, end: mpf, rho: mpf, theta: mpf) -> mpf:
    """P(X > limit, (X + Y)/2 < end)."""
    along, across = mp.sqrt((1 + rho) / 2), mp.sqrt((1 - rho) / 2)
    tilt, slope = 2 * theta * along, along / across

    def density(s: mpf) -> mpf:
        return skew.pdf(s, tilt) * normal.sf((limit - along * s) / across)

    peak = max(limit, 0) / across * slope / (1 + slope**2 + min(tilt, 0) ** 2)
    cliffs = [(mpf(0), tilt), (limit / along, slope)]
    return skew.concave_integral(density, -mp.inf, end / along, peak, cliffs)


@functools.lru_cache(maxsize=32)
def _quantile(u: Point, shape: mpf, prec: int) -> mpf:
    """Kept, because an integral over v asks for the same u at every node."""
    with mp.workprec(prec):
        return skew.quantile(*u, shape)


class SkewNormal(Model):
    @contextmanager
    def _scores(self, u: Point, v: Point) -> Iterator[tuple[mpf, mpf, mpf]]:
        """The two quantiles and the margins' shape, at the precision that the joint law needs."""
        size = mp.sqrt(1 - min(mp.log(min(point) or 1) for point in (u, v)))
        with mp.extraprec(skew.joint_guard(size, size, *self.parameters) - 15):
            shape = skew.marginal_shape(*self.parameters)
            yield _quantile(u, shape, mp.prec), _quantile(v, shape, mp.prec), shape

    def _cdf(self, u: Point, v: Point) -> mpf:
        with self._scores(u, v) as (x, y, _):
            return skew.joint_cdf(x, y, *self.parameters)

    def _sf(self, u: Point, v: Point) -> mpf:
        rho, theta = self.parameters
        return SkewNormal(rho, normal.negated(theta))._cdf(u.flipped(), v.flipped())

    def _above_below(self, u: Point, v: Point) -> mpf:
        rho, theta = self.parameters
        with self._scores(u, v) as (x, y, _):
            return _one_event(x, (x + y) / 2, rho, theta) + _one_event(
                -y, -(x + y) / 2, rho, -theta
            )

    def _drift(self, v: Point) -> mpf:
        """A number with the sign of the slope of X on Y, far out on v's side."""
        rho, theta = self.parameters
        return rho - theta**2 * (1 - rho) * (1 + rho) if (theta > 0) == (v.p < v.q) else rho

    def _conditionals(self, u: Point, v: Point) -> Sides:
        rho, theta = self.parameters
        if v.on_edge and self._drift(v):
            return v.flipped(self._drift(v) > 0)
        with self._scores(u, v) as (x, y, shape):
            if v.on_edge:
                return normal.cdf(x), normal.sf(x)
            width = mp.sqrt((1 - rho) * (1 + rho))
            h, k, pull = (
                (x - rho * y) / width,
                shape * y,
                theta * width / mp.hypot(1, theta * width),
            )
            return bvn.cdf(h, k, -pull) / normal.cdf(k), bvn.cdf(-h, k, pull) / normal.cdf(k)

    def _edge_pdf(self, u: Point, v: Point) -> mpf:
        rho, theta = self.parameters
        shape = skew.marginal_shape(rho, theta)
        for far, other in ((u, v), (v, u)):
            if far.on_edge and not self._drift(far):
                tilt = normal.cdf(shape * skew.quantile(*other, shape))
                return 1 / (2 * tilt) if tilt else mp.inf
        if not (u.on_edge and v.on_edge):
            return mpf(0)
        # In a corner the density is unbounded if the tail order is below 2.
        mixed = (1 / mp.hypot(1, shape) + rho) ** 2 < (1 - rho) * (1 + rho)
        return mp.inf if (self._drift(u) > 0 if u == v else mixed) else mpf(0)

    def pdf(self, u: Point, v: Point) -> mpf:
        if u.on_edge or v.on_edge:
            return self._edge_pdf(u, v)
        rho, theta = self.parameters
        with self._scores(u, v) as (x, y, shape):
            joint = 2 * bvn.pdf(x, y, rho) * normal.cdf(theta * (x + y))
            return joint / (skew.pdf(x, shape) * skew.pdf(y, shape))
