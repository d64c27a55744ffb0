"""The limits that describe a corner of a copula."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from fastail._conventions import Result
from fastail._numerics import geometric_rest

from ._point import Point
from ._protocol import CopulaProtocol, Reliability

_DEPTHS = (175.0, 350.0, 700.0)
_DEPTHS_IN_DOUBLES = (3.0, 6.0, 12.0)  # Any deeper, and q^2 is lost in a subtraction from 1.
_UNRESOLVED = 1e-6


@dataclass(frozen=True)
class TailIndices:
    """How the probability P(q) that both risks lie in their tails of size q vanishes with q.

    Attributes
    ----------
    lam : float or ndarray
        The limit of P(q) / q, in [0, 1].
    chi : float or ndarray
        The limit of 2 log q / log P(q) − 1, which is 2 / kappa − 1, in [−1, 1].
    kappa : float or ndarray
        The tail order: P(q) is q**kappa times a slowly varying function. It is 1 where lam > 0,
        2 for independence, and infinite where P(q) is 0 for small q.

    Examples
    --------
    >>> lam, chi, kappa = fastail.copulas.Clayton(1).tail_indices("lower")
    >>> lam, chi, kappa
    (0.5, 1.0, 1.0)
    """

    lam: Result
    chi: Result
    kappa: Result

    def __iter__(self) -> Iterator[Result]:
        return iter((self.lam, self.chi, self.kappa))


def extrapolate(copula: CopulaProtocol, upper_u: bool, upper_v: bool) -> tuple[Any, Any]:
    """Estimate lam and kappa by fitting P(q) = c q^kappa (-log q)^beta at three deep levels."""
    depths = _DEPTHS if copula._reliability() < Reliability.DOUBLES else _DEPTHS_IN_DOUBLES
    first, second, third = (
        copula._tail_ratio(Point.from_log(-depth), upper_u, upper_v, log=True) for depth in depths
    )
    early, late = second - first, third - second
    settled = np.abs(late) < _UNRESOLVED
    # Changes that shrink at each doubling of the depth have a sum.
    converges = settled | (np.abs(late) < 0.6 * np.abs(early))
    limit = np.where(settled, third, third + geometric_rest(early, late))
    kappa = np.where(third == -np.inf, np.inf, 1 + np.maximum((early - late) / depths[0], 0))
    return np.where(converges, np.exp(np.minimum(limit, 0)), 0.0), np.where(converges, 1.0, kappa)
