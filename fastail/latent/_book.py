"""One portfolio's results, by the exact route or within a tolerance, whichever serves."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from .. import _core
from ._lattice import Lattice
from ._levels import Level, OutOfReach
from ._losses import Losses
from ._measures import Measures, PreciseMeasures
from ._names import Names
from ._within import Within

_GUARD_DIGITS = 5


class Book:
    """Names, with their steps on a lattice if they fit one.

    With a `tolerance` the transform goes first, and the lattice serves where that fails.
    """

    def __init__(
        self, names: Names, lattice: Lattice | None, steps: np.ndarray, tolerance: float | None
    ) -> None:
        self.names, self._lattice, self._steps, self._tolerance = names, lattice, steps, tolerance

    @cached_property
    def losses(self) -> Losses:
        assert self._lattice
        return Losses(self.names._replace(exposure=self._steps), self._lattice.points)

    @cached_property
    def _within(self) -> Within:
        assert self._tolerance
        return Within(self.names, self._tolerance, patient=self._lattice is None)

    def _measures(self, workers: int) -> Measures:
        assert self._lattice
        amounts = self._lattice.amounts(np.arange(self._lattice.points))
        return Measures(self.losses, self.losses.masses(workers), amounts)

    def _either(self, approximate: Callable[[], Any], exact: Callable[[], Any]) -> Any:
        if self._tolerance is None:
            return exact()
        try:
            return approximate()
        except OutOfReach as reason:
            if self._lattice:
                return exact()
            from ..mp import PrecisionError

            raise PrecisionError(
                f"this result cannot be had within tolerance={self._tolerance:g}, because "
                f"{reason}; a larger tolerance, or rounding the exposures with unit=, may serve"
            ) from None

    def _approximate(self, name: str, options: tuple[Any, ...], workers: int, *point: Any) -> float:
        """At one point of floats or of mpf."""
        if name == "probability":
            upper, log = options
            value = self._within.measure(name, workers, upper, float(point[0]))
            if log and value == 0 and self._within.is_between_ends(float(point[0])):
                raise OutOfReach("it is too far in the tail")
            return float(_core.vector_log(value)) if log else value
        if name == "tranche_loss":
            attach, detach = map(float, point)
            return (
                self._within.measure(name, workers, attach, detach)
                if attach <= detach
                else math.nan
            )
        return self._within.measure(name, workers, Level.of(*point))

    def in_doubles(
        self, name: str, options: tuple[Any, ...], workers: int, *arrays: np.ndarray
    ) -> np.ndarray:
        """A method of `Measures`, at flat arrays."""
        if self._tolerance is None:
            return getattr(self._measures(workers), name)(*options, *arrays)

        def at(*point: float) -> float:
            return self._either(
                lambda: self._approximate(name, options, workers, *point),
                lambda: getattr(self._measures(workers), name)(*options, *np.array(point)[:, None])[
                    0
                ],
            )

        return np.array([at(*point) for point in zip(*arrays, strict=True)])

    def precisely(self, name: str, options: tuple[Any, ...], dps: int | None, *point: Any) -> Any:
        """A method of `PreciseMeasures`, at exact numbers. Without `dps` its masses are doubles."""
        from ..mp import mp

        def exact() -> Any:
            assert self._lattice
            masses = (
                self.losses.masses(1) if dps is None else self.losses.precise(dps + _GUARD_DIGITS)
            )
            measures = PreciseMeasures(masses, self._lattice.unit, dps)
            return getattr(measures, name)(*options[:1], *point)

        if dps is not None:
            return exact()
        plain = (options[0], False) if options else ()
        return self._either(lambda: mp.mpf(self._approximate(name, plain, 1, *point)), exact)

    def mean(self) -> float:
        return math.fsum(self.names.events.p[self.names.members] * self.names.exposure)

    def precise_mean(self) -> Any:
        from ..mp import mp, to_mpf

        assert self._lattice
        p = map(to_mpf, self.names.events._level[self.names.members].tolist())
        return mp.fdot(p, self._steps.tolist()) * to_mpf(self._lattice.unit)

    def contributions(self, level: Level, workers: int) -> np.ndarray:
        """Each name's exposure times its probability of default in the worst outcomes."""
        names = self.names

        def exact() -> np.ndarray:
            if level.above == 1 or not names.exposure.any():
                return names.events.p[names.members] * names.exposure
            point, share = self._measures(workers).worst(*level)
            defaults = self.losses.defaults(point, share, level.above * 1e-20, workers)
            return names.exposure * defaults / level.above

        if level.above == 0:
            return names.exposure * names.worst_outcome()
        return self._either(lambda: self._within.measure("contributions", workers, level), exact)

    def sample(self, count: int, generator: np.random.Generator) -> np.ndarray:
        if self._lattice is None:
            return self.names.sample(count, generator, self.names.exposure)
        return self._lattice.amounts(self.names.sample(count, generator, self._steps * 1.0))
