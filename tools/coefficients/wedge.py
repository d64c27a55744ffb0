"""The tables of the wedge: one series for every radius, expanded anew in each ring."""

from collections.abc import Sequence

import numpy as np
from mpmath import mp, mpf

from .fitting import chebyshev, fit, monomials, nodes
from .header import Header, transpose
from .normal import radial

SHIFT, LEVEL, RINGS = 3.25, 0.375, 32
SCALE = 103.875  # R = 0 falls just short of the last ring's far edge.
# The angle enters as a = x² (1 + BEND x²), which puts the pole of tan θ further from its range.
BEND, REACH = 0.1875, 0.1771
# How many powers of the one variable go with each four powers of the other.
BY_ANGLE, BY_RADIUS = (12, 9, 0), (8, 7, 5)

_NODES = 16
_BITS = 100  # Matrices are in fixed point, since mpmath's products would take seconds.


def _fixed(rows: Sequence[Sequence[mpf]]) -> np.ndarray:
    return np.array([[int(mp.ldexp(x, _BITS)) for x in row] for row in rows], object)


def _product(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return first.dot(second) >> _BITS


def _in_angle(radius: mpf) -> list[mpf]:
    """The Chebyshev series in a of K (R² + 1.5 R + 1) / x - LEVEL, where x = tan(θ/2)."""
    squares = [2 * a / (1 + mp.sqrt(1 + 4 * BEND * a)) for a in nodes(mpf(0), mpf(REACH), _NODES)]
    slope, _ = fit(lambda y: 2 * radial(radius * (1 - y) / (1 + y)) / (1 + y), 0, squares[0], 16)
    integral = [c / (2 * n + 1) for n, c in enumerate(slope)]
    weight = radius * radius + 1.5 * radius + 1
    values = [mp.fdot(integral, [y**n for n in range(len(integral))]) for y in squares]
    return chebyshev([weight * value - LEVEL for value in values])


def _ring_series() -> list[np.ndarray]:
    """For each ring, the coefficients of its Chebyshev series by radial and by angular degree."""
    places = nodes(mpf(0), mpf(RINGS), 36)
    by_angle = transpose([_in_angle(SCALE / place - SHIFT) for place in places])
    whole = _fixed([chebyshev(row) for row in by_angle]).T
    to_series = _fixed(transpose([chebyshev(unit) for unit in np.eye(_NODES).tolist()]))
    rings = []
    for ring in range(RINGS):
        x = _fixed([nodes(mpf(2 * ring) / RINGS - 1, mpf(2 * ring + 2) / RINGS - 1, _NODES)])[0]
        basis = [0 * x + (1 << _BITS), x]
        while len(basis) < len(whole):
            basis.append((2 * x * basis[-1] >> _BITS) - basis[-2])
        rings.append(_product(to_series, _product(np.array(basis).T, whole)))
    return rings


def _to_powers(low: float, high: float) -> np.ndarray:
    units = np.eye(_NODES).tolist()
    return _fixed(transpose([monomials(unit, mpf(low), mpf(high)) for unit in units]))


def _patches(
    header: Header,
    name: str,
    rings: Sequence[np.ndarray],
    shape: tuple[int, int, int],
    to_powers: Sequence[np.ndarray],
) -> None:
    """Write series by the degrees of v and of u in the order of `patchwork`."""
    patches, worst = [], mpf(0)
    for series in rings:
        kept = 0 * series
        for quad, height in enumerate(shape):
            kept[:height, 4 * quad : 4 * quad + 4] = series[:height, 4 * quad : 4 * quad + 4]
        worst = max(worst, abs(series - kept).sum() / (series[0, 0] + mp.ldexp(LEVEL, _BITS)))
        powers = _product(_product(to_powers[0], kept), to_powers[1].T)
        order = [*powers[: shape[0], :8].flat, *powers[: shape[2], 8:].flat]
        patches.append([mp.ldexp(c, -_BITS) if c else 0 for c in order])
    header.note(f"{name}: a patch for each ring.", worst)
    header.define(f"{name}_SHAPE", f"(patch_shape){{{str(shape)[1:-1]}}}")
    header.array(name, patches, "static const _Alignas(64)")


def wedge() -> Header:
    header = Header()
    header.note(
        "K (R^2 + 1.5 R + 1) / x - LEVEL for x <= tan(pi/8) and any R, in powers of the angle "
        "x^2 (1 + BEND x^2) and of the offset of SCALE / (R + SHIFT) from the middle of its ring."
    )
    constants = {"LEVEL": LEVEL, "BEND": BEND, "SHIFT": SHIFT, "SCALE": SCALE, "RINGS": RINGS}
    for name, value in constants.items():
        header.define(f"WEDGE_{name}", value)
    rings, radial_then_angular = _ring_series(), [_to_powers(-0.5, 0.5), _to_powers(0, REACH)]
    _patches(header, "ANGLE_FIRST", [x.T for x in rings], BY_ANGLE, radial_then_angular[::-1])
    _patches(header, "RADIUS_FIRST", rings, BY_RADIUS, radial_then_angular)
    return header
