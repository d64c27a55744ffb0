"""Bounds for a lumpy portfolio, from its exposures rounded down and up to a fine lattice.

The loss lies between those of the two rounded portfolios in every outcome, so its tail and its
quantiles lie between theirs. They differ by a step for each default, which is little where few
names default: just where the characteristic function is slow to fall.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from ._conditional import TIE
from ._levels import Level, TooLumpy
from ._losses import Losses
from ._measures import Measures
from ._names import Conditionals, Names

_FIRST_POINTS = 1024
_MOST_POINTS = 2_000_000
_MOST_CELLS = 1e7  # names times points, and 20 times as many with patience
_SCALES = 300  # what the t model multiplies the work by
_LENIENCY = 1e3
_SLACK = 1e-8  # covers the quadrature's relative error at that leniency
_NEGLIGIBLE = 1e-18  # an absolute error
_LEAST = 1e15 * _NEGLIGIBLE  # the least mass that keeps all its digits


class _Capped(Losses):
    """Its last point stands for all the losses from there on."""

    @cached_property
    def _groups(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        each = np.arange(self._names.size)  # A group could reach far past the last point.
        return each, np.ones_like(each), each

    def _values(self, conditionals: Conditionals, workers: int | None) -> np.ndarray | None:
        return self._recur(conditionals, workers, _LEAST)

    def _by_mpmath(self, log: bool) -> np.ndarray:
        raise TooLumpy


class Rounded:
    """For names with positive exposures."""

    def __init__(self, names: Names) -> None:
        self._names = names._replace(events=names.events.with_leniency(_LENIENCY))
        self.patient = False

    def _losses(self, rounding: Callable[..., np.ndarray], top: float, points: int) -> _Capped:
        """The losses in steps of top/points. Those above `top` are one point more."""
        cells = self._names.members.size * points * (1 if self._names.shared is None else _SCALES)
        if points > _MOST_POINTS or cells > _MOST_CELLS * (20 if self.patient else 1):
            raise TooLumpy
        steps = np.minimum(rounding(self._names.exposure * (points / top)), points + 1)
        return _Capped(self._names._replace(exposure=steps.astype(np.intp)), points + 2)

    def _masses(self, top: float, points: int, workers: int) -> list[np.ndarray]:
        return [self._losses(x, top, points).masses(workers) for x in (np.floor, np.ceil)]

    def probability(self, upper: bool, y: float, tolerance: float, workers: int) -> float:
        """P(L > y) if `upper`, else P(L ≤ y)."""
        points = _FIRST_POINTS
        while True:
            bounds = [
                x[-1] if upper else x[:-1].sum() for x in self._masses(y * TIE, points, workers)
            ]
            least, most = min(bounds) * (1 - _SLACK), max(bounds) * (1 + _SLACK) + _NEGLIGIBLE
            if most - least <= 2 * tolerance * least:
                return (least + most) / 2
            points = _finer(points, (most - least) / (2 * tolerance * most))

    def bracket(
        self, level: Level, guess: float, width: float, workers: int
    ) -> tuple[float, float]:
        """Amounts on either side of VaR, at most `width` apart relatively."""
        top, points = 2 * max(guess, self._names.exposure[0]), _FIRST_POINTS
        while True:
            down, up = self._masses(top, points, workers)
            low, high = _quantile(down, level, _SLACK), _quantile(up, level, -_SLACK)
            if high - low <= width * low and high <= points:
                return low * top / points, high * top / points
            if high > points:
                top, points = (
                    (8 * top, points) if points == _FIRST_POINTS else (2 * top, 2 * points)
                )
            elif 4 * high < points:
                top *= (high + 1) / points
            else:
                top, points = top * (high + 1) / points, _finer(high, (high - low) / (width * high))
            if top > 16 * self._names.exposure.sum():
                raise TooLumpy

    def worst_defaults(
        self, level: Level, var: float, tolerance: float, workers: int
    ) -> np.ndarray:
        """Each name's probability of default in the worst outcomes, on the nearest steps."""
        top, points = max(var * (1 + 4 * tolerance), self._names.exposure[0]), int(4 / tolerance)
        losses = self._losses(lambda steps: np.maximum(np.rint(steps), 1), top, points)
        measures = Measures(losses, losses.masses(workers), np.arange(points + 2.0))
        point, share = measures.worst(*level)
        if point > points:
            raise TooLumpy
        return losses.defaults(point, share, _LEAST, workers) / level.above


def _finer(points: int, excess: float) -> int:
    """The points for the next try, where the gap was this many times too wide."""
    return math.ceil(points * max(1.3 * excess, 2))


def _quantile(masses: np.ndarray, level: Level, slack: float) -> int:
    """The least point that reaches the level, or with `slack` nearly does."""
    if level.upper:
        return int(np.count_nonzero(np.cumsum(masses[:0:-1]) > level.tail * (1 + slack)))
    return int(np.searchsorted(np.cumsum(masses), level.tail * (1 - slack)))
