"""A formula's values at any points: the edges, the bounds, and the choice of tracing or doubles."""

from __future__ import annotations

from typing import Any

import numpy as np

from fastail._numerics import Floats

from .._point import Point
from . import fallback
from .quantities import PROMISED, Quantity

DIFFERENCED = 1e-8  # The estimated error up to which a difference of doubles passes.
IN_DOUBLES = (
    "computes in doubles only, so {}: write it in the functions of NumPy and scipy.special "
    "that can be traced, without np.asarray or math"
)


def sides_of(
    copula: Any,
    quantities: tuple[Quantity, ...],
    u: Point,
    v: Point,
    log: bool,
    before: bool = False,
) -> Floats:
    """Return sides of the conditional distribution of U given V."""
    events = [u.flipped(x.upper_u) for x in quantities]
    most = [np.where(u.on_edge, x.log_p if log else x.p, 0.0 if log else 1.0) for x in events]
    return results_of(copula, quantities, u, v, log, most, u.on_edge, before)


def results_of(
    copula: Any,
    quantities: tuple[Quantity, ...],
    u: Point,
    v: Point,
    log: bool,
    most: list[Any],
    attained: Any,
    before: bool = False,
) -> Floats:
    """Return each quantity, given its upper bound and where that is `attained`."""
    shape = np.broadcast_shapes(np.shape(u.p), np.shape(v.p), copula.shape)

    def flat(x: Any) -> Any:
        return np.broadcast_to(x, shape).ravel()

    missing, attained = flat(np.isnan(u.p + v.p) | copula._missing()), flat(attained)
    bounds = np.where(missing, np.nan, [flat(x) for x in most])
    results, wanted = bounds.copy(), ~(missing | attained)
    slack = None if copula._slack is None else flat(copula._slack)
    if slack is not None:  # Below the slack, half the bound will do.
        wanted &= ~((np.exp(bounds) if log else bounds) < slack).all(axis=0)
        results = np.where(attained, bounds, bounds - np.log(2) if log else bounds / 2)
    if (left := np.flatnonzero(wanted)).size:
        members, bounds = copula._flattened(shape)._take(left), bounds[:, left]
        u, v, slack = u.map(flat).take(left), v.map(flat).take(left), _at(slack, left)
        found = _flat_results(members, quantities, u, v, log, slack, before)
        excess = (found - bounds) / np.maximum(-bounds, 1) if log else found / (bounds + 1e-300) - 1
        kept = (excess > DIFFERENCED) & (slack is None)
        if kept.any():
            copula._formula_request().doubt("gives a probability beyond the bounds of a copula")
        results[:, left] = np.where(kept, found, np.minimum(found, bounds))
    return results.reshape(len(quantities), *shape)


def _at(slack: Floats | None, index: Any) -> Floats | None:
    return None if slack is None else slack[index]


def _flat_results(
    copula: Any,
    quantities: tuple[Quantity, ...],
    u: Point,
    v: Point,
    log: bool,
    slack: Floats | None,
    before: bool,
) -> Floats:
    request, inputs = copula._formula_request(before), copula._formula_inputs()
    if formula := copula._traced_formula():
        from .evaluation import evaluate

        return evaluate(formula, quantities, u, v, inputs, slack, log, request)
    if copula.shape:  # The formula wants its parameters one at a time.
        results = np.empty((len(quantities), u.p.size))
        member = np.unique(inputs, axis=1, return_inverse=True)[1].ravel()
        for i in np.split(np.argsort(member), np.cumsum(np.bincount(member))[:-1]):
            one, points = copula._take(i[0]), (u.take(i), v.take(i))
            results[:, i] = _flat_results(one, quantities, *points, log, _at(slack, i), before)
        return results
    estimates = fallback.estimate(copula.formula, copula._overridden, quantities, u, v)
    value, error = np.array(estimates).swapaxes(0, 1)
    if slack is not None:  # Noise about 0 would make a logarithm leap.
        value = np.fmax(value, np.where(quantities[0].is_derivative & (error < 1e-3), error / 8, 0))
    elif not np.all(_is_sure(value, error, quantities[0], log)):
        request.doubt(IN_DOUBLES.format("this result may have lost its digits"))
        value = np.where((value >= 0) & (value < np.inf), value, np.nan)
    return np.log(value) if log else value


def _is_sure(value: Floats, error: Floats, quantity: Quantity, log: bool) -> Any:
    tolerance = DIFFERENCED if quantity.is_derivative else PROMISED
    normal = value > 1e-300 if log or quantity.kind == "ratio" else True
    return (error <= tolerance * value + 1e-320) & normal & (value >= 0) & (value < np.inf)
