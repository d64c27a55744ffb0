"""The loss from the smaller names of a portfolio, at the nodes of one panel of the factor.

A few names are enumerated, and many go by their characteristic function. Both kinds answer for
thresholds `y`, one for each outcome of the larger names, whose `masses` are by node and outcome.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from .. import _core
from . import _fourier
from ._lattice import divisions
from ._levels import OutOfReach, TooLumpy
from ._names import default_of
from ._spectrum import FIRST_COUNT, Grain, Side, Spectrum

Chances = Callable[[slice, np.ndarray | slice], np.ndarray]
"""From a range of the names and some of a panel's nodes to the chances, by node and name."""

MOST_ENUMERATED = 12
_ALL = slice(None)
_NAMES_AT_ONCE = 4096
_CELLS_AT_ONCE = 1 << 22
_OUTSIDE = 36.0  # minus the logarithm of the mass that a window leaves out


class Meter:
    """Limits the work of one attempt, in names times frequencies, and counts the numbers kept."""

    def __init__(self, most_work: float) -> None:
        self._most_work, self.kept = most_work, 0
        self.start(patient=False)

    def start(self, patient: bool) -> None:
        self._work, self.most_frequencies = 0.0, 1 << (21 if patient else 15)

    def charge(self, work: float) -> None:
        self._work += work
        if self._work > self._most_work:
            raise TooLumpy


def outcome_sums(exposure: np.ndarray) -> np.ndarray:
    """The loss in each outcome. Name i defaults in those whose number has the bit i."""
    sums = np.zeros(1)
    for amount in exposure:
        sums = np.append(sums, sums + amount)
    return sums


def outcome_masses(chances: np.ndarray) -> np.ndarray:
    """The probability of each outcome, by node."""
    masses = np.ones((len(chances), 1))
    for p, q in zip(default_of(chances).T, default_of(-chances).T, strict=True):
        masses = np.hstack([masses * q[:, None], masses * p[:, None]])
    return masses


def by_name(terms: np.ndarray) -> np.ndarray:
    """From terms by node and outcome, the sums over the outcomes in which each name defaults."""
    count = terms.shape[1].bit_length() - 1
    sums = [
        terms.reshape(len(terms), -1, 2, 1 << i)[:, :, 1].sum(axis=(1, 2)) for i in range(count)
    ]
    return np.reshape(sums, (count, len(terms))).T


class Moments(NamedTuple):
    """Of a sum of defaults, by node."""

    mean: np.ndarray
    variance: np.ndarray
    square: np.ndarray  # Σ p e²
    uncertain: np.ndarray  # Σ p q
    none: np.ndarray  # the chance of no default
    some: np.ndarray


def moments(exposure: np.ndarray, names: slice, chances: Chances, nodes: int) -> Moments:
    sums = np.zeros((6, nodes))
    sums[4] = 1
    for start in range(names.start, names.stop, _NAMES_AT_ONCE):
        part = slice(start, min(start + _NAMES_AT_ONCE, names.stop))
        _fourier.add_moments(exposure[part], chances(part, _ALL), sums)
    return Moments(*sums)


class Few:
    """Names whose outcomes are all listed, in the order of their losses."""

    def __init__(self, exposure: np.ndarray) -> None:
        sums = outcome_sums(exposure)
        self.exposure, self.order = exposure, np.argsort(sums, kind="stable")
        self.sums = sums[self.order]

    def neighbours(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Amounts on either side of each y, between which no loss is possible."""
        sums, first = (
            np.pad(self.sums, 1, constant_values=(-np.inf, np.inf)),
            np.searchsorted(self.sums, y, "right"),
        )
        return sums[first], sums[first + 1]

    def at(self, chances: Chances, nodes: int) -> FewAtNodes:
        return FewAtNodes(self, chances(slice(0, self.exposure.size), _ALL))


def _sums_from(terms: np.ndarray) -> np.ndarray:
    """The sum from each column on, and then a 0."""
    return np.cumsum(np.pad(terms, [(0, 0), (0, 1)])[:, ::-1], axis=1)[:, ::-1]


class FewAtNodes:
    def __init__(self, few: Few, chances: np.ndarray) -> None:
        self._few, self._chances = few, chances
        self.mean = (default_of(chances) * few.exposure).sum(axis=1)

    def tails(self, side: Side, y: np.ndarray, *_: object) -> np.ndarray:
        sums, masses = self._few.sums, outcome_masses(self._chances)[:, self._few.order]
        first = np.searchsorted(sums, y, "right")
        if side == "below":
            return _sums_from(masses[:, ::-1])[:, sums.size - first]
        above = _sums_from(masses)
        if side == "above":
            return above[:, first]
        first = np.minimum(first, sums.size - 1)
        layers = _sums_from(above[:, 1:-1] * np.diff(sums))
        return layers[:, first] + above[:, first] * np.maximum(sums[first] - y, 0)

    def defaults(self, y: np.ndarray, masses: np.ndarray, _: np.ndarray) -> np.ndarray:
        order = np.argsort(-y)
        passed = np.searchsorted(-y[order], -outcome_sums(self._few.exposure), "right")
        return by_name(outcome_masses(self._chances) * _sums_from(masses[:, order])[:, passed])


class Many:
    """Names that go by their characteristic function. `weight` is each one's usual p q."""

    def __init__(
        self, exposure: np.ndarray, weight: np.ndarray, tolerance: float, meter: Meter
    ) -> None:
        self.exposure, self.total, self.meter = exposure, exposure.sum(), meter
        self._weight, self._tolerance = weight, tolerance
        count = divisions(exposure)
        self.unit = exposure[-1] / count if count else 0.0

    @cached_property
    def grain(self) -> Grain:
        finest = min(
            100 / self._tolerance, 64 * self.exposure[-1] / self.unit if self.unit else np.inf
        )
        size = 1 << min(int(finest).bit_length(), 22)
        return Grain(self.exposure, self._weight, self.unit, max(size, 1 << 14))

    def neighbours(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        last = np.floor(y / self.unit) * self.unit if self.unit else y
        return np.where(y < 0, -np.inf, last), np.where(y < 0, 0, last + self.unit)

    def at(self, chances: Chances, nodes: int) -> ManyAtNodes:
        return ManyAtNodes(self, chances, nodes)


def _bennett(distance: np.ndarray, variance: np.ndarray, largest: float) -> tuple[np.ndarray, ...]:
    """The exponent of Bennett's bound on the mass past a distance from the mean, and its slope."""
    variance = np.maximum(variance, 1e-290 * largest**2)
    slope = _core.vector_log1p(distance * largest / variance) / largest
    return (variance / largest + distance) * slope - distance / largest, slope


class _Asked(NamedTuple):
    """The thresholds within one node's window."""

    side: Side
    y: np.ndarray
    masses: np.ndarray
    allowed: float
    blur: float


class ManyAtNodes:
    def __init__(self, many: Many, chances: Chances, nodes: int) -> None:
        self._many, self._chances = many, chances
        self._names = slice(0, many.exposure.size)
        self._moments = moments(many.exposure, self._names, chances, nodes)
        self.mean = self._moments.mean
        self._spectra: dict[int, Spectrum] = {}

    @cached_property
    def _window(self) -> tuple[np.ndarray, np.ndarray]:
        variance, largest = self._moments.variance, self._many.exposure[-1]
        third = _OUTSIDE / 3 * largest
        reach = third + np.sqrt(third**2 + 2 * _OUTSIDE * variance)  # Bernstein's
        for _ in range(3):  # Newton's steps stay above the root.
            exponent, slope = _bennett(reach, variance, largest)
            reach = reach - (exponent - _OUTSIDE) / slope
        low = self.mean - np.minimum(reach, np.sqrt(2 * _OUTSIDE * self._moments.square))
        return np.maximum(low, 0), np.minimum(self.mean + reach, self._many.total)

    def _bounded(self, side: Side, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The values if the sum were its mean, and bounds on their errors."""
        exposure, (mean, variance, square, _, none, some) = self._many.exposure, self._moments
        short = mean[:, None] - y
        exponent, slope = _bennett(np.abs(short), variance[:, None], exposure[-1])
        downward = np.where(short > 0, short**2 / (2 * square[:, None]), 0)
        bound = _core.vector_exp(-np.maximum(exponent, downward))
        if side == "excess":
            values, exact = np.maximum(short, 0), mean[:, None] - y * some[:, None]
            bound = np.fmin(bound / slope, np.sqrt(variance)[:, None])
        else:
            values = 1.0 * ((short > 0) == (side == "above"))
            exact = (some if side == "above" else none)[:, None]
        lowest = (y >= 0) & (y < exposure[0])
        known = (y < exposure[0]) | (y >= self._many.total) | (variance == 0)[:, None]
        return np.where(lowest, exact, values), np.where(known, 0, bound)

    def _resolve(
        self, node: int, spectrum: Spectrum, asked: _Asked, chances: Callable[[], np.ndarray]
    ) -> tuple[np.ndarray, int]:
        """Double the frequencies until they give the values. Returns those and the count."""
        many, (side, y, masses, allowed, blur) = self._many, asked
        each, count = min(allowed / masses.sum(), 0.01), FIRST_COUNT
        while count <= many.meter.most_frequencies:
            many.meter.charge(spectrum.cost(many.exposure, count) + 2 * count * y.size)
            if (added := count - spectrum.values.shape[1]) > 0:
                spectrum.extend(many.exposure, chances(), count)
                many.meter.kept += 3 * added
            grain = many.grain.beyond(
                np.pi * count / spectrum.period, self._moments.uncertain[node]
            )
            found, errors, noise = spectrum.tails(side, y, count, grain)
            if (errors * masses).sum() <= allowed:
                return found, count
            if noise * masses.sum() > allowed / 2:
                raise OutOfReach("it is too far in the tail")
            if count >= spectrum.count_to_blur(blur, each):
                return spectrum.blurred(side, y, count, blur, each), count
            count *= 2
        raise TooLumpy

    def tails(
        self, side: Side, y: np.ndarray, masses: np.ndarray, allowed: np.ndarray, blur: float = 0,
        then: Callable[[int, Spectrum, np.ndarray, int], None] | None = None,
    ) -> np.ndarray:  # fmt: skip
        """The values, with a spectrum where the bounds do not meet the error `allowed` at a node.

        A threshold may move by `blur`. `then` is told of each such node, with its spectrum, its
        thresholds and its count of frequencies.
        """
        values, errors = self._bounded(side, y)
        errors *= masses
        many, open_ = self._many, np.flatnonzero(~(errors.sum(axis=1) <= allowed))
        rows: dict[int, np.ndarray] = {}

        def chances_at(node: int) -> np.ndarray:
            if node not in rows:
                nodes = open_[open_ >= node][: max(1, _CELLS_AT_ONCE // many.exposure.size)]
                rows.clear()
                rows.update(zip(nodes.tolist(), self._chances(self._names, nodes), strict=True))
            return rows[node]

        for node in open_.tolist():
            low, high = (ends[node] for ends in self._window)
            which = (y >= low) & (y <= high) & (errors[node] > allowed[node] / (4 * y.size))
            left = allowed[node] - errors[node, ~which].sum()
            if not (left > 0 and which.any()):
                raise OutOfReach("it is too far in the tail")
            new = Spectrum(self.mean[node], self._moments.variance[node], high - low, many.unit)
            spectrum = self._spectra.setdefault(node, new)
            asked = _Asked(side, y[which], masses[node, which], left, blur)
            found, count = self._resolve(node, spectrum, asked, partial(chances_at, node))
            values[node, which] = found
            if then:
                then(node, spectrum, which, count)
        return values

    def defaults(self, y: np.ndarray, masses: np.ndarray, allowed: np.ndarray) -> np.ndarray:
        exposure, chances = self._many.exposure, self._chances(self._names, _ALL)
        # Any default passes a threshold below the least exposure.
        passed = masses * ((y < self.mean[:, None]) | (y < exposure[0]))
        result = default_of(chances) * passed.sum(axis=1, keepdims=True)

        def correct(node: int, spectrum: Spectrum, which: np.ndarray, count: int) -> None:
            result[node] = default_of(chances[node]) * passed[node, ~which].sum()
            arguments = y[which], masses[node, which], count
            result[node] += spectrum.defaults(exposure, chances[node], *arguments)

        self.tails("above", y, masses, allowed, then=correct)
        return result
