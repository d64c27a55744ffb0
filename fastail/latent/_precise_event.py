"""One event in mpmath."""

from typing import Any

import numpy as np

from ..copulas._protocol import CopulaProtocol
from ..mp import PrecisionError, latent, mp, mpf, to_mpf
from ..mp.copulas import Point

Pair = tuple[mpf, mpf]


class PreciseEvent:
    """One event, with guard digits beyond the working precision."""

    def __init__(self, copula: CopulaProtocol, name: str, level: Any) -> None:
        self.sharp = True  # whether every probability so far was 0 or 1
        with mp.extraprec(latent.GUARD_BITS):
            given = to_mpf(level)
            self.p, self.r = (given, 1 - given) if name == "p" else (1 - given, given)
            try:
                self._event = copula._mp_event(Point(self.r, self.p))
            except ValueError as error:
                raise PrecisionError(
                    f"this sum needs more digits than the copula gives. {error}. Away from the "
                    "far tails, an accurate conditional_cdf method is enough"
                ) from None
        self.given, self.given_value = self._event.given, self._event.given_value

    def at(self, x: mpf) -> Pair:
        """p(v) and 1 - p(v), at the normal score x of v."""
        if not (self.p and self.r):
            return self.p, self.r
        p, q = self._event.given_score(x)
        self.sharp &= not (p and q)
        return p, q

    def logit(self, x: np.ndarray) -> np.ndarray:
        """The logits at an array of scores, as doubles."""
        pairs = (self.at(mpf(score)) for score in x.flat)
        return np.reshape([float(mp.log(p) - mp.log(q)) for p, q in pairs], x.shape)

    def end_logits(self) -> np.ndarray:
        """The logits at v = 0 and 1, as doubles."""
        pairs = (self.given_value(mpf(v)) for v in (0, 1))
        return np.array([float(mp.log(p) - mp.log(q)) for p, q in pairs])

    def jumps(self) -> list[mpf]:
        """The scores at which p(v) is known not to be smooth."""
        with mp.extraprec(latent.GUARD_BITS):
            return self._event.jumps()
