"""The private interface of a copula, on which its public methods and the models are built.

Hooks take `Point`s, check nothing, warn of nothing, broadcast with the parameters, pass NaN on and
give the limits on the edges. The defaults here derive everything from a user's formula for the cdf.
"""

from __future__ import annotations

from typing import Any, ClassVar

import numpy as np

from . import _concordance, _formula, _indices, _inversion
from ._origin import Origin
from ._parameters import Parametrized
from ._point import Point

Logs = tuple[Any, Any]

_QUADRANTS = {(False, False): "cdf", (True, True): "sf", (True, False): "above_below"}


class Hooks(Parametrized):
    """What a family may override."""

    _exchangeable: bool = False
    """Whether (V, U) has the same copula."""
    _radially_symmetric: bool = False
    """Whether (1 - U, 1 - V) has the same copula."""
    _cost: ClassVar[float] = 1000
    """Roughly the nanoseconds that a point takes."""
    _has_exact_margins: bool = False
    """Whether a formula gives C(u, 1) = u however its constants were rounded."""
    _slack: Any = 0.0

    def _logcdf(self: Any, u: Point, v: Point) -> Any:
        return _formula.log_quadrant(self, "cdf", u, v)

    def _logsf(self: Any, u: Point, v: Point) -> Any:
        return _formula.log_quadrant(self, "sf", u, v)

    def _log_above_below(self: Any, u: Point, v: Point) -> Any:
        """log P(U > u, V <= v)."""
        return _formula.log_quadrant(self, "above_below", u, v)

    def _logpdf(self: Any, u: Point, v: Point) -> Any:
        return _formula.log_density(self, u, v)

    def _log_conditionals(self: Any, u: Point, v: Point) -> Logs:
        """log P(U <= u | V = v) and log P(U > u | V = v)."""
        return _formula.log_conditionals(self, u, v)

    def _origin(self) -> Origin:
        """That of the least trustworthy part."""
        if type(self)._logcdf is not Hooks._logcdf:
            return Origin.FAMILY
        return Origin.TRACED if _formula.is_traceable(self) else Origin.DOUBLES

    def _with_slack(self: Any, slack: Any) -> Any:
        """The same copula, allowed an absolute error of `slack`, which broadcasts with the points.

        That spares a user's formula its slow corners. The package's families ignore it.
        """
        if type(self)._logcdf is not Hooks._logcdf:
            return self
        other = self._with_values(self._values())
        other.__dict__["_slack"] = slack
        return other

    def _rough_conditionals(self, u: Point, v: Point, slack: Any = 1e-11) -> Logs:
        return self._with_slack(slack)._log_conditionals(u, v)

    def _conditional_ppf(self: Any, w: Point, v: Point) -> Point:
        """The least u with P(U <= u | V = v) >= w."""
        return _inversion.conditional_quantile(self, w, v, type(self)._rough_conditionals)

    def _transposed(self: Any) -> Any:
        """The copula of (V, U)."""
        from ._transposed import Transposed

        return self if self._exchangeable else Transposed(self)

    def _kinks(self: Any, u: Point) -> list[Point]:
        """For this u, each v at which the conditionals jump or have a kink."""
        return [Point.of(v) for v in self.singular_curves(u.p)]

    def _ridges(self, u: Point) -> list[Point]:
        """`_kinks`, and curves other than the diagonals along which mass may gather."""
        return self._kinks(u)

    def _mp(self: Any) -> Any:
        """The twin of a scalar copula in mpmath: a `fastail.mp.copulas.Model`."""
        from ._formula_mp import FormulaModel

        return FormulaModel(self)

    def _tail_indices(self: Any, upper_u: bool, upper_v: bool) -> tuple[Any, Any]:
        """lam and kappa of a corner."""
        return _indices.extrapolate(self, upper_u, upper_v)

    def _kendall_tau(self: Any) -> Any:
        return _concordance.kendall_tau(self)

    def _spearman_rho(self: Any) -> Any:
        return _concordance.spearman_rho(self)

    @classmethod
    def _invert(cls, measure: str, x: np.ndarray, **given: Any) -> Any:
        """The free parameter at which "kendall_tau" or "spearman_rho" is x; None to search."""
        return None

    def _sample(self: Any, shape: tuple[int, ...], generator: np.random.Generator) -> Logs:
        return _inversion.sample_by_inversion(self, shape, generator)

    def _log_diagonal(self, q: Point, upper: bool) -> Any:
        """The log probability that both lie in the tail of size q."""
        return self._logsf(q.flipped(), q.flipped()) if upper else self._logcdf(q, q)

    def _evaluate(self, operation: str, u: Point, v: Point, log: bool) -> Any:
        """One of `_families.OPERATIONS` but the quantile, as a value or a logarithm."""
        if operation.startswith("conditional"):
            logs = self._log_conditionals(u, v)
            return logs if log else (np.exp(logs[0]), np.exp(logs[1]))
        if operation == "pdf":
            return self._logpdf(u, v) if log else np.exp(self._logpdf(u, v))
        a, b = u.flipped(not operation.startswith("cdf")), v.flipped(operation.startswith("sf"))
        if operation.endswith("ratio"):
            mixed = operation == "above_below_ratio"
            joint = (
                self._log_above_below(u, v) if mixed else self._log_diagonal(a, operation[0] == "s")
            )
            return joint - a.log_p if log else np.exp(joint - a.log_p)
        hook = {"cdf": self._logcdf, "sf": self._logsf, "above_below": self._log_above_below}
        joint = hook[operation](u, v)
        if log:
            return joint
        most = np.minimum(a.p, b.p)
        return np.where(
            joint >= np.minimum(a.log_p, b.log_p), most, np.minimum(np.exp(joint), most)
        )

    def _quadrant(
        self, u: Point, v: Point, upper_u: bool, upper_v: bool, log: bool, suffix: str = ""
    ) -> Any:
        """The probability of any of the four quadrants at (u, v)."""
        if upper_v and not upper_u:
            return self._transposed()._evaluate("above_below" + suffix, v, u, log)
        return self._evaluate(_QUADRANTS[upper_u, upper_v] + suffix, u, v, log)

    def _tail_ratio(self, q: Point, upper_u: bool, upper_v: bool, log: bool) -> Any:
        """The probability of the square of side q in a corner, over q."""
        u, v = q.flipped(upper_u), q.flipped(upper_v)
        return self._quadrant(u, v, upper_u, upper_v, log, "_ratio")
