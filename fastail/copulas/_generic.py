"""The numerical methods that serve a copula wherever it has no closed form."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from fastail._conventions import NO_LABELS, Domain, Labels
from fastail._numerics import Floats, Indices
from fastail._parameters import rounding_matters
from fastail._sampling import open_uniform

from . import _concordance, _indices, _inversion
from ._point import Point
from ._protocol import ROUGH, CopulaProtocol, EventOdds, PathLimits, Sides

if TYPE_CHECKING:
    from fastail.mp import copulas as twins

_SAMPLE_CHUNK = 1 << 15


class Generic(CopulaProtocol):
    """The rest of the protocol, from a copula's quadrants, conditionals and kinks."""

    _exchangeable: bool = False
    """Whether (V, U) has the same copula."""
    _radially_symmetric: bool = False
    """Whether (1 - U, 1 - V) has the same copula."""
    _may_have_gaps: bool = True
    """Whether a conditional cdf may be flat at a level strictly between 0 and 1."""

    def _tail_ratio(self, q: Point, upper_u: bool, upper_v: bool, log: bool) -> Floats:
        joint = self._quadrant(q.flipped(upper_u), q.flipped(upper_v), upper_u, upper_v, True)
        return joint - q.log_p if log else np.exp(joint - q.log_p)

    def _conditional(
        self, u: Point, v: Point, above: bool, log: bool, before: bool = False
    ) -> Floats:
        """One side of `_conditionals`, which may cost less than both."""
        return self._conditionals(u, v, log, before)[above]

    def _conditional_ppf(self, w: Point, v: Point) -> Point:
        return _inversion.conditional_quantile(self, w, v, self._may_have_gaps)

    def _event_odds(self, threshold: Point) -> EventOdds:
        def logit(x: Floats, index: Indices) -> Floats:
            r, v = threshold.take(index), Point.from_score(x)
            below, above = self._take(index)._conditionals(r, v, log=True)
            with np.errstate(invalid="ignore"):
                odds = above - below
            return np.ascontiguousarray(np.broadcast_to(odds, np.broadcast(x, index).shape))

        return EventOdds(logit, 5 + self._cost / 60, rounding_matters(*self._values()))

    def _sample(self, shape: tuple[int, ...], generator: np.random.Generator) -> Sides:
        w, v = open_uniform(generator, (2, int(np.prod(shape))))
        flat = self._flattened(shape)._with_slack(ROUGH)
        for start in range(0, w.size, _SAMPLE_CHUNK):
            part = slice(start, start + _SAMPLE_CHUNK)
            w[part] = flat._take(part)._quantile_of_draws(w[part], v[part])
        return w.reshape(shape), v.reshape(shape)

    def _quantile_of_draws(self, w: Floats, v: Floats) -> Floats:
        return self._conditional_ppf(Point.of(w), Point.of(v)).p

    def _ridges(self, u: Point) -> list[Point]:
        return self._kinks(u)

    def _tail_indices(self, upper_u: bool, upper_v: bool) -> tuple[Any, Any]:
        return _indices.extrapolate(self, upper_u, upper_v)

    def _kendall_tau(self) -> Any:
        return _concordance.kendall_tau(self)

    def _spearman_rho(self) -> Any:
        return _concordance.spearman_rho(self)

    def _maximal_offsets(self, log_u: Floats) -> Floats | None:
        return None

    def _even_mixture_offsets(self, other: CopulaProtocol, log_u: Floats) -> Floats | None:
        """`_maximal_offsets` of the mixture of this copula and `other` in equal parts."""
        return None

    def _path_limits(self, upper: bool) -> PathLimits | None:
        return None

    def _mp_event(self, threshold: twins.Point) -> twins.Event:
        from fastail.mp.copulas import Event

        return Event(self._mp(), threshold)


class Wrapper(Generic):
    """A copula whose parameters are those of its `base`."""

    base: Any

    @property
    def _cost(self) -> float:
        return self.base._cost

    @property
    def _labels(self) -> Labels:  # type: ignore[override]
        return self.base._labels

    def _domains(self) -> dict[str, Domain]:
        return self.base._domains()

    def _values(self) -> tuple[Any, ...]:
        return self.base._values()

    def _with_base(self, base: CopulaProtocol) -> Self:
        return self._with_attributes(base=base)

    def _with_values(self, values: Sequence[Any], labels: Labels = NO_LABELS) -> Self:
        return self._with_base(self.base._with_values(values, labels))

    def _with_slack(self, slack: Floats | float) -> Self:
        return self._with_base(self.base._with_slack(slack))
