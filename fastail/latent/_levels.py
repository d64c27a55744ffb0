"""What the routes within a tolerance share: levels by their smaller tail, and giving up."""

from __future__ import annotations

from typing import Any, NamedTuple


class OutOfReach(Exception):
    """The error allowed cannot be met. The argument says why."""


class TooLumpy(OutOfReach):
    def __init__(self) -> None:
        super().__init__("the distribution is too lumpy there")


class Level(NamedTuple):
    """A level by its smaller tail: P(L > VaR) ≤ tail if `upper`, else P(L ≤ VaR) ≥ tail."""

    upper: bool
    tail: float

    @classmethod
    def of(cls, level: Any, above: Any = None) -> Level:
        """From a float or an mpf, or from the nearest doubles to a level and to 1 − level."""
        above = 1 - level if above is None else above
        if 0 < above < 1e-290:
            raise ValueError("a portfolio computes in doubles, which cannot resolve this level")
        return cls(bool(above < 0.5), float(min(level, above)))

    @property
    def above(self) -> float:
        return self.tail if self.upper else 1 - self.tail
