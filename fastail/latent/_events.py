"""Events tied to the latent variable: their probability, given its normal score."""

from __future__ import annotations

import functools
import math
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._conventions import to_double
from .._parameters import remainders
from ..copulas._protocol import CopulaProtocol, EventOdds, Point, Reliability

if TYPE_CHECKING:
    from ._precise_event import PreciseEvent

_LAST_SCORES = np.array([[7.0, 7.9]])  # beyond which v has hardly a digit of 1 - v left
_LAST_DIFFERENCED = np.array([[4.7, 5.5]])  # beyond which a differenced conditional stays flat


class Events:
    """A flat array of events, each with its own threshold and copula parameters.

    Parameters
    ----------
    copula : Copula
    name : {"p", "r"}
        Whether `level` is the events' probability or their threshold.
    level
        Checked, and exact.
    shape : tuple of int
        The shape to which both are broadcast before they are flattened.

    Attributes
    ----------
    p, r : ndarray
        The probabilities and thresholds, each right to rounding.
    valid : ndarray of bool
        Where nothing is NaN.
    beyond_doubles : ndarray of bool
        Where an exact input would lose too much by rounding, so that mpmath must serve.
    """

    p: np.ndarray
    r: np.ndarray
    leniency = 1.0
    """A factor on the tolerance of the quadratures."""

    def __init__(
        self, copula: CopulaProtocol, name: str, level: Any, shape: tuple[int, ...]
    ) -> None:
        self.shape, self.size = shape, math.prod(shape)
        self.copula = copula._flattened(shape)._with_slack(0.0)
        self._name, self._level = name, self.flatten(level)

        given, rest = self.flatten(to_double(level)), self.flatten(remainders(level))
        other = (1 - given) - np.nan_to_num(rest)
        self.p, self.r = (given, other) if name == "p" else (other, given)
        self.valid = ~(np.isnan(given) | self.copula._missing())

        smaller = np.minimum(self.p, self.r)
        logs = _core.vector_log(smaller), _core.vector_log1p(-smaller)
        self.threshold = Point(self.r, self.p, *np.where(self.p < self.r, logs[::-1], logs))
        self.beyond_doubles = np.isnan(rest) | self._odds.beyond_doubles

    @functools.cached_property
    def _odds(self) -> EventOdds:
        return self.copula._event_odds(self.threshold)

    def __getstate__(self) -> dict[str, Any]:
        """For Dask's workers. The odds are closures, and a copula's pickle omits its slack."""
        return {name: value for name, value in vars(self).items() if name != "_odds"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, copula=state["copula"]._with_slack(0.0))

    def with_leniency(self, leniency: float) -> Events:
        """The same events, for quadratures whose tolerance is this many times the usual."""
        other = object.__new__(type(self))
        other.__dict__.update(self.__dict__, leniency=leniency)
        return other

    @property
    def expense(self) -> float:
        """Roughly how much more an integral costs than with a vector kernel."""
        return self._odds.expense

    def flatten(self, values: Any) -> np.ndarray:
        """One value for each event."""
        values = np.asarray(values)
        if values.shape != self.shape:
            values = np.full(self.shape, values, values.dtype)
        return values.ravel()

    def log_probabilities(self, v: Point, index: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return log(1 - p(v)) and log p(v) for the events at `index`, which broadcasts with v."""
        return self.copula._take(index)._conditionals(self.threshold.take(index), v, log=True)

    def logit(self, x: np.ndarray, index: np.ndarray) -> np.ndarray:
        """The logit of p(v) at the scores x, whose last axis but one is that of `index`."""
        return self._odds.logit(x, index[:, None])

    def chance(self, x: np.ndarray, index: np.ndarray) -> np.ndarray:
        """p(v), or −(1 − p(v)) if that is smaller in size, with a new last axis for `index`."""
        if self._odds.chance:
            return self._odds.chance(x[..., None], index)
        return _core.chance_of_logit(self.logit(x[..., None, None], index)[..., 0])

    def slopes(self, index: np.ndarray) -> np.ndarray | None:
        """The b of the events at `index`, if p(v) is Φ(a + b x)."""
        return None if self._odds.slopes is None else self._odds.slopes[index]

    def jumps(self, index: np.ndarray) -> np.ndarray:
        """The scores at which p(v) is known not to be smooth, by curve and then by `index`."""
        curves = self.copula._take(index)._kinks(self.threshold.take(index))
        scores = np.empty((len(curves), index.size))
        for row, v in zip(scores, curves, strict=True):
            lower = _core.normal_ppf_log(np.minimum(v.log_p, v.log_q))
            row[:] = np.where(v.log_p < v.log_q, lower, -lower)
        return scores

    @property
    def doubles_only(self) -> bool:
        """Whether any part of the copula is a user's function that sees u and v only as doubles."""
        return self.copula._reliability() >= Reliability.DOUBLES

    def shaken(self) -> Events:
        """A rival version of events that are `doubles_only`."""
        return _Shaken(self)

    def precise(self, index: int) -> PreciseEvent:
        """One event in mpmath, at the working precision."""
        from ._precise_event import PreciseEvent

        return PreciseEvent(self.copula._take(index), self._name, self._level.item(index))


class _Shaken(Events):
    """Events with the rounding of u and v, which is severe next to 1, resolved another way.

    The threshold moves by one double, and p(v) is extrapolated where v would round to 1.
    """

    def __init__(self, events: Events) -> None:
        self.__dict__.update(events.__dict__)
        inside = (self.p > 0) & (self.r > 0)
        self.threshold = Point.of(np.where(inside, np.nextafter(self.r, 0), self.r))
        self._odds = self.copula._event_odds(self.threshold)

    def logit(self, x: np.ndarray, index: np.ndarray) -> np.ndarray:
        flat = np.diff(super().logit(_LAST_SCORES, index)) == 0
        last = np.where(flat, _LAST_DIFFERENCED, _LAST_SCORES)
        slope = np.diff(super().logit(last, index)) / np.diff(last)
        inside = np.minimum(x, last[..., 1:])
        return super().logit(inside, index) + (x - inside) * np.nan_to_num(slope, False, 0, 0, 0)
