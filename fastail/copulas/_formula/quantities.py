"""Each probability and density of a copula as a term, from the term of its cdf."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from .terms import HALF, ONE, T, Term, U, V, derivative, step, substituted, where

PROMISED = 1e-10
"""A result is right to this relative error, or comes with a warning."""
MOST_BITS = 1 << 17


class Formula(NamedTuple):
    """A cdf, and whether C(u, 1) = u holds however its constants were rounded."""

    cdf: Term
    has_exact_margins: bool = False

    def transposed(self) -> Formula:
        """Return the cdf of (V, U)."""
        cdf = substituted(substituted(substituted(self.cdf, U, T), V, U), T, V)
        return self._replace(cdf=cdf)


class Quantity(NamedTuple):
    """What is asked for. A ratio is a quadrant's probability over that of its side in u."""

    kind: Literal["quadrant", "ratio", "conditional", "density"]
    upper_u: bool = False
    upper_v: bool = False

    @property
    def is_derivative(self) -> bool:
        """Whether it may jump where the formula has a kink."""
        return self.kind in ("conditional", "density")


DENSITY = Quantity("density")
BELOW, ABOVE = Quantity("conditional"), Quantity("conditional", upper_u=True)


class Request(NamedTuple):
    """How sharp results must be, and whom to tell of a doubt."""

    name: str
    """What messages call the copula."""
    doubt: Callable[[str], None]
    bits: int = 48
    """Of relative accuracy."""
    margin_error: Any = PROMISED
    most_bits: int = MOST_BITS
    before: bool = False
    """Whether a derivative at a kink is the one on the side of smaller u."""


class Plan(NamedTuple):
    """The terms that give some quantities.

    A constant such as -0.4 in place of -1 / 2.5 moves the margins by a rounding error, which is all
    that is left of 1 - u - v + C far enough out. The formula's own margins cancel exactly.
    """

    plain: tuple[Term, ...]
    """With u and v for the margins."""
    own: tuple[Term, ...]
    """With C(u, 1) and C(1, v), which a formula may leave undefined."""
    defects: tuple[Term, ...]
    """The relative errors of those margins, each on the side where it is small."""
    is_derivative: bool


def _term(quantity: Quantity, cdf: Term, first: Term, second: Term, whole: Term) -> Term:
    if quantity.kind == "density":
        return derivative(derivative(cdf, V), U)
    joint, side = (second - cdf, whole - first) if quantity.upper_u else (cdf, first)
    if quantity.kind == "conditional":
        return derivative(joint, V)
    joint = side - joint if quantity.upper_v else joint
    return joint / side if quantity.kind == "ratio" else joint


@functools.lru_cache(maxsize=256)
def plan_of(formula: Formula, quantities: tuple[Quantity, ...]) -> Plan:
    """Return the plan for quantities of one kind."""
    cdf, is_derivative = formula.cdf, quantities[0].is_derivative
    plain = tuple(_term(x, cdf, U, V, ONE) for x in quantities)
    if formula.has_exact_margins:
        return Plan(plain, plain, (), is_derivative)
    first, second = substituted(cdf, V, ONE), substituted(cdf, U, ONE)
    whole = substituted(first, U, ONE)
    own = tuple(_term(x, cdf, first, second, whole) for x in quantities)
    defects = tuple(
        where(step(x - HALF), (whole - margin) / (ONE - x), margin / x) - ONE
        for x, margin in ((U, first), (V, second))
    )
    return Plan(plain, own, defects, is_derivative)
