"""One tail of a distribution, tabulated by integrating its density inward.

Many of SciPy's distributions take the survival function as 1 - cdf, or find the cdf by a loose
quadrature at every call. Their densities are nearly always exact and quick.
"""

from typing import Any

import numpy as np
from numpy.polynomial.chebyshev import chebint

from fastail._numerics import Floats, Indices, chebyshev, newton_root

_TOLERANCE = 1e-13
# The index of a tail that is cut off, or that underflows before it settles into a power law.
_ABRUPT = 1e15
_LOG_FLOOR = -650.0
_FARTHEST = 1e140
_MAX_PANELS = 1200
_MAX_DEPTH = 44


class TailTable:
    """The mass beyond each point between a distribution's median and one end of its support.

    The table runs in a coordinate w, from 0 at the median, in which a power-law tail is
    exponential. Past its last panel it continues as such a tail, with exponent `index`.
    `noise` is the error in `mass` that the density's own inaccuracy accounts for.
    `steepening` says that the exponent had not settled, but was still rising.
    """

    steepening = False

    def __init__(self, distribution: Any, median: float, decile: float, end: float) -> None:
        self._distribution, self._median, self._end = distribution, median, end
        self._bounded = bool(np.isfinite(end))
        # A density may vary on the scale of its distance from the support's opposite end.
        step = min(abs(decile - median), *(abs(e - median) for e in distribution.support()))
        self._step = end - median if self._bounded else np.sign(end) * step
        width = float(np.clip(self.coordinate(np.array(decile)), 1e-12, 1))
        low, high, values, mass, error = self._fit(self._first_edges(width))
        # A density that is itself a quadrature turns to noise far out. The table stops before.
        noisy = (error > 1e-5 * mass) & (np.cumsum(mass[::-1])[::-1] < 1e-6) & (high - low > 1e-6)
        keep = slice(max(int(noisy.argmax()), 1) if noisy.any() else None)
        self._edges, self._errors = np.append(low[keep], high[keep][-1]), error[keep]
        self.index, remainder = self._continuation(self._edges[-1])
        self._beyond = np.cumsum(np.append(mass[keep], remainder)[::-1])[::-1]
        density = chebyshev.coefficients(values[keep]).T * (0.5 * np.diff(self._edges))
        self._density = np.ascontiguousarray(density)
        self._integral: Floats = np.ascontiguousarray(-chebint(density, lbnd=1))
        self.mass = float(self._beyond[0])
        self.noise = float(self._errors.sum()) if len(low) < _MAX_PANELS / 2 else 0.0

    @staticmethod
    def can_hold(median: float, decile: float, end: float) -> bool:
        """Whether the doubles resolve a tail, which they do not if its mass piles up at a point."""
        return bool(
            decile != median and abs(end - median) > max(1e-6 * abs(median), 1e10 / _FARTHEST)
        )

    def position(self, w: Floats) -> Floats:
        """Return the point at each coordinate."""
        if self._bounded:
            return self._end - self._step * np.exp(-w)
        return self._median + self._step * np.sinh(w)

    def coordinate(self, x: Floats) -> Floats:
        """Invert `position`, with infinity at the end of the support and past it."""
        if self._bounded:
            return -np.log(np.maximum((self._end - x) / self._step, 0))
        return np.arcsinh((x - self._median) / self._step)

    def _stretch(self, w: Floats) -> Floats:
        return abs(self._step) * (np.exp(-w) if self._bounded else np.cosh(w))

    def _log_density(self, w: Floats) -> Floats:
        return self._distribution.logpdf(self.position(w)) + np.log(self._stretch(w))

    def _first_edges(self, width: float) -> Floats:
        """Lay out panels as far as the density is a number, and x is distinct from the end."""
        if self._bounded:
            reach = np.log(abs(self._step) / max(1e-8 * abs(self._end), 1 / _FARTHEST))
        else:
            reach = np.log(_FARTHEST / abs(self._step))
        near = width * 2.0 ** np.arange(np.log2(8 / width))
        trial = np.concatenate([[0], near, np.arange(8, 700, 8)])
        trial = np.append(trial[trial < reach], max(reach, width))
        edges = [0.0]
        # One point at a time, since some densities fail or crawl far past their underflow.
        for w in trial[1:]:
            if not self._usable(w):
                good = edges[-1]
                for _ in range(46):
                    middle = 0.5 * (good + w)
                    good, w = (middle, w) if self._usable(middle) else (good, middle)
                return np.unique([*edges, good, 1e-3 * width])
            edges.append(w)
        return np.array(edges)

    def _usable(self, w: float) -> bool:
        try:
            log_density = self._log_density(np.array(w))
        except ArithmeticError:
            return False
        # A density near underflow has lost digits, whatever the stretch.
        return bool(_LOG_FLOOR + np.log1p(self._stretch(np.array(w))) < log_density < 50)

    def _continuation(self, last: float) -> tuple[float, float]:
        """Return the exponent of the tail past the last panel, and its mass."""
        shares = np.array([0.94, 0.97, 1] if self._bounded else [0.8, 0.9, 1])
        # Rounding moves the points, which matters next to a finite end.
        w = self.coordinate(self.position(last * shares))
        log_density = self._log_density(w)
        earlier, index = -np.diff(log_density) / np.diff(w)
        steady = last > 5 and abs(index - earlier) < 0.02 * index
        if not steady and not self._usable(last * (1 + 1e-9)):
            return _ABRUPT, 1e-300
        self.steepening = bool(not steady and index > earlier)
        index = max(float(index), 1e-6)
        return index, float(np.exp(log_density[-1]) / index)

    def _fit(self, edges: Floats) -> list[Floats]:
        """Bisect until each panel is accurate for its own mass.

        Return the panels' two edges, node values, masses, and errors where they fall short.
        """
        low, high = edges[:-1], edges[1:]
        kept, count, parent = [], len(low), np.zeros(0)
        for depth in range(_MAX_DEPTH + 1):
            w = chebyshev.nodes(low, high)
            log_values = self._log_density(w)
            values = np.exp(log_values)
            mass, error = chebyshev.estimate(values, low, high)
            span = np.ptp(log_values, axis=1)
            slope = 1 + np.fmin(span, 10) / (high - low)
            jitter = (np.abs(self.position(w)) / self._stretch(w) + w).max(axis=1)
            rounding = 1e-15 * (slope * jitter + np.fmin(np.abs(log_values).max(axis=1), 700))
            # The rounding of x only moves the distribution by a last place, and is not counted.
            allowance = _TOLERANCE + np.where(high - low > 1, np.fmin(rounding, 2e-12), rounding)
            bad = error > allowance * mass + 1e-300
            excess = np.where(bad, error, 0)
            if depth:
                # Halving helps a smooth density on both sides and a kink on one, but not noise.
                stalled = ((error / mass).reshape(-1, 2) > 0.2 * parent[:, None]).all(axis=1)
                bad &= ~(np.repeat(stalled, 2) & (span < 8) & (error < 1e-7 * mass + 1e-11))
            count += int(bad.sum())
            bad &= count <= _MAX_PANELS and depth < _MAX_DEPTH
            kept.append((low[~bad], high[~bad], values[~bad], mass[~bad], excess[~bad]))
            if not bad.any():
                break
            parent = (error / mass)[bad]
            low, high = chebyshev.split(low[bad], high[bad], 2)
        parts = [np.concatenate(part) for part in zip(*kept, strict=True)]
        return [part[np.argsort(parts[0])] for part in parts]

    def error(self, probability: float) -> float:
        """Estimate the relative error of tail masses down to `probability`."""
        return float(np.max(self._errors / np.maximum(self._beyond[:-1], probability)))

    def _mass_beyond(self, panel: np.ndarray, t: Floats) -> Floats:
        within = chebyshev.evaluate(self._integral, panel, t)
        return self._beyond[panel + 1] + np.maximum(within, 0)

    def log_tail(self, x: Floats) -> Floats:
        """Return the logarithm of the mass beyond each x."""
        w = np.maximum(self.coordinate(x), 0)
        result = np.log(self._beyond[-1]) - self.index * (w - self._edges[-1])
        inside = w < self._edges[-1]
        w = w[inside]
        panel = np.searchsorted(self._edges, w, "right") - 1
        low, high = self._edges[panel], self._edges[panel + 1]
        result[inside] = np.log(self._mass_beyond(panel, 2 * (w - low) / (high - low) - 1))
        return result

    def quantile(self, log_tail: Floats) -> Floats:
        """Invert `log_tail`, by Newton's method within a panel."""
        logs = np.log(self._beyond)
        w = self._edges[-1] + (logs[-1] - log_tail) / self.index
        inside = log_tail > logs[-1]
        target = np.minimum(log_tail[inside], logs[0])
        panel = np.searchsorted(-logs, -target, "right") - 1

        def miss(t: Floats, at: Indices) -> tuple[Floats, Floats]:
            mass = self._mass_beyond(panel[at], t)
            density = chebyshev.evaluate(self._density, panel[at], t)
            return target[at] - np.log(mass), density / mass

        start = 2 * (logs[panel] - target) / (logs[panel] - logs[panel + 1]) - 1
        t = newton_root(miss, start, -1.0, 1.0, tolerance=1e-8)
        low, high = self._edges[panel], self._edges[panel + 1]
        w[inside] = low + (high - low) * (0.5 + 0.5 * t)
        return self.position(w)
