"""A user's copula with its margins exchanged."""

from collections.abc import Sequence
from typing import Any, Self

from fastail._conventions import Domain

from ._base import Copula


class Wrapper(Copula):
    """A copula whose parameters are those of its `base`."""

    base: Copula

    @property
    def _cost(self) -> float:  # type: ignore[override]
        return self.base._cost

    def _domains(self) -> dict[str, Domain]:
        return self.base._domains()

    def _values(self) -> tuple[Any, ...]:
        return self.base._values()

    def _with_values(self, values: Sequence[Any]) -> Self:
        other = super()._with_values(())
        other.base = self.base._with_values(values)
        return other


class Transposed(Wrapper):
    """The copula of (V, U), from the formula of that of (U, V)."""

    def __init__(self, base: Copula) -> None:
        self.base = base

    def formula(self, u: Any, v: Any) -> Any:
        return self.base.formula(v, u)

    def _transposed(self) -> Copula:
        return self.base
