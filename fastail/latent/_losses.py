"""The distribution of one portfolio's loss on its lattice."""

from __future__ import annotations

import copy
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from .. import _core
from .._conventions import run_tasks
from .._numerics import Panels, integrate_shared
from . import _mixing, _recursion
from ._best_effort import best_effort
from ._events import Events
from ._lattice import MOST_WORK, equal_names
from ._names import Conditionals, Names, default_of, traits
from ._shared_scale import SCORE_LIMIT

_TOLERANCE = 2e-13  # on each panel, for up to a thousand names
_SCALE_LENIENCY = 100  # for the integral over a shared scale, of integrals over the factor
_SCALE_EDGES = np.array([-SCORE_LIMIT, -16, -8, -3, 3, 8, 16, SCORE_LIMIT])
_CELLS_PER_TASK = 400_000  # names times points, summed over panels: a few milliseconds
_MOST_HELD = 1 << 22  # rows of nodes times results
_FEW = 150  # names, up to which grouping them and dropping masses gain nothing
_MOST_PRECISE_CELLS = 200_000
_DOUBLE_DIGITS = 15


class Losses:
    """The names of one portfolio, whose exposures are steps on a lattice of `points`.

    Results are kept, since every risk measure starts from them.
    """

    def __init__(self, names: Names, points: int) -> None:
        # Small exposures go first, which keeps the lattice short for longest.
        steps = names.exposure
        self._order = np.argsort(steps, kind="stable")[np.count_nonzero(steps == 0) :]
        self._all, self._book = names, names.taken(self._order)
        self._events, self._names, self._steps, _ = self._book
        self._size, self._points = min(int(steps.sum()) + 1, points), points
        self._cells = self._size * max(1, self._order.size)
        self._known: dict[Any, Any] = {}

    @property
    def _tolerance(self) -> float:
        return self._events.leniency * _TOLERANCE * max(1, self._names.size / 1000) ** 0.5

    @cached_property
    def _groups(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Of equal names: one name of each group, the groups' sizes, and each name's group."""
        if self._names.size <= _FEW:
            each = np.arange(self._names.size)
            return each, np.ones_like(each), each
        return equal_names(self._steps, [x[self._names] for x in traits(self._events)])

    def masses(self, workers: int | None, log: bool = False) -> np.ndarray:
        """The probability of each point of the lattice, or its logarithm."""
        key = "log" if log else "value"
        if key not in self._known:
            found = None
            if not self._events.beyond_doubles[self._names].any():
                find = self._doubtful if self._events.doubles_only else self._in_doubles
                found = find(workers, log)
            if found is None:
                found = self._by_mpmath(log)
            self._known[key] = np.full(self._points, -np.inf if log else 0.0)
            self._known[key][: self._size] = np.minimum(found[: self._size], 0 if log else 1)
        return self._known[key]

    def _in_doubles(self, workers: int | None, log: bool) -> np.ndarray | None:
        if not self._names.size:
            return np.array([0.0 if log else 1.0])
        if not log:
            return self._over_scale(self._values, self._size, workers)
        doubtful = self._events.doubles_only  # Then `masses` would warn a second time.
        values = (
            self._in_doubles(workers, False) if doubtful else self.masses(workers)[: self._size]
        )
        if values is None:
            return None
        logs, lost = _core.vector_log(values), (values < 1e-300) & self._attainable
        if not lost.any():
            return logs
        found = self._over_scale(self._logarithms, self._size, workers, log=True)
        return None if found is None else np.where(lost, found, logs)

    def _with_events(self, events: Events) -> Losses:
        other = copy.copy(self)
        other._events, other._book = events, self._book._replace(events=events)
        return other

    def _doubtful(self, workers: int | None, log: bool) -> np.ndarray | None:
        def compute(events: Events, which: np.ndarray) -> np.ndarray:
            found = self._with_events(events)._in_doubles(workers, log)
            if found is None:
                return np.full(which.size, np.nan)
            return found[which] if log else np.log(found[which])

        logs = best_effort(self._events, compute, self._size)
        return None if np.isnan(logs).any() else logs if log else np.exp(logs)

    def _over_scale(
        self,
        given: Callable[..., np.ndarray | None],
        size: int,
        workers: int | None,
        log: bool = False,
    ) -> np.ndarray | None:
        """``given(conditionals, workers)``, or under the t model its mean over the shared scale."""
        if self._book.shared is None:
            return given(self._events, workers)

        def evaluate(z: np.ndarray, log_density: np.ndarray, *outs: np.ndarray) -> None:
            found = [given(self._book.given(score), 1) for score in z[0]]
            terms = np.array([np.full(size, np.nan) if x is None else x for x in found])
            sums = _mixing.sum_logs((terms if log else _core.vector_log(terms)) + log_density.T)
            outs[0][0], outs[1][0] = sums if log else _core.vector_exp(sums)

        panels = _one_by_one(evaluate, size, workers)
        total = integrate_shared(panels, _SCALE_EDGES, size, _SCALE_LENIENCY * self._tolerance, log)
        if log and total is not None:  # A mass may owe itself to scales beyond those of the edges.
            ends = np.logaddexp.reduce(
                panels(_SCALE_EDGES[[0, -1]] - 0.5, _SCALE_EDGES[[0, -1]] + 0.5)[0]
            )
            if (ends > total - 25).any():
                return None
        return total

    def _recur(
        self, conditionals: Conditionals, workers: int | None, least: float, *threshold: Any
    ) -> np.ndarray | None:
        """Integrate what `Recursion` gives. Only results of at least `least` keep their digits."""
        first, counts, _ = self._groups
        names, steps = self._names[first], self._steps[first]
        size, ending = first.size if threshold else self._size, threshold or (self._size - 1,)

        def weigh(x: np.ndarray, density: np.ndarray, *outs: np.ndarray) -> None:
            chances = conditionals.chance(x, names)
            recursion = _recursion.Recursion(steps, counts, 1e-19 * least / self._size, *ending)
            recursion.integrate(chances, density, *outs)
            if least:
                np.maximum(outs[1] - 1e-15 * least, 0, out=outs[1])
            if np.isnan(chances.sum()):
                outs[1][:] = np.nan

        per_task = max(1, _CELLS_PER_TASK // self._cells)
        if even := _mixing.even_nodes(conditionals, names, counts):
            step = max(1, _MOST_HELD // size)
            parts = ([y[i : i + step] for y in even] for i in range(0, len(even[0]), step))
            total = sum(_in_tasks(weigh, size, workers, per_task, *x)[0].sum(axis=0) for x in parts)
            return np.asarray(total) if np.isfinite(total).all() else None

        def panels(left: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            x, log_density = _mixing.nodes(left, right)
            return _in_tasks(weigh, size, workers, per_task, x, _core.vector_exp(log_density))

        edges = _mixing.first_edges(conditionals, self._names)
        return integrate_shared(panels, edges, size, self._tolerance)

    def _least_mass(self, conditionals: Conditionals) -> float:
        """A guess from below. The least is usually that of no default, or of all."""
        if self._names.size <= _FEW:
            return 0.0
        first, counts, _ = self._groups
        chances = conditionals.chance(_mixing.SCAN, self._names[first])
        logs = [(_core.vector_log(default_of(x)) * counts).sum(axis=1) for x in (chances, -chances)]
        return 1e-8 * float(_core.vector_exp((logs - _mixing.SCAN**2 / 2).max(axis=1).min()))

    def _values(self, conditionals: Conditionals, workers: int | None) -> np.ndarray | None:
        least = self._least_mass(conditionals)
        found = self._recur(conditionals, workers, least)
        if found is not None and (found < least).any() and (found < least)[self._attainable].any():
            return self._recur(conditionals, workers, 0.0)
        return found

    def _logarithms(self, conditionals: Conditionals, workers: int | None) -> np.ndarray | None:
        """From a slower recursion that cannot underflow."""

        def evaluate(x: np.ndarray, log_density: np.ndarray, *outs: np.ndarray) -> None:
            logit, terms = conditionals.logit(x, self._names), np.empty((x.size, self._size))
            _recursion.log_masses(logit, self._steps, terms)
            outs[0][0], outs[1][0] = _mixing.sum_logs(terms + log_density.T)
            if np.isnan(logit).any():
                outs[1][0] = np.nan

        if self._cells > MOST_WORK:
            raise ValueError(
                "some masses underflow, and their logarithms are computed only up to "
                f"{MOST_WORK:.2g} names times points: take np.log of the masses"
            )
        panels = _one_by_one(evaluate, self._size, workers)
        edges = _mixing.first_edges(conditionals, self._names)
        while True:
            found = integrate_shared(panels, edges, self._size, self._tolerance, log=True)
            if found is None:
                return None
            # Past this score the normal tail is negligible beside the least mass.
            needed = np.sqrt(2 * (40 - found[found > -np.inf].min()))
            if needed <= edges[-1]:
                return found
            outer = np.geomspace(edges[-1], 1.01 * needed, 2 + int(np.log2(needed / edges[-1])))[1:]
            edges = np.concatenate([-outer[::-1], edges, outer])

    @cached_property
    def _attainable(self) -> np.ndarray:
        """Which points are sums of exposures."""
        sums = 1
        for step, count in zip(*(x.tolist() for x in np.unique_counts(self._steps)), strict=True):
            for power in range(count.bit_length()):  # 1, 2, 4, ... names, and then the rest.
                sums |= sums << step * min(1 << power, count + 1 - (1 << power))
        packed = np.frombuffer(sums.to_bytes(self._size // 8 + 1, "little"), np.uint8)
        return np.unpackbits(packed, bitorder="little")[: self._size] > 0

    def greatest(self) -> int:
        """The highest point that the loss can reach."""
        return int(self._steps[self._book.worst_outcome()].sum()) if self._names.size else 0

    def defaults(self, point: int, share: float, least: float, workers: int | None) -> np.ndarray:
        """For each name P(it defaults, L > point) + share P(it defaults, L = point).

        Each is right relatively, or to 1e-15 of `least`.
        """
        result = np.zeros(self._all.members.size)
        if not self._names.size:
            return result

        def compute(events: Events, which: np.ndarray) -> np.ndarray:
            losses, size = self._with_events(events), self._groups[0].size
            found = losses._over_scale(
                lambda *x: losses._recur(*x, least, point + 1, share), size, workers
            )
            return np.full(which.size, np.nan) if found is None else _core.vector_log(found[which])

        groups = np.arange(self._groups[0].size)
        doubtful = self._events.doubles_only
        logs = (
            best_effort(self._events, compute, groups.size)
            if doubtful
            else compute(self._events, groups)
        )
        if np.isnan(logs).any() or self._events.beyond_doubles[self._names].any():
            from ..mp import PrecisionError

            raise PrecisionError("doubles cannot give these contributions to their tolerance")
        result[self._order] = _core.vector_exp(logs)[self._groups[2]]
        return result

    def _by_mpmath(self, log: bool) -> np.ndarray:
        from .. import mp

        if self._book.shared is not None:
            raise mp.PrecisionError("doubles cannot give this loss distribution to their tolerance")
        if self._cells > _MOST_PRECISE_CELLS:
            raise mp.PrecisionError(
                "doubles cannot give this loss distribution to their tolerance, and it is too "
                "large to go to mpmath unasked; give dps=15, which is slow"
            )
        masses = self.precise(_DOUBLE_DIGITS)
        with mp.working(2 * _DOUBLE_DIGITS):
            return np.array([mp.mp.log(x) if log else x for x in masses], float)

    def precise(self, dps: int) -> list[Any]:
        """The probabilities in mpmath, right to `dps` digits."""
        from .. import mp

        if dps not in self._known:
            self._known[dps] = [mp.mp.convert(x) for x in mp.certain(self._precise, [], dps)]
        return self._known[dps]

    def _precise(self) -> list[Any]:
        import itertools

        from ..mp import latent

        events, steps = [self._events.precise(i) for i in self._names], self._steps.tolist()
        edges = _mixing.first_edges(self._events, self._names)
        masses = latent.expectations(
            lambda x: latent.loss_masses((event.at(x) for event in events), steps),
            itertools.pairwise(edges.tolist()),
            [x for event in events for x in event.jumps()],
            extend=True,
        )
        return masses + [0] * (self._points - self._size)


def _in_tasks(
    evaluate: Callable[..., None], size: int, workers: int | None, per_task: int, *rows: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Values and errors from ``evaluate(*rows, values, errors)``, a few rows at a time."""
    values, errors = np.empty((2, len(rows[0]), size))

    def task(number: int) -> None:
        part = slice(number * per_task, (number + 1) * per_task)
        evaluate(*(x[part] for x in (*rows, values, errors)))

    run_tasks(task, -(-len(values) // per_task), workers)
    return values, errors


def _one_by_one(evaluate: Callable[..., None], size: int, workers: int | None) -> Panels:
    return lambda left, right: _in_tasks(evaluate, size, workers, 1, *_mixing.nodes(left, right))
