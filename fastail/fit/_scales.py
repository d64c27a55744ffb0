"""Coordinates in which an optimizer needs no bounds, and a parameter no cap.

A parameter is known by its odds: its distance from the lower end of its domain, over that from the
upper if both are finite. Towards an end where the likelihood vanishes, the coordinate is the
logarithm of the odds. An end that the likelihood can reach is folded: the odds go as a square
there, so a maximum on that end is an ordinary smooth one.
"""

import math
from typing import NamedTuple

from fastail._conventions import Domain

FARTHEST = 34.0
"""The log odds beyond which a parameter has no digits left, and counts as being at its end."""
NEAR_AN_END = 12.0
_ENDLESS = 1e100
_OFF_THE_FOLD = 0.03


class Scale(NamedTuple):
    """One parameter's domain, and which of its ends the likelihood can reach."""

    domain: Domain
    folds_low: bool = False
    folds_high: bool = False

    @property
    def ends(self) -> tuple[float, float]:
        return self.domain.least, self.domain.greatest

    @property
    def folds(self) -> tuple[bool, bool]:
        return self.folds_low, self.folds_high

    @property
    def _bounded(self) -> tuple[bool, bool]:
        return self.domain.low > -_ENDLESS, self.domain.high < _ENDLESS

    def at_log_odds(self, z: float) -> float:
        low, high = self.domain.low, self.domain.high
        z = min(max(z, -2 * FARTHEST), 2 * FARTHEST)
        match self._bounded:
            case True, True:
                share = (high - low) / (1 + math.exp(abs(z)))
                value = low + share if z < 0 else high - share
            case True, False:
                value = low + math.exp(z)
            case False, True:
                value = high - math.exp(-z)
            case _:
                value = 2 * math.sinh(z)
        return min(max(value, self.domain.least), self.domain.greatest)

    def log_odds(self, value: float) -> float:
        """The inverse of `at_log_odds`, limited to twice `FARTHEST`."""
        distances = value - self.domain.low, self.domain.high - value
        below, above = (
            math.log(max(distance, 1e-300)) if bounded else 0.0
            for distance, bounded in zip(distances, self._bounded, strict=True)
        )
        z = below - above if any(self._bounded) else math.asinh(value / 2)
        return min(max(z, -2 * FARTHEST), 2 * FARTHEST)

    def value(self, x: float) -> float:
        """The parameter at a coordinate."""
        if not any(self.folds):
            return self.at_log_odds(x)
        root = math.tan(x) if all(self.folds) else math.sinh(min(abs(x), FARTHEST + 1))
        z = 2 * math.log(max(abs(root), 1e-300))
        return self.at_log_odds(z if self.folds_low else -z)

    def coordinate(self, value: float) -> float:
        z = self.log_odds(value)
        if not any(self.folds):
            return z
        root = math.exp(z / 2 if self.folds_low else -z / 2)
        return math.atan(root) if all(self.folds) else math.asinh(root)

    def rounding(self, x: float) -> float:
        """About how far the coordinate must move to reach the parameter's next double."""
        value, ends = self.value(x), zip(self.ends, self.folds, strict=True)
        distance = min([abs(value - end) for end, folded in ends if not folded], default=math.inf)
        return math.ulp(value) / max(distance, math.ulp(value)) if math.isfinite(value) else 0.0

    def start(self, value: float) -> float:
        """A coordinate near the value. On a fold itself, no slope would show the way."""
        x = self.coordinate(value)
        if not any(self.folds):
            return min(max(x, -FARTHEST), FARTHEST)
        return min(max(x, _OFF_THE_FOLD), math.pi / 2 - _OFF_THE_FOLD if all(self.folds) else 17)
