"""Risk measures of a distribution on a lattice. All are sums of positive terms."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from .. import _core
from ._lattice import CLOSE
from ._losses import Losses
from ._methods import TIE, tail_target


class Measures:
    """The measures in doubles, for arrays of arguments."""

    def __init__(self, member: Losses, masses: np.ndarray, losses: np.ndarray) -> None:
        self._member, self._masses, self._losses = member, masses, losses
        self._above = np.append(np.cumsum(masses[:0:-1])[::-1], 0)  # P(L > each loss)

    def _position(self, level: np.ndarray, upper: np.ndarray, target: np.ndarray) -> np.ndarray:
        from_below = np.searchsorted(np.cumsum(self._masses), target)
        position = np.where(upper, np.searchsorted(-self._above, -target), from_below)
        if (level == 1).any():  # The greatest loss may have a probability that underflows.
            last = np.flatnonzero(self._masses)[-1]
            position[level == 1] = last if self._masses[-1] else max(last, self._member.greatest())
        return position

    def var(self, level: np.ndarray) -> np.ndarray:
        return self._losses[self._position(level, *tail_target(level))]

    def probability(self, upper: bool, log: bool, x: np.ndarray) -> np.ndarray:
        """P(L > x) if `upper`, else P(L ≤ x)."""
        count = np.searchsorted(self._losses, x * (1 + CLOSE), "right")  # of the losses up to x
        below, above = np.append(0, np.cumsum(self._masses)), np.append(1, self._above)
        own, other = (above[count], below[count]) if upper else (below[count], above[count])
        if not log:
            return np.where(own > 0.5, 1 - other, own)
        logs = np.where(own > 0.5, _core.vector_log1p(-other), _core.vector_log(own))
        if (lost := (own < 1e-300) & (count != (self._losses.size if upper else 0))).any():
            masses = self._member.masses(1, True)[:: -1 if upper else 1]
            sums = np.append(-np.inf, np.logaddexp.accumulate(masses))
            logs[lost] = sums[masses.size - count[lost] if upper else count[lost]]
        return logs + 0.0

    def worst(self, upper: bool, tail: float) -> tuple[int, float]:
        """The worst outcomes for a level with this tail: those past a point, and a share of it."""
        (point,) = self._position(np.zeros(1), np.array([upper]), np.array([tail]))
        mass = self._masses[point]
        missing = tail - self._above[point] if upper else self._masses[: point + 1].sum() - tail
        return int(point), missing / mass if mass else 0.0

    def expected_shortfall(self, level: np.ndarray) -> np.ndarray:
        # This is continuous in the level, so a tie needs no slack.
        var = self._losses[self._position(level, level > 0.5, np.minimum(level, 1 - level))]
        excess = self.tranche_loss(var, np.full_like(var, np.inf))
        return var + np.where(level < 1, excess / (1 - level), 0)

    def tranche_loss(self, attach: np.ndarray, detach: np.ndarray) -> np.ndarray:
        """The integral of P(L > x) from `attach` to `detach`."""
        losses, above = self._losses, self._above
        low, high = np.minimum(attach, losses[-1]), np.minimum(detach, losses[-1])
        first, last = (np.searchsorted(losses, x, "right") - 1 for x in (low, high))
        after = np.minimum(first + 1, losses.size - 1)
        spans, place = np.unique(after * losses.size + last, return_inverse=True)
        whole = np.array([above[slice(*divmod(span, losses.size))].sum() for span in spans])
        ends = (losses[after] - low) * above[first] + (high - losses[last]) * above[last]
        result = np.where(
            first == last, (high - low) * above[first], ends + whole[place] * losses[:2].max()
        )
        return np.where(attach <= detach, result, np.nan)


class PreciseMeasures:
    """The measures in mpmath, at one point. The masses are right to `dps` digits, or doubles."""

    def __init__(self, masses: Sequence[Any] | np.ndarray, unit: Fraction, dps: int | None) -> None:
        from ..mp import mp

        self._masses, self._mpf, self._sum = masses, mp.mpf, mp.fsum
        self._unit = mp.mpf(unit.numerator) / unit.denominator
        self._tie = TIE if dps is None else mp.mpf(10) ** -(dps + 2)

    def mass(self, point: Any) -> Any:
        """One mass; one near 1 is taken from the rest, which its logarithm needs."""
        mass = self._mpf(self._masses[int(point)])
        if mass <= 0.5:
            return mass
        return 1 - self._sum(x for i, x in enumerate(self._masses) if i != point)

    def probability(self, upper: bool, x: Any) -> Any:
        """As for one mass, a probability near 1 is taken from the rest."""
        sides: tuple[list[Any], list[Any]] = [], []
        for i, mass in enumerate(self._masses):
            sides[bool(i * self._unit > x * (1 + self._mpf(CLOSE)))].append(mass)
        own = self._sum(sides[upper])
        return own if own <= 0.5 else 1 - self._sum(sides[not upper])

    def var(self, level: Any) -> Any:
        total, position = self._mpf(0), 0
        if level > 0.5:
            for position in range(len(self._masses) - 1, -1, -1):
                total += self._masses[position]
                if total > (1 - level) * (1 + self._mpf(self._tie)):
                    break
        else:
            while (total := total + self._masses[position]) < level * (1 - self._mpf(self._tie)):
                position += 1
        return position * self._unit

    def expected_shortfall(self, level: Any) -> Any:
        var = self.var(level)
        return var + self.tranche_loss(var, self._mpf("inf")) / (1 - level) if level < 1 else var

    def tranche_loss(self, attach: Any, detach: Any) -> Any:
        if attach > detach:
            return self._mpf("nan")
        paid = (min(max(i * self._unit, attach), detach) - attach for i in range(len(self._masses)))
        return sum(amount * mass for amount, mass in zip(paid, self._masses, strict=True))
