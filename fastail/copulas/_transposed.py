"""A user's copula with its margins exchanged."""

import copy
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

    @property
    def _slack(self) -> Any:
        return self.base._slack

    def _with_base(self, base: Copula) -> Self:
        other = copy.copy(self)
        other.base = base
        return other

    def _with_values(self, values: Sequence[Any]) -> Self:
        return self._with_base(self.base._with_values(values))

    def _with_slack(self, slack: Any) -> Self:
        return self._with_base(self.base._with_slack(slack))


class Transposed(Wrapper):
    """The copula of (V, U), from the formula of that of (U, V)."""

    def __init__(self, base: Copula) -> None:
        self.base = base

    def formula(self, u: Any, v: Any) -> Any:
        return self.base.formula(v, u)

    def _transposed(self) -> Copula:
        return self.base
