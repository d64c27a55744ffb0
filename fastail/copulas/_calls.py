"""Between a copula's public methods and its hooks: the package's conventions."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from fastail._conventions import PROBABILITY, Domain, Function, LevelFunction
from fastail._conventions.errors import warn_precision

from ._origin import Origin
from ._point import Point

if TYPE_CHECKING:
    from ._base import Copula

_SIDES = {"conditional_cdf": 0, "conditional_sf": 1}
_RESERVED = ("u", "v", "t", "q", "log_q")


def _arguments(copula: Copula) -> dict[str, Domain]:
    return {name + "_" * (name in _RESERVED): x for name, x in copula._domains().items()}


def pointwise(copula: Copula, name: str, kernel: Any = None) -> Function:
    """The method `name` as a function of u, v and the parameters. `kernel` is a faster value."""
    return Function(
        {"u": PROBABILITY, "v": PROBABILITY, **_arguments(copula)},
        kernel or partial(_on_doubles, copula, name, False),
        partial(_on_doubles, copula, name, True),
        partial(_precisely, copula, name, False),
        precise_log=partial(_precisely, copula, name, True),
        cost=copula._cost,
    )


def _member(copula: Copula, values: Any) -> Copula:
    """The copula for one chunk. A single parameter stays a float, as a formula may expect."""
    return copula._with_values([x.item() if x.size == 1 else x for x in values])


def _on_doubles(copula: Copula, name: str, log: bool, u: Any, v: Any, *values: Any) -> Any:
    copula, u, v = _member(copula, values), Point.of(u), Point.of(v)
    if name in _SIDES:
        return copula._evaluate("conditional", u, v, log)[_SIDES[name]]
    return copula._evaluate(name, u, v, log)


def _precisely(copula: Copula, name: str, log: bool, u: Any, v: Any, *values: Any) -> Any:
    import mpmath

    from fastail.mp.copulas import Point

    model, u, v = copula._with_values(values)._mp(), Point.of(u), Point.of(v)
    if name in _SIDES:
        chance = Point(*model.conditionals(u, v)).flipped(name == "conditional_sf")
        return chance.log if log else chance.p
    value = getattr(model, name)(u, v)
    return mpmath.log(value) if log else value


def tail_dependence(copula: Copula, upper: bool) -> LevelFunction:
    """Tail dependence as a function of the parameters and a level."""
    return LevelFunction(
        _arguments(copula),
        partial(_tail_on_doubles, copula, upper, False),
        partial(_tail_on_doubles, copula, upper, True),
        partial(_tail_precisely, copula, upper),
        cost=copula._cost,
    )


def _tail_on_doubles(copula: Copula, upper: bool, log: bool, *arguments: Any) -> Any:
    *values, q, p, log_q = arguments
    copula = _member(copula, values)
    level = Point(q, p, log_q, np.where(q < 0.5, np.log1p(-q), np.log(p)))
    ratio = copula._tail_ratio(level, upper, upper, log)
    at_limit = log_q == -np.inf
    if (origin := copula._origin()) >= Origin.DOUBLES:
        # Such a cdf is subtracted in the upper tail, and may overflow in the lower.
        least = 1e-10 if upper or origin == Origin.SUBTRACTED else 1e-100
        if np.any((q * (np.exp(ratio) if log else ratio) < least) & ~at_limit):
            warn_precision(
                f"{copula!r} computes in doubles only, so its tail dependence this far out may "
                "have no correct digit: write its formula in NumPy's arithmetic and elementary "
                "functions, without np.asarray"
            )
    if not at_limit.any():
        return ratio
    limit = copula._tail_indices(upper, upper)[0]
    return np.where(at_limit, np.log(limit) if log else limit, ratio)


def _tail_precisely(copula: Copula, upper: bool, *arguments: Any) -> Any:
    from fastail.mp.copulas import Point

    *values, level = arguments
    model, q = copula._with_values(values)._mp(), Point(level.q, level.p)
    if q.p == 0:
        return model.tail_limit(upper, upper)
    return (model.sf(q.flipped(), q.flipped()) if upper else model.cdf(q, q)) / q.p


# The twins lose no digits to tiny inputs, so `mp.certain` may start at a low precision.
_precisely.stable = _tail_precisely.stable = True  # type: ignore[attr-defined]
