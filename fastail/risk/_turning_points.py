"""The points at which X + Y peaks or dips along a curve that carries mass.

Under negative dependence, the sum may pass a level only on a narrow range around such a point,
which a quadrature would step over unless it had a node there.
"""

from collections.abc import Callable

import numpy as np

from fastail._numerics import Floats, zoom_maximum
from fastail.copulas._protocol import ROUGH, CopulaProtocol, Point, Reliability
from fastail.risk._margin import Margin

Curve = Callable[[Point], Point]
"""The u at each v."""

_GRID = np.linspace(-16, 16, 129)
_KEPT = 3


def _curves(copula: CopulaProtocol) -> list[Curve]:
    """Return the antidiagonal and the copula's ridges.

    A user's copula need not name its ridges, so its median and the edges of its mass stand in.
    """
    ridges, rough = copula._transposed()._ridges, copula._with_slack(ROUGH)

    def ridge(number: int) -> Curve:
        return lambda v: ridges(v)[number].map(lambda part: np.broadcast_to(part, v.p.shape))

    def quantile(share: float) -> Curve:
        return lambda v: rough._conditional_ppf(Point.of(np.full(v.p.shape, share)), v)

    shares = [] if copula._reliability() == Reliability.FAMILY else [1e-4, 0.5, 1 - 1e-4]
    count = len(ridges(Point.of(np.array([0.5]))))
    return [Point.flipped, *map(ridge, range(count)), *map(quantile, shares)]


def _turns(curve: Curve, x: Margin, y: Margin) -> Floats:
    """Return the x and y of the highest and lowest few turns, as two rows."""

    def losses(logit: Floats) -> Floats:
        v = Point.from_logit(logit)
        return np.stack([x.quantile(curve(v)), y.quantile(v)])

    values = losses(_GRID).sum(axis=0)
    rise = np.diff(values)
    turns = np.flatnonzero(((rise[:-1] > 0) != (rise[1:] > 0)) & np.isfinite(rise[:-1] + rise[1:]))
    if not turns.size:
        return np.zeros((2, 0))
    turns = turns[np.argsort(values[turns + 1])]
    turns = np.union1d(turns[:_KEPT], turns[-_KEPT:])
    sign = np.where(rise[turns] > 0, 1, -1)[:, None]
    logit, _ = zoom_maximum(lambda z: sign * losses(z).sum(axis=0), _GRID[turns + 1], 0.25, 65, 5)
    return losses(logit)


def turning_points(copula: CopulaProtocol, x: Margin, y: Margin) -> Floats:
    """Return the x and y of the turns along every curve, as two rows."""
    return np.hstack([_turns(curve, x, y) for curve in _curves(copula)])
