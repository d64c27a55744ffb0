"""A weighted mixture of copulas."""

import copy
import functools
from collections.abc import Iterable, Sequence
from typing import Any, Self

import numpy as np

from fastail._conventions import PROBABILITY, Domain, DomainError, Numbers, to_double

from ._base import Copula
from ._compiled import Direct
from ._origin import Origin
from ._parameters import checked
from ._point import Point, complementary

__all__ = ["Mixture"]

_SUM_TOLERANCE = 1e-9


class Mixture(Direct):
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

    def __init__(
        self, copulas: Iterable[Copula], weights: Numbers = None, *, errors: str = "raise"
    ) -> None:
        self.copulas = tuple(copulas) if isinstance(copulas, Iterable) else ()
        if not self.copulas or not all(isinstance(part, Copula) for part in self.copulas):
            raise TypeError(f"copulas must be a sequence of one or more copulas, got {copulas!r}")
        count = len(self.copulas)
        weights = [1 / count] * count if weights is None else weights
        given = list(weights) if np.iterable(weights) and not isinstance(weights, str) else []
        if len(given) != count:
            raise ValueError(f"weights must have an entry for each of the {count} copulas")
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

    def _store(self, values: Sequence[Any]) -> None:
        self._exact = tuple(values)
        doubles = [to_double(value) for value in values]
        self.weights = tuple(value / sum(doubles) for value in doubles)

    def _domains(self) -> dict[str, Domain]:
        domains = {f"weights[{i}]": PROBABILITY for i in range(len(self.copulas))}
        for i, part in enumerate(self.copulas):
            domains |= {f"copulas[{i}].{name}": x for name, x in part._domains().items()}
        return domains

    def _values(self) -> tuple[Any, ...]:
        return (*self._exact, *(value for part in self.copulas for value in part._values()))

    def _with_values(self, values: Sequence[Any]) -> Self:
        other, rest = (
            super()._with_values(values[: len(self.copulas)]),
            iter(values[len(self.copulas) :]),
        )
        other.copulas = tuple(
            part._with_values([next(rest) for _ in part._values()]) for part in self.copulas
        )
        return other

    @property
    def _cost(self) -> float:  # type: ignore[override]
        return sum(part._cost for part in self.copulas)

    def _with_parts(self, copulas: Iterable[Copula]) -> Self:
        parts = tuple(copulas)
        if all(a is b for a, b in zip(parts, self.copulas, strict=True)):
            return self
        other = copy.copy(self)
        other.copulas = parts
        return other

    def _transposed(self) -> Copula:
        return self._with_parts(part._transposed() for part in self.copulas)

    def _average(self, terms: Iterable[Any], log: bool = False) -> Any:
        """A component without weight does not count, even where its term is infinite."""
        with np.errstate(all="ignore"):
            pairs = list(zip(self.weights, terms, strict=True))
            if not log:
                return sum(np.where(w == 0, 0.0, w * term) for w, term in pairs)
            logs = (np.where(w == 0, -np.inf, np.log(w) + term) for w, term in pairs)
            return functools.reduce(np.logaddexp, logs)

    def _average_sides(self, sides: list[Any], log: bool) -> tuple[Any, Any]:
        below, above = (self._average([pair[i] for pair in sides], log) for i in (0, 1))
        if log:
            return complementary(below, above)
        return np.where(below <= above, below, 1 - above), np.where(
            below <= above, 1 - below, above
        )

    def _evaluate(self, operation: str, u: Point, v: Point, log: bool) -> Any:
        terms = [part._evaluate(operation, u, v, log) for part in self.copulas]
        if operation.startswith("conditional"):
            return self._average_sides(terms, log)
        # An average lies between its terms, whatever rounding says.
        least, most = (functools.reduce(extreme, terms) for extreme in (np.fmin, np.fmax))
        return np.clip(self._average(terms, log), least, most)

    def _origin(self) -> Origin:
        return max(part._origin() for part in self.copulas)

    def _with_slack(self, slack: Any) -> Self:
        return self._with_parts(part._with_slack(slack) for part in self.copulas)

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

    def _sample(self, shape: tuple[int, ...], generator: np.random.Generator) -> tuple[Any, Any]:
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

    def _mp(self) -> Any:
        from fastail.mp.copulas import Mixture

        weights = self._mp_parameters()[: len(self.copulas)]
        return Mixture([part._mp() for part in self.copulas], weights)
