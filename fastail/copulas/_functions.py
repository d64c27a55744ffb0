"""A copula's pointwise methods as Functions, which follow the package's conventions."""

from functools import partial
from typing import Any

import numpy as np

from fastail import _core
from fastail._conventions import PROBABILITY, Domain, Function, LevelFunction

from ._generic import Generic
from ._inversion import least_double
from ._point import Point

_SIDES = ("conditional_cdf", "conditional_sf")
_RESERVED = ("u", "v", "p", "t", "q", "log_q")


def _arguments(copula: Generic) -> dict[str, Domain]:
    return {name + "_" * (name in _RESERVED): x for name, x in copula._domains().items()}


def pointwise(copula: Generic, name: str, kernel: Any, log_kernel: Any) -> Function:
    """The method `name` as a function of its two arguments and the parameters.

    A kernel that is None is served through the protocol.
    """
    first = "p" if name == "conditional_ppf" else "u"
    return Function(
        {first: PROBABILITY, "v": PROBABILITY, **_arguments(copula)},
        kernel or partial(_on_doubles, copula, name, False),
        log_kernel or partial(_on_doubles, copula, name, True),
        partial(_precisely, copula, name, False),
        precise_log=partial(_precisely, copula, name, True),
        cost=copula._cost * (5 if name == "conditional_ppf" else 1),
    )


def _member(copula: Generic, values: Any) -> Generic:
    """The copula for one chunk. A single parameter stays a float, as a formula may expect."""
    return copula._with_values([x.item() if x.size == 1 else x for x in values])


def _on_doubles(copula: Generic, name: str, log: bool, u: Any, v: Any, *values: Any) -> Any:
    copula, u, v = _member(copula, values), Point.of(u), Point.of(v)
    if name in _SIDES:
        return copula._conditional(u, v, name == "conditional_sf", log)
    if name == "conditional_ppf":
        quantile = copula._conditional_ppf(u, v)
        return quantile.log_p if log else least_double(copula, quantile, u, v)
    if name == "pdf":
        return copula._density(u, v, log)
    return copula._quadrant(u, v, name == "sf", name == "sf", log)


def _precisely(copula: Generic, name: str, log: bool, u: Any, v: Any, *values: Any) -> Any:
    from fastail.mp import mp
    from fastail.mp.copulas import Point

    model, u, v = copula._with_values(values)._mp(), Point.of(u), Point.of(v)
    if name in _SIDES:
        chance = Point(*model.conditionals(u, v)).flipped(name == "conditional_sf")
    elif name == "conditional_ppf":
        chance = model.conditional_quantile(u, v)
    else:
        value = getattr(model, name)(u, v)
        return mp.log(value) if log else value
    return chance.log if log else chance.p


def tail_dependence(copula: Generic, upper: bool, kernel: Any, log_kernel: Any) -> LevelFunction:
    """Tail dependence as a function of the parameters and a level."""
    return LevelFunction(
        _arguments(copula),
        kernel or partial(_tail_on_doubles, copula, upper, False),
        log_kernel or partial(_tail_on_doubles, copula, upper, True),
        partial(_tail_precisely, copula, upper),
        cost=copula._cost,
    )


def _tail_on_doubles(copula: Generic, upper: bool, log: bool, *arguments: Any) -> Any:
    *values, q, p, log_q = arguments
    copula = _member(copula, values)
    level = Point(q, p, log_q, np.where(q < 0.5, _core.vector_log1p(-q), _core.vector_log(p)))
    ratio = copula._tail_ratio(level, upper, upper, log)
    at_limit = log_q == -np.inf
    if not at_limit.any():
        return ratio
    limit = copula._tail_indices(upper, upper)[0]
    return np.where(at_limit, _core.vector_log(limit) if log else limit, ratio)


def _tail_precisely(copula: Generic, upper: bool, *arguments: Any) -> Any:
    from fastail.mp.copulas import Point

    *values, level = arguments
    model, q = copula._with_values(values)._mp(), Point(level.q, level.p)
    if q.p == 0:
        return model.tail_limit(upper, upper)
    return (model.sf(q.flipped(), q.flipped()) if upper else model.cdf(q, q)) / q.p


# The twins lose no digits to tiny inputs, so `mp.certain` may start at a low precision.
_precisely.stable = _tail_precisely.stable = True  # type: ignore[attr-defined]
