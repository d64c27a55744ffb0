"""Expectations of a portfolio's conditional loss over the latent variables, to an absolute error.

Panels come from halving fixed ones, so different thresholds share them, and they are kept. What is
kept changes no result.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .. import _core
from .._conventions import run_tasks
from .._numerics import chebyshev, integrate, integrate_shared
from ._bulk import Few, Meter
from ._conditional import TIE, Panel, Tiers
from ._levels import OutOfReach
from ._mixing import LOG_NORMAL_PEAK
from ._names import Names
from ._shared_scale import SCORE_LIMIT

AtNodes = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""From the scores of a panel, and the error allowed at each, to the values there."""
OfPanel = Callable[[Panel, np.ndarray], np.ndarray]

_EDGES = np.array([4, 8, 12, 16, 24, SCORE_LIMIT])
_MOST_PANELS = 4000
_MOST_KEPT = 30_000_000  # doubles
_KEPT_BY_PANEL = 1000
_MOST_WORK = 3e10  # names times frequencies for one result, and as many again for 10⁵ names
_NOISE_IN_DOUBLES = 1e-9  # of the conditionals of a user's copula that runs only in doubles


def _edges(negligible: float) -> np.ndarray:
    """The first panels, which leave out at most this probability."""
    count = np.count_nonzero(2 * _core.normal_cdf(-_EDGES[:-1]) > negligible) + 1
    return np.concatenate([-_EDGES[:count][::-1], [0], _EDGES[:count]])


def _density(x: np.ndarray) -> np.ndarray:
    return _core.vector_exp(LOG_NORMAL_PEAK - x * x / 2)


def _expectation(f: AtNodes, allowed: float, ceiling: float, workers: int) -> float:
    """E f(X) for a standard normal X, where 0 ≤ f ≤ ceiling."""
    if allowed >= ceiling:
        return 0.0
    edges = _edges(allowed / ceiling / 10)

    def integrand(x: np.ndarray, _: np.ndarray) -> np.ndarray:
        values = _density(x)

        def task(i: int) -> None:
            values[i] *= f(x[i], allowed / (6 * edges[-1]) / values[i])

        run_tasks(task, len(x), workers)
        return values

    (value,), (error,) = integrate(
        integrand, edges[None], rtol=0, atol=allowed / 3, limit=_MOST_PANELS
    )
    if not error <= allowed / 2:
        raise OutOfReach("the integral over the latent variable does not settle")
    return float(value)


def _expectations(
    f: AtNodes, size: int, allowed: float, relative: float, workers: int
) -> np.ndarray:
    """The same for `size` probabilities, each allowed a `relative` error too."""
    if allowed >= 1:
        return np.zeros(size)
    edges, floor = _edges(allowed / 10), allowed / relative

    def panels(left: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        x, (values, errors) = chebyshev.nodes(left, right), np.empty((2, left.size, size))

        def task(i: int) -> None:
            density = _density(x[i])
            terms = f(x[i], allowed / (6 * edges[-1]) / density).T * density
            values[i], errors[i] = chebyshev.estimate(terms, left[i : i + 1], right[i : i + 1])

        run_tasks(task, left.size, workers)
        return values + (floor * (right - left) / (2 * edges[-1]))[:, None], errors

    sums = integrate_shared(panels, edges, size, relative / 4)
    if sums is None:
        raise OutOfReach("the integral over the latent variable does not settle")
    return sums - floor


class Expectations:
    """For names with positive exposures, in the order of those."""

    def __init__(self, names: Names, tolerance: float) -> None:
        self._names, self._tolerance = names, tolerance
        factors = 1 if names.shared is None else 3
        self.meter = Meter(factors * _MOST_WORK * (1 + names.members.size / 1e5))
        self._tiers: dict[int, Tiers] = {}
        self._panels: dict[tuple[Any, ...], Panel] = {}

    def _tiers_for(self, y: float) -> Tiers:
        """Thresholds up to the same power of 4 share their tiers."""
        ceiling = math.ldexp(1, (math.frexp(min(y * 1.05, 1e300))[1] + 1) & ~1) if y else 0
        size = int(np.searchsorted(self._names.exposure, ceiling, "right"))
        if size not in self._tiers:
            self._tiers[size] = Tiers(self._names, size, self._tolerance, self.meter)
        return self._tiers[size]

    def is_enumerated(self, y: float) -> bool:
        """Whether the law up to y is exact at each node."""
        return isinstance(self._tiers_for(y).bulk, Few)

    def neighbours(self, y: float) -> tuple[float, float]:
        """Amounts on either side of y, between which no loss is possible."""
        tiers, exposure = self._tiers_for(y), self._names.exposure
        if y < exposure[0]:
            return 0.0, exposure[0]
        last, following = (tiers.lumps + x for x in tiers.bulk.neighbours(y * TIE - tiers.lumps))
        beyond = exposure[tiers.largest].min(initial=np.inf)
        return min(last.max(), y * TIE), min(following.min(), beyond)

    def _over_factors(
        self, of_panel: OfPanel, y: float, allowed: float, expect: Callable[..., Any], workers: int
    ) -> Any:
        tiers = self._tiers_for(y)

        def given_scale(z: float, allowed: float) -> Any:
            conditionals = self._names.given(z)

            def at_nodes(x: np.ndarray, allowed: np.ndarray) -> np.ndarray:
                if self.meter.kept > _MOST_KEPT:
                    self._panels, self.meter.kept = {}, 0
                key = tiers.largest.start, z, x[0], x[-1]
                if (panel := self._panels.get(key)) is None:
                    self._panels[key] = panel = Panel(tiers, conditionals, x)
                    self.meter.kept += _KEPT_BY_PANEL
                return of_panel(panel, allowed)

            return expect(at_nodes, allowed, workers)

        if self._names.shared is None:
            return given_scale(0.0, allowed)
        return expect(lambda z, allowed: np.array([*map(given_scale, z, allowed)]), allowed, 1)

    def scalar(
        self, of_panel: OfPanel, y: float, allowed: float, ceiling: float, workers: int
    ) -> float:
        """The expectation of something in [0, ceiling] that involves no threshold above y."""
        if self._names.events.doubles_only and allowed < _NOISE_IN_DOUBLES * ceiling:
            raise OutOfReach("the copula computes in doubles only")

        def expect(f: AtNodes, allowed: float, workers: int) -> float:
            return _expectation(f, allowed, ceiling, workers)

        return self._over_factors(of_panel, y, allowed, expect, workers)

    def defaults(self, y: float, allowed: float, workers: int) -> np.ndarray:
        """For each name P(it defaults and L > y), and last P(L > y)."""

        def expect(f: AtNodes, allowed: float, workers: int) -> np.ndarray:
            return _expectations(f, self._names.members.size + 1, allowed, self._tolerance, workers)

        # A panel holds every name's value at every node.
        workers = 1 if self._names.members.size > 250_000 else workers
        return self._over_factors(
            lambda x, allowed: x.defaults(y, allowed), y, allowed, expect, workers
        )
