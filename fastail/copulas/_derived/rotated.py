"""A copula with one margin or both reflected."""

from __future__ import annotations

import operator
from typing import TYPE_CHECKING, Any, SupportsIndex

import numpy as np

from fastail._numerics import Floats, Indices

from .._base import ROTATIONS, Copula
from .._family import Builtin
from .._generic import Wrapper
from .._point import Point
from .._protocol import EventOdds, PathLimits, Reliability, Sides

if TYPE_CHECKING:
    from fastail.mp.copulas import Model

_DEGREES = {flips: degrees for degrees, flips in ROTATIONS.items()}


class Rotated(Wrapper, Builtin):
    """The copula of `base` with U, V or both replaced by their complements."""

    def __init__(self, base: Copula, flip_u: bool, flip_v: bool) -> None:
        self.base, self.flip_u, self.flip_v = base, flip_u, flip_v

    def __repr__(self) -> str:
        degrees = _DEGREES[self.flip_u, self.flip_v]
        return f"{self.base!r}." + ("survival()" if degrees == 180 else f"rotated({degrees})")

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        rotate = operator.methodcaller("rotated", _DEGREES[self.flip_u, self.flip_v])
        own = ("base", "flip_u", "flip_v")
        return rotate, (self.base,), {k: x for k, x in vars(self).items() if k not in own} or None

    def _reflected(self, flip_u: bool, flip_v: bool) -> Copula:
        return self.base._reflected(flip_u != self.flip_u, flip_v != self.flip_v)

    def _transposed(self) -> Copula:
        base = self.base._transposed()
        if base is self.base and self.flip_u == self.flip_v:
            return self
        return Rotated(base, self.flip_v, self.flip_u)

    def _reliability(self) -> Reliability:
        base = self.base._reliability()
        return Reliability.SUBTRACTED if base == Reliability.DOUBLES else base

    def _inward(self, u: Point, v: Point) -> tuple[Point, Point]:
        return u.flipped(self.flip_u), v.flipped(self.flip_v)

    def _corner(self, upper_u: bool, upper_v: bool) -> tuple[bool, bool]:
        return upper_u != self.flip_u, upper_v != self.flip_v

    def _kernel(self, method: str, log: bool, flip_u: bool = False, flip_v: bool = False) -> Any:
        return self.base._kernel(method, log, *self._corner(flip_u, flip_v))

    def _tail_kernel(self, upper: bool, log: bool) -> Any:
        return self.base._tail_kernel(not upper, log) if self.flip_u == self.flip_v else None

    def _quadrant(self, u: Point, v: Point, upper_u: bool, upper_v: bool, log: bool) -> Floats:
        return self.base._quadrant(*self._inward(u, v), *self._corner(upper_u, upper_v), log)

    def _tail_ratio(self, q: Point, upper_u: bool, upper_v: bool, log: bool) -> Floats:
        return self.base._tail_ratio(q, *self._corner(upper_u, upper_v), log)

    def _density(self, u: Point, v: Point, log: bool) -> Floats:
        return self.base._density(*self._inward(u, v), log)

    def _conditionals(self, u: Point, v: Point, log: bool, before: bool = False) -> Sides:
        # 1 - U <= u is U >= 1 - u, which includes any mass at that point.
        below, above = self.base._conditionals(*self._inward(u, v), log, before != self.flip_u)
        return (above, below) if self.flip_u else (below, above)

    def _conditional(
        self, u: Point, v: Point, above: bool, log: bool, before: bool = False
    ) -> Floats:
        if not self.base._has_formula:
            return super()._conditional(u, v, above, log, before)
        flip = self.flip_u
        return self.base._conditional(*self._inward(u, v), above != flip, log, before != flip)

    def _conditional_ppf(self, w: Point, v: Point) -> Point:
        # Where the cdf is flat, as it may be at 0 and 1, a flip would give the wrong end.
        if self.flip_u and self.base._may_have_gaps:
            return super()._conditional_ppf(w, v)
        u = self.base._conditional_ppf(*self._inward(w, v)).flipped(self.flip_u)
        if self.flip_u and np.any(w.on_edge):
            edges = w.where(w.on_edge, Point.of(0.0))
            return super()._conditional_ppf(edges, v).where(w.on_edge, u)
        return u

    def _event_odds(self, threshold: Point) -> EventOdds:
        if self._reliability() >= Reliability.DOUBLES:
            return super()._event_odds(threshold)
        base = self.base._event_odds(threshold.flipped(self.flip_u))

        def logit(x: Floats, index: Indices) -> Floats:
            odds = base.logit(-x if self.flip_v else x, index)
            return -odds if self.flip_u else odds

        slopes = base.slopes if base.slopes is None or self.flip_u == self.flip_v else -base.slopes
        return base._replace(logit=logit, chance=None, slopes=slopes)

    def _sample(self, shape: tuple[int, ...], generator: np.random.Generator) -> Sides:
        u, v = self.base._sample(shape, generator)
        return 1 - u if self.flip_u else u, 1 - v if self.flip_v else v

    def _kinks(self, u: Point) -> list[Point]:
        return [v.flipped(self.flip_v) for v in self.base._kinks(u.flipped(self.flip_u))]

    def _ridges(self, u: Point) -> list[Point]:
        return [v.flipped(self.flip_v) for v in self.base._ridges(u.flipped(self.flip_u))]

    def _tail_indices(self, upper_u: bool, upper_v: bool) -> tuple[Any, Any]:
        return self.base._tail_indices(*self._corner(upper_u, upper_v))

    def _kendall_tau(self) -> Any:
        return self.base._kendall_tau() * (1 if self.flip_u == self.flip_v else -1)

    def _spearman_rho(self) -> Any:
        return self.base._spearman_rho() * (1 if self.flip_u == self.flip_v else -1)

    def _path_limits(self, upper: bool) -> PathLimits | None:
        return self.base._path_limits(not upper) if self.flip_u == self.flip_v else None

    def _mp(self) -> Model:
        from fastail.mp.copulas import Rotated

        return Rotated(self.base._mp(), self.flip_u, self.flip_v)


Copula._rotation = Rotated
