"""Equal names under the t model, as events that depend on one latent variable.

Given the factor Z and the scale S, a name defaults with probability Φ(A/√(1 − ρ²)), where
A = cS + ρZ and c is its threshold. So A is the only latent variable, and all that the sums of
events need is A as a function of its own normal score. A spline through exact points gives that.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._numerics import increasing_root, integrate
from ..copulas._protocol import CopulaProtocol, Point
from ._events import Events
from ._mixing import LOG_NORMAL_PEAK
from ._shared_scale import logit_of_score, scale_at, thresholds

if TYPE_CHECKING:
    from ._precise_event import PreciseEvent

# A step has no peak to centre on. These widen the sharpest ones, and move no result by 1e-15.
_LEAST_LOADING = 1e-12
_LEAST_WIDTH = 1e-10
_FARTHEST = 2e7  # the score up to which the spline reaches
_DEGREE = 7
_TOLERANCE = 2e-12
_MOST_POINTS = 20_000


def _no_precision(why: str) -> Exception:
    from ..mp import PrecisionError

    return PrecisionError(why)


def _log_mean(a: np.ndarray, c: np.ndarray, width: np.ndarray, df: float) -> np.ndarray:
    """log E Φ((a − cS)/width), but for a constant of `df`. The variable is t = log S."""

    def fall(t: np.ndarray, i: np.ndarray) -> np.ndarray:
        t = np.minimum(t, 300)
        pull = c[i] * _core.vector_exp(t) / width[i]
        w = a[i] / width[i] - pull
        left = 1 / _core.mills_ratio(np.abs(w))
        right = _core.vector_exp(LOG_NORMAL_PEAK - w * w / 2 - _core.normal_logcdf(w))
        return np.arcsinh(df * _core.vector_expm1(2 * t) + pull * np.where(w < 0, left, right))

    peak = increasing_root(fall, np.zeros(a.size))
    square, pull = _core.vector_exp(2 * peak), c * _core.vector_exp(peak) / width
    w = a / width - pull
    height = _core.normal_logcdf(w)

    def integrand(s: np.ndarray, i: np.ndarray) -> np.ndarray:
        of_scale = df * (s - square[i] * _core.vector_expm1(2 * s) / 2)
        of_factor = _core.normal_logcdf(w[i] - pull[i] * _core.vector_expm1(s)) - height[i]
        return _core.vector_exp(of_scale + of_factor)

    reach = 50 / df + 12 / math.sqrt(df)
    finest = np.minimum(1 / (np.abs(pull) * (1 + np.abs(w)) + np.sqrt(df * (1 + square))), reach)
    steps = finest[:, None] * (reach / finest[:, None]) ** np.linspace(0, 1, 7)
    cliff = np.nan_to_num(_core.vector_log1p((w[:, None] + [-9, 0, 9]) / pull[:, None]))
    edges = np.sort(np.clip(np.hstack([-steps, steps, cliff]), -reach, min(reach, 20)))
    top = height - df * (_core.vector_expm1(2 * peak) / 2 - peak)
    rounding = 2e-15 * (np.abs(top) + math.sqrt(df))
    value, error = integrate(integrand, edges, rtol=1e-10 + rounding, parts=3)
    return np.where(error <= (1e-9 + 10 * rounding) * value, top + _core.vector_log(value), np.nan)


def _quantiles(threshold: float, loading: float, df: float) -> Any:
    """asinh(A/ρ) as a function of asinh of the normal score of A."""
    from scipy.interpolate import make_interp_spline

    median = threshold * float(scale_at(0.0, df))
    (total,) = _log_mean(np.full(1, 50.0), np.zeros(1), np.ones(1), df)

    def scores(u: np.ndarray) -> np.ndarray:
        a = loading * np.sinh(u)
        side = np.where(a < median, 1, -1)
        tail = _log_mean(side * a, side * threshold, np.hypot(loading, _LEAST_WIDTH * a), df)
        return np.arcsinh(side * _core.normal_ppf_log(tail - total))

    far = abs(threshold) * (1 + _FARTHEST / math.sqrt(df)) / loading + _FARTHEST
    u = np.sort(
        math.copysign(1, threshold) * np.linspace(-math.asinh(_FARTHEST), math.asinh(far), 80)
    )
    x, unsure = scores(u), np.ones(u.size - 1, bool)
    while (np.diff(x) > 0).all() and u.size < _MOST_POINTS:
        spline = make_interp_spline(x, u, _DEGREE)
        if not unsure.any():
            return spline
        gaps = np.flatnonzero(unsure)
        new_u = (u[gaps] + u[gaps + 1]) / 2
        new_x = scores(new_u)
        slope = (u[gaps + 1] - u[gaps]) / (x[gaps + 1] - x[gaps])
        unsure[gaps] = ~(np.abs(spline(new_x) - new_u) <= _TOLERANCE * (1 + slope))
        u, x = np.insert(u, gaps + 1, new_u), np.insert(x, gaps + 1, new_x)
        unsure = np.insert(unsure, gaps + 1, unsure[gaps])
    raise _no_precision(f"the t model with df = {df:g} is beyond doubles for these parameters")


class ScaledEvents(Events):
    """Events of the normal copula with a shared scale. V is the rank of A."""

    leniency = 100.0

    def __init__(
        self, copula: CopulaProtocol, level: Any, square: Any, df: Any, shape: Any
    ) -> None:
        super().__init__(copula, "p", level, shape)
        self._square, self._df = self.flatten(square), self.flatten(df)
        self.valid &= ~np.isnan(self._df)
        # Elsewhere the scale changes nothing.
        self._scaled = self.valid & (self._df < np.inf) & (self._square < 1)
        self._scaled &= (self.p != self.r) & (np.minimum(self.p, self.r) > 0)
        self._thresholds = thresholds(self.p, self.r, np.where(self._scaled, self._df, 10))
        self._splines: dict[tuple[float, ...], Any] = {}

    def _score(self, event: int, x: np.ndarray) -> np.ndarray:
        """The normal score of the probability of default."""
        square, threshold = self._square[event], self._thresholds[event]
        key = threshold, max(math.sqrt(square), _LEAST_LOADING), self._df[event]
        if key not in self._splines:
            self._splines[key] = _quantiles(*key)
        spline, place = self._splines[key], np.arcsinh(x)
        inside = np.clip(place, *spline.t[[0, -1]])
        a = key[1] * np.sinh(spline(inside) + (place - inside))
        if not square:  # Then A has the threshold's sign.
            a = np.where(a * threshold > 0, a, 0)
        return a / math.sqrt(1 - square)

    def logit(self, x: np.ndarray, index: np.ndarray) -> np.ndarray:
        logit = super().logit(x, index)
        x = np.broadcast_to(x, logit.shape)
        for event in np.unique(index[self._scaled[index]]):
            own = index == event
            logit[..., own, :] = logit_of_score(self._score(event, x[..., own, :]))
        return logit

    def log_probabilities(self, v: Point, index: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        lower = _core.normal_ppf_log(np.minimum(v.log_p, v.log_q))
        x, events = np.broadcast_arrays(np.where(v.log_p < v.log_q, lower, -lower), index)
        point = Point.from_logit(self.logit(x.reshape(-1, 1), events.ravel()).reshape(x.shape))
        normal, scaled = super().log_probabilities(v, index), self._scaled[events]
        return np.where(scaled, point.log_q, normal[0]), np.where(scaled, point.log_p, normal[1])

    def precise(self, index: int) -> PreciseEvent:
        if self._scaled[index]:
            raise _no_precision("with df, sums of events are computed in doubles only")
        return super().precise(index)
