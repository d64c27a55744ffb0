"""A portfolio of names that differ, all dependent on one latent variable."""

from __future__ import annotations

import math
from functools import cached_property, partial
from typing import Any

import numpy as np

from .._conventions import (
    NON_NEGATIVE,
    POSITIVE,
    PROBABILITY,
    REAL,
    Domain,
    Errors,
    Function,
    Numbers,
    Result,
    Results,
    align,
    check_count,
    isolated,
    one_minus,
    to_double,
    to_exact,
    worker_count,
)
from .._parameters import common_shape, read_only, with_labels
from .._sampling import sample_shape
from ..copulas import Copula, Normal
from ..copulas._protocol import aligned, check_copula
from ._books import Books
from ._events import Events
from ._first_pickles import level_and_square
from ._levels import Level
from ._shared_scale import DEGREES_OF_FREEDOM

_AMOUNT = Domain(0, math.inf)
_TOLERANCE = Domain(1e-12, 0.1)
_MOST_NAMES = 20_000_000


class Portfolio(Books):
    """The loss L from names that each have their own probability, exposure and copula parameter.

    Name i defaults when Uᵢ > 1 − pᵢ and then loses its exposure. The Uᵢ are independent given one
    latent variable V. The last axis of the parameters is that of the names; any axes before it
    make an array of portfolios, such as the same names at several dates.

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
    tolerance : float, optional
        The relative error allowed, from 1e-12 to 0.1. With it the exposures need lie on no
        lattice, and a result that cannot meet it raises `PrecisionError`. Without it, results
        are exact.
    df : float, optional
        With a `Normal` copula, use the t model with this many degrees of freedom, at least 0.1:
        one chi-square variable scales the assets of all names.

    Attributes
    ----------
    losses : ndarray
        The lattice: the multiples of `unit` from 0 to the total exposure.
    unit : float or None
        None if the exposures lie on no lattice within the limits.
    exposure : ndarray
        The exposures, after any rounding.
    copula, p, tolerance, df
        As given.
    shape : tuple of int
        The shape of the array of portfolios; () for one.

    Raises
    ------
    ValueError
        Without `tolerance`, if the lattice is too large. The message says what would serve.

    Examples
    --------
    >>> book = fastail.latent.Portfolio(fastail.copulas.Normal(0.5), [0.01, 0.02], [1.5, 1])
    >>> book.losses
    array([0. , 0.5, 1. , 1.5, 2. , 2.5])
    >>> book.var(0.99)
    1.0
    """

    @isolated
    def __init__(
        self, copula: Copula, p: Numbers, exposure: Numbers, *,
        unit: Numbers = None, tolerance: float | None = None, df: Numbers = None,
    ) -> None:  # fmt: skip
        named = {"copula": check_copula("copula", copula), "p": p, "df": df, "exposure": exposure}
        self._labels, (self.copula, p, df, exposure) = aligned(named, "names")
        p, exposure = PROBABILITY.check("p", p), NON_NEGATIVE.check("exposure", exposure)
        if unit is not None:
            POSITIVE.scalar("unit", unit)
            unit = POSITIVE.check("unit", unit)
        self.tolerance = None if tolerance is None else _TOLERANCE.scalar("tolerance", tolerance)
        self.p, self.df = to_double(p), None if df is None else _checked_df(copula, df)
        self._arguments = p, exposure, unit
        shapes = {"p": np.shape(p), "exposure": np.shape(exposure), "df": np.shape(df)}
        full = common_shape(copula=self.copula.shape, **shapes) or (1,)
        if math.prod(full) > _MOST_NAMES:
            raise ValueError(f"the limit is {_MOST_NAMES:,} names in all, got {math.prod(full):,}")
        self.shape, events = full[:-1], Events(self.copula, "p", p, full)
        exposure = np.broadcast_to(exposure, (*np.shape(exposure)[:-1], full[-1]))
        self._set_books(events, exposure, unit)

    def __reduce__(self) -> tuple[Any, ...]:
        *arguments, unit = self._arguments
        p, exposure, df = with_labels(self._labels, [*arguments, self.df])
        build = partial(Portfolio, unit=unit, tolerance=self.tolerance, df=df)
        return build, (self.copula, p, exposure)

    def __setstate__(self, state: dict[str, Any]) -> None:
        members, p = state["_members"], state["p"]
        if members and (exact := level_and_square(members[0]._events)[0]).dtype == object:
            p = exact
        Portfolio.__init__(self, state["copula"], p, state["exposure"], unit=state["_lattice"].unit)

    def __repr__(self) -> str:
        many = f", shape {self.shape}" if self.shape else ""
        if self.tolerance is None:
            how = f"{self._lattice().points} losses in units of {self.unit:g}"
        else:
            how = f"within {self.tolerance:g}"
        return f"<Portfolio of {self.exposure.shape[-1]} names, {how}{many}>"

    @cached_property
    @isolated
    def losses(self) -> np.ndarray:
        """The lattice: the multiples of `unit` from 0 to the total exposure."""
        return read_only(self._lattice().amounts(np.arange(self._lattice().points)))

    @isolated
    def pmf(
        self, *, log: bool = False, dps: int | None = None, workers: int | None = None
    ) -> Results:
        """Return the probability of each of `losses`, along the last axis.

        Each has relative accuracy, however small it is, and none is negative. This needs a
        lattice, also with `tolerance`.

        Parameters
        ----------
        log, dps, workers
            As for `fastail.tail_dependence`.

        Returns
        -------
        ndarray or the kind of container given
            The probabilities, or their logarithms.

        Examples
        --------
        >>> independent = fastail.copulas.Independence()
        >>> fastail.latent.Portfolio(independent, [0.01, 0.01, 0.5, 0.99], 1).pmf()
        array([4.90050e-03, 4.90149e-01, 4.95050e-01, 9.85100e-03, 4.95000e-05])
        """
        self._check_dps(dps)
        points = self._lattice().points
        if dps is None:
            masses = np.full((len(self._books), points), np.nan)

            def task(i: int, workers: int) -> None:
                masses[i] = self._books[i].losses.masses(workers, log)

            self._each(task, range(len(self._books)), workers)
        else:
            precise = partial(self._precisely, "mass", (), check_count("dps", dps))
            function = Function({"point": REAL, "the portfolio": REAL}, np.add, precise=precise)
            masses = function(np.arange(points), self._index[..., None], log=log, dps=dps)
        masses, labels = masses.reshape(*self.shape, points), self._labels.leading
        return labels.wrap(masses, loss=self.losses) if labels else masses

    def mean(self, *, dps: int | None = None) -> Result:
        """Return the expected loss, Σ pᵢ eᵢ. It is exact whatever the tolerance.

        Parameters
        ----------
        dps
            As for `fastail.tail_dependence`.

        Returns
        -------
        float or array_like
            The expected loss of each portfolio.

        Examples
        --------
        >>> fastail.latent.Portfolio(fastail.copulas.Normal(0.5), [0.25, 0.5], [4, 1]).mean()
        1.5
        """
        return self._measure("mean", {}, (), (False, dps, 1, "raise", None))

    def cdf(
        self, x: Numbers, *, log: bool = False, dps: int | None = None,
        workers: int | None = None, errors: Errors = "raise", out: Any = None,
    ) -> Result:  # fmt: skip
        """Return P(L ≤ x). A loss that equals x but for rounding counts as x.

        Parameters
        ----------
        x : array_like
            The loss, in the exposures' units.
        log, dps, workers, errors, out
            As for `fastail.tail_dependence`.

        Returns
        -------
        float or array_like
            The probability, or its logarithm.

        Examples
        --------
        >>> book = fastail.latent.Portfolio(fastail.copulas.Independence(), 0.5, [0.1, 0.2])
        >>> book.cdf([0.1, 0.3])
        array([0.5, 1. ])
        """
        options = log, dps, workers, errors, out
        return self._measure("probability", {"x": REAL}, (x,), options, upper=False)

    def sf(
        self, x: Numbers, *, log: bool = False, dps: int | None = None,
        workers: int | None = None, errors: Errors = "raise", out: Any = None,
    ) -> Result:  # fmt: skip
        """Return P(L > x), to relative accuracy.

        Parameters
        ----------
        x : array_like
            The loss, in the exposures' units.
        log, dps, workers, errors, out
            As for `fastail.tail_dependence`.

        Returns
        -------
        float or array_like
            The probability, or its logarithm.

        Examples
        --------
        >>> fastail.latent.Portfolio(fastail.copulas.Independence(), [1e-9, 1e-9], 1).sf(1)
        1e-18
        """
        options = log, dps, workers, errors, out
        return self._measure("probability", {"x": REAL}, (x,), options, upper=True)

    def var(
        self, level: Numbers, *, dps: int | None = None,
        workers: int | None = None, errors: Errors = "raise", out: Any = None,
    ) -> Result:  # fmt: skip
        """Return the value at risk: the least loss x with P(L ≤ x) ≥ level.

        Parameters
        ----------
        level : array_like
            The confidence level, in [0, 1].
        dps, workers, errors, out
            As for `fastail.tail_dependence`.

        Returns
        -------
        float or array_like
            The loss, in the exposures' units.

        Examples
        --------
        >>> fastail.latent.Portfolio(fastail.copulas.Normal(0.5), [0.01] * 100, 0.6).var(0.999)
        12.0
        """
        options = False, dps, workers, errors, out
        return self._measure("var", {"level": PROBABILITY}, (level,), options)

    def expected_shortfall(
        self, level: Numbers, *, dps: int | None = None,
        workers: int | None = None, errors: Errors = "raise", out: Any = None,
    ) -> Result:  # fmt: skip
        """Return the mean of the worst 1 − level of outcomes: VaR + E[(L − VaR)⁺] / (1 − level).

        This is the coherent measure, which takes only part of the atom at VaR. At 0 it is the mean.

        Parameters
        ----------
        level : array_like
            The confidence level, in [0, 1].
        dps, workers, errors, out
            As for `fastail.tail_dependence`.

        Returns
        -------
        float or array_like
            The mean loss, in the exposures' units.

        Examples
        --------
        >>> book = fastail.latent.Portfolio(fastail.copulas.Independence(), [0.5, 0.5], 1)
        >>> book.expected_shortfall([0, 0.5, 0.75])
        array([1. , 1.5, 2. ])
        """
        options = False, dps, workers, errors, out
        return self._measure("expected_shortfall", {"level": PROBABILITY}, (level,), options)

    def tranche_loss(
        self, attach: Numbers, detach: Numbers, *, dps: int | None = None,
        workers: int | None = None, errors: Errors = "raise", out: Any = None,
    ) -> Result:  # fmt: skip
        """Return the expected loss of a tranche: E[min(max(L − attach, 0), detach − attach)].

        The two points and the result are amounts, in the exposures' units. Neither point need lie
        on the lattice, and `detach` may be infinite.

        Parameters
        ----------
        attach, detach : array_like
            The losses at which the tranche begins and ends, with 0 ≤ attach ≤ detach.
        dps, workers, errors, out
            As for `fastail.tail_dependence`.

        Returns
        -------
        float or array_like
            The tranche's expected loss.

        Examples
        --------
        >>> book = fastail.latent.Portfolio(fastail.copulas.Independence(), [0.5, 0.5], 1)
        >>> book.tranche_loss(0.5, 1.5)
        0.5
        """
        arguments, options = (
            {"attach": NON_NEGATIVE, "detach": _AMOUNT},
            (dps, workers, errors, out),
        )
        return self._measure("tranche_loss", arguments, (attach, detach), (False, *options))

    @isolated
    def contributions(self, level: Numbers, *, workers: int | None = None) -> Results:
        """Return each name's part of `expected_shortfall`: its mean loss in the worst outcomes.

        The parts add up to the shortfall, along a last axis for the names. With `tolerance`, each
        is within about that share of the name's exposure.

        Parameters
        ----------
        level : array_like
            The confidence level, in [0, 1].
        workers
            As for `fastail.tail_dependence`.

        Returns
        -------
        ndarray or the kind of container given
            The parts, in the exposures' units.

        Examples
        --------
        >>> book = fastail.latent.Portfolio(fastail.copulas.Independence(), 0.5, [1, 2])
        >>> book.contributions(0.5)
        array([0.5, 2. ])
        """
        leading = self._labels.leading
        labels, (index, level) = align(
            {"the portfolio": leading.attach(self._index), "level": level}
        )
        index, levels = np.broadcast_arrays(
            index, np.array(PROBABILITY.check("level", level), object)
        )
        parts = np.full((*index.shape, self.exposure.shape[-1]), np.nan)
        for place in np.ndindex(index.shape):
            if index[place] == index[place] and levels[place] == levels[place]:
                exact = to_exact(levels[place])
                own = Level.of(float(exact), float(one_minus(exact)))
                parts[place] = self._books[int(index[place])].contributions(
                    own, worker_count(workers)
                )
        if labels is leading or not labels:
            return self._labels.wrap(parts)
        return labels.wrap(
            parts, name=self._labels.last if self._labels else range(parts.shape[-1])
        )

    @isolated
    def sample(self, size: int | tuple[int, ...], rng: Any = None) -> np.ndarray:
        """Draw losses, each with latent variables of its own. A draw costs a step for each name.

        Parameters
        ----------
        size : int or tuple of int
            How many. The `shape` of an array of portfolios must broadcast to it.
        rng : optional
            A seed or a `numpy.random.Generator`.

        Returns
        -------
        ndarray
            The losses.

        Examples
        --------
        >>> fastail.latent.Portfolio(fastail.copulas.Normal(0.5), [0, 1], [1, 2]).sample(3, rng=0)
        array([2., 2., 2.])
        """
        shape, generator = sample_shape(size, self.shape), np.random.default_rng(rng)
        index, losses = np.broadcast_to(self._index, shape), np.full(shape, np.nan)
        for i in self._index[self._index == self._index]:
            losses[index == i] = self._books[int(i)].sample(int(np.sum(index == i)), generator)
        return losses


def _checked_df(copula: Copula, df: Numbers) -> Any:
    if type(copula) is not Normal:
        raise ValueError(f"df needs a Normal copula, got {type(copula).__name__}")
    df = to_double(DEGREES_OF_FREEDOM.check("df", df))
    if np.ndim(df) and not np.array_equal(df[..., 1:], df[..., :-1], equal_nan=True):
        raise ValueError("df must be the same for all the names of a portfolio, on the last axis")
    return df
