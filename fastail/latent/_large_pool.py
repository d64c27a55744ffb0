"""The large-pool approximation: a portfolio's loss replaced by its mean given the factor."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .. import _core
from ._names import default_of

if TYPE_CHECKING:
    from ._portfolio import Portfolio

_SCORES = np.linspace(-7, 7, 57)
_FINE = np.linspace(-7, 7, 14_001)


def _weights(scores: np.ndarray) -> np.ndarray:
    density = _core.vector_exp(-scores * scores / 2)
    return density / density.sum()


def large_pool_sf(portfolio: Portfolio, losses: np.ndarray) -> np.ndarray:
    """P(E[L | the latent variables] > loss) for one portfolio, well enough to draw."""
    names = portfolio._books[0].names
    scales = np.zeros(1) if names.shared is None else _SCORES[4:-12]
    total, weights = np.zeros(losses.shape), _weights(_FINE)
    for z, share in zip(scales, _weights(scales), strict=True):
        given = names.given(z)
        means = [
            default_of(given.chance(x, names.members))[0] @ names.exposure for x in _SCORES[:, None]
        ]
        fine = np.exp(np.interp(_FINE, _SCORES, np.log(np.maximum(means, 1e-300))))
        order = np.argsort(-fine)
        total += (
            share * np.append(0, np.cumsum(weights[order]))[np.searchsorted(-fine[order], -losses)]
        )
    return total
