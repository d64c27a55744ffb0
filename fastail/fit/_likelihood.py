"""Maximizing a likelihood of a few parameters, over the whole of their domains."""

import math
from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy import optimize

from fastail._conventions import Domain
from fastail._numerics import Floats

from ._scales import FARTHEST, NEAR_AN_END, Scale

Values = dict[str, float]

_STEP = 1e-3  # Of a difference, at most. It shrinks until the second difference is about _BEND.
_BEND = 3e-4
_GAIN = 1e-9  # A search ends when Newton's step promises less,
_ACCEPTED_GAIN = 1e-4  # and has failed if it still promises more.
_FLAT = 1e-4  # A smaller curvature is rounding.
_MOST_STEPS = 60
_MOST_HALVINGS = 12
_LONGEST_STEP = 2.0
_NEAR = 0.1  # A gain from which the next one can be foreseen.
_IMPOSSIBLE = 1e100


class Likelihood:
    """A model and its data. A subclass gives `terms`."""

    domains: Mapping[str, Domain]
    rotation: Literal[0, 90, 180, 270] = 0
    roughness = 1.0
    """A factor on the steps of differences, for terms with few correct digits."""

    def terms(self, values: Values) -> Floats:
        """The log likelihood of each observation."""
        raise NotImplementedError

    def rank_effects(self, scores: Callable[["Likelihood"], Floats]) -> Floats | None:
        """What estimating the margins adds to each observation's `scores`, if anything."""
        return None

    def __call__(self, values: Values) -> float:
        """The log likelihood; -inf where the model fails, as a user's may at an extreme."""
        try:
            total = float(self.terms(values).sum())
        except (ArithmeticError, ValueError):
            return -math.inf
        return total if total < math.inf else -math.inf


class Peak(NamedTuple):
    """Where a search ended."""

    values: Values
    height: float
    converged: bool = True
    boundary: tuple[str, ...] = ()


class Shape(NamedTuple):
    """The log likelihood at a point, and what its differences say."""

    height: float
    curvature: Floats
    """Minus the Hessian."""
    step: Floats
    """Newton's, turned uphill where there is no peak."""
    gain: float
    """What the step promises; infinite if there is no peak."""

    @classmethod
    def of(cls, height: float, slope: Floats, curvature: Floats) -> "Shape":
        if not np.isfinite(height + slope.sum() + curvature.sum()):
            return cls(height, np.zeros_like(curvature), np.zeros_like(slope), math.inf)
        sizes, axes = np.linalg.eigh(curvature)
        step = axes @ (slope @ axes / np.maximum(np.abs(sizes), _FLAT))
        return cls(height, curvature, step, step @ slope / 2 if sizes[0] > -_FLAT else math.inf)


class Surface:
    """A likelihood over the coordinates of its free parameters, with the others held."""

    def __init__(self, likelihood: Likelihood, scales: Mapping[str, Scale], held: Values) -> None:
        self.likelihood, self.held = likelihood, held
        self.scales = {name: scale for name, scale in scales.items() if name not in held}
        self.steps = np.full(len(self.scales), _STEP * likelihood.roughness)
        self._heights: dict[bytes, float] = {}

    def start(self, values: Values) -> Floats:
        return np.array([scale.start(values[name]) for name, scale in self.scales.items()])

    def values(self, x: Floats) -> Values:
        pairs = zip(self.scales.items(), x, strict=True)
        return self.held | {name: scale.value(float(at)) for (name, scale), at in pairs}

    def height(self, x: Floats) -> float:
        if (key := x.tobytes()) not in self._heights:
            self._heights[key] = self.likelihood(self.values(x))
        return self._heights[key]

    def shape(self, x: Floats) -> Shape:
        """By central differences, whose steps adapt to the curvature."""
        top, roughness = self.height(x), self.likelihood.roughness
        slope, curvature = np.zeros(x.size), np.zeros((x.size, x.size))
        moves, bends = np.diag(self.steps), np.zeros(x.size)
        for i, scale in enumerate(self.scales.values() if math.isfinite(top) else ()):
            least = min(30 * scale.rounding(x[i]) + 1e-10, 1)
            self.steps[i] = max(self.steps[i], least)
            for _ in range(6):
                moves[i, i] = step = self.steps[i]
                up, down = self.height(x + moves[i]), self.height(x - moves[i])
                bends[i] = 2 * top - up - down
                ideal = step * roughness * math.sqrt(_BEND / max(abs(bends[i]), 1e-300))
                self.steps[i] = max(min(max(ideal, step / 30), _STEP * roughness), least)
                if self.steps[i] > step / 15:
                    break
            slope[i], curvature[i, i] = (up - down) / (2 * step), bends[i] / step**2
            for j in range(i):
                both = moves[i] + moves[j]
                bend = 2 * top - self.height(x + both) - self.height(x - both)
                mixed = (bend - bends[i] - bends[j]) / (2 * step * moves[j, j])
                curvature[i, j] = curvature[j, i] = mixed
        return Shape.of(top, slope, curvature)


def scales_at(likelihood: Likelihood, values: Values, floor: float) -> dict[str, Scale]:
    """Fold each end at which the log likelihood is above `floor`, with the rest at `values`."""
    return {
        name: Scale(
            domain, *(likelihood(values | {name: end}) > floor for end in Scale(domain).ends)
        )
        for name, domain in likelihood.domains.items()
    }


def approach(likelihood: Likelihood, scales: Mapping[str, Scale], start: Values) -> Values:
    """Climb from `start` to within a fraction of a standard error of a peak, if that is easy."""
    surface = Surface(likelihood, scales, {})
    return surface.values(_by_newton(surface, surface.start(start), _NEAR)[0])


def maximize(
    likelihood: Likelihood, scales: Mapping[str, Scale], start: Values, held: Values | None = None
) -> Peak:
    """Climb from `start`, in the parameters that are not `held`."""
    surface = Surface(likelihood, scales, held or {})
    tolerance = _GAIN * likelihood.roughness**4
    x, converged = _by_newton(surface, surface.start(start), tolerance)
    if not converged:
        x = _by_simplex(surface, x, tolerance)
        converged = surface.shape(x).gain < max(_ACCEPTED_GAIN, 100 * tolerance)
    peak = Peak(surface.values(x), surface.height(x), bool(converged))
    return _onto_boundary(surface, peak, tolerance)


def _by_newton(surface: Surface, x: Floats, tolerance: float) -> tuple[Floats, bool]:
    """Return the highest point, and whether it is a peak. It gives up at a wall or a kink.

    A smooth likelihood takes it half the evaluations that SciPy's trust regions take, because it
    knows from a step's actual gain whether another is needed.
    """
    for _ in range(_MOST_STEPS if x.size else 0):
        shape = surface.shape(x)
        length = np.abs(shape.step).max()
        step = shape.step * min(1, _LONGEST_STEP / max(length, 1e-300))
        rise = surface.height(x + step) - shape.height
        # What the quadratic missed is the cubic term, which sets the gain that is left.
        foreseen = shape.gain < _NEAR and 4 * (rise - shape.gain) ** 2 < tolerance * shape.gain
        if foreseen or shape.gain < tolerance:
            return (x + step if rise > 0 else x), True
        tries = (x + step / 2**n for n in range(_MOST_HALVINGS))
        higher = next((y for y in tries if surface.height(y) > shape.height), None)
        if higher is None or np.abs(x).max() > FARTHEST:
            break
        x = higher
    return x, not x.size


def _by_simplex(surface: Surface, start: Floats, tolerance: float) -> Floats:
    options: dict[str, Any] = {"xatol": 1e-6, "fatol": tolerance, "maxfev": 200 * start.size}
    options["initial_simplex"] = start + 0.05 * np.eye(start.size + 1, start.size, -1)
    return optimize.minimize(
        lambda x: min(-surface.height(x), _IMPOSSIBLE), start, method="Nelder-Mead", options=options
    ).x


def _onto_boundary(surface: Surface, peak: Peak, tolerance: float) -> Peak:
    """Move to an end each parameter that does as well there, or that has run off towards it."""
    likelihood = surface.likelihood
    for name, scale in surface.scales.items() if peak.height > -math.inf else ():
        z = scale.log_odds(peak.values[name])
        side = z > 0 if all(scale.folds) or abs(z) > NEAR_AN_END else scale.folds_high
        moved, boundary = peak.values | {name: scale.ends[side]}, (*peak.boundary, name)
        if scale.folds[side]:
            if (height := likelihood(moved)) >= peak.height - 10 * tolerance:
                peak = Peak(moved, height, peak.converged, boundary)
        elif abs(z) > NEAR_AN_END:
            back = peak.values | {name: scale.at_log_odds(z - math.copysign(2, z))}
            if peak.height - likelihood(back) < _ACCEPTED_GAIN:
                # It levels off towards an end at which the model is undefined.
                peak = peak._replace(boundary=boundary)
            elif abs(z) > FARTHEST - 2:
                return Peak(moved, math.inf, True, boundary)
    return peak
