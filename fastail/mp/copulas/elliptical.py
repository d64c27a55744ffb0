"""The normal and Student's t copulas."""

import itertools

import mpmath
from mpmath import inf, mp, mpf, sqrt

from .. import bvn, normal
from ..precision import PrecisionError
from ..quadrature import integrate_peak
from .model import Model, Point, Sides


def _normal_score(u: Point) -> mpf:
    return normal.ppf(u.p) if u.p <= u.q else -normal.ppf(u.q)


class Normal(Model):
    def _cdf(self, u: Point, v: Point) -> mpf:
        return bvn.cdf(_normal_score(u), _normal_score(v), *self.parameters)

    def _above_below(self, u: Point, v: Point) -> mpf:
        return Normal(normal.negated(*self.parameters))._cdf(u.flipped(), v)

    def _standardized(self, u: Point, v: Point) -> mpf:
        (rho,) = self.parameters
        return (_normal_score(u) - rho * _normal_score(v)) / sqrt((1 - rho) * (1 + rho))

    def _conditionals(self, u: Point, v: Point) -> Sides:
        (rho,) = self.parameters
        if v.on_edge:
            return v.flipped(rho > 0)
        z = self._standardized(u, v)
        return normal.cdf(z), normal.sf(z)

    def pdf(self, u: Point, v: Point) -> mpf:
        (rho,) = self.parameters
        if u.on_edge or v.on_edge:
            return inf if u.minus(v.flipped(rho < 0)) == 0 else mpf(0)
        joint = normal.pdf(self._standardized(u, v)) / sqrt((1 - rho) * (1 + rho))
        return joint / normal.pdf(_normal_score(u))


class _Student:
    """The univariate distribution."""

    def __init__(self, nu: mpf) -> None:
        self.nu = nu
        with mp.extraprec(20 + 2 * max(0, mpmath.mag(nu))):
            self.norm = 1 / mpmath.beta(nu / 2, 0.5)

    def power(self, x: mpf) -> mpf:
        return self.nu / 2 * mpmath.log1p(x * x / self.nu)

    def pdf(self, x: mpf) -> mpf:
        return self.norm * mpmath.exp(-self.power(x)) / sqrt(self.nu + x * x)

    def tail(self, x: mpf) -> mpf:
        """P(X > x) for x >= 0."""
        nu = self.nu
        if x * x < min(nu, mp.prec):
            with mp.extraprec(20 + int(2 * self.power(x))):
                series = mpmath.hyp2f1((nu + 1) / 2, 1, 1.5, x * x / (nu + x * x))
                return 0.5 - x * _Student(nu).pdf(x) * series
        # Gauss's continued fraction for 2F1(1/2, 1; nu/2 + 1; -nu/x²).
        c, r, total, change, ratio = nu / 2, nu / (x * x), mpf(1), mpf(1), mpf(1)
        for j in itertools.count(1):
            n = j // 2
            top = (n + 0.5) * (c + n) if j % 2 else n * (c + n - 0.5)
            product = top * r / ((c + j - 1) * (c + j)) * ratio
            ratio = 1 / (1 + product)
            change *= -product * ratio
            total += change
            if abs(change) < mp.eps:
                break
        return self.pdf(x) * (nu + x * x) / (nu * x) * total

    def sides(self, x: mpf) -> Sides:
        return Point.of(self.tail(abs(x))).flipped(x > 0)

    def ppf(self, u: Point) -> mpf:
        """By Newton's method on log T against log x, which is concave, from above."""
        p = min(u)
        if p >= 0.5:
            return mpf(0)
        with mp.extraprec(20 + max(0, -mpmath.mag(0.5 - p)) + max(0, -mpmath.mag(self.nu))):
            exact = _Student(self.nu)
            x = sqrt(self.nu * mpmath.expm1(-2 * mpmath.log(2 * p) / self.nu))
            for _ in range(100 + mp.prec):
                tail = exact.tail(x)
                step = mpmath.log(tail / p) * tail / (x * exact.pdf(x))
                x *= mpmath.exp(step)
                if step * step < mp.eps:
                    return -x if u.p < u.q else x
        raise PrecisionError("the quantile of Student's t did not converge")


class StudentT(Model):
    def _cdf(self, u: Point, v: Point) -> mpf:
        """The value at rho = -1, plus the integral of the derivative in s = atanh(rho)."""
        rho, nu = self.parameters
        h, k = map(_Student(nu).ppf, (u, v))
        a, b, end = abs(h + k) / 2, abs(h - k) / 2, mpmath.log((1 + rho) / (1 - rho)) / 2
        scale = nu + (a + b) ** 2

        def parts(s: mpf) -> tuple[mpf, mpf, mpf]:
            e = mpmath.exp(s)
            return e, a / e - b * e, a / e + b * e

        def integrand(s: mpf) -> mpf:
            e, g, _ = parts(s)
            return 2 * e / (1 + e * e) * mpmath.exp(-nu / 2 * mpmath.log1p(g * g / scale))

        def slope(s: mpf) -> mpf:
            _, g, rate = parts(s)
            return nu * g * rate / (scale + g * g) - mpmath.tanh(s)

        low, peak = min(end, 0) - 2 - mpmath.log1p(nu), end
        while slope(peak) < 0 and (peak - low) * -slope(peak) > 0.5:
            middle = (low + peak) / 2
            low, peak = (middle, peak) if slope(middle) > 0 else (low, middle)
        width = 1 / (
            1 + abs(slope(peak)) + parts(peak)[2] * sqrt(nu / (scale + parts(peak)[1] ** 2))
        )
        area = integrate_peak(integrand, -inf, end, peak, width)
        gained = area * mpmath.exp(-_Student(nu).power(a + b)) / (2 * mp.pi)
        return max(u.minus(v.flipped()), 0) + gained

    def _above_below(self, u: Point, v: Point) -> mpf:
        rho, nu = self.parameters
        return StudentT(normal.negated(rho), nu)._cdf(u.flipped(), v)

    def _given(self, u: Point, v: Point) -> tuple[mpf, mpf, mpf]:
        """h, and the centre and spread of its distribution given V."""
        rho, nu = self.parameters
        h, k = map(_Student(nu).ppf, (u, v))
        return h, rho * k, sqrt((1 - rho) * (1 + rho) * (nu + k * k) / (nu + 1))

    def _conditionals(self, u: Point, v: Point) -> Sides:
        rho, nu = self.parameters
        if v.on_edge:
            drift = rho * sqrt((nu + 1) / ((1 - rho) * (1 + rho)))
            return _Student(nu + 1).sides(drift if v.p == 0 else -drift)
        h, centre, spread = self._given(u, v)
        return _Student(nu + 1).sides((h - centre) / spread)

    def pdf(self, u: Point, v: Point) -> mpf:
        if u.on_edge or v.on_edge:
            return inf if u.on_edge and v.on_edge else mpf(0)
        nu, (h, centre, spread) = self.parameters[1], self._given(u, v)
        return _Student(nu + 1).pdf((h - centre) / spread) / (spread * _Student(nu).pdf(h))

    def tail_limit(self, upper_u: bool, upper_v: bool) -> mpf:
        rho, nu = self.parameters
        odds = (1 - rho) / (1 + rho)
        return 2 * _Student(nu + 1).tail(
            sqrt((nu + 1) * (odds if upper_u == upper_v else 1 / odds))
        )
