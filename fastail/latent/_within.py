"""A portfolio's risk measures within a relative tolerance, for any exposures."""

import contextlib
import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from ._bulk import moments
from ._conditional import Panel
from ._expectations import Expectations
from ._levels import Level, OutOfReach, TooLumpy
from ._names import Names
from ._rounded import Rounded

_UNDERFLOW = 1e-295
_TIE = 1e-12  # A probability this close to a level, relatively, cannot be told from it.
_VAR_BLUR, _SHORTFALL_BLUR = 0.35, 0.12  # shares of the tolerance
_ATOM = 1e-12  # how far below a possible loss a threshold stands, relatively


class _Probe(NamedTuple):
    """A threshold, and by how much P(L > it) exceeds 1 − level."""

    y: float
    excess: float
    error: float


_Done = Callable[[float, float, _Probe], bool]
"""Whether a probe is good enough, given that VaR lies between two thresholds."""


class Within:
    """The measures of one portfolio. They raise `OutOfReach` if they cannot meet the tolerance.

    Unless `patient`, they do so rather than spend long on a lumpy distribution.
    """

    def __init__(self, names: Names, tolerance: float, patient: bool) -> None:
        self._all, self._tolerance, self._patient = names, tolerance, patient
        p, r = names.events.p[names.members], names.events.r[names.members]
        self._certain = np.where(r == 0, names.exposure, 0)
        uncertain = np.flatnonzero((names.exposure > 0) & (p > 0) & (r > 0))
        self._order = uncertain[np.argsort(names.exposure[uncertain], kind="stable")]
        # In units of a power of two near the largest exposure, no square overflows.
        self._money = math.ldexp(1, math.frexp(names.exposure.max(initial=0))[1] - 1)
        taken = names.taken(self._order)
        self._names = taken._replace(exposure=taken.exposure / self._money)
        self._offset, self._total = self._certain.sum(), self._names.exposure.sum()
        self._expectations = Expectations(self._names, tolerance)
        self._rounded = Rounded(self._names)
        self._known: dict[tuple[Any, ...], Any] = {}
        self._workers = 1

    def measure(self, name: str, workers: int, *arguments: Any) -> Any:
        """Call one of the methods below. Results are kept."""
        if (key := (name, *arguments)) not in self._known:
            self._workers = workers
            self._known[key] = getattr(self, f"_{name}")(*arguments)
        return self._known[key]

    def _either(
        self, transform: Callable[[], Any], rounded: Callable[[], Any] | None = None
    ) -> Any:
        """Try the transform and then rounding, briefly at first and then at length."""
        for patient in (False, True)[: 1 + self._patient]:
            self._expectations.meter.start(patient)
            self._rounded.patient = patient
            for route in filter(None, (transform, rounded)):
                with contextlib.suppress(TooLumpy):
                    return route()
        raise TooLumpy

    def _inside(self, amount: float) -> float:
        """An amount as a threshold for the names whose default is uncertain."""
        return (amount - self._offset) / self._money

    def _relative(
        self, of_panel: Callable[..., Any], y: float, ceiling: float, base: float = 0
    ) -> float:
        """`base` plus an expectation of unknown size, to the tolerance."""
        allowed = 1e-2 * ceiling
        while True:
            value = base + self._expectations.scalar(of_panel, y, allowed, ceiling, self._workers)
            if allowed <= self._tolerance * (value - allowed):
                return value
            if value > 4 * allowed:
                allowed = 0.9 * self._tolerance * (value - 2 * allowed)
            elif allowed > _UNDERFLOW * ceiling:
                allowed *= 1e-3
            elif abs(value) < 1e-300:
                return 0.0
            else:
                raise OutOfReach("it is too far in the tail")

    def is_between_ends(self, x: float) -> bool:
        """Whether the least loss is at most x, and the total exposure above it."""
        return bool(self._offset <= x * (1 + 1e-13) < self._offset + self._money * self._total)

    def _probability(self, upper: bool, x: float) -> float:
        y = self._inside(x * (1 + 1e-15))
        if not self.is_between_ends(x):
            return float((x * (1 + 1e-13) < self._offset) == upper)
        y = max(y, 0)
        side = Panel.above if upper else Panel.below
        # What is within the tolerance of a probability stays so if it is held to 1.
        return self._either(
            lambda: min(self._relative(partial(_at_threshold, side, y), y, 1), 1),
            lambda: self._rounded.probability(upper, y, self._tolerance, self._workers),
        )

    def _tranche_loss(self, attach: float, detach: float) -> float:
        certain = max(min(self._offset, detach) - attach, 0)
        low, high = (min(max(self._inside(x), 0), self._total) for x in (attach, detach))
        if low == high:
            return certain

        def of_panel(panel: Panel, allowed: np.ndarray) -> np.ndarray:
            return (
                panel.layer(low, high, allowed)
                if high < self._total
                else panel.excess(low, allowed)
            )

        y = high if high < self._total else low
        base = certain / self._money
        return self._money * self._either(lambda: self._relative(of_panel, y, high - low, base))

    def _guess(self, level: Level) -> tuple[float, float]:
        """VaR if the loss were its conditional mean, and a relative step that should pass VaR."""
        scores = np.array([-0.5, 0, 0.5]) + _core.normal_ppf(level.tail) * (
            -1 if level.upper else 1
        )
        names, conditionals = self._names, self._names.given(0.0)

        def chances(which: slice, _: object) -> np.ndarray:
            return np.ascontiguousarray(conditionals.chance(scores, names.members[which]))

        at = moments(names.exposure, slice(0, names.members.size), chances, scores.size)
        mean = float(np.nan_to_num(np.median(at.mean)))
        return mean, float(np.fmin(0.1, 0.002 + np.sqrt(at.variance[1]) / at.mean[1] / 2))

    def _probe(
        self, level: Level, y: float, allowed: float, blur: float, enough: Callable[[_Probe], bool]
    ) -> _Probe:
        """Tighten the error until it shows on which side of VaR y is, or is small `enough`."""
        side = partial(Panel.above if level.upper else Panel.below, blur=blur * y)
        while True:
            of_panel = partial(_at_threshold, side, y)
            value = self._expectations.scalar(of_panel, y, allowed, 1, self._workers)
            probe = _Probe(y, value - level.tail if level.upper else level.tail - value, allowed)
            if abs(probe.excess) > allowed or enough(probe):
                return probe
            if allowed < _TIE * level.tail:
                raise OutOfReach("the level is the probability of a gap between losses")
            allowed /= 8

    def _search(self, level: Level, done: _Done, blur: float = 0) -> tuple[_Probe, _Probe]:
        """Close in on VaR with probes below and above it, until `done`.

        Where the loss is lumpy, a probe may stand for a threshold up to `blur` away, relatively.
        """
        least = self._names.exposure[0]
        low, high = _Probe(0, 1, 1), _Probe(self._total, -level.above, 0)
        guess, step = self._guess(level)
        y, allowed = max(guess * (1 - step / 2), least / 2), level.tail * min(step, 1 / 8)
        growth, slow = 1 + step, False

        while True:
            y = min(y, self._total * (1 - 1e-12))
            probe = self._probe(level, y, allowed, blur, partial(done, low.y, high.y))
            before = high.y - low.y
            if abs(probe.excess) <= probe.error:
                return probe, probe
            last, following = self._expectations.neighbours(y)
            if probe.excess < 0:
                high = probe._replace(y=last)
            else:
                low = probe._replace(y=max(y, following * (1 - _ATOM)))
            if high.y == 0:
                return high, high
            if done(low.y, high.y, _nearest(low, high)):
                return low, high
            if low.y == 0 or low.y * growth < high.y == self._total:
                y = max(high.y / growth, least / 2) if low.y == 0 else low.y * growth
                growth = min(growth**3, 1e4)
                continue
            slow = high.y - low.y > before / 2 and not slow
            y, allowed = _next_probe(level, low, high, slow, self._tolerance)

    def _bracket(self, level: Level) -> tuple[_Probe, _Probe]:
        def done(low: float, high: float, _: _Probe) -> bool:
            if high - low > 0.55 * self._tolerance * (low + self._offset / self._money):
                return False
            return high - low <= 3 * _ATOM * low or not self._expectations.is_enumerated(high)

        return self._either(
            lambda: self._search(level, done, _VAR_BLUR * self._tolerance),
            lambda: self._rounded_bracket(level, 0.9),
        )

    def _rounded_bracket(self, level: Level, share: float) -> tuple[_Probe, _Probe]:
        """Its relative width is a share of the tolerance. `_nearest` takes its upper end."""
        guess, width = self._guess(level)[0], share * self._tolerance
        low, high = self._rounded.bracket(level, guess, width, self._workers)
        return _Probe(low, level.tail / 2, 1), _Probe(high, -level.tail / 2, 0)

    def _var(self, level: Level) -> float:
        if level.tail == 0:
            return self._all.exposure[self._all.worst_outcome()].sum() if level.upper else 0.0
        if not self._order.size:
            return self._offset
        low, high = self.measure("bracket", self._workers, level)
        y = high.y if high.y - low.y <= 3 * _ATOM * low.y else _crossing(level, low, high)
        return self._offset + self._money * y

    def _shortfall_bracket(self, level: Level) -> tuple[_Probe, _Probe]:
        """y + E[(L − y)⁺]/(1 − level) is least at VaR and convex, so its slope bounds its error."""

        def done(low: float, high: float, probe: _Probe) -> bool:
            slope = (abs(probe.excess) + probe.error) / level.above
            return slope * (high - low) <= 0.3 * self._tolerance * probe.y

        return self._either(
            lambda: self._search(level, done, _SHORTFALL_BLUR * self._tolerance),
            lambda: self._rounded_bracket(level, 0.4),
        )

    def _expected_shortfall(self, level: Level) -> float:
        if level.tail == 0 and not level.upper:
            return math.fsum(self._all.events.p[self._all.members] * self._all.exposure)
        if level.tail == 0 or not self._order.size:
            return self._var(level)
        ends = self.measure("shortfall_bracket", self._workers, level)
        y = _nearest(*ends).y
        if not self._expectations.is_enumerated(y):  # Past the blur, the slope is at most 1.
            y *= 1 + _SHORTFALL_BLUR * self._tolerance
        if y >= self._total:
            return self._offset + self._money * y
        of_panel, ceiling = partial(_at_threshold, Panel.excess, y), self._total - y
        if y:
            allowed = 0.4 * self._tolerance * y * level.above
            mean = self._expectations.scalar
            excess = self._either(lambda: mean(of_panel, y, allowed, ceiling, self._workers))
        else:
            excess = math.fsum(self._names.events.p[self._names.members] * self._names.exposure)
        return self._offset + self._money * (y + excess / level.above)

    def _worst_defaults(self, level: Level, low: float, high: float) -> np.ndarray:
        """Each name's probability of default, given a loss above `high` or, in part, `low`."""
        allowed = self._tolerance * level.above / 2
        blur = 0 if self._expectations.is_enumerated(high) else _VAR_BLUR * self._tolerance
        worst = self._expectations.defaults(high * (1 + blur), allowed, self._workers)
        if (missing := level.above - worst[-1]) > allowed:
            more = np.append(self._names.events.p[self._names.members], 1)
            if high:
                more = self._expectations.defaults(low * (1 - blur), allowed, self._workers)
            worst += (more - worst) * (missing / max(more[-1] - worst[-1], missing))
        return worst[:-1] / worst[-1]

    def _contributions(self, level: Level) -> np.ndarray:
        """Each name's exposure times its probability of default in the worst outcomes."""
        chances = self._all.events.p[self._all.members]
        if level.tail and self._order.size:
            try:
                low, high = self.measure("bracket", self._workers, level)
            except OutOfReach:
                low, high = self.measure("shortfall_bracket", self._workers, level)
            worst = self._either(
                lambda: self._worst_defaults(level, low.y, high.y),
                lambda: self._rounded.worst_defaults(level, high.y, self._tolerance, self._workers),
            )
            chances[self._order] = np.maximum(worst, 0)  # Below 0 is within the error.
        parts = chances * self._all.exposure
        shortfall = self.measure("expected_shortfall", self._workers, level)
        if not abs(parts.sum() - shortfall) <= 4 * self._tolerance * shortfall:
            raise OutOfReach("the parts do not add up to the shortfall")
        return parts * (shortfall / parts.sum()) if shortfall else parts


def _nearest(*probes: _Probe) -> _Probe:
    return min(probes, key=lambda x: abs(x.excess) + x.error)


def _at_threshold(method: Callable[..., Any], y: float, panel: Panel, allowed: np.ndarray) -> Any:
    return method(panel, y, allowed)


def _crossing(level: Level, low: _Probe, high: _Probe) -> float:
    """Where the tail would reach the level if it were exponential between two probes."""
    sign = 1 if level.upper else -1
    a, b = (math.log(max(1 + sign * x.excess / level.tail, 1e-3)) for x in (low, high))
    return low.y + (high.y - low.y) * a / (a - b) if low.y < high.y else low.y


def _next_probe(
    level: Level, low: _Probe, high: _Probe, halve: bool, tolerance: float
) -> tuple[float, float]:
    """A threshold within the bracket, and the error that should show its side.

    A probe at VaR itself would need an error of 0, so it stands a little toward the farther end.
    """
    width, y = high.y - low.y, _crossing(level, low, high)
    if halve:
        return math.sqrt(low.y * high.y), min(abs(low.excess), abs(high.excess), level.tail) / 2
    margin = min(max(0.22 * tolerance * y, width / 50), width / 4)
    y += margin if high.y - y > y - low.y else -margin
    return y, min((low.excess - high.excess) * margin / width, level.tail) / 2
