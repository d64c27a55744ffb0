"""The BB7 copula: Joe's shape around Clayton's copula."""

import math

from ..context import mp, mpf
from .joe import Distorted
from .model import Model
from .twins import family, twin


@twin("bb7", comonotone=math.inf, key=max)
def bb7(theta: mpf, delta: mpf) -> Model:
    inner = family("clayton", delta)
    return inner if theta == 1 else Distorted(theta, inner)


def kendall_tau(theta: mpf, delta: mpf) -> mpf:
    """1 - a (1 - R) / (δ (a - 1)), with a = 2/θ and R = Γ(δ + 2) Γ(a + 1) / Γ(δ + a + 1).

    That is 0/0 at δ = 0 and at θ = 2, from which it steps aside, and it cancels at independence.
    """
    if mp.inf in (theta, delta) or (theta, delta) == (1, 0):
        return mpf(theta > 1 or delta > 0)
    aside = mp.eps**2
    delta = delta or aside
    with mp.extraprec(3 * mp.prec + 2 * abs(mp.mag(delta))):
        a = 2 / theta + aside * (theta == 2)
        return 1 - a * (1 - mp.gammaprod([delta + 2, a + 1], [delta + a + 1])) / (delta * (a - 1))
