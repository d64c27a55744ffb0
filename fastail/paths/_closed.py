"""Paths and indices in closed form, for the lower tail of a copula with scalar parameters.

Types are matched exactly, since a subclass may be another copula.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from fastail import copulas
from fastail._panels import Floats

# Families whose maximum is on the diagonal if this number is at least 0, and else at the ends.
_DEPENDENCE: dict[type, Callable[[Any], float]] = {
    copulas.Independence: lambda c: 0,
    copulas.Comonotone: lambda c: 1,
    copulas.Normal: lambda c: c.rho,
    copulas.FGM: lambda c: c.alpha,
    copulas.Frank: lambda c: c.theta,
    copulas.Clayton: lambda c: c.theta,
    copulas.Gumbel: lambda c: c.theta - 1,
    copulas.Galambos: lambda c: c.theta,
}


def _dependence(copula: Any) -> float | None:
    if type(copula) in _DEPENDENCE:
        return _DEPENDENCE[type(copula)](copula)
    if type(copula) is copulas.MarshallOlkin and min(copula.a, copula.b) == 0:
        return 0
    return None


def _is_mirrored_pair(copula: Any) -> bool:
    """Recognize the even mixture of a Marshall-Olkin copula and its mirror image."""
    if type(copula) is not copulas.Mixture:
        return False
    if [type(part) for part in copula.copulas] != 2 * [copulas.MarshallOlkin]:
        return False
    pair: Any = copula.copulas
    first, second = pair
    mirrored = (first.a, first.b) == (second.b, second.a) and min(first.a, first.b) > 0
    return bool(mirrored and copula.weights[0] == copula.weights[1])


def _generalized_clayton(gamma0: float, gamma1: float, log_u: Floats) -> Floats:
    """Solve the path's equation in log x. It is convex, so Newton's steps fall to the root."""
    total = gamma0 + gamma1
    log_x = np.zeros_like(log_u)
    while True:
        drop = -gamma1 / gamma0 * np.expm1(log_x / total)
        value = log_x * (1 + gamma0 / total) - gamma0 * np.log1p(drop) - 2 * log_u
        slope = 1 + gamma0 / total + gamma1 / total * np.exp(log_x / total) / (1 + drop)
        following = log_x - value / slope
        if not (following < log_x).any():
            return log_x - log_u
        log_x = np.minimum(following, log_x)


def offsets(copula: Any, log_u: Floats) -> Floats | None:
    """Return log(x/u) at every maximum, a row for each level, or None without a closed form."""
    level = log_u[:, None]
    if (dependence := _dependence(copula)) is not None:
        return level * ([0.0] if dependence >= 0 else [1.0, -1.0])
    if type(copula) is copulas.MarshallOlkin:
        return level * ((copula.b - copula.a) / (copula.a + copula.b))
    if _is_mirrored_pair(copula):
        a, b = copula.copulas[0].a, copula.copulas[0].b
        return level * (abs(b - a) / (a + b)) * ([1.0] if a == b else [1.0, -1.0])
    if type(copula) is copulas.GeneralizedClayton:
        return _generalized_clayton(copula.gamma0, copula.gamma1, level) * (copula.gamma1 > 0)
    return None


def indices(copula: Any) -> tuple[float, float, bool] | None:
    """Return lam*, kappa* and whether an admissible path attains them, or None if not known."""
    dependence, reflected = _dependence(copula), copula.survival()
    if dependence is not None and dependence < 0:
        return 0.0, 2.0, False
    # These have a tail function b(w, 1/w) that peaks at w = 1, whatever they do at finite levels.
    peaks_on_diagonal = type(reflected) in (copulas.Gumbel, copulas.Galambos) or (
        type(copula) is copulas.StudentT and np.isfinite(copula.df) and copula.rho > -1
    )
    if dependence is not None or peaks_on_diagonal:
        diagonal = copula.tail_indices("lower")
        return diagonal.lam, diagonal.kappa, True
    if type(copula) is copulas.MarshallOlkin:
        a, b = copula.a, copula.b
        return float(a == b == 1), 2 - 2 * a * b / (a + b), True
    if type(reflected) is copulas.MarshallOlkin:
        lam = np.sqrt(reflected.a) * np.sqrt(reflected.b)
        return lam, 1.0 if lam else 2.0, True
    if type(copula) is copulas.GeneralizedClayton:
        gamma0, gamma1 = copula.gamma0, copula.gamma1
        return 0.0 if gamma1 else 2**-gamma0, 1 + gamma1 / (gamma1 + 2 * gamma0), True
    if type(copula) is copulas.Mixture:
        return _mixture_indices(copula)
    return None


def _mixture_indices(copula: Any) -> tuple[float, float, bool] | None:
    """The part of least order decides, unless several parts share the tail's mass."""
    parts = [(w, indices(c)) for w, c in zip(copula.weights, copula.copulas, strict=True) if w]
    known = [(weight * part[0], part[1]) for weight, part in parts if part is not None]
    if len(known) < len(parts):
        return None
    lams, kappas = np.transpose(known)
    if np.count_nonzero(lams) > 1 or kappas.min() == 2:
        return None
    return lams.max(), kappas.min(), True
