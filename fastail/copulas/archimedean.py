"""The Archimedean copula of a user's generator."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ._base import Copula
from ._formula.evaluation import on_arrays
from ._formula.tracing import Ball, Traced, innermost, slope_of, variable
from ._point import Point

__all__ = ["Archimedean"]

_GRID = np.arange(1, 33) / 32


class Archimedean(Copula):
    """The copula C with φ(C) = φ(u) + φ(v), and C = 0 where that sum is beyond φ(0).

    Parameters
    ----------
    generator : callable
        φ: convex and decreasing on [0, 1], with φ(1) = 0. Write it in NumPy's operations, as for
        `Copula.formula`.
    inverse : callable, optional
        Its inverse, which is faster than solving for C.

    Examples
    --------
    >>> joe = fastail.copulas.Archimedean(lambda t: -np.log1p(-((1 - t) ** 2)))
    >>> joe.tail_dependence(q=1e-100)
    0.58578643762690
    """

    _exchangeable = True
    _strict = True

    def __init__(
        self, generator: Callable[[Any], Any], inverse: Callable[[Any], Any] | None = None
    ) -> None:
        for name, function in (("generator", generator), ("inverse", inverse or generator)):
            if not callable(function):
                raise TypeError(f"{name} must be a function, got {function!r}")
        self.generator, self.inverse = generator, inverse
        self._has_exact_margins = inverse is None
        with np.errstate(all="ignore"):
            self._check()
            try:
                self._strict = not np.isfinite(on_arrays(generator)(np.zeros(1))).all()
            except (ArithmeticError, ValueError):
                self._strict = True

    def _constructor_arguments(self) -> dict[str, Any]:
        return {"generator": self.generator, "inverse": self.inverse}

    def _check(self) -> None:
        values = on_arrays(self.generator)(_GRID)
        if values.shape != _GRID.shape or not abs(values[-1]) <= 1e-12:
            raise ValueError(
                "generator must map t in [0, 1] to [0, inf] and be 0 at 1, as -log(t) does; "
                "a function that is 1 at 0, such as exp(-s), is its inverse"
            )
        usable = np.isfinite(values) & (values > 1e-300)
        steps, slack = np.diff(values[usable]), 1e-12 * values[usable][:-2]
        if not (values[:-1] >= 0).all() or (steps >= 0).any() or (np.diff(steps) < -slack).any():
            raise ValueError("generator must be decreasing and convex on [0, 1]")
        if self.inverse is not None:
            back = on_arrays(self.inverse)(values[usable])
            if not np.allclose(back, _GRID[usable], rtol=1e-6, atol=0):
                raise ValueError("inverse(generator(t)) must be t")

    def __repr__(self) -> str:
        return f"Archimedean({getattr(self.generator, '__name__', self.generator)})"

    def formula(self, u: Any, v: Any) -> Any:
        """Return the cdf."""
        if not isinstance(u, Traced):
            phi = on_arrays(self.generator)
            total = phi(u) + phi(v)
            root = _root(phi, total) if self.inverse is None else on_arrays(self.inverse)(total)
            return root if self._strict else np.where(total < phi(np.zeros(())), root, 0.0)
        total = self.generator(u) + self.generator(v)
        root = self._solve(total) if self.inverse is None else self.inverse(total)
        if self._strict:
            return root
        return np.where(total < self.generator(innermost(u).lift(0)), root, total.lift(0))

    def _solve(self, total: Any) -> Any:
        """Solve for the value alone. Each step of the chord method then adds a derivative."""
        target = innermost(total)
        if isinstance(target.value, np.ndarray | np.generic):
            start = target.lift(_root(self.generator, target.value.real))
            for _ in range(3 * np.iscomplexobj(target.value)):  # On to double-doubles.
                closer = start - (self.generator(start) - target) / self._slope(start)
                start = Ball(start.arithmetic, closer.value)
        elif target.value <= 0:
            return total.lift(1)
        else:
            start = target.lift(self._precise_root(target))
        step = (self.generator(start) - target) / self._slope(start)
        root = Ball(start.arithmetic, start.value, abs(step.value) + step.error)
        slope = self._slope(root)
        for _ in range(total.depth):
            root = root - (self.generator(root) - total) / slope
        return root

    def _slope(self, t: Ball) -> Any:
        at = variable(t)
        return slope_of(self.generator(at), at)

    def _precise_root(self, target: Ball) -> Any:
        """Newton's method on log φ against log(-log t), which is nearly straight at both ends."""
        import mpmath

        from fastail.mp import solve

        def miss(z: Any) -> tuple[Any, Any]:
            depth = mpmath.exp(z)
            at = variable(target.lift(mpmath.exp(-depth)))
            phi = at.lift(self.generator(at))
            value, slope = phi.value.value, phi.slope.value
            if not value > 0:
                return mpmath.mpf(-1), mpmath.mpf(0)
            # Next to 1, t itself has far fewer digits than the working precision.
            noise = phi.value.error + 4 * mpmath.eps * abs(slope * at.value.value)
            if abs(value - target.value) <= noise:
                return mpmath.mpf(0), mpmath.mpf(1)
            return mpmath.log(value / target.value), -slope * at.value.value * depth / value

        if not target.value < (
            mpmath.inf if self._strict else self.generator(target.lift(0)).value
        ):
            return mpmath.mpf(0.5)  # Unused: the caller knows the answer.
        low, high = mpmath.mpf(-2), mpmath.mpf(2)
        while miss(low)[0] > 0:
            low, high = 2 * low, low
        while miss(high)[0] < 0 and high < 40:
            low, high = high, high + 2
        return mpmath.exp(-mpmath.exp(solve(miss, low, high)))

    def _kinks(self, u: Point) -> list[Point]:
        if self._strict:
            return []
        with np.errstate(all="ignore"):
            phi = on_arrays(self.generator)
            return [Point.of(_root(phi, phi(np.zeros(())) - phi(u.p)))]


def _root(generator: Callable[[Any], Any], target: Any) -> np.ndarray:
    """The least double t with generator(t) <= target, by bisection on its bits."""
    low = np.zeros(np.shape(target), np.int64)
    high = low + np.float64(1).view(np.int64)
    for _ in range(62):
        middle = np.asarray((low + high + 1) >> 1)
        above = generator(middle.view(float)) > target
        low, high = np.where(above, middle, low), np.where(above, high, middle)
    return np.asarray(high).view(float)
