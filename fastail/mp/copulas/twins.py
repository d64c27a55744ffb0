"""The twins of the compiled families, by name."""

from collections.abc import Callable
from typing import Any, TypeVar

from ..context import mpf
from .model import Comonotone, Independence, Model, Rotated

Maker = TypeVar("Maker", bound=Callable[..., Model])

_TWINS: dict[str, Callable[..., Model]] = {"independence": Independence, "comonotone": Comonotone}


def twin(
    name: str,
    *,
    countermonotone: float | None = None,
    independent: float | None = None,
    comonotone: float | None = None,
    key: Callable[..., Any] = lambda first, *others: first,
) -> Callable[[Maker], Maker]:
    """Enter a class, or a function of the parameters, as the twin of a family.

    The keywords are the values that `key` of the parameters takes at the family's limits.
    """

    def enter(make: Maker) -> Maker:
        def member(*parameters: mpf) -> Model:
            value = key(*parameters)
            if value == countermonotone:
                return Rotated(Comonotone(), True, False)
            if value == independent:
                return Independence()
            return Comonotone() if value == comonotone else make(*parameters)

        _TWINS[name] = member
        return make

    return enter


def family(name: str, *parameters: mpf) -> Model:
    """Return the member of a family, or the simpler copula that it is at these parameters."""
    plain = name.removesuffix("_transposed")
    member = _TWINS[plain](*parameters)
    return member if plain == name else member.transposed()
