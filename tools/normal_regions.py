"""Points that cover the normal kernels' domain, by region, and their reference values."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from mpmath import mp

from fastail.mp import bvn, certain, rectangle


class Region(NamedTuple):
    """Points for one ufunc, which has a twin for the logarithm."""

    name: str
    function: str
    points: np.ndarray


def log_twin(function: str) -> str:
    """The name of the ufunc for a ufunc's logarithm."""
    return function.replace("bvn_", "bvn_log") if "bvn_" in function else f"log_{function}"


def reference(function: str, point: np.ndarray) -> tuple[float, float]:
    """The value and its logarithm, by the mpmath fallback."""
    if function.startswith("tail_dependence"):
        form = function.removeprefix("tail_dependence")[1:] or "t"
        log = certain(bvn.log_tail_dependence, list(point), 22, form)
    else:
        precise = bvn.log_sf if function == "bvn_sf" else rectangle.log_probability
        log = certain(precise, list(point), 22)
    with mp.workdps(30):
        return float(mp.exp(log)) if log > -800 else 0.0, float(log)


def random_regions(count: int, seed: int) -> Iterator[Region]:
    """`count` points in each region."""
    rng = np.random.default_rng(seed)

    def uniform(low: float, high: float) -> np.ndarray:
        return rng.uniform(low, high, count)

    def power(low: float, high: float) -> np.ndarray:
        return 10 ** uniform(low, high)

    def sign() -> np.ndarray:
        return rng.choice([-1.0, 1.0], count)

    def anywhere() -> np.ndarray:
        return np.where(sign() > 0, uniform(-1, 1), sign() * (1 - power(-16, 0)))

    def region(name: str, function: str, *columns: np.ndarray) -> Region:
        return Region(name, function, np.column_stack(columns))

    def near(name: str, rho: np.ndarray, slope: Callable[[np.ndarray], np.ndarray]) -> Region:
        h = sign() * power(-3, 1.5)
        offset = sign() * np.sqrt((1 - rho) * (1 + rho)) * power(-3, 1.5)
        return region(name, "bvn_sf", h, slope(rho) * h + offset, rho)

    tail = "tail_dependence"
    yield region("λ: 0 < t < 1", tail, uniform(-1, 1), uniform(0, 1))
    yield region("λ: 1 − t from 1e-12 to ½", tail, uniform(-0.99, 0.99), 1 - power(-12, -0.302))
    steep = -1 + power(-16, -1)
    yield region(
        "λ: ρ → −1, t → ½",
        tail,
        steep,
        0.5 + sign() * np.minimum(np.sqrt(1 + steep) * power(-3, 1.3), 0.49),
    )
    yield region("λ: ρ → 1", tail, 1 - power(-16, -1), 1 - power(-16, -0.302))
    yield region("λ: q to 1e-308", f"{tail}_q", anywhere(), power(-308, 0))
    yield region("λ: log q to −1e7", f"{tail}_log_q", anywhere(), -power(-5, 7))
    yield region("λ: s to ±1000", f"{tail}_s", anywhere(), sign() * power(-9, 3))

    box = uniform(-5, 5), uniform(-5, 5), uniform(-0.99, 0.99)
    yield region("orthant: limits in (−5, 5)", "bvn_sf", *box)
    for name, low, high in [("limits to ±1e6", 0, 6), ("limits near 0", -12, 0)]:
        limits = [sign() * power(low, high) for _ in range(2)]
        yield region(f"orthant: {name}", "bvn_sf", *limits, anywhere())
    yield near("orthant: h ≈ −k, ρ → −1", -1 + power(-16, -0.5), np.sign)
    yield near("orthant: h ≈ k, ρ → 1", 1 - power(-16, -0.5), np.sign)
    yield near("orthant: k ≈ ρh", anywhere(), np.positive)

    for name, reach, least in [("wide", 5, -1), ("narrow", 5, -12), ("far", 30, -6)]:
        h, k = uniform(-reach, reach), uniform(-reach, reach)
        sides = h, h + power(least, 1), k, k + power(least, 1)
        yield region(f"rectangle: {name}", "bvn_rectangle", *sides, anywhere())


def _around(*edges: float) -> np.ndarray:
    return np.concatenate([np.nextafter(edges, -np.inf), np.nextafter(edges, np.inf)])


def seams() -> Iterator[Region]:
    """Points on both sides of each threshold in the kernels, and of each cell of their tables."""
    octaves = 2.0 ** np.arange(16)
    depths = np.concatenate([octaves / 2 - 0.25, 0.375 * octaves - 0.25, [4.39, 1e9, 1e100]])
    log_q = np.concatenate([-np.log(2) - depths * side for side in (1 - 1e-15, 1 + 1e-15)])
    # The least correlation at which λ is about exp(-400), where errors are magnified most.
    steepest = np.clip((log_q + 400) / (log_q - 400), -0.9921, 1 - 1e-9)
    yield Region("seams: quantile", "tail_dependence_log_q", np.c_[steepest, log_q])

    steep = [(rho, s) for rho in _around(-255 / 257, 0) for s in (0.51, 0.6, 0.8, 0.98, 0.9938)]
    yield Region("seams: correlation", "tail_dependence", np.array(steep))

    mills = _around(*(np.outer(2 * octaves[:4], [1.25, 1.5, 1.75, 2]).ravel() - 2), 29.99)
    radii = _around(*(103.875 / np.arange(1, 32) - 3.25))
    points = [(0.75, s * np.sqrt(7)) for s in mills] + [(-0.5, r / 2) for r in radii]
    yield Region("seams: Mills and wedge", "tail_dependence_s", np.array(points))

    points = [(3.0, k, rho) for rho in (-0.99, 0.5) for k in _around(-3, 0, 3, 3 * rho)]
    points += [(h, -h / 2, -0.5) for h in _around(1e-30, 1e50 / 1.5)]
    points += [(h, -2.0, -0.999) for h in np.linspace(1.6, 2.6, 21)]
    points += [(h, 0.3 - h, -0.98) for h in np.linspace(0.3, 5, 12)]
    points += [(-0.02, -0.05, rho) for rho in np.linspace(-0.9, 0.2, 12)]
    points += [(h, 0.0, -1.0) for h in (*_around(-1e-290), -5e-324)]
    yield Region("seams: orthant", "bvn_sf", np.array(points))


def rectangle_seams() -> Region:
    """Rectangles whose sides shrink through each change of method, and ones at huge limits."""
    sides = np.geomspace(0.02, 1, 10)
    points = [(h, h + x, -0.4, x - 0.4, rho) for x in sides for h, rho in ((0, 0.3), (2, -0.999))]
    points += [(0.5, 0.5 + x / 10, -np.inf, 1, 0.9) for x in sides]
    points += [(h, h + 1, 0, 2, 0) for h in (141421, 141422)]
    points += [(-h, 1, 2, h, 0.5) for h in _around(1e30)]
    return Region("seams: rectangle", "bvn_rectangle", np.array(points))
