"""The derivatives of a rectangle's probability, from the masses on its sides and corners."""

import functools
from collections.abc import Sequence
from types import ModuleType

from .orthants import density_slopes, mass_rows
from .rule import Array, Framework, Rows, Rule, finite, of_living, over_whole

_RHO = 4
_CORNERS = (0, 2), (0, 3), (1, 2), (1, 3)  # The arguments that meet at each.


def _plain_rows(xp: ModuleType, point: Sequence[Array], masses: Sequence[Array]) -> Rows:
    rho, zero = point[_RHO], xp.zeros_like(point[_RHO])
    rows = [[zero] * len(point) for _ in masses]
    for side in range(_RHO):
        rows[side][side] = -point[side] * masses[side]
    for corner, (i, j) in enumerate(_CORNERS, len(point)):
        sign = (-1) ** (i + j)
        rows[i][j] = rows[j][i] = sign * masses[corner]
        slopes = density_slopes(xp, point[i], point[j], rho)
        for column, slope in zip((i, j, _RHO), slopes, strict=True):
            rows[corner][column] = slope * masses[corner]
            total = rows[_RHO][column] + sign * rows[corner][column]
            rows[_RHO][column] = rows[column][_RHO] = total
        for side in i, j:
            rows[side][side] = rows[side][side] - rho * rows[i][j]
    return rows


def _as_orthant(
    xp: ModuleType, point: Sequence[Array], masses: Sequence[Array], rows: Rows
) -> Rows:
    """Where one corner and its sides have all the masses, use its orthant's better rows."""
    h_high, k_high = masses[1] > -masses[0], masses[3] > -masses[2]
    limits, sides, corners = [], [], masses[len(point) :]
    corner = xp.where(
        k_high, xp.where(h_high, corners[3], corners[1]), xp.where(h_high, corners[2], corners[0])
    )
    alone = sum(corners) == corner
    for high, low in (h_high, 0), (k_high, 2):
        limits.append(xp.where(high, point[low + 1], -point[low]))
        sides.append(xp.where(high, masses[low + 1], -masses[low]))
        alone = alone & (masses[low + 1] - masses[low] == sides[-1])
    rho = xp.where(h_high == k_high, point[_RHO], -point[_RHO])
    orthant = mass_rows(xp, [*limits, rho], [*sides, corner], log=True)

    # For each argument: whether the orthant has it, as which of its own, and with which sign.
    roles = [(~h_high, 0, -1), (h_high, 0, 1), (~k_high, 1, -1), (k_high, 1, 1)]
    roles.append((alone, 2, xp.where(h_high == k_high, xp.full_like(rho, 1), -1.0)))
    mended = [
        [
            xp.where(alone & has_row & has_column, sign * other * orthant[i][j], entry)
            for entry, (has_column, j, other) in zip(row, roles, strict=True)
        ]
        for row, (has_row, i, sign) in zip(rows, roles, strict=False)
    ]
    return mended + rows[len(point) :]


def _value(kernel: str, framework: Framework, *point: Array) -> tuple[Sequence[Array], Rows]:
    masses = framework.apply(f"{kernel}_masses", *point)
    return framework.apply(kernel, *point), [list(masses[: len(point)])]


def _masses(
    kernel: str, log: bool, framework: Framework, *point: Array
) -> tuple[Sequence[Array], Rows]:
    xp, results = framework.xp, framework.apply(f"{kernel}_masses", *point)
    bounded = [finite(xp, x) for x in point]
    if not log:
        return results, _plain_rows(xp, bounded, results)
    masses = of_living(xp, results[0], results)  # The first is -inf for an empty rectangle.
    rows = over_whole(_plain_rows(xp, bounded, masses), masses)
    return results, _as_orthant(xp, bounded, masses, rows)


RULES: dict[str, Rule] = {}
for _log, _name in (False, "bvn_rectangle"), (True, "bvn_logrectangle"):
    RULES[_name] = functools.partial(_value, _name)
    RULES[f"{_name}_masses"] = functools.partial(_masses, _name, _log)
