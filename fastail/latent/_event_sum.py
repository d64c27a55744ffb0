"""The number of events that occur, of n that depend on one latent variable."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from .. import _core
from .._conventions import (
    PROBABILITY,
    REAL,
    Errors,
    Numbers,
    Result,
    align,
    isolated,
    one_of,
    to_double,
)
from .._parameters import checked, with_labels
from .._sampling import sample_shape
from ..copulas import Copula, Normal
from ..copulas._protocol import aligned, check_copula
from . import _counts, _first_pickles, _methods, _shortfall
from ._event_dependence import Dependence
from ._event_model import INTEGRAL_COST, SIZE, precise_method
from ._methods import Quantity
from ._shared_scale import DEGREES_OF_FREEDOM

_ONE = {"k": REAL}


class EventSum(Dependence):
    """The number S of n events that occur, where all depend on one latent variable V.

    Event i occurs when Uᵢ > r. The Uᵢ are independent given V, and each pair (Uᵢ, V) has the
    same copula. The arguments of the methods broadcast with the model's parameters.

    Parameters
    ----------
    copula : Copula
        The copula of (Uᵢ, V). The `rho` of a normal one is the factor loading; two events then
        have asset correlation rho². See `vasicek`.
    n : array_like
        The number of events, from 1 to 1e12.
    p, r : array_like
        Exactly one of an event's probability p and its threshold r = 1 − p.
    errors : {"raise", "nan"}
        What a value outside its domain does.

    Attributes
    ----------
    copula, n, p, r
        The parameters, as doubles.
    shape : tuple of int
        The shape that they broadcast to.

    References
    ----------
    Cooke, Kousky and Joe, "Micro correlations and tail dependence".

    Examples
    --------
    >>> model = fastail.latent.EventSum(fastail.copulas.Gumbel(1.54), 100, r="0.9")
    >>> model.tail_dependence(0.7)
    0.842871444057
    """

    def __init__(
        self,
        copula: Copula,
        n: Numbers,
        *,
        p: Numbers = None,
        r: Numbers = None,
        errors: Errors = "raise",
    ) -> None:
        name, level = one_of(p=p, r=r)
        named = {"copula": check_copula("copula", copula), "n": n, name: level}
        self._labels, (copula, n, level) = aligned(named)
        self._set(copula, n, name, level, errors)

    def __reduce__(self) -> tuple[Any, ...]:
        given = self.n, self._level, self._square, self._df
        n, level, square, df = with_labels(self._labels, given)
        if square is not None:
            return partial(vasicek, df=df), (n, level, square)
        return partial(EventSum, **{self._level_name: level}), (self.copula, n)

    def __setstate__(self, state: dict[str, Any]) -> None:
        square = _first_pickles.level_and_square(state["_events"])[1]
        level = state["_level_name"], state["_level"]
        self._set(state["copula"], state["n"], *level, "raise", square)

    def __repr__(self) -> str:
        n = int(self.n) if np.ndim(self.n) == 0 and self.n == self.n else self.n
        if self._df is not None:
            return f"vasicek({n!r}, {self._level!r}, {self._square!r}, df={self._df!r})"
        return f"EventSum({self.copula!r}, {n!r}, {self._level_name}={self._level!r})"

    def pmf(
        self, k: Numbers, *, log: bool = False, dps: int | None = None,
        workers: int | None = None, errors: Errors = "raise", out: Any = None,
    ) -> Result:  # fmt: skip
        """Return P(S = k). Neighbouring counts share their work, so ask for them in one call.

        Parameters
        ----------
        k : array_like
            The count. Any but a whole number from 0 to n has probability 0.
        log, dps, workers, errors, out
            As for `fastail.tail_dependence`.

        Returns
        -------
        float or array_like
            The probability, or its logarithm.

        Examples
        --------
        >>> fastail.latent.vasicek(2, 0.5, 0.5).pmf([0, 1, 2]) * 3
        array([1., 1., 1.])
        """
        quantity = Quantity(_ONE, _counts.log_mass, precise_method("mass"))
        cost = INTEGRAL_COST if self.shape else 500
        return self._evaluate(quantity, (k,), (log, dps, workers, errors, out), cost=cost)

    def cdf(
        self, k: Numbers, *, log: bool = False, dps: int | None = None,
        workers: int | None = None, errors: Errors = "raise", out: Any = None,
    ) -> Result:  # fmt: skip
        """Return P(S ≤ k).

        Parameters
        ----------
        k : array_like
            The count; any real number.
        log, dps, workers, errors, out
            As for `fastail.tail_dependence`.

        Returns
        -------
        float or array_like
            The probability, or its logarithm.

        Examples
        --------
        >>> fastail.latent.vasicek(99, 0.5, 0.5).cdf(24)
        0.25
        """
        quantity = Quantity(_ONE, _methods.cdf, precise_method("at_most"))
        return self._evaluate(quantity, (k,), (log, dps, workers, errors, out))

    def sf(
        self, k: Numbers, *, log: bool = False, dps: int | None = None,
        workers: int | None = None, errors: Errors = "raise", out: Any = None,
    ) -> Result:  # fmt: skip
        """Return P(S > k), to relative accuracy however small it is.

        Parameters
        ----------
        k : array_like
            The count; any real number.
        log, dps, workers, errors, out
            As for `fastail.tail_dependence`.

        Returns
        -------
        float or array_like
            The probability, or its logarithm.

        Examples
        --------
        >>> fastail.latent.vasicek(1100, 0.5, 0).sf(1099, log=True) / np.log(2)
        np.float64(-1100.0)
        """
        quantity = Quantity(_ONE, _methods.sf, precise_method("above"))
        return self._evaluate(quantity, (k,), (log, dps, workers, errors, out))

    def ppf(
        self, level: Numbers, *, dps: int | None = None,
        workers: int | None = None, errors: Errors = "raise", out: Any = None,
    ) -> Result:  # fmt: skip
        """Return the least k with P(S ≤ k) ≥ level. As in SciPy it is a float, and −1 at 0.

        Parameters
        ----------
        level : array_like
            The confidence level, in [0, 1].
        dps, workers, errors, out
            As for `fastail.tail_dependence`.

        Returns
        -------
        float or array_like
            The count.

        Examples
        --------
        >>> fastail.latent.vasicek(99, 0.5, 0.5).ppf([0.25, 0.995])
        array([24., 99.])
        """
        return self._quantile("level", level, (False, dps, workers, errors, out))

    def isf(
        self, q: Numbers, *, dps: int | None = None,
        workers: int | None = None, errors: Errors = "raise", out: Any = None,
    ) -> Result:  # fmt: skip
        """Return the least k with P(S > k) ≤ q, which is `ppf` at 1 − q without the rounding.

        Parameters
        ----------
        q : array_like
            The probability of the upper tail, in [0, 1].
        dps, workers, errors, out
            As for `fastail.tail_dependence`.

        Returns
        -------
        float or array_like
            The count.

        Examples
        --------
        >>> fastail.latent.vasicek(99, 0.5, 0.5).isf(0.015)
        98.0
        """
        return self._quantile("q", q, (False, dps, workers, errors, out))

    def _quantile(self, name: str, level: Numbers, options: tuple[Any, ...]) -> Result:
        doubles = partial(_methods.quantile, name == "q")
        precise = partial(_methods.precise_quantile, name == "q", options[1] is not None)
        quantity = Quantity({name: PROBABILITY}, doubles, precise, logarithmic=False)
        return self._evaluate(quantity, (level,), options, cost=4 * INTEGRAL_COST)

    def mean(
        self, *, dps: int | None = None,
        workers: int | None = None, errors: Errors = "raise", out: Any = None,
    ) -> Result:  # fmt: skip
        """Return the expected count, n p.

        Parameters
        ----------
        dps, workers, errors, out
            As for `fastail.tail_dependence`.

        Returns
        -------
        float or array_like
            The mean of S.

        Examples
        --------
        >>> fastail.latent.vasicek(200, 0.25, 0.2).mean()
        50.0
        """
        functions = _shortfall.mean, _shortfall.precise_mean
        quantity = Quantity({}, *functions, logarithmic=False, integrated=False)
        return self._evaluate(quantity, (), (False, dps, workers, errors, out), cost=20)

    def expected_shortfall(
        self, level: Numbers, *, dps: int | None = None,
        workers: int | None = None, errors: Errors = "raise", out: Any = None,
    ) -> Result:  # fmt: skip
        """Return the mean count in the worst 1 − level of outcomes.

        It takes only part of the atom at the quantile, which makes it coherent.

        Parameters
        ----------
        level : array_like
            The confidence level, in [0, 1].
        dps, workers, errors, out
            As for `fastail.tail_dependence`.

        Returns
        -------
        float or array_like
            The mean count, which is at least `ppf` at that level.

        Examples
        --------
        >>> fastail.latent.vasicek(99, 0.5, 0.5).expected_shortfall(0.9)  # S is uniform.
        94.5
        """
        precise = partial(_shortfall.precise_shortfall, dps is not None)
        quantity = Quantity(
            {"level": PROBABILITY}, _shortfall.shortfall, precise, logarithmic=False
        )
        options = False, dps, workers, errors, out
        return self._evaluate(quantity, (level,), options, cost=20 * INTEGRAL_COST)

    @isolated
    def sample(
        self, size: int | tuple[int, ...], rng: Any = None, *, groups: int | None = None
    ) -> np.ndarray:
        """Draw counts, each with a latent variable of its own.

        Parameters
        ----------
        size : int or tuple of int
            How many. The model's parameters must broadcast to it.
        rng : optional
            A seed or a `numpy.random.Generator`.
        groups : int, optional
            Add a last axis of this many disjoint groups that share each latent variable.

        Returns
        -------
        ndarray
            Of integers; of floats if a parameter is NaN, with NaN there.

        Examples
        --------
        >>> fastail.latent.vasicek(100, 0.1, 0.3).sample(1000, rng=1, groups=2).shape
        (1000, 2)
        """
        shape, generator = sample_shape(size, self.shape), np.random.default_rng(rng)
        columns = 1 if groups is None else SIZE.scalar("groups", groups)
        index = np.broadcast_to(np.arange(self._n.size).reshape(self.shape), shape).ravel()
        valid = self._valid[index, None]
        logit = self._events.logit(generator.standard_normal((index.size, 1)), index)
        odds = np.where(valid, _core.vector_exp(-np.abs(logit)), 0)
        n = np.where(valid, self._n[index, None], 0).astype(np.int64)
        counts = generator.binomial(n, odds / (1 + odds), (index.size, columns))
        counts = np.where(logit > 0, n - counts, counts)
        if not valid.all():
            counts = np.where(valid, counts, np.nan)
        return counts.reshape(shape if groups is None else (*shape, columns))


@isolated
def vasicek(
    n: Numbers,
    p: Numbers,
    asset_correlation: Numbers,
    *,
    df: Numbers = None,
    errors: Errors = "raise",
) -> EventSum:
    """Return the number of defaults in the one-factor normal model of credit risk.

    This is ``EventSum(Normal(sqrt(asset_correlation)), n, p=p)``, with the root taken exactly.

    Parameters
    ----------
    n : array_like
        The number of names.
    p : array_like
        The probability that one defaults.
    asset_correlation : array_like
        The correlation between two names' assets, in [0, 1]: the square of the factor loading.
    df : array_like, optional
        Use the t model with this many degrees of freedom, at least 0.1: one chi-square variable
        scales the assets of all names. That is not ``EventSum(StudentT(...))``, which gives each
        name its own. Its results are right to 1e-9, and `dps` is not available.
    errors : {"raise", "nan"}
        What a value outside its domain does.

    Returns
    -------
    EventSum
        The count of defaults.

    Examples
    --------
    >>> fastail.latent.vasicek(100, 0.01, 0.2).sf(10)
    0.00524892833478
    >>> fastail.latent.vasicek(100, 0.01, 0.2, df=5).ppf(0.99)
    18.0
    """
    model = object.__new__(EventSum)
    named = {"n": n, "p": p, "asset_correlation": asset_correlation, "df": df}
    model._labels, (n, p, square, df) = align(named)
    square = checked("asset_correlation", PROBABILITY, square, errors)
    df = None if df is None else checked("df", DEGREES_OF_FREEDOM, df, errors)
    model._set(Normal(np.sqrt(to_double(square))), n, "p", p, errors, square, df)
    return model
