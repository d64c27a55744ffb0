"""A portfolio's loss given the latent variables, for thresholds up to some size.

The names fall into three tiers by exposure. Any one of the largest passes the threshold alone, so
only whether one defaults matters. A few dominant ones below them would make the distribution
lumpy, and are enumerated. The rest are the bulk.
"""

from __future__ import annotations

import numpy as np

from ._bulk import (
    MOST_ENUMERATED,
    Few,
    Many,
    Meter,
    by_name,
    moments,
    outcome_masses,
    outcome_sums,
)
from ._levels import OutOfReach
from ._names import Conditionals, Names, default_of
from ._spectrum import Side

TIE = 1 + 1e-13  # A loss this close to a threshold, relatively, is not above it.
_ROUNDING = 4e-16


def _bulk_size(exposure: np.ndarray) -> int:
    """Leave out the largest names from the first that outweighs all below it."""
    size = exposure.size
    if size <= 2 * MOST_ENUMERATED:
        return size // 2
    below = np.sqrt(np.cumsum(np.square(exposure / exposure[-1]))) * exposure[-1]
    first = size - MOST_ENUMERATED
    dominant = exposure[first:] > below[first - 1 : -1]
    return first + int(dominant.argmax()) if dominant.any() else size


class Tiers:
    """Names in the order of their exposures, of which the first `size` may lie below thresholds."""

    def __init__(self, names: Names, size: int, tolerance: float, meter: Meter) -> None:
        self.names, split = names, _bulk_size(names.exposure[:size])
        self.dominant, self.largest = slice(split, size), slice(size, names.members.size)
        self.lumps = outcome_sums(names.exposure[self.dominant])
        exposure, index = names.exposure[:split], names.members[:split]
        weight = names.events.p[index] * names.events.r[index]
        self.bulk = (
            Few(exposure) if split <= MOST_ENUMERATED else Many(exposure, weight, tolerance, meter)
        )


class Panel:
    """The loss at each of some scores of the factor."""

    def __init__(self, tiers: Tiers, conditionals: Conditionals, x: np.ndarray) -> None:
        def chances(names: slice, nodes: np.ndarray | slice) -> np.ndarray:
            index = tiers.names.members[names]
            if not index.size:
                return np.empty((x[nodes].size, 0))
            found = np.ascontiguousarray(conditionals.chance(x[nodes], index))
            if np.isnan(found).any():
                raise OutOfReach("the copula gives NaN")
            return found

        self._tiers, self._chances = tiers, chances
        self._dominant = chances(tiers.dominant, slice(None))
        self._largest = moments(tiers.names.exposure, tiers.largest, chances, x.size)
        self._bulk = tiers.bulk.at(chances, x.size)

    def _masses(self) -> np.ndarray:
        """Of each outcome of the dominant names, with no default among the largest."""
        return outcome_masses(self._dominant) * self._largest.none[:, None]

    def _sum(self, side: Side, y: float, allowed: np.ndarray, blur: float = 0) -> np.ndarray:
        masses, rest = self._masses(), y - self._tiers.lumps
        return (masses * self._bulk.tails(side, rest, masses, allowed, blur)).sum(axis=1)

    def above(self, y: float, allowed: np.ndarray, blur: float = 0) -> np.ndarray:
        """P(L > y), with at most the error `allowed` at each node. y may move by `blur`."""
        return self._largest.some + self._sum("above", y * TIE, allowed, blur)

    def below(self, y: float, allowed: np.ndarray, blur: float = 0) -> np.ndarray:
        """P(L ≤ y)."""
        return self._sum("below", y * TIE, allowed, blur)

    def excess(self, y: float, allowed: np.ndarray) -> np.ndarray:
        """E[(L − y)⁺]."""
        exposure = self._tiers.names.exposure[self._tiers.dominant]
        others = self._bulk.mean + (default_of(self._dominant) * exposure).sum(axis=1)
        largest = self._largest.mean + self._largest.some * (others - y)
        return largest + self._sum("excess", y, allowed)

    def layer(self, attach: float, detach: float, allowed: np.ndarray) -> np.ndarray:
        """E[min((L − attach)⁺, detach − attach)]."""
        low, high = (self._sum("excess", y, allowed / 4) for y in (attach, detach))
        if (_ROUNDING * low > allowed / 2).any():
            raise OutOfReach("the tranche is too thin")
        return self._largest.some * (detach - attach) + (low - high)

    def defaults(self, y: float, allowed: np.ndarray) -> np.ndarray:
        """By node: for each name P(it defaults and L > y), and last P(L > y)."""
        masses, rest = self._masses(), y * TIE - self._tiers.lumps
        passing, some = (
            masses * self._bulk.tails("above", rest, masses, allowed),
            self._largest.some,
        )
        result = default_of(self._chances(slice(None), slice(None)))
        result[:, : self._tiers.largest.start] *= some[:, None]
        result[:, : self._tiers.dominant.start] += self._bulk.defaults(rest, masses, allowed)
        result[:, self._tiers.dominant] += by_name(passing)
        return np.column_stack([result, some + passing.sum(axis=1)])
