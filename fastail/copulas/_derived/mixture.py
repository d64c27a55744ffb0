"""A weighted mixture of copulas."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from fastail import _core
from fastail._conventions import (
    NO_LABELS,
    PROBABILITY,
    Domain,
    DomainError,
    Errors,
    Labels,
    Numbers,
    align,
    isolated,
    to_double,
)
from fastail._numerics import Floats, Indices
from fastail._parameters import checked, read_only, rounding_matters, with_labels

from .._base import Copula
from .._family import Builtin
from .._parametrized import aligned
from .._point import Point, complementary
from .._protocol import EventOdds, PathLimits, Reliability, Sides

if TYPE_CHECKING:
    from fastail.mp.copulas import Model

_SUM_TOLERANCE = 1e-9


def _log_sum(a: Floats, b: Floats) -> Floats:
    """`np.logaddexp` in vectors, with the same bits on every machine."""
    most = np.maximum(a, b)
    return most + _core.vector_log1p(_core.vector_exp(np.fmin(np.minimum(a, b) - most, 0)))


def _one_each(copulas: Any, count: int, weights: Any) -> list[Any]:
    """The weight of each component. Two pandas Series pair by their labels."""
    if weights is None:
        return [1 / count] * count
    if hasattr(weights, "columns"):
        raise TypeError("weights cannot be a table: give a list of its columns, one per copula")
    if hasattr(copulas, "iloc") and hasattr(weights, "iloc"):
        places = type(copulas)(range(count), copulas.index)
        _, (order, weights) = align({"copulas": places, "weights": weights}, last_axis="names")
        weights = weights[np.argsort(order)]
    given = list(weights) if np.iterable(weights) and not isinstance(weights, str) else []
    if len(given) != count:
        raise ValueError(f"weights must have an entry for each of the {count} copulas")
    return given


class Mixture(Builtin):
    """The copula of a pair that is drawn from one of several copulas, chosen at random.

    Parameters
    ----------
    copulas : sequence of Copula
        The components.
    weights : sequence, optional
        A probability, or an array of them, for each component; equal by default. They must sum
        to 1 within 1e-9, and are divided by their sum so that the margins are exactly uniform.
    errors : {"raise", "nan"}
        What bad weights do.

    Examples
    --------
    >>> from fastail.copulas import Clayton, Mixture
    >>> both_tails = Mixture([Clayton(1), Clayton(1).survival()], [0.25, 0.75])
    >>> both_tails.tail_indices("lower").lam, both_tails.tail_indices("upper").lam
    (0.125, 0.375)
    """

    copulas: tuple[Copula, ...]
    weights: tuple[Any, ...]

    @isolated
    def __init__(
        self,
        copulas: Iterable[Copula],
        weights: Numbers = None,
        *,
        errors: Errors = "raise",
    ) -> None:
        parts = tuple(copulas) if isinstance(copulas, Iterable) else ()
        if not parts or not all(isinstance(part, Copula) for part in parts):
            raise TypeError(f"copulas must be a sequence of one or more copulas, got {copulas!r}")
        named = {f"weights[{i}]": x for i, x in enumerate(_one_each(copulas, len(parts), weights))}
        self._labels, values = aligned(named | {f"copulas[{i}]": x for i, x in enumerate(parts)})
        given, self.copulas = values[: len(parts)], tuple(values[len(parts) :])
        exact = [checked(f"weights[{i}]", PROBABILITY, x, errors) for i, x in enumerate(given)]
        self._exact = tuple(exact)
        self._check_shapes()
        total = np.asarray(sum(map(to_double, exact)))
        if (wrong := np.abs(total - 1) > _SUM_TOLERANCE).any():
            if errors == "raise":
                index = np.unravel_index(np.argmax(wrong), wrong.shape)
                raise DomainError("weights", "must sum to 1", total.item(index), index)
            exact[0] = np.where(wrong, np.nan, exact[0])
        self._store(exact)

    def __repr__(self) -> str:
        return f"Mixture({list(self.copulas)!r}, {list(self.weights)!r})"

    def __setattr__(self, name: str, value: Any) -> None:
        if name in ("copulas", "weights") and name in self.__dict__:
            raise AttributeError(f"{name} cannot be changed: make a new Mixture")
        super().__setattr__(name, value)

    def _store(self, values: Sequence[Any]) -> None:
        self._exact = tuple(map(read_only, values))
        doubles = [to_double(value) for value in values]
        self.__dict__["weights"] = tuple(read_only(value / sum(doubles)) for value in doubles)

    def _constructor_arguments(self) -> dict[str, Any]:
        return {"copulas": list(self.copulas), "weights": with_labels(self._labels, self._exact)}

    def _domains(self) -> dict[str, Domain]:
        domains = {f"weights[{i}]": PROBABILITY for i in range(len(self.copulas))}
        for i, part in enumerate(self.copulas):
            domains |= {f"copulas[{i}].{name}": x for name, x in part._domains().items()}
        return domains

    def _values(self) -> tuple[Any, ...]:
        return (*self._exact, *(value for part in self.copulas for value in part._values()))

    def _with_values(self, values: Sequence[Any], labels: Labels = NO_LABELS) -> Self:
        count = len(self.copulas)
        rest = iter(values[count:])
        parts = (x._with_values([next(rest) for _ in x._values()], labels) for x in self.copulas)
        return super()._with_values(values[:count], labels)._with_parts(parts)

    def _with_parts(self, copulas: Iterable[Any]) -> Self:
        return self._with_attributes(copulas=tuple(copulas))

    @property
    def _cost(self) -> float:
        return sum(part._cost for part in self.copulas)

    def _reliability(self) -> Reliability:
        return max(part._reliability() for part in self.copulas)

    def _with_slack(self, slack: Floats | float) -> Self:
        return self._with_parts(part._with_slack(slack) for part in self.copulas)

    def _transposed(self) -> Copula:
        return self._with_parts(part._transposed() for part in self.copulas)

    def _average(self, terms: Iterable[Any], log: bool = False) -> Any:
        """A component without weight does not count, even where its term is infinite."""
        with np.errstate(all="ignore"):
            pairs = list(zip(self.weights, terms, strict=True))
            if not log:
                return sum(np.where(w == 0, 0.0, w * term) for w, term in pairs)
            logs = (np.where(w == 0, -np.inf, _core.vector_log(w) + term) for w, term in pairs)
            return functools.reduce(_log_sum, logs)

    def _between(self, terms: list[Floats], log: bool) -> Floats:
        """An average lies between its terms, whatever rounding says."""
        least, most = (functools.reduce(extreme, terms) for extreme in (np.fmin, np.fmax))
        return np.clip(self._average(terms, log), least, most)

    def _kernel(self, method: str, log: bool, flip_u: bool = False, flip_v: bool = False) -> Any:
        if log or method == "conditional_ppf":
            return None
        kernels = [part._kernel(method, False, flip_u, flip_v) for part in self.copulas]
        return (
            functools.partial(self._from_kernels, kernels) if all(map(callable, kernels)) else None
        )

    def _from_kernels(self, kernels: list[Any], u: Floats, v: Floats, *values: Floats) -> Floats:
        member = self._with_values(values)
        pairs = zip(kernels, member.copulas, strict=True)
        return member._between([kernel(u, v, *part._values()) for kernel, part in pairs], False)

    def _quadrant(self, u: Point, v: Point, upper_u: bool, upper_v: bool, log: bool) -> Floats:
        return self._between([x._quadrant(u, v, upper_u, upper_v, log) for x in self.copulas], log)

    def _tail_ratio(self, q: Point, upper_u: bool, upper_v: bool, log: bool) -> Floats:
        return self._between([x._tail_ratio(q, upper_u, upper_v, log) for x in self.copulas], log)

    def _density(self, u: Point, v: Point, log: bool) -> Floats:
        return self._between([part._density(u, v, log) for part in self.copulas], log)

    def _conditionals(self, u: Point, v: Point, log: bool, before: bool = False) -> Sides:
        sides = [part._conditionals(u, v, log, before) for part in self.copulas]
        below, above = (self._average(terms, log) for terms in zip(*sides, strict=True))
        if log:
            return complementary(below, above)
        lower = below <= above
        return np.where(lower, below, 1 - above), np.where(lower, 1 - below, above)

    def _event_odds(self, threshold: Point) -> EventOdds:
        parts = [part._event_odds(threshold) for part in self.copulas]

        def logit(x: Floats, index: Indices) -> Floats:
            member = self._take(index)
            chances = [Point.from_logit(part.logit(x, index)) for part in parts]
            p, q = (member._average(chance[i] for chance in chances) for i in (0, 1))
            with np.errstate(all="ignore"):
                odds = _core.vector_log(p / q)
                if not (kept := np.minimum(p, q) > 1e-290).all():
                    logs = [member._average((c[i] for c in chances), log=True) for i in (2, 3)]
                    odds = np.where(kept, odds, logs[0] - logs[1])
            return np.ascontiguousarray(odds)

        beyond = [rounding_matters(*self._exact), *(part.beyond_doubles for part in parts)]
        expense = sum(part.expense + 1 for part in parts)
        return EventOdds(logit, expense, functools.reduce(np.logical_or, beyond))

    def _kinks(self, u: Point) -> list[Point]:
        return [curve for part in self.copulas for curve in part._kinks(u)]

    def _ridges(self, u: Point) -> list[Point]:
        return [curve for part in self.copulas for curve in part._ridges(u)]

    def _tail_indices(self, upper_u: bool, upper_v: bool) -> tuple[Any, Any]:
        lams, kappas = zip(*(x._tail_indices(upper_u, upper_v) for x in self.copulas), strict=True)
        present = (np.where(w > 0, k, np.inf) for w, k in zip(self.weights, kappas, strict=True))
        return self._average(lams), functools.reduce(np.minimum, present)

    def _spearman_rho(self) -> Any:
        return self._average(part._spearman_rho() for part in self.copulas)

    def _maximal_offsets(self, log_u: Floats) -> Floats | None:
        if len(self.copulas) != 2 or self.weights[0] != self.weights[1]:
            return None
        return self.copulas[0]._even_mixture_offsets(self.copulas[1], log_u)

    def _path_limits(self, upper: bool) -> PathLimits | None:
        """The part of least order decides, unless several parts share the tail's mass."""
        pairs = zip(self.weights, self.copulas, strict=True)
        parts = [(weight, part._path_limits(upper)) for weight, part in pairs if weight]
        known = [(weight * part.lam, part.kappa) for weight, part in parts if part is not None]
        if len(known) < len(parts):
            return None
        lams, kappas = np.transpose(known)
        if np.count_nonzero(lams) > 1 or kappas.min() == 2:
            return None
        return PathLimits(lams.max(), kappas.min())

    def _sample(self, shape: tuple[int, ...], generator: np.random.Generator) -> Sides:
        flat = self._flattened(shape)
        draw = generator.random(shape).ravel()
        choice = sum(
            draw >= edge for edge in np.cumsum(np.broadcast_arrays(*flat.weights), axis=0)[:-1]
        )
        pairs = np.empty((2, draw.size))
        for i, part in enumerate(flat.copulas):
            chosen = np.flatnonzero(np.broadcast_to(choice == i, draw.shape))
            pairs[:, chosen] = part._take(chosen)._sample(chosen.shape, generator)
        return pairs[0].reshape(shape), pairs[1].reshape(shape)

    def _mp(self) -> Model:
        from fastail.mp.copulas import Mixture

        weights = self._mp_parameters()[: len(self.copulas)]
        return Mixture([part._mp() for part in self.copulas], weights)
