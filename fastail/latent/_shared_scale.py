"""The t model of credit risk, in which one chi-square variable W scales every name's threshold.

Name i defaults when (ρᵢZ + √(1 − ρᵢ²) εᵢ)/S < t⁻¹(pᵢ), with S = √(W/df). Given S that is the normal
model with the thresholds multiplied by S.
"""

import math

import numpy as np

from .. import _core
from .._conventions import Domain
from ._events import Events

DEGREES_OF_FREEDOM = Domain(0.1, math.inf)
SCORE_LIMIT = 37.5  # of S, whose tail probabilities are doubles up to here

_FARTHEST_THRESHOLD = 1e140  # Beyond it, the W that matter underflow.


def thresholds(p: np.ndarray, r: np.ndarray, df: np.ndarray | float) -> np.ndarray:
    """The quantile of Student's t at p = 1 − r."""
    smaller = np.minimum(p, r)
    size = np.where(smaller == 0, np.inf, np.abs(_core.student_ppf(smaller, df)))
    if (beyond := (size > _FARTHEST_THRESHOLD) & (smaller > 0)).any():
        raise ValueError(
            f"p is too close to 0 or 1 for so few degrees of freedom: the quantile of Student's t "
            f"at {smaller[beyond][0]:g} is beyond {_FARTHEST_THRESHOLD:g}"
        )
    return np.where(p < r, -size, size)


def scale_at(z: np.ndarray | float, df: np.ndarray | float) -> np.ndarray:
    """The S whose normal score is z."""
    from scipy import special

    tail = _core.normal_cdf(-np.minimum(np.abs(z), SCORE_LIMIT))
    half = np.where(
        np.less(z, 0), special.gammaincinv(df / 2, tail), special.gammainccinv(df / 2, tail)
    )
    return np.sqrt(np.maximum(half, 1e-305) / (df / 2))


def logit_of_score(y: np.ndarray) -> np.ndarray:
    """The logit of Φ(y)."""
    log_smaller = _core.normal_logcdf(-np.abs(y))
    size = _core.vector_log1p(-_core.vector_exp(log_smaller)) - log_smaller
    return np.copysign(size, y)


class SharedScale:
    """Flat arrays of names under the t model. Only those with a finite `df` are asked for."""

    def __init__(self, events: Events, loading: np.ndarray, df: np.ndarray) -> None:
        self.df, self.loading = df, loading
        self.threshold = thresholds(events.p, events.r, np.where(df < np.inf, df, 10))
        self.sharpness = 1 / np.sqrt((1 - loading) * (1 + loading))

    def score(self, scale: np.ndarray | float, x: np.ndarray, index: np.ndarray) -> np.ndarray:
        """The normal score of each name's probability of default, given S and the factor."""
        shifted = self.threshold[index] * scale + self.loading[index] * x
        return np.where(shifted == 0, 0, shifted * self.sharpness[index])

    def chance(self, scale: np.ndarray | float, x: np.ndarray, index: np.ndarray) -> np.ndarray:
        """The same as a chance: p, or −(1 − p) if that is smaller in size."""
        score = self.score(scale, x, index)
        return np.copysign(_core.normal_cdf(-np.abs(score)), -score)


class GivenScale:
    """The names at one value of S, with the part of `Events` that a portfolio uses."""

    def __init__(self, model: SharedScale, scale: float) -> None:
        self._model, self._scale = model, scale

    def logit(self, x: np.ndarray, index: np.ndarray) -> np.ndarray:
        return logit_of_score(self._model.score(self._scale, x, index[:, None]))

    def chance(self, x: np.ndarray, index: np.ndarray) -> np.ndarray:
        return self._model.chance(self._scale, x[..., None], index)

    def slopes(self, index: np.ndarray) -> np.ndarray:
        return self._model.loading[index] * self._model.sharpness[index]

    def jumps(self, index: np.ndarray) -> np.ndarray:
        loading = self._model.loading[index]
        places = -self._model.threshold[index] * self._scale * loading
        return np.where(np.abs(loading) == 1, places, np.inf)[None]
