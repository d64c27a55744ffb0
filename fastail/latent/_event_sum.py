"""The number of events that occur, of n that depend on one latent variable."""

from __future__ import annotations

from functools import partial
from typing import Any, Literal

import numpy as np

from .. import _core
from .._conventions import (
    NO_LABELS,
    PROBABILITY,
    REAL,
    Domain,
    DomainError,
    Errors,
    Function,
    Numbers,
    Result,
    align,
    check_choice,
    isolated,
    one_of,
    to_double,
)
from .._parameters import checked, common_shape, plain, with_labels
from .._sampling import sample_shape
from ..copulas import Copula, Normal
from ..copulas._protocol import aligned, check_copula
from . import _counts, _first_pickles, _methods, _shortfall, _summaries
from ._events import Events
from ._methods import Method, Quantity
from ._scaled_count import ScaledEvents
from ._shared_scale import DEGREES_OF_FREEDOM

_SIZE = Domain(1, 1e12, integer=True)
_BELOW_ONE = Domain(0, 1, "[)")
_ONE, _TWO = {"k": REAL}, {"k1": REAL, "k2": REAL}
_INTEGRAL_COST = 10_000


class EventSum:
    """The number S of n events that occur, where all depend on one latent variable V.

    Event i occurs when Uᵢ > r. The Uᵢ are independent given V, and each pair (Uᵢ, V) has the
    same copula. Methods take `log`, `dps`, `workers`, `errors` and `out` like every function of
    the package, and their arguments broadcast with the model's parameters.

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

    Examples
    --------
    >>> model = fastail.latent.EventSum(fastail.copulas.Gumbel(1.54), 100, r="0.9")
    >>> model.tail_dependence(0.7)
    0.842871444057
    """

    _labels = NO_LABELS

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

    @isolated
    def _set(
        self, copula: Copula, n: Numbers, name: str, level: Numbers, errors: str,
        square: Any = None, df: Any = None,
    ) -> None:  # fmt: skip
        """`square` is the asset correlation of `vasicek`."""
        self.copula, self.n = copula, checked("n", _SIZE, n, errors)
        self._level_name, self._level = name, checked(name, PROBABILITY, level, errors)
        self._square, self._df = square, df
        shapes = {"copula" if square is None else "asset_correlation": copula.shape}
        shapes |= {"n": np.shape(self.n), name: np.shape(self._level), "df": np.shape(df)}
        self.shape = common_shape(**shapes)
        link = copula if square is None else Normal._of_square(square)
        if df is None:
            events = Events(link, name, self._level, self.shape)
        else:
            events = ScaledEvents(link, self._level, to_double(square), to_double(df), self.shape)
        self._events, self._n = events, events.flatten(self.n)
        self._valid = events.valid & ~np.isnan(self._n)
        self.p, self.r = (plain(x.reshape(self.shape).copy()) for x in (events.p, events.r))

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

    def _evaluate(
        self,
        quantity: Quantity,
        values: tuple[Numbers, ...],
        options: tuple[Any, ...],
        valid: Any = True,
        cost: float = _INTEGRAL_COST,
    ) -> Result:
        index = np.where(self._valid & valid, np.arange(self._n.size), np.nan)
        function = Method(quantity, self._events, self._n).function(cost * self._events.expense)
        return function.call(
            (*values, self._labels.attach(plain(index.reshape(self.shape)))), *options
        )

    def _uncertain(self, errors: str, purpose: str, both: bool = False) -> np.ndarray:
        """Where events can occur, and with `both` also fail to. Raises if not everywhere."""
        events = self._events
        bad = ((events.p == 0) | (both & (events.r == 0))) & ~events.beyond_doubles & self._valid
        if errors == "raise" and bad.any():
            value = events.flatten(self._level)[bad.argmax()]
            index = np.unravel_index(bad.argmax(), self.shape)
            raise DomainError(
                self._level_name, f"must not be {value:g} for {purpose}", value, index
            )
        return ~bad

    def pmf(
        self, k: Numbers, *, log: bool = False, dps: int | None = None,
        workers: int | None = None, errors: Errors = "raise", out: Any = None,
    ) -> Result:  # fmt: skip
        """Return P(S = k). Neighbouring counts share their work, so ask for them in one call.

        Examples
        --------
        >>> fastail.latent.vasicek(2, 0.5, 0.5).pmf([0, 1, 2]) * 3
        array([1., 1., 1.])
        """
        quantity = Quantity(_ONE, _counts.log_mass, _precise("mass"))
        cost = _INTEGRAL_COST if self.shape else 500
        return self._evaluate(quantity, (k,), (log, dps, workers, errors, out), cost=cost)

    def cdf(
        self, k: Numbers, *, log: bool = False, dps: int | None = None,
        workers: int | None = None, errors: Errors = "raise", out: Any = None,
    ) -> Result:  # fmt: skip
        """Return P(S ≤ k).

        Examples
        --------
        >>> fastail.latent.vasicek(99, 0.5, 0.5).cdf(24)
        0.25
        """
        quantity = Quantity(_ONE, _methods.cdf, _precise("at_most"))
        return self._evaluate(quantity, (k,), (log, dps, workers, errors, out))

    def sf(
        self, k: Numbers, *, log: bool = False, dps: int | None = None,
        workers: int | None = None, errors: Errors = "raise", out: Any = None,
    ) -> Result:  # fmt: skip
        """Return P(S > k), to relative accuracy however small it is.

        Examples
        --------
        >>> fastail.latent.vasicek(1100, 0.5, 0).sf(1099, log=True) / np.log(2)
        np.float64(-1100.0)
        """
        quantity = Quantity(_ONE, _methods.sf, _precise("above"))
        return self._evaluate(quantity, (k,), (log, dps, workers, errors, out))

    def ppf(
        self, level: Numbers, *, dps: int | None = None,
        workers: int | None = None, errors: Errors = "raise", out: Any = None,
    ) -> Result:  # fmt: skip
        """Return the least k with P(S ≤ k) ≥ level. As in SciPy it is a float, and −1 at 0.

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
        return self._evaluate(quantity, (level,), options, cost=4 * _INTEGRAL_COST)

    def mean(
        self, *, dps: int | None = None,
        workers: int | None = None, errors: Errors = "raise", out: Any = None,
    ) -> Result:  # fmt: skip
        """Return the expected count, n p.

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
        return self._evaluate(quantity, (level,), options, cost=20 * _INTEGRAL_COST)

    def joint_pmf(
        self, k1: Numbers, k2: Numbers, *, log: bool = False, dps: int | None = None,
        workers: int | None = None, errors: Errors = "raise", out: Any = None,
    ) -> Result:  # fmt: skip
        """Return P(S₁ = k1, S₂ = k2) for two disjoint groups of n events.

        Examples
        --------
        >>> fastail.latent.vasicek(1, 0.5, 0.5).joint_pmf(0, 1)
        0.166666666667
        """
        quantity = Quantity(_TWO, _counts.log_joint_mass, _precise("joint_mass"))
        cost = _INTEGRAL_COST if self.shape else 1000
        return self._evaluate(quantity, (k1, k2), (log, dps, workers, errors, out), cost=cost)

    def joint_sf(
        self, k1: Numbers, k2: Numbers, *, log: bool = False, dps: int | None = None,
        workers: int | None = None, errors: Errors = "raise", out: Any = None,
    ) -> Result:  # fmt: skip
        """Return P(S₁ > k1, S₂ > k2) for two disjoint groups of n events.

        Examples
        --------
        >>> fastail.latent.vasicek(1, 0.5, 0.5).joint_sf(0, 0)
        0.333333333333
        """
        quantity = Quantity(_TWO, _counts.log_joint_tail, _precise("joint_above"))
        return self._evaluate(quantity, (k1, k2), (log, dps, workers, errors, out))

    def tail_dependence(
        self, zeta: Numbers, *, strict: bool = False, method: Literal["exact", "normal"] = "exact",
        log: bool = False, dps: int | None = None,
        workers: int | None = None, errors: Errors = "raise", out: Any = None,
    ) -> Result:  # fmt: skip
        """Return λ_U = P(S₂ ≥ n zeta | S₁ ≥ n zeta) for two disjoint groups of n events.

        Parameters
        ----------
        zeta : array_like
            The fraction of a group, in [0, 1]. If n times a float is a whole number but for
            rounding, as 90 × 0.7 is, it counts as that number.
        strict : bool
            Use > for ≥. Then zeta must be below 1.
        method : {"exact", "normal"}
            "normal" replaces the binomial distribution given V by a normal one, without a
            continuity correction, so `strict` makes no difference to it.

        Examples
        --------
        >>> model = fastail.latent.EventSum(fastail.copulas.Normal(0.518), [10, 100], p=0.1)
        >>> model.tail_dependence(0.7)
        array([0.23179465, 0.59782838])
        """
        check_choice("method", method, ("exact", "normal"))
        options, valid = (log, dps, workers, errors, out), self._uncertain(errors, "λ_U")
        if method == "normal":
            precise = _precise("normal_conditional")
            quantity = Quantity({"zeta": PROBABILITY}, _counts.log_normal_conditional, precise)
            return self._evaluate(quantity, (zeta,), options, valid)
        count = Function(
            {"zeta": _BELOW_ONE if strict else PROBABILITY, "n": _SIZE},
            partial(_methods.least_count, strict),
            precise=partial(_methods.precise_least_count, strict),
            interpolate=False,
        )(zeta, self._labels.attach(self.n), workers=1, errors=errors)
        quantity = Quantity({"zeta": REAL}, _counts.log_conditional, _precise("conditional"))
        return self._evaluate(quantity, (count,), options, valid)

    def limit(
        self, zeta: Numbers, *, log: bool = False, dps: int | None = None,
        workers: int | None = None, errors: Errors = "raise", out: Any = None,
    ) -> Result:  # fmt: skip
        """Return the limit of `tail_dependence` as n grows.

        It is 1 if p(v) exceeds zeta for some v, and 0 if it stays below. If p(v) just reaches
        zeta, to rounding, the limit lies between and depends on how fast.

        Examples
        --------
        >>> fastail.latent.EventSum(fastail.copulas.Frank(7.9), 10, p=0.1).limit([0.5, 0.7])
        array([1., 0.])
        """
        functions = _summaries.limit, _methods.precise_limit
        quantity = Quantity({"zeta": PROBABILITY}, *functions, integrated=False)
        valid = self._uncertain(errors, "λ_U")
        return self._evaluate(quantity, (zeta,), (log, dps, workers, errors, out), valid, 2000)

    def event_probability(
        self, v: Numbers, *, log: bool = False, dps: int | None = None,
        workers: int | None = None, errors: Errors = "raise", out: Any = None,
    ) -> Result:  # fmt: skip
        """Return p(v) = P(U > r | V = v). At v = 0 and 1 it is the limit.

        Examples
        --------
        >>> fastail.latent.EventSum(fastail.copulas.Frank(7.9), 10, p=0.1).event_probability(1)
        0.546357763329
        """
        functions = _methods.event_probability, _methods.precise_event_probability
        quantity = Quantity({"v": PROBABILITY}, *functions, integrated=False)
        return self._evaluate(quantity, (v,), (log, dps, workers, errors, out), cost=200)

    def event_correlation(
        self, *, log: bool = False, dps: int | None = None,
        workers: int | None = None, errors: Errors = "raise", out: Any = None,
    ) -> Result:  # fmt: skip
        """Return the correlation of two events' indicators, also called default correlation.

        Examples
        --------
        >>> fastail.latent.vasicek(10, 0.5, 0.5).event_correlation()
        0.333333333333
        """
        quantity = Quantity({}, _summaries.log_correlation, _precise("correlation"))
        valid = self._uncertain(errors, "a correlation", both=True)
        return self._evaluate(quantity, (), (log, dps, workers, errors, out), valid)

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
        columns = 1 if groups is None else _SIZE.scalar("groups", groups)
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


def _precise(name: str) -> Any:
    return partial(_call_method, name)


def _call_method(name: str, model: Any, *arguments: Any) -> Any:
    return getattr(model, name)(*arguments)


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
