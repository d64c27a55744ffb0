"""The distribution of one portfolio's loss on its lattice."""

from typing import Any

import numpy as np

from .. import _core
from .._conventions import run_tasks
from .._numerics import Panels, integrate_shared
from . import _mixing, _recursion
from ._best_effort import best_effort
from ._events import Events

_TOLERANCE = 2e-13  # on each panel, for up to a thousand names
_CELLS_PER_TASK = 200_000  # names times points, summed over panels: a few milliseconds
_MOST_PRECISE_CELLS = 200_000
_DOUBLE_DIGITS = 15


class Losses:
    """The names of one portfolio, as indices into `events`, and their steps on the lattice.

    Results are kept, since every risk measure starts from them.
    """

    def __init__(self, events: Events, names: np.ndarray, steps: np.ndarray, points: int) -> None:
        # Small exposures go first, which keeps the lattice short for longest.
        order = np.argsort(steps, kind="stable")[np.count_nonzero(steps == 0) :]
        self._events, self._names, self._steps = events, names[order], steps[order]
        self._size, self._points = int(steps.sum()) + 1, points
        self._cells = self._size * max(1, order.size)
        self._tolerance = events.leniency * _TOLERANCE * max(1, order.size / 1000) ** 0.5
        self._known: dict[Any, Any] = {}

    def masses(self, workers: int | None, log: bool = False) -> np.ndarray:
        """The probability of each point of the lattice, or its logarithm."""
        key = "log" if log else "value"
        if key not in self._known:
            found = None
            if not self._events.beyond_doubles[self._names].any():
                with np.errstate(all="ignore"):
                    find = self._doubtful if self._events.doubles_only else self._in_doubles
                    found = find(workers, log)
            if found is None:
                found = self._by_mpmath(log)
            self._known[key] = np.full(self._points, -np.inf if log else 0.0)
            self._known[key][: self._size] = np.minimum(found[: self._size], 0 if log else 1)
        return self._known[key]

    def _in_doubles(self, workers: int | None, log: bool) -> np.ndarray | None:
        return self._logarithms(workers) if log else self._values(workers)

    def _doubtful(self, workers: int | None, log: bool) -> np.ndarray | None:
        def compute(events: Events, which: np.ndarray) -> np.ndarray:
            found = Losses(events, self._names, self._steps, self._size)._in_doubles(workers, log)
            if found is None:
                return np.full(which.size, np.nan)
            return found[which] if log else np.log(found[which])

        logs = best_effort(self._events, compute, self._size)
        return None if np.isnan(logs).any() else logs if log else np.exp(logs)

    def _in_tasks(self, evaluate: Any, workers: int | None, per_task: int) -> Panels:
        def panels(left: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            values, errors = np.empty((2, left.size, self._size))

            def task(number: int) -> None:
                part = slice(number * per_task, (number + 1) * per_task)
                with np.errstate(all="ignore"):
                    evaluate(*_mixing.nodes(left[part], right[part]), values[part], errors[part])

            run_tasks(task, -(-left.size // per_task), workers)
            return values, errors

        return panels

    def _values(self, workers: int | None) -> np.ndarray | None:
        def evaluate(x: np.ndarray, log_density: np.ndarray, *outs: np.ndarray) -> None:
            chances = self._events.chance(x, self._names)
            _recursion.integrate_panels(chances, _core.vector_exp(log_density), self._steps, *outs)

        if not self._names.size:
            return np.ones(1)
        panels = self._in_tasks(evaluate, workers, max(1, 2 * _CELLS_PER_TASK // self._cells))
        edges = _mixing.first_edges(self._events, self._names)
        return integrate_shared(panels, edges, self._size, self._tolerance)

    def _logarithms(self, workers: int | None) -> np.ndarray | None:
        """Logarithms of the values, or if some underflow, from a slower recursion that cannot."""

        def evaluate(x: np.ndarray, log_density: np.ndarray, *outs: np.ndarray) -> None:
            logit, terms = self._events.logit(x, self._names), np.empty((x.size, self._size))
            _recursion.log_masses(logit, self._steps, terms)
            outs[0][0], outs[1][0] = _mixing.sum_logs(terms + log_density.T)
            if np.isnan(logit).any():
                outs[1][0] = np.nan

        doubtful = self._events.doubles_only  # Then `masses` would warn a second time.
        values = self._values(workers) if doubtful else self.masses(workers)[: self._size]
        if values is None:
            return None
        logs, lost = _core.vector_log(values), (values < 1e-300) & self._attainable()
        if not lost.any():
            return logs
        panels = self._in_tasks(evaluate, workers, 1)
        edges = _mixing.first_edges(self._events, self._names)
        while True:
            found = integrate_shared(panels, edges, self._size, self._tolerance, log=True)
            if found is None:
                return None
            # Past this score the normal tail is negligible beside the least mass.
            needed = np.sqrt(2 * (40 - found[found > -np.inf].min()))
            if needed <= edges[-1]:
                return np.where(lost, found, logs)
            outer = np.geomspace(edges[-1], 1.01 * needed, 2 + int(np.log2(needed / edges[-1])))[1:]
            edges = np.concatenate([-outer[::-1], edges, outer])

    def _attainable(self) -> np.ndarray:
        """Which points are sums of exposures."""
        sums = 1
        for step in self._steps.tolist():
            sums |= sums << step
        packed = np.frombuffer(sums.to_bytes(self._size // 8 + 1, "little"), np.uint8)
        return np.unpackbits(packed, bitorder="little")[: self._size] > 0

    def _by_mpmath(self, log: bool) -> np.ndarray:
        import mpmath

        from .. import mp

        if self._cells > _MOST_PRECISE_CELLS:
            raise mp.PrecisionError(
                "doubles cannot give this loss distribution to their tolerance, and it is too "
                "large to go to mpmath unasked; give dps=15, which is slow"
            )
        masses = self.precise(_DOUBLE_DIGITS)
        with mp.working(2 * _DOUBLE_DIGITS):
            return np.array([mpmath.log(x) if log else x for x in masses], float)

    def precise(self, dps: int) -> list[Any]:
        """The probabilities in mpmath, right to `dps` digits."""
        from .. import mp

        if dps not in self._known:
            self._known[dps] = mp.certain(self._precise, [], dps)
        return self._known[dps]

    def _precise(self) -> list[Any]:
        import itertools

        from ..mp import latent

        events, steps = [self._events.precise(i) for i in self._names], self._steps.tolist()
        with np.errstate(all="ignore"):
            edges = _mixing.first_edges(self._events, self._names)
        masses = latent.expectations(
            lambda x: latent.loss_masses((event.at(x) for event in events), steps),
            itertools.pairwise(edges.tolist()),
            [x for event in events for x in event.jumps()],
            extend=True,
        )
        return masses + [0] * (self._points - self._size)
