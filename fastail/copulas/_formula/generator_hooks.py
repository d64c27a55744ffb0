"""The protocol of an Archimedean copula that is given by its generator."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .._point import Point
from .fallback import invert_generator, on_arrays
from .hooks import FromFormula
from .quantities import PROMISED, Formula
from .symbols import Symbol, term_of
from .terms import T, Term, U, V, substituted
from .tracing import trace_generator


class FromGenerator(FromFormula):
    """Derives the formula from `generator`, and from `inverse` if there is one."""

    generator: Callable[[Any], Any]
    inverse: Callable[[Any], Any] | None
    _exchangeable = True

    def _traced_functions(self) -> tuple[Term | None, Term | None]:
        return trace_generator(self.generator), self.inverse and trace_generator(self.inverse)

    def _check_generator(self) -> None:
        from .generators import check_in_doubles, check_traced

        generator, inverse = self._traced_functions()
        if generator:
            check_traced(generator, inverse)
        else:
            check_in_doubles(self.generator, self.inverse)

    def _traced_formula(self) -> Formula | None:
        from .generators import archimedean

        generator, inverse = self._traced_functions()
        return archimedean(generator, inverse)[1] if generator else None

    def _cdf_of_generator(self, u: Any, v: Any) -> Any:
        """The cdf, also as a part of another copula's formula."""
        symbols, formula = [x for x in (u, v) if isinstance(x, Symbol)], self._traced_formula()
        if symbols and formula:
            cdf = substituted(substituted(formula.cdf, V, T), U, term_of(u))
            return Symbol(symbols[0].recording, substituted(cdf, T, term_of(v)))
        u, v = np.asarray(u, float), np.asarray(v, float)
        with np.errstate(all="ignore"):
            if formula:
                return self._quadrant(Point.of(u), Point.of(v), False, False, False)
            phi = on_arrays(self.generator)
            total, top = phi(u) + phi(v), phi(0.0)
            root = on_arrays(self.inverse)(total) if self.inverse else invert_generator(phi, total)
            return np.where(total >= top, 0.0, root)

    def _kinks(self, u: Point) -> list[Point]:
        if self._overridden("singular_curves") or self._traced_formula():
            return super()._kinks(u)
        with np.errstate(all="ignore"):
            phi = on_arrays(self.generator)
            top = phi(0.0)
            return [Point.of(invert_generator(phi, top - phi(u.p)))] if top < np.inf else []

    def _kendall_tau(self) -> Any:
        from .generators import archimedean, kendall_integral

        generator, inverse = self._traced_functions()
        if generator is None:
            return super()._kendall_tau()
        request = self._formula_request()
        (value,), (error,) = kendall_integral(archimedean(generator, inverse)[0], request)
        if not 4 * error <= PROMISED:
            request.doubt(f"gives a Kendall's tau that may be off by {4 * error:.0e}")
        return 1 - 4 * value
