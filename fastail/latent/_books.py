"""The array of loan books behind a `Portfolio`, and how a measure is evaluated for each."""

from __future__ import annotations

import math
from functools import partial
from typing import Any, cast

import numpy as np

from .._conventions import (
    REAL,
    Domain,
    Function,
    Labels,
    Numbers,
    Result,
    run_tasks,
    to_double,
    worker_count,
)
from .._parameters import plain, read_only
from ..copulas import Copula, Normal
from ._book import Book
from ._events import Events
from ._lattice import Lattice, fit_lattice, onto_unit, work
from ._names import Names, traits
from ._shared_scale import SharedScale

_CHEAP = 1e6  # names times points, up to which the exact route is the faster


class Books:
    """What the public methods of `Portfolio` are built on."""

    copula: Copula
    p: Any
    exposure: np.ndarray
    tolerance: float | None
    df: Any
    shape: tuple[int, ...]
    _labels: Labels

    def _set_books(self, events: Events, exposure: np.ndarray, unit: Any) -> None:
        rows = math.prod(self.shape), events.shape[-1]
        kinds = [x.reshape(events.shape) for x in traits(events)]
        self._fit = fit_lattice(exposure, unit, kinds, rows[0])
        lattice = self._lattice() if self.tolerance is None or self.unit is not None else None
        amounts = to_double(exposure) if unit is None else onto_unit(to_double(exposure), unit)
        if lattice:
            amounts = np.where(amounts == amounts, lattice.amounts(lattice.steps), np.nan)
        self.exposure = read_only(amounts)
        if np.isinf(np.nansum(amounts, axis=-1)).any():
            raise ValueError("the sum of the exposures is beyond the largest double")
        cheap = lattice and work(lattice.steps, kinds, _CHEAP) <= _CHEAP
        tolerance = None if cheap else self.tolerance

        amounts, df = (
            events.flatten(amounts),
            events.flatten(np.inf if self.df is None else self.df),
        )
        valid = (events.valid & ~np.isnan(amounts + df)).reshape(rows).all(axis=1)
        steps = events.flatten(lattice.steps if lattice else 0)
        shared = None
        if self.df is not None:
            shared = SharedScale(events, events.flatten(cast(Normal, self.copula).rho), df)
        self._books = []
        for own in np.arange(events.size).reshape(rows):
            names = Names(events, own, amounts[own], shared if (df[own] < np.inf).any() else None)
            self._books.append(Book(names, lattice, steps[own], tolerance))
        self._index = np.where(valid, np.arange(rows[0]), np.nan).reshape(self.shape)

    def _lattice(self) -> Lattice:
        if isinstance(self._fit, Lattice):
            return self._fit
        raise ValueError(self._fit.message(has_tolerance=self.tolerance is not None))

    @property
    def unit(self) -> float | None:
        """The step of the lattice of losses, or None if there is none."""
        return float(self._fit.unit) if isinstance(self._fit, Lattice) else None

    def _each(self, task: Any, books: Any, workers: int | None) -> None:
        """Call ``task(i, workers)``, with threads over the portfolios or else within each."""
        workers, valid = worker_count(workers), [i for i in books if self._index.flat[i] == i]
        few = len(valid) < workers
        run_tasks(
            lambda i: task(valid[i], workers if few else 1), len(valid), 1 if few else workers
        )

    def _check_dps(self, dps: int | None) -> None:
        if dps is not None:
            self._lattice()
            if any(book.names.shared for book in self._books):
                from ..mp import PrecisionError

                raise PrecisionError("with df, a portfolio is computed in doubles only")

    def _measure(
        self, name: str, arguments: dict[str, Domain], values: tuple[Numbers, ...],
        options: tuple[Any, ...], upper: bool | None = None,
    ) -> Result:  # fmt: skip
        log, dps, workers, errors, out = options
        self._check_dps(dps)
        plain_mode, log_mode = (() if upper is None else (upper, x) for x in (False, True))
        function = Function(
            {**arguments, "the portfolio": REAL},
            partial(self._in_doubles, name, plain_mode, workers),
            partial(self._in_doubles, name, log_mode, workers),
            precise=partial(self._precisely, name, plain_mode, dps),
            cost=200,
            explain=_explain_tranche if name == "tranche_loss" else None,
        )
        index = self._labels.leading.attach(plain(self._index))
        return function.call((*values, index), log, dps, 1, errors, out)

    def _in_doubles(self, name: str, mode: Any, workers: Any, *arrays: np.ndarray) -> np.ndarray:
        *arguments, index = np.broadcast_arrays(*arrays)
        result = np.empty(index.shape)

        def task(i: int, workers: int) -> None:
            own, book = index == i, self._books[i]
            if name == "mean":
                result[own] = book.mean()
            else:
                result[own] = book.in_doubles(name, mode, workers, *(x[own] for x in arguments))

        self._each(task, np.unique(index).astype(int), workers)
        return result

    def _precisely(self, name: str, mode: Any, dps: int | None, *point: Any) -> Any:
        book = self._books[int(point[-1])]
        return (
            book.precise_mean() if name == "mean" else book.precisely(name, mode, dps, *point[:-1])
        )


def _explain_tranche(attach: Any, detach: Any, index: Any) -> tuple[str, str]:
    return "detach", f"must be at least attach = {attach}"
