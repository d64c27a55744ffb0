"""The law of a sum of many independent defaults, from its characteristic function.

The sum lies in a window, outside which Bennett's inequality leaves no mass to speak of. On a period
a little longer than the window, a step is a sawtooth plus a line, and so

    P(X > y) = 1/2 − τ + Σ Im(φ_k e^(−2πikτ)) / (πk),      τ = (y − mean) / period.

A smooth filter ends the sum, so that a lump far from y costs no accuracy there. The share of the
last octave estimates the error, and `Grain` bounds what a near lattice hides beyond it.
"""

import functools
import math
from collections.abc import Iterator
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from .. import _core
from . import _fourier
from ._names import default_of

Side: TypeAlias = Literal["above", "below", "excess"]
"""P(X > y), P(X ≤ y) or E[(X − y)⁺]."""

FIRST_COUNT = 128  # of frequencies, which then doubles
_SMALL_ANGLE = 0.5  # up to which a name's factor goes by its series
_SAFETY = 4.0  # An atom at y is wrong by 2.3 times the last octave's share.
_NOISE = 2e-15


class Tails(NamedTuple):
    values: np.ndarray
    errors: np.ndarray
    noise: float  # the part of each error that more frequencies cannot lower


@functools.lru_cache(16)
def _filters(count: int) -> np.ndarray:
    """The filter over `count` frequencies, and its excess over that for half as many."""
    share = np.arange(1, count + 1) / count
    wide, narrow = (_core.normal_cdf(20 * (0.6 - x)) for x in (share, 2 * share))
    return np.array([wide, wide - narrow])


@functools.lru_cache(16)
def _inverses(count: int) -> np.ndarray:
    return 1 / (2 * math.pi * np.arange(1, count + 1))


class Grain:
    """The frequencies at which the exposures come back into phase, as on a lattice.

    There the characteristic function revives, and the loss gathers on a comb. With weights w = pq,
    its size is at most exp(−Σ w (1 − cos ωe)), and one FFT gives that sum for all ω.
    """

    def __init__(self, exposure: np.ndarray, weight: np.ndarray, unit: float, size: int) -> None:
        step, weight = 16 * exposure[-1] / size, weight / weight.sum()
        places = np.rint(exposure / step)
        spacing = 2 * math.pi / (size * step)
        count = int(min(1 / step, math.pi / unit if unit else math.inf) / spacing)
        sums = np.fft.rfft(np.bincount(places.astype(np.intp), weight), size)[: count + 1]
        depth = np.maximum(1 - sums.real, 0)
        dips = np.flatnonzero(depth < 0.4 * np.maximum.accumulate(depth))
        # The root of the depth changes no faster than this with the frequency and the exposures.
        by_frequency, by_rounding = (
            math.sqrt((weight * x**2).sum() / 2) for x in (exposure, exposure - places * step)
        )
        margin = spacing * (by_frequency / 2 + dips * by_rounding)
        least = np.maximum(np.sqrt(depth[dips]) - margin, 0) ** 2
        octaves, starts = np.unique(np.frexp(dips)[1], return_index=True)
        depths = np.minimum.reduceat(least, starts) if dips.size else least
        self._combs = list(zip(np.ldexp(spacing, octaves).tolist(), depths.tolist(), strict=True))

    def beyond(self, frequency: float, uncertain: float) -> float:
        """Half the pitch of the combs past a frequency, times their strength for this Σ pq."""
        missed = (comb for comb in self._combs if comb[0] > frequency)
        return sum(2 * math.pi / top * math.exp(-uncertain * depth / 2) for top, depth in missed)


class Spectrum:
    """The characteristic function at one node, as far as it has been needed.

    `unit` is that of the exposures' lattice, or 0 if they have none.
    """

    def __init__(self, mean: float, variance: float, window: float, unit: float) -> None:
        self._mean, self._variance, self._unit = mean, variance, unit
        self._points = int(1.25 * window / unit) + 3 | 1 if unit else math.inf
        self.period = self._points * unit if unit else 1.25 * window
        self.values, self._inverse = np.empty((2, 0)), np.empty(0)

    def _blocks(self, exposure: np.ndarray, start: int, end: int) -> Iterator[tuple[int, int, int]]:
        """Octaves of the frequencies, each with its count of small names."""
        while start < end:
            top = max(2 * start, FIRST_COUNT)
            largest = _SMALL_ANGLE * self.period / (2 * math.pi * top)
            yield start, top, int(np.searchsorted(exposure, largest))
            start = top

    def cost(self, exposure: np.ndarray, count: int) -> float:
        """Roughly the names times frequencies that `extend` would take."""
        blocks = self._blocks(exposure, self.values.shape[1], count)
        return sum((exposure.size - small + 60) * (top - start) for start, top, small in blocks)

    def extend(self, exposure: np.ndarray, chance: np.ndarray, count: int) -> None:
        parts = [self.values]
        for start, top, small in self._blocks(exposure, self.values.shape[1], count):
            parts.append(np.empty((2, top - start)))
            _fourier.characteristic(exposure, chance, small, 1 / self.period, start + 1, parts[-1])
        self.values = np.hstack(parts)

    def is_whole(self, count: int) -> bool:
        """Whether so many frequencies are all that the lattice has."""
        return 2 * count + 1 >= self._points

    def _weights(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        """The filters, and 1/(2πk) or what takes its place in a sum over a lattice."""
        if not self._unit:
            return _filters(count), _inverses(count)
        highest = self._points // 2
        if self._inverse.size < count:
            angles = np.minimum(np.arange(1, count + 1), highest) * (math.pi / self._points)
            self._inverse = 0.5 / (self._points * np.sin(angles))
        if not self.is_whole(count):
            return _filters(count), self._inverse[:count]
        whole = np.zeros((2, count))
        whole[0, :highest] = 1
        return whole, self._inverse[:count]

    def _sums(self, filters: np.ndarray, inverse: np.ndarray, places: np.ndarray) -> np.ndarray:
        sums = np.empty((7, places.size))
        _fourier.sums_at(self.values, inverse, filters, places, sums)
        return 2 * sums

    def count_to_blur(self, blur: float, error: float) -> float:
        """The frequencies that `blurred` needs."""
        return -math.log(error / 4) * self.period / (math.pi * blur) if blur else math.inf

    def blurred(
        self, side: Side, y: np.ndarray, count: int, blur: float, error: float
    ) -> np.ndarray:
        """Probabilities, each within `error` of that at some threshold within `blur` of y.

        They are those of the sum plus a normal variable, however lumpy the sum is.
        """
        reach = np.arange(1, count + 1) / self.count_to_blur(blur, error)
        filters = np.zeros((2, count))
        filters[0] = _core.vector_exp(math.log(error / 4) * reach**2)
        tau = (y - self._mean) / self.period
        above = (0.5 - tau) + self._sums(filters, _inverses(count), tau)[1]
        return above if side == "above" else 1 - above

    def _places(self, y: np.ndarray, offset: float) -> np.ndarray:
        """τ. On a lattice, that of `offset` steps past the last point that is not above y."""
        snapped = (np.floor(y / self._unit) + offset) * self._unit if self._unit else y
        return (snapped - self._mean) / self.period

    def tails(self, side: Side, y: np.ndarray, count: int, grain: float) -> Tails:
        """The values at thresholds within the window."""
        weights = self._weights(count)
        sums = self._sums(*weights, tau := self._places(y, 0.5))
        comb = np.abs(1 + sums[0]) * (grain / self.period)
        comb *= not self.is_whole(count)
        above, error = (0.5 - tau) + sums[1], _SAFETY * np.hypot(*sums[3:5]) + comb + _NOISE
        if side != "excess":
            return Tails(above if side == "above" else (0.5 + tau) - sums[1], error, _NOISE)
        past: np.ndarray | float = 0.0
        if self._unit:
            sums = self._sums(*weights, tau := self._places(y, 0))
            past = y - np.floor(y / self._unit) * self._unit
        square = self._variance / self.period**2 + tau * (tau - 1) + (1 - self._points**-2) / 6
        excess = self.period * (square / 2 - sums[2]) - past * above
        noise, own = self.period * _NOISE, self.period * _SAFETY * np.hypot(*sums[5:7])
        return Tails(excess, own + comb * grain + past * error + noise, noise)

    def defaults(
        self,
        exposure: np.ndarray,
        chance: np.ndarray,
        y: np.ndarray,
        masses: np.ndarray,
        count: int,
    ) -> np.ndarray:
        """For each name, the sum of `masses` times P(it defaults and X > y)."""
        (kept, _), inverse = self._weights(count)
        tau, k = self._places(y, 0.5), np.arange(1, count + 1)
        coarse, fine = (
            np.exp(-2j * math.pi * (x[:, None] * tau % 1)) for x in (k[::64] - 1, k[:64])
        )
        phases = np.einsum("aj,bj->ab", coarse * masses, fine).ravel()
        weights = (
            -2j * kept * inverse * (self.values[0, :count] + 1j * self.values[1, :count]) * phases
        )
        lift = default_of(-chance) * exposure / self.period
        result = default_of(chance) * ((0.5 + lift) * masses.sum() - (masses * tau).sum())
        for start, top, small in self._blocks(exposure, 0, count):
            own = np.array([weights.real[start:top], weights.imag[start:top]])
            _fourier.add_shares(exposure, chance, small, 1 / self.period, start + 1, own, result)
        return result
