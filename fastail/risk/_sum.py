"""The distribution of Z = X + Y, by quadrature.

    P(Z > z)         = the integral over v of P(X > z - y(v) | V = v)
    E[(Z - s)+]      = the integral over x of P(X > x, Y > s - x)
    E[(Z - z)+ ** 2] = twice the integral of E[(Z - s)+] over s > z

None of them uses the copula's density, so mass on a curve counts like any other: it puts a jump in
the first integrand and a kink in the second, which the adaptive panels find.
"""

import numpy as np

from fastail._numerics import Floats, Indices, Integral, Integrand, integrate, scalar_root
from fastail.copulas._protocol import ROUGH, CopulaProtocol, Point
from fastail.risk._margin import Margin
from fastail.risk._turning_points import turning_points

# A tail whose index is this close to the order of a moment counts as having no such moment.
_CRITICAL = 1e-9
_STEPS = np.array([1.0, 3, 7, 15, 31, 63, 127])
_FAR = np.array([-20.0, -10, 0])


def _remainder(integrand: Integrand, end: Floats, direction: Floats) -> Integral:
    """Extend each integral past its end as an exponential, which is a power law in x."""
    values = integrand(end[:, None] + direction[:, None] * _FAR, np.arange(len(end))[:, None])
    earlier, rate = (-np.diff(np.log(values)) / np.diff(_FAR)).T
    last = values[:, -1]
    value = np.where(last > 0, np.where(rate > _CRITICAL, last / rate, np.inf), 0)
    drift = np.nan_to_num(np.abs(rate - earlier), nan=0.0)
    diverges = (rate <= _CRITICAL) & (drift < 1e-3)
    error = np.where((last > 0) & ~diverges, value * np.minimum(drift / np.abs(rate), 1), 0)
    return Integral(value, error)


class Sum:
    """The sum of two margins, scaled so that the wider has a headroom of about 1."""

    def __init__(self, copula: CopulaProtocol, x: Margin, y: Margin, tolerance: float) -> None:
        self.copula, self.x, self.y, self.tolerance = copula, x, y, tolerance
        self._may_cancel = any(max(a.upper_index, b.lower_index) < 2.5 for a, b in ((x, y), (y, x)))
        self._turns = turning_points(copula, x, y)

    def lacks_moment(self, order: int) -> bool:
        """Tell whether one upper tail has no such moment, and the other loss cannot offset it."""
        return any(
            a.upper_index <= order + _CRITICAL and b.lower_index > a.upper_index + 1e-6
            for a, b in ((self.x, self.y), (self.y, self.x))
        )

    def _tail_ratio(self, z: float, upper: bool, target: float) -> Integral:
        """Return P(Z > z), or P(Z <= z), over `target`."""
        x, y, log_target = self.x, self.y, np.log(target)
        copula = self.copula._with_slack(ROUGH if target > 5e-4 else 0.0)

        def integrand(logit: Floats, _: Indices) -> Floats:
            v = Point.from_logit(logit)
            given = copula._conditionals(x.level(z - y.quantile(v)), v, log=True)[int(upper)]
            return np.exp(given + v.log_p + v.log_q - log_target)

        reach = 32 - log_target
        marks = y.level(np.append(z - np.array([x.low, x.centre, x.high]), self._turns[1])).logit
        even = np.arange(-reach, reach, 8).round()
        edges = np.concatenate([marks, even, [-3, -1, 1, 3, reach]])
        edges = np.sort(np.clip(edges[~np.isnan(edges)], -reach, reach))
        goal = 0.1 * self.tolerance
        return integrate(integrand, edges[None], rtol=goal, atol=goal, parts=8, limit=1000)

    def _bracket(self, upper: bool, tail: float) -> tuple[float, float]:
        """Enclose the quantile by Fréchet's bounds, which hold for every copula.

        Z is in its tail only if one of two events of probability 0.4 tail occurs, and it is there
        if one of probability 1.9 tail occurs while one of 0.8 tail does not.
        """
        shares = Point.of(tail * np.array([0.4, 1.9, 0.8]))
        toward, away = (shares.flipped(), shares) if upper else (shares, shares.flipped())
        x, y = self.x.quantile(toward), self.y.quantile(toward)
        inner = x[1] + self.y.quantile(away)[2], y[1] + self.x.quantile(away)[2]
        return (max(inner), x[0] + y[0]) if upper else (x[0] + y[0], min(inner))

    def quantile(self, p: float, q: float) -> tuple[float, float]:
        """Return the quantile with p below it and q above, and an estimate of its error."""
        upper, small = q < p, min(p, q)
        low, high = self._bracket(upper, small)
        if not np.isfinite(high - low):
            return (high if upper else low), 0.0
        pad = 1e-13 * np.abs([low, high])
        certain, tried = [low - pad[0], high + pad[1]], {}

        def miss(z: float) -> float:
            ratio, error = (float(part[0]) for part in self._tail_ratio(z, upper, small))
            if abs(ratio - 1) > error:
                certain[int((ratio < 1) == upper)] = z
            tried[z] = np.log(max(ratio, 1e-9)), error
            return 0.0 if abs(ratio - 1) < 1e-3 * self.tolerance else tried[z][0]

        scale = min(abs(low), abs(high)) or high - low
        z = scalar_root(miss, certain[0], certain[1], atol=1e-15 * scale + 1e-305, rtol=1e-14)
        run, rise = min((abs(t - z), abs(log)) for t, (log, _) in tried.items() if abs(log) > 1e-6)
        return z, min(tried[z][1] * run / rise, abs(certain[1] - certain[0]))

    def stop_loss(self, s: Floats, log_factor: Floats, atol: float) -> Integral:
        """Return exp(log_factor) E[(Z - s)+] for each s."""
        first = self._half_line(s, log_factor, atol, swap=False)
        second = self._half_line(s, log_factor, atol, swap=True)
        return Integral(first.value + second.value, first.error + second.error)

    def _half_line(self, s: Floats, log_factor: Floats, atol: float, swap: bool) -> Integral:
        """Integrate over the part of x + y = s that is nearer to one margin's median.

        There that margin's variable is the one to trust: the other's may be 1e100 times as large.
        """
        own, other = (self.y, self.x) if swap else (self.x, self.y)
        turns = self._turns[int(swap)]
        scale = own.width
        floor = np.log(1e-3 * atol)

        def coordinate(x: Floats | float) -> Floats:
            return np.arcsinh((x - own.centre) / scale)

        def integrand(w: Floats, row: Indices) -> Floats:
            x = own.centre + scale * np.sinh(w)
            a, b = own.level(x), other.level(s[row] - x)
            weight = log_factor[row] + np.log(scale * np.cosh(w))
            bound = np.minimum(a.log_q, b.log_q)
            live = bound + weight > floor
            a, b = (point.take(live) for point in (a, b))
            u, v = (b, a) if swap else (a, b)
            copula = self.copula._with_slack(0.03 * atol * np.exp(-weight[live]))
            log = copula._quadrant(u, v, upper_u=True, upper_v=True, log=True)
            if self._may_cancel:
                # A loss that offsets the other exactly leaves only the rounding of their tails.
                offset = (np.maximum(a.q, b.q) > 0.999) & (log < bound[live] - 25)
                log = np.where(offset, -np.inf, log)
            values = np.zeros(w.shape)
            values[live] = np.exp(log + weight[live])
            return values

        offset = 0.5 * (s - (self.x.centre + self.y.centre))
        middle, outward = np.arcsinh(offset / scale), np.where(offset < 0, 1.0, -1.0)
        far = outward * np.maximum(np.abs(middle) + 70, 230 - np.log(scale))
        low = np.maximum(np.minimum(middle, far), coordinate(s - other.high))
        high = np.maximum(np.minimum(np.maximum(middle, far), coordinate(own.high)), low)
        near = np.abs(middle).round()[:, None]
        steps = np.concatenate([-_STEPS, [0], _STEPS])
        fixed = np.concatenate([steps, coordinate(np.append(turns, own.low)), [-np.inf, np.inf]])
        edges = np.column_stack(
            [
                np.broadcast_to(fixed, (len(s), len(fixed))),
                np.where(near > 5, near + steps[3:-3], 0),
                np.where(near > 5, steps[3:-3] - near, 0),
                coordinate(s - other.low),
            ]
        )
        edges = np.sort(np.clip(edges, low[:, None], high[:, None]))
        body = integrate(integrand, edges, rtol=self.tolerance, atol=atol, parts=3)
        rest = _remainder(integrand, far, outward)
        return Integral(body.value + rest.value, body.error + rest.error)

    def square_stop_loss(self, z: float, scale: float, log_factor: float, atol: float) -> Integral:
        """Return exp(log_factor) E[((Z - z)+ / scale) ** 2], where `scale` is the mean excess."""
        worst = 0.0

        def integrand(w: Floats, _: Indices | None = None) -> Floats:
            nonlocal worst
            flat = w.ravel()
            weight = log_factor + np.log(2 * np.cosh(flat) / scale)
            value, error = self.stop_loss(z + scale * np.sinh(flat), weight, 0.03 * atol)
            worst = max(worst, np.max(np.nan_to_num(error)))
            return value.reshape(w.shape)

        far = max(230 - np.log(scale), 30)
        end = min(far, np.arcsinh((self.x.high + self.y.high - z) / scale))
        edges = np.unique(np.minimum([0, 1, 2, 3.5, 6, 10, 16, 26, 42, 70, 120, np.inf], end))
        rest = Integral(np.zeros(1), np.zeros(1))
        matters = np.flatnonzero(~(integrand(edges) < 1e-3 * atol))
        if matters.size and matters[-1] == len(edges) - 1 and end == far:
            rest = _remainder(integrand, np.array([far]), np.ones(1))
            if np.isinf(rest.value[0]):
                return rest
        edges = edges[None, : matters[-1] + 2 if matters.size else 2]
        body = integrate(integrand, edges, rtol=10 * self.tolerance, atol=atol, limit=60)
        return Integral(body.value + rest.value, body.error + rest.error + worst)
