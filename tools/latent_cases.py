"""Write tests/data/latent_sums.csv: masses, tails and λ_U of sums of events, in mpmath.

Run as ``python -m tools.latent_cases``; it takes a few minutes. Nothing here comes from fastail.
The conditionals are the textbook formulas, the binomial tail is Lentz's continued fraction, and
the rule is Gauss-Legendre on panels that double in width away from the cliff and the peaks.
"""

import csv
import functools
import itertools
from pathlib import Path

import mpmath
import numpy as np
from mpmath import mp, mpf
from mpmath.calculus.quadrature import GaussLegendre

OUTPUT = Path(__file__).parents[1] / "tests" / "data" / "latent_sums.csv"
DIGITS = 45
REACH = 3000


def normal(rho, p):
    with mp.extradps(10):
        threshold = mpmath.sqrt(2) * mpmath.erfinv(2 * p - 1)

    def given(x):
        score = (rho * x + threshold) / mpmath.sqrt(1 - rho**2)
        return mpmath.ncdf(score), mpmath.ncdf(-score)

    return given


def minus_log_v(x):
    return -mpmath.log1p(-mpmath.ncdf(-x)) if x > 0 else -mpmath.log(mpmath.ncdf(x))


def from_log_q(log_q):
    return -mpmath.expm1(log_q), mpmath.exp(log_q)


def gumbel(theta, p):
    def given(x):
        w = minus_log_v(x)
        growth = mpmath.log1p((-mpmath.log1p(-p) / w) ** theta) / theta
        return from_log_q(-w * mpmath.expm1(growth) - (theta - 1) * growth)

    return given


def frank(theta, p):
    def given(x):
        v, r = mpmath.ncdf(x), 1 - p
        below = mpmath.exp(-theta * v) * mpmath.expm1(-theta * r)
        above = mpmath.exp(-theta * r) * mpmath.expm1(-theta * p)
        return above / (above + below), below / (above + below)

    return given


def clayton(theta, p):
    def given(x):
        excess = mpmath.ncdf(x) ** theta * mpmath.expm1(-theta * mpmath.log1p(-p))
        return from_log_q(-(1 + 1 / theta) * mpmath.log1p(excess))

    return given


def beta_fraction(a, b, x):
    """The continued fraction of I_x(a, b), by Lentz's method."""
    c, d = mpf(1), 1 / (1 - (a + b) * x / (a + 1))
    total = d
    for m in itertools.count(1):
        even = x * (m * (b - m)) / ((a + 2 * m - 1) * (a + 2 * m))
        odd = -x * ((a + m) * (a + b + m)) / ((a + 2 * m) * (a + 2 * m + 1))
        for term in (even, odd):
            c, d = 1 + term / c, 1 / (1 + term * d)
            total *= c * d
        if abs(c * d - 1) < 1e-24:
            return total


def bisect(rises, low, high):
    for _ in range(42):
        middle = (low + high) / 2
        low, high = (middle, high) if rises(middle) else (low, middle)
    return low


def integrals(given, n, k):
    """The logarithms of P(S = k), P(S ≥ k) and P(S₂ ≥ k | S₁ ≥ k)."""
    ways = mpmath.binomial(n, k)

    @functools.cache
    def integrands(x):
        p, q = given(x)
        mass = ways * p**k * q ** (n - k)
        if p * (n + 3) < k + 1:
            tail = mass * q * beta_fraction(k, n - k + 1, p)
        else:
            tail = 1 - mass * q * k / (n - k + 1) * beta_fraction(n - k + 1, k, q)
        return [y * mpmath.npdf(x) for y in (mass, tail, tail**2)]

    ends = mpf(-REACH), mpf(REACH)
    centres = [
        bisect(lambda x, j=j: integrands(x + 1e-9)[j] > integrands(x)[j], *ends) for j in range(3)
    ]
    heights = [integrands(x)[j] for j, x in enumerate(centres)]
    centres.append(bisect(lambda x: given(x)[0] * (n + 1) < k, *ends))
    before, after = (given(centres[0] + step)[0] for step in (0, 1e-6))
    spread = mpmath.sqrt(before * (1 - before) / n)
    width = min(0.25, 1e-6 * spread / (after - before)) if after > before and spread else 1e-3
    points = [mpf(min(centres[:3]) - 14)]
    while points[-1] < max(centres[:3]) + 14:
        distance = min(abs(points[-1] - centre) for centre in centres)
        points.append(points[-1] + min(1, max(width, distance / 2)))

    rule, totals = GaussLegendre(mp).calc_nodes(4, mp.prec), [0, 0, 0]
    for low, high in itertools.pairwise(points):
        values = zip(integrands(low), integrands(high), heights, strict=True)
        if all(max(a, b) < 1e-28 * height for a, b, height in values):
            continue
        half = (high - low) / 2
        for node, weight in rule:
            for j, value in enumerate(integrands(low + half * (1 + node))):
                totals[j] += half * weight * value
    return [mpmath.log(x) for x in (totals[0], totals[1], totals[2] / totals[1])]


def points():
    """Random models in the bulk, and counts whose probability is close to underflow."""
    rng = np.random.default_rng(7)
    ranges = {normal: (0.05, 0.95), gumbel: (1.05, 6), frank: (0.5, 30), clayton: (0.2, 8)}
    for (family, bounds), n in itertools.product(ranges.items(), (7, 100, 10**4, 10**6, 10**9)):
        for rare in (False, True)[: 1 + (n < 10**9)]:
            p = 10 ** rng.uniform(-8, -3) if rare else rng.uniform(0.01, 0.6)
            yield family, round(rng.uniform(*bounds), 3), p, n, int(n * rng.uniform()) + 1
    for n, p in itertools.product((100, 10**4, 10**6), (1e-8, 0.3)):
        yield normal, 0.999, p, n, n // 3
    yield from [
        (normal, 0.999, 1e-8, 10**6, 1),
        (normal, 0.999, 1e-8, 10**6, 10**6),
        (normal, 1e-4, 0.5, 10**4, 6800),
        (normal, 0.01, 0.1, 10**4, 2400),
        (normal, 0.03, 1e-8, 10**4, 45),
        (normal, 1e-4, 0.15, 10**6, 163_000),
        (normal, 0.04, 1e-5, 10**6, 500_000),
        (gumbel, 1.001, 1e-3, 10**4, 4000),
        (gumbel, 35.0, 1e-8, 10**4, 5000),
        (frank, 0.1, 0.3, 10**4, 4800),
        (frank, 140.0, 0.02, 10**6, 900_000),
    ]


def main():
    mp.dps = DIGITS
    with OUTPUT.open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["copula", "parameter", "p", "n", "k", "log_pmf", "log_tail", "log_lambda"])
        for family, parameter, p, n, k in points():
            logs = integrals(family(mpf(parameter), mpf(p)), n, k)
            row = [family.__name__.title(), parameter, p, n, k]
            writer.writerow(row + [mpmath.nstr(x, 19) for x in logs])
            file.flush()


if __name__ == "__main__":
    main()
