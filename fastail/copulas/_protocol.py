"""All that a model may ask of a copula. Other packages import this module, and never a family.

The methods begin with an underscore only to leave the plain names to users' subclasses. They take
`Point`s, check nothing, broadcast with the parameters, pass NaN on, and give the limits on the
edges of the square. With `log` they give natural logarithms. The caller silences NumPy's warnings.
"""

from __future__ import annotations

import enum
from abc import abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple, Self, TypeVar

import numpy as np

from fastail._numerics import Floats, Indices

from ._parametrized import Parametrized, aligned
from ._point import Point

if TYPE_CHECKING:
    from fastail.mp import copulas as twins

__all__ = [
    "FAMILIES",
    "ROUGH",
    "CopulaProtocol",
    "EventOdds",
    "PathLimits",
    "Point",
    "Reliability",
    "Sides",
    "aligned",
    "check_copula",
]

FAMILIES: dict[str, type[CopulaProtocol]] = {}
"""The package's families by their names in commands. Each class has its `parameters`."""

ROUGH = 1e-11
"""A slack for conditionals that only serve to draw samples or to place nodes."""

Sides = tuple[Floats, Floats]
"""A probability and its complement, each to relative accuracy."""


class Reliability(enum.IntEnum):
    """Where a copula's values come from, the most trustworthy first."""

    FAMILY = 0
    """The package's formulas: accurate and quick in every corner."""
    TRACED = 1
    """A user's formula, with more digits in the corners: accurate, but slow there."""
    DOUBLES = 2
    """A user's cdf that only runs in doubles."""
    SUBTRACTED = 3
    """A rotation of that, whose small values are differences of large ones."""


class EventOdds(NamedTuple):
    """The odds of the events U > r, for a flat array of r, given the normal score x of V."""

    logit: Callable[[Floats, Indices], Floats]
    """``logit(x, index)`` for the events at `index`, which broadcasts with x. In C order."""
    expense: float = 1.0
    """Roughly its cost, as a multiple of a vector kernel's."""
    beyond_doubles: Any = False
    """Where an exact parameter loses too much by rounding, so that mpmath must serve."""
    chance: Callable[[Floats, Indices], Floats] | None = None
    """A faster way to the probability, or to minus its complement if that is smaller."""
    slopes: Floats | None = None
    """Where the probability is Φ(a + slope x), as for the normal copula, each event's slope."""


class PathLimits(NamedTuple):
    """The indices along the path of maximal dependence, and whether a path attains them."""

    lam: float
    kappa: float
    admissible: bool = True


class CopulaProtocol(Parametrized):
    """The joint distribution of U and V, as the models see it.

    Of `Parametrized`, a model may use `shape`, `_missing`, `_flattened`, `_take`, `_values` and
    `_with_values`. It pairs labelled parameters with its own arguments through `aligned`.
    """

    @property
    @abstractmethod
    def _cost(self) -> float:
        """Roughly the nanoseconds that a point takes."""

    @abstractmethod
    def _reliability(self) -> Reliability:
        """That of the least trustworthy part."""

    @abstractmethod
    def _with_slack(self, slack: Floats | float) -> Self:
        """The same copula, allowed an absolute error of `slack`, which broadcasts with the points.

        That spares a user's formula its slow corners. The package's families ignore it.
        """

    @abstractmethod
    def _transposed(self) -> CopulaProtocol:
        """The copula of (V, U)."""

    # Values

    @abstractmethod
    def _quadrant(self, u: Point, v: Point, upper_u: bool, upper_v: bool, log: bool) -> Floats:
        """P(U <= u, V <= v), with U > u in its place if `upper_u`, and V > v if `upper_v`."""

    @abstractmethod
    def _tail_ratio(self, q: Point, upper_u: bool, upper_v: bool, log: bool) -> Floats:
        """The probability of the square of side q in a corner, over q."""

    @abstractmethod
    def _density(self, u: Point, v: Point, log: bool) -> Floats:
        """The density of the mass that lies on no curve."""

    @abstractmethod
    def _conditionals(self, u: Point, v: Point, log: bool, before: bool = False) -> Sides:
        """P(U <= u | V = v), or P(U < u | V = v) if `before`, and its complement."""

    @abstractmethod
    def _conditional_ppf(self, w: Point, v: Point) -> Point:
        """The least u with P(U <= u | V = v) >= w."""

    @abstractmethod
    def _event_odds(self, threshold: Point) -> EventOdds:
        """The odds that U is above flat thresholds. The copula is scalar, or as flat as they."""

    @abstractmethod
    def _sample(self, shape: tuple[int, ...], generator: np.random.Generator) -> Sides:
        """Draws of U and of V."""

    # Where the mass lies

    @abstractmethod
    def _kinks(self, u: Point) -> list[Point]:
        """For this u, each v at which the conditionals jump or have a kink."""

    @abstractmethod
    def _ridges(self, u: Point) -> list[Point]:
        """`_kinks`, and curves other than the diagonals along which mass may gather."""

    # Summaries

    @abstractmethod
    def _tail_indices(self, upper_u: bool, upper_v: bool) -> tuple[Any, Any]:
        """lam and kappa of a corner."""

    @abstractmethod
    def _kendall_tau(self) -> Any:
        """Kendall's tau of each member."""

    @abstractmethod
    def _spearman_rho(self) -> Any:
        """Spearman's rho of each member."""

    # For scalar parameters only

    @abstractmethod
    def _maximal_offsets(self, log_u: Floats) -> Floats | None:
        """log(x/u) at each maximum of C(x, u²/x), a row for each level, if in closed form."""

    @abstractmethod
    def _path_limits(self, upper: bool) -> PathLimits | None:
        """The limits along the path of maximal dependence into a tail, if in closed form."""

    @abstractmethod
    def _mp(self) -> twins.Model:
        """The twin in mpmath. A copula that computes in doubles only raises ValueError."""

    @abstractmethod
    def _mp_event(self, threshold: twins.Point) -> twins.Event:
        """The event U > threshold in mpmath."""


AnyCopula = TypeVar("AnyCopula", bound=CopulaProtocol)


def check_copula(name: str, copula: AnyCopula, *, scalar: bool = False) -> AnyCopula:
    """Return a user's argument, which must be a copula, and have scalar parameters if `scalar`."""
    if not isinstance(copula, CopulaProtocol):
        got = f"the class {copula.__name__}" if isinstance(copula, type) else repr(copula)
        raise TypeError(f"{name} must be a copula, such as Gumbel(2), got {got}")
    if scalar and copula.shape:
        raise ValueError(f"{name} must have scalar parameters, got shape {copula.shape}")
    return copula
