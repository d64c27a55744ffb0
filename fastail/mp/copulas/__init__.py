"""The copulas in mpmath, for one point at a time."""

from mpmath import inf, mpf

from .elliptical import Normal, StudentT
from .events import Event, NormalEvent
from .families import (
    FGM,
    Clayton,
    Frank,
    Galambos,
    GeneralizedClayton,
    Gumbel,
    MarshallOlkin,
    Plackett,
)
from .model import Comonotone, Independence, Mixture, Model, Point, Rotated

__all__ = ["Event", "Mixture", "Model", "NormalEvent", "Point", "Rotated", "family"]

# Each family, and its first parameter where it is countermonotone, independent and comonotone.
_FAMILIES: dict[str, tuple[type[Model], tuple[object, object, object]]] = {
    "normal": (Normal, (-1, 0, 1)),
    "student_t": (StudentT, (-1, None, 1)),
    "gumbel": (Gumbel, (None, 1, inf)),
    "galambos": (Galambos, (None, 0, inf)),
    "clayton": (Clayton, (-1, 0, inf)),
    "frank": (Frank, (-inf, 0, inf)),
    "plackett": (Plackett, (0, 1, inf)),
    "fgm": (FGM, (None, 0, None)),
    "marshall_olkin": (MarshallOlkin, (None, 0, 1)),
    "generalized_clayton": (GeneralizedClayton, (None, None, None)),
}


def family(name: str, *parameters: mpf) -> Model:
    """Return the member of a family, or the simpler copula that it is at these parameters."""
    if name in ("independence", "comonotone"):
        return Independence() if name == "independence" else Comonotone()
    if name == "generalized_clayton_transposed":
        return GeneralizedClayton(*parameters).transposed()
    if name == "student_t" and parameters[1] == inf:
        return family("normal", parameters[0])
    model, limits = _FAMILIES[name]
    key = min(parameters) if name == "marshall_olkin" else parameters[0]
    simpler = Rotated(Comonotone(), True, False), Independence(), Comonotone()
    return next((x for x, at in zip(simpler, limits, strict=True) if key == at), model(*parameters))
