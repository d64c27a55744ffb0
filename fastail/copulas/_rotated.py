"""A copula with one margin or both reflected."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ._base import _ROTATIONS, Copula
from ._compiled import Direct
from ._origin import Origin
from ._point import Point
from ._transposed import Wrapper

_OTHER_SIDE = {"conditional": "conditional_before", "conditional_before": "conditional"}


class Rotated(Wrapper, Direct):
    """The copula of `base` with U, V or both replaced by their complements."""

    def __init__(self, base: Copula, flip_u: bool, flip_v: bool) -> None:
        self.base, self.flip_u, self.flip_v = base, flip_u, flip_v

    def __repr__(self) -> str:
        degrees = next(key for key, x in _ROTATIONS.items() if x == (self.flip_u, self.flip_v))
        return f"{self.base!r}." + ("survival()" if degrees == 180 else f"rotated({degrees})")

    def _reflected(self, flip_u: bool, flip_v: bool) -> Copula:
        return self.base._reflected(flip_u != self.flip_u, flip_v != self.flip_v)

    def _transposed(self) -> Copula:
        base = self.base._transposed()
        if base is self.base and self.flip_u == self.flip_v:
            return self
        return Rotated(base, self.flip_v, self.flip_u)

    def _origin(self) -> Origin:
        base = self.base._origin()
        return Origin.SUBTRACTED if base == Origin.DOUBLES else base

    def _inward(self, u: Point, v: Point) -> tuple[Point, Point]:
        return u.flipped(self.flip_u), v.flipped(self.flip_v)

    def _outward(self, sides: Sequence[Any]) -> Any:
        return tuple(sides[::-1] if self.flip_u else sides)

    def _evaluate(self, operation: str, u: Point, v: Point, log: bool) -> Any:
        u, v = self._inward(u, v)
        if operation == "pdf":
            return self.base._evaluate(operation, u, v, log)
        if operation in _OTHER_SIDE:
            # 1 - U <= u is U >= 1 - u, which includes any mass at that point.
            inner = _OTHER_SIDE[operation] if self.flip_u else operation
            return self._outward(self.base._evaluate(inner, u, v, log))
        upper_u, upper_v = not operation.startswith("cdf"), operation.startswith("sf")
        suffix = "_ratio" if operation.endswith("_ratio") else ""
        return self.base._quadrant(
            u, v, upper_u != self.flip_u, upper_v != self.flip_v, log, suffix
        )

    def _conditional_ppf(self, w: Point, v: Point) -> Point:
        return self.base._conditional_ppf(*self._inward(w, v)).flipped(self.flip_u)

    def _sample(self, shape: tuple[int, ...], generator: np.random.Generator) -> tuple[Any, Any]:
        u, v = self.base._sample(shape, generator)
        return 1 - u if self.flip_u else u, 1 - v if self.flip_v else v

    def _kinks(self, u: Point) -> list[Point]:
        return [v.flipped(self.flip_v) for v in self.base._kinks(u.flipped(self.flip_u))]

    def _ridges(self, u: Point) -> list[Point]:
        return [v.flipped(self.flip_v) for v in self.base._ridges(u.flipped(self.flip_u))]

    def _tail_indices(self, upper_u: bool, upper_v: bool) -> tuple[Any, Any]:
        return self.base._tail_indices(upper_u != self.flip_u, upper_v != self.flip_v)

    def _kendall_tau(self) -> Any:
        return self.base._kendall_tau() * (1 if self.flip_u == self.flip_v else -1)

    def _spearman_rho(self) -> Any:
        return self.base._spearman_rho() * (1 if self.flip_u == self.flip_v else -1)

    def _mp(self) -> Any:
        from fastail.mp.copulas import Rotated

        return Rotated(self.base._mp(), self.flip_u, self.flip_v)
