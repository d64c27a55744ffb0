"""The names of one portfolio, and the latent variables that tie their defaults together."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

import numpy as np

from .._conventions import to_double
from ._events import Events
from ._shared_scale import GivenScale, SharedScale, scale_at

Conditionals: TypeAlias = Events | GivenScale
"""What gives the names' probabilities of default at each score of the factor."""

_CELLS = 1 << 20  # draws times names held at once


def traits(events: Events) -> list[np.ndarray]:
    """Flat arrays in which two events agree only if they have the same law."""
    parameters = events.copula._values() if events.copula.shape else ()
    if any(x.dtype == object for x in parameters):  # Their doubles may not tell them apart.
        return [np.arange(events.size)]
    return [events.p, events.r, *map(to_double, parameters)]


def default_of(chance: np.ndarray) -> np.ndarray:
    """The probability of a default, from a chance as `Events.chance` gives it."""
    return np.signbit(chance) + chance


class Names(NamedTuple):
    """Indices into `events` with their exposures, and the t model if they follow it."""

    events: Events
    members: np.ndarray
    exposure: np.ndarray
    shared: SharedScale | None

    def given(self, z: float) -> Conditionals:
        """The names' conditionals where the shared scale has the normal score z."""
        if self.shared is None:
            return self.events
        return GivenScale(self.shared, float(scale_at(z, self.shared.df[self.members[0]])))

    def taken(self, which: np.ndarray) -> Names:
        return self._replace(members=self.members[which], exposure=self.exposure[which])

    def worst_outcome(self) -> np.ndarray:
        """Which names default in the greatest loss that is possible."""
        jumps = np.unique(self.events.jumps(self.members))[:1000]
        scores = np.concatenate([np.arange(-38.0, 39), jumps - 1e-9, jumps + 1e-9])
        possible = (
            self.events.logit(np.full((1, 1), x), self.members)[:, 0] > -np.inf
            for x in scores[np.isfinite(scores)]
        )
        return max(possible, key=lambda defaults: self.exposure[defaults].sum())

    def sample(self, count: int, generator: np.random.Generator, amounts: np.ndarray) -> np.ndarray:
        """Draw sums of `amounts` over the names that default."""
        sums, step = np.zeros(count), max(1, _CELLS // max(1, self.members.size))
        for start in range(0, count if self.members.size else 0, step):
            x = generator.standard_normal(min(step, count - start))
            if self.shared is None:
                chance = self.events.chance(x, self.members)
            else:
                df = self.shared.df[self.members[0]]
                scale = np.sqrt(np.maximum(generator.chisquare(df, (x.size, 1)), 1e-305) / df)
                chance = self.shared.chance(scale, x[:, None], self.members)
            defaults = (generator.random(chance.shape) < np.abs(chance)) != np.signbit(chance)
            sums[start : start + step] = np.einsum("dn,n->d", defaults, amounts)
        return sums
