"""The event that U is above a threshold, given V or its normal score."""

from .. import normal
from ..context import mp, mpf
from .model import Model, Point, Sides


def score(v: Point) -> mpf:
    """The normal quantile of v."""
    return normal.ppf(v.p) if v.p < v.q else -normal.ppf(v.q)


def _of_score(x: mpf) -> Point:
    small = normal.sf(abs(x))
    return Point(small, 1 - small).flipped(x > 0)


class Event:
    """Each method gives the event's probability and its complement."""

    def __init__(self, model: Model, threshold: Point) -> None:
        self.model, self.threshold = model, threshold

    def given(self, v: Point) -> Sides:
        below, above = self.model.conditionals(self.threshold, v)
        return mpf(above), mpf(below)

    def given_score(self, x: mpf) -> Sides:
        return self.given(_of_score(x))

    def given_value(self, v: mpf) -> Sides:
        return self.given(Point(v, 1 - v))

    def jumps(self) -> list[mpf]:
        """The scores at which the probability is known not to be smooth."""
        return [score(v) for v in self.model.kinks(self.threshold)]


class NormalEvent(Event):
    """Under a normal copula, whose 1 - rho² is `complement`. It needs no quantile of V."""

    def __init__(self, model: Model, threshold: Point, rho: mpf, complement: mpf) -> None:
        super().__init__(model, threshold)
        self.rho, self.spread = rho, mp.sqrt(complement)
        self.quantile = score(threshold.flipped())

    def given_score(self, x: mpf) -> Sides:
        mean = self.rho * x + self.quantile if self.rho else self.quantile
        return _of_score(mean / self.spread) if self.spread else (mpf(mean > 0), mpf(mean <= 0))

    def given_value(self, v: mpf) -> Sides:
        if 0 < v < 1 and not self.threshold.on_edge:
            return self.given_score(score(Point(v, 1 - v)))
        return super().given_value(v)

    def jumps(self) -> list[mpf]:
        return [] if self.spread else [-self.rho * self.quantile]
