"""Student's t distribution with any df > 0, in one and two dimensions."""

import itertools

from . import bvn
from .context import mp, mpf
from .normal import negated
from .precision import PrecisionError, stable
from .quadrature import integrate_peak


class Student:
    """The univariate distribution."""

    def __init__(self, nu: mpf) -> None:
        self.nu = nu
        with mp.extraprec(20 + 2 * max(0, mp.mag(nu))):
            self.norm = 1 / mp.beta(nu / 2, 0.5)

    def power(self, x: mpf) -> mpf:
        return self.nu / 2 * mp.log1p(x * x / self.nu)

    def pdf(self, x: mpf) -> mpf:
        return self.norm * mp.exp(-self.power(x)) / mp.sqrt(self.nu + x * x)

    def tail(self, x: mpf) -> mpf:
        """P(X > |x|)."""
        nu = self.nu
        if mp.isinf(x):
            return mpf(0)
        if x * x < min(nu, mp.prec):
            with mp.extraprec(20 + int(2 * self.power(x))):
                series = mp.hyp2f1((nu + 1) / 2, 1, 1.5, x * x / (nu + x * x))
                return 0.5 - abs(x) * Student(nu).pdf(x) * series
        # Gauss's continued fraction for 2F1(1/2, 1; nu/2 + 1; -nu/x²).
        c, r, total, change, ratio = nu / 2, nu / (x * x), mpf(1), mpf(1), mpf(1)
        for j in itertools.count(1):
            n = j // 2
            top = (n + 0.5) * (c + n) if j % 2 else n * (c + n - 0.5)
            product = top * r / ((c + (j - 1)) * (c + j)) * ratio
            ratio = 1 / (1 + product)
            change *= -product * ratio
            total += change
            if abs(change) < mp.eps:
                break
        return self.pdf(x) * (nu + x * x) / (nu * abs(x)) * total

    def isf(self, p: mpf) -> mpf:
        """For 0 < p <= 1/2, by Newton's method on log T against log x, which is concave."""
        if p >= 0.5:
            return mpf(0)
        with mp.extraprec(20 + max(0, -mp.mag(0.5 - p)) + max(0, -mp.mag(self.nu))):
            exact = Student(self.nu)
            x = mp.sqrt(self.nu * mp.expm1(-2 * mp.log(2 * p) / self.nu))
            for _ in range(100 + mp.prec):
                tail = exact.tail(x)
                step = mp.log(tail / p) * tail / (x * exact.pdf(x))
                x *= mp.exp(step)
                if step * step < mp.eps:
                    return x
        raise PrecisionError("the quantile of Student's t did not converge")


def gain(h: mpf, k: mpf, rho: mpf, nu: mpf) -> mpf:
    """The cdf less its value at rho = -1: the integral of its derivative in s = atanh(rho)."""
    a, b, end = abs(h + k) / 2, abs(h - k) / 2, mp.log((1 + rho) / (1 - rho)) / 2
    scale = nu + (a + b) ** 2

    def parts(s: mpf) -> tuple[mpf, mpf, mpf]:
        e = mp.exp(s)
        return e, a / e - b * e, a / e + b * e

    def integrand(s: mpf) -> mpf:
        e, g, _ = parts(s)
        return 2 * e / (1 + e * e) * mp.exp(-nu / 2 * mp.log1p(g * g / scale))

    def slope(s: mpf) -> mpf:
        _, g, rate = parts(s)
        return nu * g * rate / (scale + g * g) - mp.tanh(s)

    low, peak = min(end, 0) - 2 - mp.log1p(nu), end
    while slope(peak) < 0 and (peak - low) * -slope(peak) > 0.5:
        middle = (low + peak) / 2
        low, peak = (middle, peak) if slope(middle) > 0 else (low, middle)
    _, g, rate = parts(peak)
    width = 1 / (1 + abs(slope(peak)) + rate * mp.sqrt(nu / (scale + g * g)))
    area = integrate_peak(integrand, -mp.inf, end, peak, width)
    return area * mp.exp(-Student(nu).power(a + b)) / (2 * mp.pi)


def _cdf(x: mpf, nu: mpf) -> mpf:
    tail = Student(nu).tail(x)
    return 1 - tail if x > 0 else tail


def _strip(h: mpf, k: mpf, nu: mpf) -> mpf:
    """P(-k < X <= h), with the bits that the difference of the two tails loses."""
    if not h + k > 0:
        return mpf(0)
    lost = max(0, mp.mag(max(h, k, 1)) - mp.mag(h + k)) + max(0, -mp.mag(nu))
    with mp.extraprec(lost):
        return _cdf(min(h, k), nu) - Student(nu).tail(max(h, k))


@stable
def cdf(h: mpf, k: mpf, rho: mpf, nu: mpf) -> mpf:
    if mp.isinf(nu):
        return bvn.cdf(h, k, rho)
    # An exponent's leading bits are lost to its exponential.
    steepness = min(nu, max(h * h, k * k) / ((1 - rho) * (1 + rho) or 1))
    with mp.extraprec(30 + max(0, mp.mag(steepness))):
        if rho == 1 or mp.isinf(h) or mp.isinf(k):
            return _cdf(min(h, k), nu)
        return _strip(h, k, nu) + (gain(h, k, rho, nu) if rho > -1 else 0)


@stable
def sf(h: mpf, k: mpf, rho: mpf, nu: mpf) -> mpf:
    return cdf(negated(h), negated(k), rho, nu)


@stable
def log_cdf(h: mpf, k: mpf, rho: mpf, nu: mpf) -> mpf:
    if mp.isinf(nu):
        return bvn.log_cdf(h, k, rho)
    if min(h, k) > 0 and (tails := Student(nu).tail(h) + Student(nu).tail(k)) < 0.5:
        return mp.log1p(sf(h, k, rho, nu) - tails)
    return mp.log(cdf(h, k, rho, nu))


@stable
def log_sf(h: mpf, k: mpf, rho: mpf, nu: mpf) -> mpf:
    return log_cdf(negated(h), negated(k), rho, nu)
