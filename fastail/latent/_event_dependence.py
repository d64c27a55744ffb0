"""The methods of an `EventSum` that say how its events, and two groups of them, are dependent."""

from __future__ import annotations

from functools import partial
from typing import Any, Literal

import numpy as np

from .._conventions import (
    PROBABILITY,
    REAL,
    Domain,
    DomainError,
    Errors,
    Function,
    Numbers,
    Result,
    check_choice,
)
from . import _counts, _methods, _summaries
from ._event_model import INTEGRAL_COST, SIZE, EventModel, precise_method
from ._methods import Quantity

_BELOW_ONE = Domain(0, 1, "[)")
_TWO = {"k1": REAL, "k2": REAL}


class Dependence(EventModel):
    """A part of `EventSum`."""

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

    def joint_pmf(
        self, k1: Numbers, k2: Numbers, *, log: bool = False, dps: int | None = None,
        workers: int | None = None, errors: Errors = "raise", out: Any = None,
    ) -> Result:  # fmt: skip
        """Return P(S₁ = k1, S₂ = k2) for two disjoint groups of n events.

        Parameters
        ----------
        k1, k2 : array_like
            The counts of the two groups; any real numbers.
        log, dps, workers, errors, out
            As for `fastail.tail_dependence`.

        Returns
        -------
        float or array_like
            The probability, or its logarithm.

        Examples
        --------
        >>> fastail.latent.vasicek(1, 0.5, 0.5).joint_pmf(0, 1)
        0.166666666667
        """
        quantity = Quantity(_TWO, _counts.log_joint_mass, precise_method("joint_mass"))
        cost = INTEGRAL_COST if self.shape else 1000
        return self._evaluate(quantity, (k1, k2), (log, dps, workers, errors, out), cost=cost)

    def joint_sf(
        self, k1: Numbers, k2: Numbers, *, log: bool = False, dps: int | None = None,
        workers: int | None = None, errors: Errors = "raise", out: Any = None,
    ) -> Result:  # fmt: skip
        """Return P(S₁ > k1, S₂ > k2) for two disjoint groups of n events.

        Parameters
        ----------
        k1, k2 : array_like
            The counts of the two groups; any real numbers.
        log, dps, workers, errors, out
            As for `fastail.tail_dependence`.

        Returns
        -------
        float or array_like
            The probability, or its logarithm.

        Examples
        --------
        >>> fastail.latent.vasicek(1, 0.5, 0.5).joint_sf(0, 0)
        0.333333333333
        """
        quantity = Quantity(_TWO, _counts.log_joint_tail, precise_method("joint_above"))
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
        log, dps, workers, errors, out
            As for `fastail.tail_dependence`.

        Returns
        -------
        float or array_like
            The conditional probability, or its logarithm.

        References
        ----------
        Cooke, Kousky and Joe, "Micro correlations and tail dependence".

        Examples
        --------
        >>> model = fastail.latent.EventSum(fastail.copulas.Normal(0.518), [10, 100], p=0.1)
        >>> model.tail_dependence(0.7)
        array([0.23179465, 0.59782838])
        """
        check_choice("method", method, ("exact", "normal"))
        options, valid = (log, dps, workers, errors, out), self._uncertain(errors, "λ_U")
        if method == "normal":
            precise = precise_method("normal_conditional")
            quantity = Quantity({"zeta": PROBABILITY}, _counts.log_normal_conditional, precise)
            return self._evaluate(quantity, (zeta,), options, valid)
        count = Function(
            {"zeta": _BELOW_ONE if strict else PROBABILITY, "n": SIZE},
            partial(_methods.least_count, strict),
            precise=partial(_methods.precise_least_count, strict),
            interpolate=False,
        )(zeta, self._labels.attach(self.n), workers=1, errors=errors)
        quantity = Quantity({"zeta": REAL}, _counts.log_conditional, precise_method("conditional"))
        return self._evaluate(quantity, (count,), options, valid)

    def limit(
        self, zeta: Numbers, *, log: bool = False, dps: int | None = None,
        workers: int | None = None, errors: Errors = "raise", out: Any = None,
    ) -> Result:  # fmt: skip
        """Return the limit of `tail_dependence` as n grows.

        It is 1 if p(v) exceeds zeta for some v, and 0 if it stays below. If p(v) just reaches
        zeta, to rounding, the limit lies between and depends on how fast.

        Parameters
        ----------
        zeta : array_like
            The fraction of a group, in [0, 1].
        log, dps, workers, errors, out
            As for `fastail.tail_dependence`.

        Returns
        -------
        float or array_like
            The limit, or its logarithm.

        References
        ----------
        Cooke, Kousky and Joe, "Micro correlations and tail dependence".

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

        Parameters
        ----------
        v : array_like
            The latent variable, in [0, 1].
        log, dps, workers, errors, out
            As for `fastail.tail_dependence`.

        Returns
        -------
        float or array_like
            The probability, or its logarithm.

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

        Parameters
        ----------
        log, dps, workers, errors, out
            As for `fastail.tail_dependence`.

        Returns
        -------
        float or array_like
            The correlation, or its logarithm.

        Examples
        --------
        >>> fastail.latent.vasicek(10, 0.5, 0.5).event_correlation()
        0.333333333333
        """
        quantity = Quantity({}, _summaries.log_correlation, precise_method("correlation"))
        valid = self._uncertain(errors, "a correlation", both=True)
        return self._evaluate(quantity, (), (log, dps, workers, errors, out), valid)
