"""Sums of events in mpmath, for `dps=` and wherever doubles miss their tolerance.

The panels come from the quadrature in doubles, which places them to the depth that the
precision needs; the integrals over them are done again in mpmath.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..mp import PrecisionError, latent, mp, mpf
from ..mp.copulas import Point
from ._binomial import Kind
from ._counts import converse, mass_kind
from ._events import Events
from ._precise_event import Pair, PreciseEvent
from ._quadrature import Batch, Form

_PROBES = (-2.25, -0.75, 0.125, 1.5, 3.25)
_PROBE_DIGITS = 700


def _factor(kind: int, k: Any, n: int) -> Callable[[mpf, mpf], mpf]:
    if kind == Kind.NORMAL:
        return latent.normal_tail(k, n)
    if kind == Kind.MASS:
        return latent.binomial_mass(k, n)
    if kind == Kind.AT_LEAST:
        return latent.binomial_tail(k, n)
    mirrored = latent.binomial_tail(n - k, n)
    return lambda p, q: mirrored(q, p)


class PreciseSum:
    """The count of n events, at whatever precision is current when a method is called."""

    def __init__(self, events: Events, index: int, n: int) -> None:
        self.events, self.index, self.n = events, index, n
        # A zero is believed only at hundreds of digits, which exact results need not pay for.
        self.known: dict[Any, mpf] = {}

    def _intervals(
        self, event: PreciseEvent, form: Form, kind: int, counts: Sequence[Any], n: int
    ) -> list[tuple[float, float]]:
        k = np.array([[counts[0], counts[-1]]], float) * (n if kind == Kind.NORMAL else 1)
        problem = form, np.full((1, 2), kind, np.intp), k, np.array([n], float), 0.7 * mp.prec + 15
        intervals = None
        if not self.events.beyond_doubles[self.index]:
            batch = converse(Batch(*problem), lambda x, own: self.events.logit(x, own + self.index))
            intervals = batch.intervals(0)
        if intervals is None:
            intervals = converse(Batch(*problem), lambda x, _: event.logit(x)).intervals(0)
        if intervals is None:
            raise PrecisionError("the integrand over the latent variable could not be located")
        # A jump may lie a few doubles from where the doubles saw it.
        ends = [-math.inf, *(x for pair in intervals for x in pair), math.inf]
        for i in range(0, len(ends), 2):
            before, after = ends[i : i + 2]
            if i:
                ends[i] = before = min(before + _blur(before), after)
            if after < math.inf:
                ends[i + 1] = max(after - _blur(after), before)
        return [(a, b) for a, b in zip(ends[1:-1:2], ends[2::2], strict=True) if a < b]

    def _integral(self, form: Form, kind: int, counts: Sequence[Any], n: int) -> mpf:
        key = form, kind, tuple(map(float, counts)), n
        if key in self.known:
            return self.known[key]
        event = self.events.precise(self.index)
        factors = [_factor(kind, k, n) for k in counts]

        def integrand(x: mpf) -> list[mpf]:
            p, q = event.at(x)
            value = mp.fprod(factor(p, q) for factor in factors)
            return [value, value * value] if form == Form.CONDITIONAL else [value]

        intervals = self._intervals(event, form, kind, counts, n)
        totals = latent.expectations(integrand, intervals, event.jumps()) if intervals else [mpf(0)]
        result = totals[1] / totals[0] if form == Form.CONDITIONAL and totals[0] else +totals[0]
        if event.sharp and result in (0, 1):
            self.known[key] = result
        return result

    def _mass(self, k: mpf, n: int) -> mpf:
        if not (0 <= k <= n and mp.isint(k)):
            return mpf(0)
        event = self.events.precise(self.index)
        if not (event.p and event.r):
            return mpf(k == n * event.p)
        return self._integral(Form.SINGLE, int(mass_kind(int(k), n)), [int(k)], n)

    def mass(self, k: mpf) -> mpf:
        return self._mass(k, self.n)

    def _tails(self, k: mpf) -> Pair:
        if not 0 <= k < self.n:
            return mpf(k >= 0), mpf(k < 0)
        count, p = int(k), self.events.p[self.index]
        sides = [(Kind.AT_MOST, count), (Kind.AT_LEAST, count + 1)]
        for kind, bound in sides[::-1] if count + 1 > self.n * p else sides:
            small = self._integral(Form.SINGLE, kind, [bound], self.n)
            if small < 0.9:
                break
        large = mp.fsub(1, small, exact=small > mp.ldexp(1, -10_000))
        return (small, large) if kind == Kind.AT_MOST else (large, small)

    def at_most(self, k: mpf) -> mpf:
        return self._tails(k)[0]

    def above(self, k: mpf) -> mpf:
        return self._tails(k)[1]

    def excess(self, k: int) -> mpf:
        """E[(S − k)⁺] for k ≥ 1, on the panels of P(S > k)."""
        if k >= self.n:
            return mpf(0)
        n, event = self.n, self.events.precise(self.index)
        others, above = latent.binomial_tail(k, n - 1), latent.binomial_tail(k + 1, n)

        def integrand(x: mpf) -> list[mpf]:
            p, q = event.at(x)
            return [p * others(p, q), above(p, q)]

        intervals = self._intervals(event, Form.SINGLE, Kind.AT_LEAST, [k + 1], n)
        if not intervals:
            return mpf(0)
        first, second = latent.expectations(integrand, intervals, event.jumps())
        return n * first - k * second

    def joint_mass(self, k1: mpf, k2: mpf) -> mpf:
        n = self.n
        if not all(0 <= k <= n and mp.isint(k) for k in (k1, k2)):
            return mpf(0)
        ways = mp.binomial(n, k1) * mp.binomial(n, k2)
        return self._mass(k1 + k2, 2 * n) * ways / mp.binomial(2 * n, k1 + k2)

    def joint_above(self, k1: mpf, k2: mpf) -> mpf:
        if min(k1, k2) < 0 or max(k1, k2) >= self.n:
            return self.above(max(k1, k2))
        return self._integral(Form.PRODUCT, Kind.AT_LEAST, [int(k1) + 1, int(k2) + 1], self.n)

    def conditional(self, k: mpf) -> mpf:
        if not k:
            return mpf(1)
        return self._integral(Form.CONDITIONAL, Kind.AT_LEAST, [int(k)], self.n)

    def normal_conditional(self, zeta: mpf) -> mpf:
        return self._integral(Form.CONDITIONAL, Kind.NORMAL, [zeta], self.n)

    def quantile(self, upper: bool, level: mpf, start: int) -> int:
        """The least k with P(S > k) ≤ level if `upper`, else P(S ≤ k) ≥ level, near `start`."""
        slack = 1 + 256 * mp.eps

        def enough(k: int) -> bool:
            below, above = self._tails(mpf(k))
            return above <= level * slack if upper else below * slack >= level

        low, high, step = start - 1, start, 1
        while not enough(high):
            low, high, step = high, min(high + step, self.n), 2 * step
        while low >= 0 and enough(low):
            low, high, step = max(low - step, -1), low, 2 * step
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if enough(middle) else (middle, high)
        return high

    def correlation(self) -> mpf:
        """The variance of p(v), over p (1 - p)."""
        if "lost" not in self.known:
            self.known["lost"] = self._bits_lost()
        if mp.isinf(self.known["lost"]):
            return mpf(0)
        with mp.extraprec(int(self.known["lost"])):
            event = self.events.precise(self.index)
            kind, k = (Kind.AT_LEAST, 2) if event.p < event.r else (Kind.AT_MOST, 0)
            both = self._integral(Form.SINGLE, kind, [k], 2)
            return (both - min(event.p, event.r) ** 2) / (event.p * event.r)

    def tied_limit(self, zeta: mpf, ends: Sequence[int]) -> mpf:
        """The limit of λ_U when p(v) only reaches zeta, as v goes to any of `ends`.

        It depends on the exponent g with which P(p(V) > zeta - e) falls, as e^g.
        """
        if not ends:
            raise PrecisionError("zeta equals an inner maximum of p(v), where the limit is unknown")
        shallow = mpf(mp.prec)
        if zeta < 1:
            return latent.tied_limit(min(self._approach(False, end, shallow) for end in ends))
        try:  # The normal copula's exponent settles only this far out, where no formula can go.
            return mpf(2) ** -min(self._approach(True, end, mpf(4) ** mp.prec) for end in ends)
        except PrecisionError:
            return mpf(2) ** -min(self._approach(True, end, shallow) for end in ends)

    def _approach(self, certain: bool, upper: int, depth: mpf) -> mpf:
        """The exponent, from points at exp(-depth) and nearer to one end.

        It is infinite if it grows with the depth: p(v) then creeps up more slowly than any power.
        """
        with mp.workprec((4 if certain else 16) * mp.prec):
            event = self.events.precise(self.index)
            rests = [mp.exp(-depth * j) for j in (1, 2, 3, 4)]
            q = [event.given(Point(1 - x, x) if upper else Point(x, 1 - x))[1] for x in rests]
            far, near, nearest = q[:3] if certain else (q[j] - q[j + 1] for j in range(3))
            if not near or (not certain and abs(far) < 1e6 * mp.eps * q[0]):
                return mpf(0)
            fall = mp.log(far / near)
            slowing = nearest * near > 0 and mp.log(near / nearest) < 0.95 * fall
            return mp.inf if slowing else depth / fall

    def _bits_lost(self) -> mpf:
        """How much of the variance cancels, judging by a few scores; infinite if all."""
        for digits in (30, _PROBE_DIGITS):
            with mp.workdps(digits):
                event = self.events.precise(self.index)
                side, own = (0, event.p) if event.p < event.r else (1, event.r)
                change = max(abs(event.at(mpf(x))[side] / own - 1) for x in _PROBES)
                if change > 1e10 * mp.eps:
                    return mpf(max(0, -2 * mp.mag(change)) + 10)
        return mp.inf


def _blur(x: float) -> float:
    return 16 * math.ulp(max(abs(x), 1))
