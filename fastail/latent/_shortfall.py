"""The mean and the expected shortfall of a count of events.

With k the quantile, the shortfall is k + E[(S − k)⁺]/(1 − level). Given V, and with B the count
among the other n − 1 events, E[(S − k)⁺] = n p(V) P(B ≥ k) − k P(S > k).
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._numerics import integrate
from ..copulas._protocol import Point
from . import _methods
from ._binomial import Kind, log_probability
from ._events import Events
from ._mixing import LOG_NORMAL_PEAK

if TYPE_CHECKING:
    from ._precise import PreciseSum

_TOLERANCE = 4e-13
_EDGES = np.linspace(-1, 1, 9)


def mean(events: Events, index: np.ndarray, n: np.ndarray) -> np.ndarray:
    return n * events.p[index]


def precise_mean(model: PreciseSum) -> Any:
    from ..mp import to_mpf

    level = to_mpf(model.events._level.item(model.index))
    return model.n * (level if model.events._name == "p" else 1 - level)


def _log_at_least(k: np.ndarray, n: np.ndarray, logit: np.ndarray) -> np.ndarray:
    k, n, logit = (x.ravel() for x in np.broadcast_arrays(k, n, logit))
    logs = log_probability(np.full(k.size, Kind.AT_LEAST, np.intp), np.maximum(k, 1), n, logit)
    return np.where(k == 0, 0, logs)


def _above_quantile(
    events: Events, index: np.ndarray, n: np.ndarray, k: np.ndarray, log_above: np.ndarray
) -> np.ndarray:
    """The shortfall, from its quantile k and log(1 − level)."""
    result = np.where(k == 0, _core.vector_exp(-log_above) * mean(events, index, n), k)
    inside = np.flatnonzero((k > 0) & (k < n))
    index, n, k, log_above = index[inside], n[inside], k[inside], log_above[inside]

    def integrand(x: np.ndarray, i: np.ndarray) -> np.ndarray:
        logit = events.logit(x, index[i[:, 0]])
        log_weight = (LOG_NORMAL_PEAK - x * x / 2 - log_above[i]).ravel()
        log_first = Point.from_logit(logit).log_p.ravel() + _log_at_least(k[i], n[i] - 1, logit)
        logs = log_first, _log_at_least(k[i] + 1, n[i], logit)
        first, second = (_core.vector_exp(y + log_weight).reshape(x.shape) for y in logs)
        return n[i] * first - k[i] * second

    edges = np.sqrt(2 * (40 + _core.vector_log(n / k) - log_above))[:, None] * _EDGES
    tolerance = events.leniency * _TOLERANCE * np.sqrt(np.maximum(n / 1e4, 1))
    excess, error = integrate(integrand, edges, rtol=tolerance, atol=tolerance * k)
    result[inside] = np.where(error <= 4 * tolerance * (k + excess), k + excess, np.nan)
    return result


def shortfall(events: Events, index: np.ndarray, n: np.ndarray, level: np.ndarray) -> np.ndarray:
    k = np.maximum(_methods.quantile(False, events, index, n, level), 0)
    result = _above_quantile(events, index, n, k, _core.vector_log1p(-level))
    return np.where(events.p[index] == 0, 0, result)


def precise_shortfall(certain: bool, model: PreciseSum, level: Any) -> Any:
    """At an exact level. Unless it must be `certain`, it is computed in doubles if they serve."""
    from ..mp import mp

    k = max(_methods.precise_quantile(False, certain, model, level), 0)
    if level == 1:
        return k if precise_mean(model) else mp.mpf(0)
    if not (certain or model.events.beyond_doubles[model.index]):
        point = model.index, float(model.n), float(k), float(mp.log1p(-level))
        found = _above_quantile(model.events, *(np.array([x]) for x in point)).item()
        if found == found:
            return mp.mpf(found)
    return k + (model.excess(int(k)) if k else precise_mean(model)) / (1 - level)
