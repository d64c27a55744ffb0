"""A portfolio of names that differ, all dependent on one latent variable."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import numpy as np

from .._conventions import (
    NON_NEGATIVE,
    POSITIVE,
    PROBABILITY,
    REAL,
    Domain,
    Function,
    Numbers,
    Result,
    run_tasks,
    to_double,
    worker_count,
)
from .._conventions.errors import check_count
from .._parameters import common_shape, plain
from ..copulas import Copula
from ..copulas._protocol import check_copula
from ._events import Events
from ._first_pickles import level_and_square
from ._lattice import fit_lattice
from ._losses import Losses
from ._measures import Measures, PreciseMeasures

_AMOUNT = Domain(0, math.inf)
_GUARD_DIGITS = 5
_MOST_MASSES = 50_000_000


class Portfolio:
    """The loss L from names that each have their own probability, exposure and copula parameter.

    Name i defaults when Uᵢ > 1 − pᵢ and then loses its exposure. The Uᵢ are independent given one
    latent variable V. The last axis of the parameters is that of the names; any axes before it
    make an array of portfolios on one lattice, such as the same names at several dates.

    Parameters
    ----------
    copula : Copula
        The copula of (Uᵢ, V). The `rho` of a normal one is the factor loading, the square root of
        the asset correlation.
    p : array_like
        The probabilities of default.
    exposure : array_like
        The losses on default, net of recovery; not negative.
    unit : float, optional
        Round each exposure to the nearest multiple of this. By default nothing is rounded, and
        the unit is the largest of which all exposures are multiples (to 1e-14, relatively).

    Attributes
    ----------
    losses : ndarray
        The lattice: the multiples of `unit` from 0 to the total exposure.
    unit : float
    exposure : ndarray
        The exposures as they lie on the lattice.
    copula, p
    shape : tuple of int
        The shape of the array of portfolios; () for one.

    Raises
    ------
    ValueError
        If the lattice has more than 1,000,001 points, or names times points exceeds 2.5e8, or
        portfolios times points exceeds 5e7.

    Examples
    --------
    >>> book = fastail.latent.Portfolio(fastail.copulas.Normal(0.5), [0.01, 0.02], [1.5, 1])
    >>> book.losses
    array([0. , 0.5, 1. , 1.5, 2. , 2.5])
    >>> book.var(0.99)
    1.0
    """

    def __init__(
        self, copula: Copula, p: Numbers, exposure: Numbers, *, unit: Numbers = None
    ) -> None:
        self.copula = check_copula("copula", copula)
        p, exposure = PROBABILITY.check("p", p), NON_NEGATIVE.check("exposure", exposure)
        if unit is not None:
            POSITIVE.scalar("unit", unit)
            unit = POSITIVE.check("unit", unit)
        self._arguments = copula, p, exposure, unit
        full = common_shape(copula=copula.shape, p=np.shape(p), exposure=np.shape(exposure)) or (1,)
        exposure = np.broadcast_to(exposure, (*np.shape(exposure)[:-1], full[-1]))
        self._lattice = lattice = fit_lattice(exposure, unit)
        if (count := math.prod(full[:-1])) * lattice.points > _MOST_MASSES:
            raise ValueError(
                f"{count:,} portfolios of {lattice.points:,} losses each are too many at once: "
                f"the limit is {_MOST_MASSES:,} losses in all"
            )
        self.shape, self.p, self.unit = full[:-1], to_double(p), float(lattice.unit)
        self.losses = lattice.amounts(np.arange(lattice.points))
        self.exposure = np.where(exposure == exposure, lattice.amounts(lattice.steps), np.nan)
        self.losses.flags.writeable = self.exposure.flags.writeable = False

        events, rows = Events(copula, "p", p, full), (count, full[-1])
        names, steps = np.arange(events.size).reshape(rows), events.flatten(lattice.steps)
        valid = (events.valid & ~np.isnan(events.flatten(self.exposure))).reshape(rows).all(axis=1)
        self._members = [Losses(events, own, steps[own], lattice.points) for own in names]
        self._index = np.where(valid, np.arange(rows[0]), np.nan)

    def __reduce__(self) -> tuple[Any, ...]:
        *arguments, unit = self._arguments
        return partial(Portfolio, unit=unit), tuple(arguments)

    def __setstate__(self, state: dict[str, Any]) -> None:
        members, p = state["_members"], state["p"]
        if members and (exact := level_and_square(members[0]._events)[0]).dtype == object:
            p = exact
        Portfolio.__init__(self, state["copula"], p, state["exposure"], unit=state["_lattice"].unit)

    def __repr__(self) -> str:
        many = f", shape {self.shape}" if self.shape else ""
        size = f"{self.exposure.shape[-1]} names, {self.losses.size} losses"
        return f"<Portfolio of {size} in units of {self.unit:g}{many}>"

    def _compute(self, workers: int | None, log: bool = False) -> np.ndarray:
        """The masses of all portfolios, with threads over portfolios or else within each."""
        workers, count = worker_count(workers), len(self._members)
        masses = np.full((count, self.losses.size), np.nan)

        def task(i: int) -> None:
            if self._index[i] == i:
                masses[i] = self._members[i].masses(workers if count < workers else 1, log)

        run_tasks(task, count, 1 if count < workers else workers)
        return masses

    def pmf(
        self, *, log: bool = False, dps: int | None = None, workers: int | None = None
    ) -> np.ndarray:
        """Return the probability of each of `losses`, along the last axis.

        Each has relative accuracy, however small it is, and none is negative.

        Examples
        --------
        >>> independent = fastail.copulas.Independence()
        >>> fastail.latent.Portfolio(independent, [0.01, 0.01, 0.5, 0.99], 1).pmf()
        array([4.90050e-03, 4.90149e-01, 4.95050e-01, 9.85100e-03, 4.95000e-05])
        """
        shape = (*self.shape, self.losses.size)
        if dps is None:
            return self._compute(workers, log).reshape(shape)
        dps = check_count("dps", dps)
        precise = partial(self._precisely, "mass", dps)
        function = Function({"point": REAL, "the portfolio": REAL}, np.add, precise=precise)
        points = np.arange(self.losses.size)
        return function(points, self._index.reshape(*self.shape, 1), log=log, dps=dps)

    def _measure(
        self, name: str, arguments: dict[str, Domain], values: tuple[Numbers, ...], *options: Any
    ) -> Result:
        dps, workers = options[:2]
        masses = self._compute(workers) if dps is None else None
        function = Function(
            {**arguments, "the portfolio": REAL},
            partial(self._in_doubles, name, masses),
            precise=partial(self._precisely, name, dps),
            cost=200,
            explain=_explain_tranche if name == "tranche_loss" else None,
        )
        return function.call((*values, plain(self._index.reshape(self.shape))), False, *options)

    def _in_doubles(self, name: str, masses: Any, *arrays: np.ndarray) -> np.ndarray:
        *arguments, index = np.broadcast_arrays(*arrays)
        result = np.empty(index.shape)
        for i in np.unique(index).astype(int):
            measures = Measures(self._members[i], masses[i], self.losses)
            result[index == i] = getattr(measures, name)(*(x[index == i] for x in arguments))
        return result

    def _precisely(self, name: str, dps: int | None, *point: Any) -> Any:
        member = self._members[int(point[-1])]
        masses = member.masses(1) if dps is None else member.precise(dps + _GUARD_DIGITS)
        return getattr(PreciseMeasures(masses, self._lattice.unit, dps), name)(*point[:-1])

    def var(
        self, level: Numbers, *, dps: int | None = None,
        workers: int | None = None, errors: str = "raise", out: Any = None,
    ) -> Result:  # fmt: skip
        """Return the value at risk: the least loss x on the lattice with P(L ≤ x) ≥ level.

        Examples
        --------
        >>> fastail.latent.Portfolio(fastail.copulas.Normal(0.5), [0.01] * 100, 0.6).var(0.999)
        12.0
        """
        return self._measure("var", {"level": PROBABILITY}, (level,), dps, workers, errors, out)

    def expected_shortfall(
        self, level: Numbers, *, dps: int | None = None,
        workers: int | None = None, errors: str = "raise", out: Any = None,
    ) -> Result:  # fmt: skip
        """Return the mean of the worst 1 − level of outcomes: VaR + E[(L − VaR)⁺] / (1 − level).

        This is the coherent measure, which takes only part of the atom at VaR. At 0 it is the mean.

        Examples
        --------
        >>> book = fastail.latent.Portfolio(fastail.copulas.Independence(), [0.5, 0.5], 1)
        >>> book.expected_shortfall([0, 0.5, 0.75])
        array([1. , 1.5, 2. ])
        """
        options = dps, workers, errors, out
        return self._measure("expected_shortfall", {"level": PROBABILITY}, (level,), *options)

    def tranche_loss(
        self, attach: Numbers, detach: Numbers, *, dps: int | None = None,
        workers: int | None = None, errors: str = "raise", out: Any = None,
    ) -> Result:  # fmt: skip
        """Return the expected loss of a tranche: E[min(max(L − attach, 0), detach − attach)].

        The two points and the result are amounts, in the exposures' units. Neither point need lie
        on the lattice, and `detach` may be infinite.

        Examples
        --------
        >>> book = fastail.latent.Portfolio(fastail.copulas.Independence(), [0.5, 0.5], 1)
        >>> book.tranche_loss(0.5, 1.5)
        0.5
        """
        arguments = {"attach": NON_NEGATIVE, "detach": _AMOUNT}
        return self._measure("tranche_loss", arguments, (attach, detach), dps, workers, errors, out)


def _explain_tranche(attach: Any, detach: Any, index: Any) -> tuple[str, str]:
    return "detach", f"must be at least attach = {attach}"
