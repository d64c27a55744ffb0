"""The protocol of a copula that is given by a formula for its cdf.

The modules that need FLINT are imported at first use, since every family passes through here.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from fastail._conventions import to_double, warn_precision
from fastail._numerics import Floats

from .._generic import Generic, Wrapper
from .._point import Point, complementary
from .._protocol import CopulaProtocol, Reliability, Sides
from .dispatch import DIFFERENCED, IN_DOUBLES, results_of, sides_of
from .quantities import ABOVE, BELOW, DENSITY, Formula, Quantity, Request
from .tracing import trace_formula

if TYPE_CHECKING:
    from fastail.mp.copulas import Model


class FromFormula(Generic):
    """Derives every value from `formula`."""

    _has_formula: ClassVar[bool] = True
    """Whether the values come from `formula`."""
    _slack: Any = None
    """None for a user's call. A model judges the noise of a formula in doubles for itself."""

    @abstractmethod
    def formula(self, u: Any, v: Any) -> Any:
        """The cdf."""

    def singular_curves(self, u: np.ndarray) -> list[np.ndarray]:
        """The v at each u of the curves that carry mass."""
        return []

    def _overridden(self, name: str) -> Callable[..., Any] | None:
        """The public method of this name, if a user's subclass has its own."""
        return None

    def _traced_formula(self) -> Formula | None:
        """The cdf as a term, or None. It is traced at each call, since its numbers may change."""
        self._values()  # A subclass may have set its parameters by hand.
        cdf = trace_formula(self)
        return Formula(cdf) if cdf else None

    def _formula_request(self, before: bool = False) -> Request:
        name = repr(self)
        return Request(name, lambda x: warn_precision(f"the formula of {name} {x}"), before=before)

    def _formula_inputs(self) -> list[Any]:
        return [to_double(x) for x in self._values()]

    @property
    def _cost(self) -> float:
        return 500

    def _reliability(self) -> Reliability:
        member = self._take((0,) * len(self.shape)) if 0 not in self.shape else self
        return Reliability.TRACED if member._traced_formula() else Reliability.DOUBLES

    def _with_slack(self, slack: Floats | float) -> Self:
        return self._with_attributes(_slack=slack)

    def _transposed(self) -> CopulaProtocol:
        return self if self._exchangeable else Transposed(self)

    def _quadrant(self, u: Point, v: Point, upper_u: bool, upper_v: bool, log: bool) -> Floats:
        a, b = u.flipped(upper_u), v.flipped(upper_v)
        most = np.minimum(a.log_p, b.log_p) if log else np.minimum(a.p, b.p)
        quantities = (Quantity("quadrant", upper_u, upper_v),)
        return results_of(self, quantities, u, v, log, [most], u.on_edge | v.on_edge)[0]

    def _tail_ratio(self, q: Point, upper_u: bool, upper_v: bool, log: bool) -> Floats:
        if not self._has_formula:
            return super()._tail_ratio(q, upper_u, upper_v, log)
        quantities, u, v = (
            (Quantity("ratio", upper_u, upper_v),),
            *map(q.flipped, (upper_u, upper_v)),
        )
        return results_of(self, quantities, u, v, log, [0.0 if log else 1.0], q.on_edge)[0]

    def _density(self, u: Point, v: Point, log: bool) -> Floats:
        return results_of(self, (DENSITY,), u, v, log, [np.inf], False)[0]

    def _conditionals(self, u: Point, v: Point, log: bool, before: bool = False) -> Sides:
        below, above = sides_of(self, (BELOW, ABOVE), u, v, log, before)
        return complementary(below, above) if log else (below, above)

    def _conditional(
        self, u: Point, v: Point, above: bool, log: bool, before: bool = False
    ) -> Floats:
        """The other side may cancel, and is not worth its digits."""
        if not self._has_formula:
            return super()._conditional(u, v, above, log, before)
        (side,) = sides_of(self, (ABOVE if above else BELOW,), u, v, log, before)
        if log and np.any(near_one := side > -1e-3):
            quiet = self._with_slack(np.where(near_one, 0.0, np.inf))
            (rest,) = sides_of(quiet, (BELOW if above else ABOVE,), u, v, False, before)
            return np.where(near_one, np.log1p(-rest), side)
        return side

    def _conditional_ppf(self, w: Point, v: Point) -> Point:
        if not self._has_formula or self._slack is not None:
            return super()._conditional_ppf(w, v)
        u = self._with_slack(0.0)._conditional_ppf(w, v)
        if self._reliability() == Reliability.DOUBLES:  # Warn of the root, not of the trials.
            self._conditionals(u, v, log=False)
        return u

    def _kinks(self, u: Point) -> list[Point]:
        if self._overridden("singular_curves") or not (formula := self._traced_formula()):
            return [Point.of(v) for v in self.singular_curves(u.p)]
        return _found_kinks(self, formula, u)

    def _tail_indices(self, upper_u: bool, upper_v: bool) -> tuple[Any, Any]:
        if not self._has_formula:
            return super()._tail_indices(upper_u, upper_v)
        indices = np.full((2, *self.shape), np.nan)
        for index in map(tuple, np.argwhere(~self._missing())):
            indices[:, *index] = _member_indices(self._take(index), upper_u, upper_v)
        return indices[0], indices[1]

    def _mp(self) -> Model:
        from .twin import FormulaModel

        request = self._formula_request()
        if not (formula := self._traced_formula()):
            raise ValueError(f"{request.name} " + IN_DOUBLES.format("it has no more digits"))
        transposed = self._transposed()._mp
        return FormulaModel(formula, self._mp_parameters(), request, self._kinks, transposed)


class Transposed(Wrapper, FromFormula):
    """The copula of (V, U), from the formula of that of (U, V)."""

    def __init__(self, base: FromFormula) -> None:
        self.base = base

    def __repr__(self) -> str:
        return repr(self.base)

    def _constructor_arguments(self) -> dict[str, Any]:
        return {"base": self.base}

    @property
    def _slack(self) -> Any:
        return self.base._slack

    def formula(self, u: Any, v: Any) -> Any:
        return self.base.formula(v, u)

    def _traced_formula(self) -> Formula | None:
        formula = self.base._traced_formula()
        return formula and formula.transposed()

    def _transposed(self) -> CopulaProtocol:
        return self.base


def _found_kinks(copula: FromFormula, formula: Formula, u: Point) -> list[Point]:
    from .kinks import find_kinks

    return find_kinks(formula.cdf, u, copula._formula_inputs())


def _member_indices(copula: FromFormula, upper_u: bool, upper_v: bool) -> tuple[float, float]:
    request = copula._formula_request()
    if formula := copula._traced_formula():
        from .evaluation import tail_indices

        return tail_indices(formula, upper_u, upper_v, copula._formula_inputs(), request)
    quiet = copula._with_slack(0.0)
    lam, kappa = Generic._tail_indices(quiet, upper_u, upper_v)
    reached = quiet._tail_ratio(Point.from_log(-10.0), upper_u, upper_v, log=False)
    if copula._slack is None and not abs(reached - lam) < DIFFERENCED * lam:
        request.doubt(IN_DOUBLES.format("its tail indices are rough estimates"))
    return lam, kappa
