"""Between the public methods of EventSum and its kernels: the package's conventions."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .. import _core
from .._conventions import REAL, Domain, Function
from ..copulas._protocol import Point
from . import _counts, _summaries
from ._best_effort import best_effort
from ._events import Events

if TYPE_CHECKING:
    from ._precise import PreciseSum

_DOUBLE_DIGITS = 15
_ROUNDING = 4.5e-16  # how far, relatively, n zeta may lie from the whole number that it means
TIE = 1e-13  # a probability this close to a level, relatively, reaches it


class Quantity(NamedTuple):
    """Something that is computed for each event and each value of some arguments."""

    arguments: dict[str, Domain]
    doubles: Callable[..., np.ndarray]
    """``doubles(events, index, n, *arguments)``; NaN asks for `precise`."""
    precise: Callable[..., Any]
    """``precise(PreciseSum, *arguments)``, in mpmath."""
    logarithmic: bool = True
    """Whether `doubles` gives the logarithm."""
    integrated: bool = True
    """Whether it is an integral over the latent variable."""


class Method:
    """A quantity of one model, for one call. The model enters as an array of flat indices."""

    stable = True  # Tells `fastail.mp.certain` that tiny arguments cost no digits.

    def __init__(self, quantity: Quantity, events: Events, n: np.ndarray) -> None:
        self._quantity, self._events, self._n = quantity, events, n
        self._last: PreciseSum | None = None

    def function(self, cost: float) -> Function:
        return Function(
            {**self._quantity.arguments, "the model": REAL},
            partial(self._kernel, False),
            partial(self._kernel, True),
            self,
            cost=cost,
        )

    def __call__(self, *point: Any) -> Any:
        from ._precise import PreciseSum

        index = int(point[-1])
        if self._last is None or self._last.index != index:
            self._last = PreciseSum(self._events, index, int(self._n[index]))
        return self._quantity.precise(self._last, *point[:-1])

    def _kernel(self, log: bool, *arrays: np.ndarray) -> np.ndarray:
        shape = np.broadcast(*arrays).shape
        *arguments, places = (np.full(shape, x).ravel() for x in arrays)
        index = places.astype(np.intp)

        def compute(events: Events, which: Any) -> np.ndarray:
            own = index[which]
            return self._quantity.doubles(events, own, self._n[own], *(x[which] for x in arguments))

        if self._quantity.integrated and self._events.doubles_only:
            result = best_effort(self._events, compute, index.size)
        else:
            result = compute(self._events, slice(None))
        if self._quantity.logarithmic and not log:
            result = _core.vector_exp(result)
        for i in np.flatnonzero(np.isnan(result) | self._events.beyond_doubles[index]):
            from .. import mp

            point = [float(x[i]) for x in (*arguments, places)]
            function = mp.stable(mp.logarithm_of(self)) if log else self
            result[i] = mp.certain(function, point, _DOUBLE_DIGITS)
        return result.reshape(shape)


def least_count(strict: bool, zeta: np.ndarray, n: np.ndarray) -> np.ndarray:
    """The least k with k ≥ n zeta, or k > n zeta if `strict`."""
    product = n * zeta
    nearest = np.rint(product)
    product = np.where(np.abs(product - nearest) <= _ROUNDING * nearest, nearest, product)
    return np.minimum(np.floor(product) + 1, n) if strict else np.ceil(product)


def precise_least_count(strict: bool, zeta: Any, n: Any) -> Any:
    """The same for an exact zeta, which only the conversion to binary can have moved."""
    from ..mp import mp

    product = n * zeta
    if abs(product - mp.nint(product)) <= 4 * mp.eps * product:
        product = mp.nint(product)
    return mp.floor(product) + 1 if strict else mp.ceil(product)


def cdf(*arguments: Any) -> np.ndarray:
    return _counts.log_tails(*arguments)[0]


def sf(*arguments: Any) -> np.ndarray:
    return _counts.log_tails(*arguments)[1]


def tail_target(level: np.ndarray, of_sf: bool = False) -> tuple[np.ndarray, np.ndarray]:
    """Whether a quantile is found from the upper tail, and the probability for that tail to reach.

    A level above 1/2 stands for every probability that rounds to it, so ppf inverts cdf.
    """
    upper = (level > 0.5) != of_sf
    sign = np.where(upper, 1, -1)
    small = np.where(level > 0.5, (1 - level) + sign * 0.501 * 2.0**-53, level)
    return upper, small * (1 + sign * TIE)


def quantile(
    of_sf: bool, events: Events, index: np.ndarray, n: np.ndarray, level: np.ndarray
) -> np.ndarray:
    upper, target = tail_target(level, of_sf)
    found = _counts.quantile(events, index, n, upper, _core.vector_log(np.maximum(target, 0)))
    return np.where(level == of_sf, -1.0, np.where(level == (not of_sf), n, found))


def precise_quantile(of_sf: bool, certain: bool, model: PreciseSum, level: Any) -> Any:
    """The quantile at an exact level: found in doubles, and if `certain` confirmed in mpmath."""
    from ..mp import mp

    if level in (0, 1):
        return mp.mpf(-1 if level == of_sf else model.n)
    upper, small = bool(level > 0.5) != of_sf, min(level, 1 - level)
    key = "quantile", upper, mp.nstr(small, 60)
    if model.known.get(key) != 0:
        target = float(mp.log(small)) + (TIE if upper else -TIE)
        point = [np.array([x]) for x in (model.index, float(model.n), upper, target)]
        with np.errstate(all="ignore"):
            found = _counts.quantile(model.events, *point).item()
        if certain or found != found or model.events.beyond_doubles[model.index]:
            found = model.quantile(upper, small, int(found) if found == found else model.n // 2)
        model.known[key] = mp.mpf(found)
    return model.known[key]


def event_probability(events: Events, index: np.ndarray, _: np.ndarray, v: np.ndarray) -> Any:
    return np.array(np.broadcast_to(events.log_probabilities(Point.of(v), index)[1], v.shape))


def precise_event_probability(model: PreciseSum, v: Any) -> Any:
    return model.events.precise(model.index).given_value(v)[0]


def precise_limit(model: PreciseSum, zeta: Any) -> Any:
    from ..mp import mp

    level = np.array(float(mp.log(zeta) - mp.log(1 - zeta)))
    with np.errstate(all="ignore"):
        (top,), (ends,) = _summaries.highest(model.events, np.array([model.index]))
        if model.events.beyond_doubles[model.index]:
            inner = -np.inf if _summaries.tied(top, ends.max()) else top
            ends = model.events.precise(model.index).end_logits()
            top = max(inner, *ends)
        if not _summaries.tied(top, level):
            return mp.mpf(bool(top > level))
        return model.tied_limit(zeta, np.flatnonzero(_summaries.tied(ends, level)).tolist())
