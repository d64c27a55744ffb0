"""The second derivatives of a log cdf L, where the plain formulas cancel.

Those subtract products of first derivatives aᵢ = ∂L/∂hᵢ, and lose a factor of aᵢ²/|Lᵢᵢ|: three
million at h = k = -40 and rho = -0.999. But where that factor is large, the variable is pressed
against its limit, and its mean distance from it is known:

    hᵢ + Σⱼ ρᵢⱼ aⱼ = E[hᵢ - Xᵢ] = 1/aᵢ + Lᵢᵢ/aᵢ³ + ...

Differentiated, this is a linear equation for the second derivatives, in which nothing cancels. The
plain formulas serve for its small terms, and for the variables that are not pressed.
"""

import itertools
from collections.abc import Sequence
from types import ModuleType

from .rule import Array, Rows

_MOST_LOSS = 3e4  # Here both ways are right to about 1e-10.


def _solve(system: Rows) -> Rows:
    """Reduce [A | B] to A⁻¹B, for a small A that needs no pivoting."""
    for i in range(len(system)):
        inverse = 1 / system[i][0]
        pivot = [x * inverse for x in system[i][1:]]
        system = [
            pivot if m == i else [x - row[0] * p for x, p in zip(row[1:], pivot, strict=True)]
            for m, row in enumerate(system)
        ]
    return system


def _equation(
    i: int, count: int, point: Sequence[Array], masses: Sequence[Array], rows: Rows, inverse: Array
) -> list[Array]:
    """The coefficients of the faces' rows, then the right side for each argument."""
    edges = {j: count + i + j - 1 for j in range(count) if j != i}
    square = inverse * inverse
    own = 1 + square * (1 + 3 * rows[i][i] * square)
    equation = [own if j == i else point[edges[j]] for j in range(count)]
    direct = {i: 1.0} | {edge: masses[j] for j, edge in edges.items()}
    for column in range(len(point)):
        # Minus the derivative of Lᵢᵢ = -aᵢ² - hᵢ aᵢ - Σⱼ ρᵢⱼ ∂L/∂ρᵢⱼ.
        fall = (2 * masses[i] + point[i]) * rows[i][column]
        fall = fall + sum(point[edge] * rows[edge][column] for edge in edges.values())
        if column in direct:
            equation.append(-(fall + masses[column]) * square * inverse - direct[column])
        else:
            equation.append(-fall * square * inverse)
    return equation


def mend_deep_tail(
    xp: ModuleType, count: int, point: Sequence[Array], masses: Sequence[Array], rows: Rows
) -> Rows:
    """Mend the plain `rows` of the masses over the probability, for `count` variables."""
    a = masses[:count]
    pressed = [a[i] * a[i] > _MOST_LOSS * abs(rows[i][i]) for i in range(count)]
    system = []
    for i in range(count):
        equation = _equation(i, count, point, masses, rows, 1 / xp.where(pressed[i], a[i], 1.0))
        plain = [*(float(j == i) for j in range(count)), *rows[i]]
        system.append([xp.where(pressed[i], x, y) for x, y in zip(equation, plain, strict=True)])
    faces = _solve(system)
    for i, j in itertools.permutations(range(count), 2):
        faces[j][i] = xp.where(pressed[i] & ~pressed[j], faces[i][j], faces[j][i])

    def third(i: int, j: int, m: int) -> Array:
        """Lᵢⱼₘ, from ∂L/∂ρᵢⱼ = Lᵢⱼ + aᵢ aⱼ."""
        return faces[m][count + i + j - 1] - a[i] * faces[j][m] - a[j] * faces[i][m]

    # The same identity gives the derivatives in two correlations, but for a negligible Lᵢⱼₖₘ.
    pairs = list(enumerate(itertools.combinations(range(count), 2), count))
    edges = []
    for edge, (i, j) in pairs:
        row = [face[edge] for face in faces]
        for column, (k, m) in pairs:
            entry = a[j] * faces[i][column] + a[i] * faces[j][column]
            entry = entry + faces[i][k] * faces[j][m] + faces[i][m] * faces[j][k]
            entry = entry + a[k] * third(i, j, m) + a[m] * third(i, j, k)
            all_pressed = pressed[i] & pressed[j] & pressed[k] & pressed[m]
            row.append(xp.where(all_pressed, entry, rows[edge][column]))
        edges.append(row)
    return [*faces, *edges, *rows[len(point) :]]
