"""The derivatives of the bivariate and trivariate cdf.

The derivative in a limit is the mass on that face of the orthant, and that in a correlation is the
mass on the pair's edge. With the density at the vertex, these masses are closed under
differentiation, because ∂/∂ρᵢⱼ = ∂²/∂hᵢ∂hⱼ. The fused kernels return them after the value.
"""

import functools
import itertools
from collections.abc import Sequence
from types import ModuleType

from .deep_tail import mend_deep_tail
from .rule import Array, Framework, Rows, Rule, finite, first_of, nonzero, of_living, over_whole


def variance_of(rho: Array) -> Array:
    return (1 - rho) * (1 + rho)


def density_slopes(xp: ModuleType, h: Array, k: Array, rho: Array) -> list[Array]:
    """The derivatives of the bivariate log density in h, k and rho."""
    precision = 1 / nonzero(xp, variance_of(rho))
    # Near rho = ±1, k - rho h would cancel the rounding of the product.
    x, y = (
        xp.where(rho > 0, (b - a) - (1 - rho) * b, (1 + rho) * b - (a + b)) * precision
        for a, b in ((h, k), (k, h))
    )
    return [x, y, x * y + rho * precision]


def _edge_and_vertex_rows(
    xp: ModuleType, point: Sequence[Array], masses: Sequence[Array], determinant: Array
) -> Rows:
    """For three variables. Argument 5 - k is the correlation of the pair without k."""
    h, vertex, inverse = point[:3], masses[6], 1 / nonzero(xp, determinant)
    pairs = [(i, j, 3 - i - j) for i, j in itertools.combinations(range(3), 2)]
    partial = {k: point[5 - k] - point[5 - i] * point[5 - j] for i, j, k in pairs}
    by_limit = {  # Of the log density.
        k: (partial[j] * h[i] + partial[i] * h[j] - variance_of(point[5 - k]) * h[k]) * inverse
        for i, j, k in pairs
    }
    rows = []
    for i, j, k in pairs:
        edge, rho = masses[5 - k], point[5 - k]
        x, y, bend = density_slopes(xp, h[i], h[j], rho)
        along_i, along_j = (vertex * partial[m] / nonzero(xp, variance_of(rho)) for m in (j, i))
        row = {i: x * edge - along_i, j: y * edge - along_j, k: vertex}
        row[5 - k] = bend * edge - x * along_j - by_limit[j] * along_i
        row[5 - i], row[5 - j] = by_limit[j] * vertex, by_limit[i] * vertex
        rows.append([row[column] for column in range(6)])
    by_rho = [by_limit[i] * by_limit[j] + partial[k] * inverse for i, j, k in pairs]
    return [*rows, [slope * vertex for slope in (*(by_limit[i] for i in range(3)), *by_rho)]]


def mass_rows(
    xp: ModuleType, point: Sequence[Array], masses: Sequence[Array], log: bool, *determinant: Array
) -> Rows:
    """The derivatives of the masses; with `log`, of the masses over the probability."""
    count = 3 if determinant else 2
    point = [*(finite(xp, h) for h in point[:count]), *point[count:]]
    if determinant:
        higher = _edge_and_vertex_rows(xp, point, masses, *determinant)
    else:
        higher = [[slope * masses[2] for slope in density_slopes(xp, *point)]]
    faces = []
    for i in range(count):
        edges = {j: count + i + j - 1 for j in range(count) if j != i}
        own = -point[i] * masses[i] - sum(point[edge] * masses[edge] for edge in edges.values())
        row = [own if j == i else masses[edges[j]] for j in range(count)]
        faces.append(row + [edge_row[i] for edge_row in higher[: len(point) - count]])
    if not log:
        return faces + higher
    return mend_deep_tail(xp, count, point, masses, over_whole(faces + higher, masses))


def _fused(
    kernel: str, log: bool, framework: Framework, *point: Array
) -> tuple[Sequence[Array], Rows]:
    xp, results = framework.xp, framework.apply(kernel, *point)
    value, masses, determinant = results[0], results[1:8], results[8:]
    masses = of_living(xp, value, masses) if log else masses
    rows = [list(masses[: len(point)]), *mass_rows(xp, point, masses, log, *determinant)]
    if determinant:
        rho = point[3:]
        by_rho = [2 * (rho[i - 2] * rho[i - 1] - rho[i]) for i in range(3)]
        rows.append([xp.zeros_like(value)] * 3 + by_rho)
    return results, rows


def _rules(family: str, count: int, suffix: str, log: bool) -> dict[str, Rule]:
    stem = f"{family}_{'log' * log}"
    fused = f"{stem}cdf_and_{suffix}"
    return {
        f"{stem}cdf": first_of(fused),
        f"{stem}sf": first_of(fused, mirrored=count),
        fused: functools.partial(_fused, fused, log),
    }


RULES = {
    name: rule
    for family in (("bvn", 2, "grad"), ("tvn", 3, "masses"))
    for log in (False, True)
    for name, rule in _rules(*family, log).items()
}
