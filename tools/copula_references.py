"""Writes tests/data/copulas.csv by methods that share nothing with the package's copulas.

    python tools/copula_references.py [FAMILY ...]

It replaces the rows of these families, or of all. A closed family's cdf is its textbook formula at
1800 digits. Its other quadrants are subtractions, and its conditionals and density are finite
differences. The normal and t quadrants integrate the conditional distribution. Values below 1e-320
are stored as 0.
"""

import csv
import sys
from pathlib import Path

import numpy as np
from copula_sweep import draw

from fastail.mp import integrate, mp, mpf

exp, log, sqrt = mp.exp, mp.log, mp.sqrt

TARGET = Path(__file__).parents[1] / "tests/data/copulas.csv"
ORIGIN = "# Computed for this project in mpmath, by tools/copula_references.py.\n"
COLUMNS = "family a b u v cdf sf above_below pdf conditional_cdf conditional_sf given_u"


def frank(u, v, theta):
    with mp.extradps(int(abs(theta) / 2)):
        return -log(1 + (exp(-theta * u) - 1) * (exp(-theta * v) - 1) / (exp(-theta) - 1)) / theta


def plackett(u, v, theta):
    s = 1 + (theta - 1) * (u + v)
    return (s - sqrt(s * s - 4 * theta * (theta - 1) * u * v)) / (2 * (theta - 1))


def generalized_clayton(u, v, gamma0, gamma1):
    g = gamma0 + gamma1
    return u ** (gamma1 / g) * (u ** (-1 / g) + v ** (-1 / gamma0) - 1) ** -gamma0


def joe(u, v, theta):
    a, b = (1 - u) ** theta, (1 - v) ** theta
    return 1 - (a + b - a * b) ** (1 / theta)


def bb1(u, v, theta, delta):
    norm = ((u**-theta - 1) ** delta + (v**-theta - 1) ** delta) ** (1 / delta)
    return (1 + norm) ** (-1 / theta)


def bb7(u, v, theta, delta):
    """With log1p and expm1, since (1 - u)^theta can be below 1e-100000."""
    total = sum(mp.expm1(-delta * mp.log1p(-((1 - t) ** theta))) for t in (u, v))
    return 1 - (-mp.expm1(-mp.log1p(total) / delta)) ** (1 / theta)


def husler_reiss(u, v, theta):
    x, y = -log(u), -log(v)
    tilt = theta * log(x / y) / 2
    return exp(-x * mp.ncdf(1 / theta + tilt) - y * mp.ncdf(1 / theta - tilt))


TEXTBOOK = {
    "Gumbel": lambda u, v, t: exp(-(((-log(u)) ** t + (-log(v)) ** t) ** (1 / t))),
    "Galambos": lambda u, v, t: u * v * exp(((-log(u)) ** -t + (-log(v)) ** -t) ** (-1 / t)),
    "Clayton": lambda u, v, t: max(u**-t + v**-t - 1, mpf(0)) ** (-1 / t),
    "Frank": frank,
    "Plackett": plackett,
    "FGM": lambda u, v, alpha: u * v * (1 + alpha * (1 - u) * (1 - v)),
    "MarshallOlkin": lambda u, v, a, b: min(u ** (1 - a) * v, u * v ** (1 - b)),
    "GeneralizedClayton": generalized_clayton,
    "Joe": joe,
    "BB1": bb1,
    "BB7": bb7,
    "HuslerReiss": husler_reiss,
}


def closed(formula, parameters, u, v):
    du, dv = u * mpf(10) ** -370, v * mpf(10) ** -370
    joint, right = formula(u, v, *parameters), formula(u + du, v, *parameters)
    up, both = formula(u, v + dv, *parameters), formula(u + du, v + dv, *parameters)
    below, density = (up - joint) / dv, (both - up - right + joint) / (du * dv)
    return joint, 1 - u - v + joint, v - joint, density, below, 1 - below, (right - joint) / du


def cdf(x, df):
    if df is None:
        return mp.ncdf(x)
    tail = mp.betainc(df / 2, 0.5, 0, df / (df + x * x), regularized=True) / 2
    return tail if x < 0 else 1 - tail


def pdf(x, df):
    if df is None:
        return mp.npdf(x)
    return (1 + x * x / df) ** (-(df + 1) / 2) / (sqrt(df) * mp.beta(df / 2, 0.5))


def quantile(p, df):
    """By bisection in asinh x."""
    if p > 0.5:
        return -quantile(1 - p, df)
    low, high = mpf(-5 if df is None else -10 - 700 / df), mpf(0)
    for _ in range(mp.prec + 12):
        middle = (low + high) / 2
        low, high = (middle, high) if cdf(mp.sinh(middle), df) < p else (low, middle)
    return mp.sinh(low)


def given(h, k, rho, df):
    """The conditional cdf and density of the first score at h, given that the second is k."""
    spread = sqrt((1 - rho * rho) * (1 if df is None else (df + k * k) / (df + 1)))
    z, more = (h - rho * k) / spread, None if df is None else df + 1
    return cdf(z, more), pdf(z, more) / spread


def orthant(h, k, rho, df):
    h, k = max(h, k), min(h, k)

    def integrand(s):
        y = mp.sinh(s)
        return mp.cosh(s) * pdf(y, df) * given(h, y, rho, df)[0]

    end = mp.asinh(k)
    start = min(end, 0) - (3 if df is None else 4 + 80 / df)
    cuts = [end - (end - start) / 6**j for j in range(7)] + [end, mp.asinh(h / (rho or 1))]
    cuts += [sign * mpf(j) / 2 for sign in (-1, 1) for j in (0, 2, 4, 6, 8, 16, 32)]
    with mp.workdps(22):
        return integrate(integrand, sorted(s for s in cuts if start <= s <= end))


def elliptical(rho, df, u, v):
    h, k = quantile(u, df), quantile(v, df)
    quadrants = orthant(h, k, rho, df), orthant(-h, -k, rho, df), orthant(-h, k, -rho, df)
    below, density = given(h, k, rho, df)
    others = given(-h, -k, rho, df)[0], given(k, h, rho, df)[0]
    return *quadrants, density / pdf(h, df), below, *others


ELLIPTICAL = [
    (0.5, None, 0.3, 0.8),
    (-0.9, None, 1e-7, 1e-5),
    (0.99, None, 1e-300, 1e-290),
    (0.3, None, 1 - 1e-16, 1 - 1e-9),
    (1e-9, None, 1e-100, 0.5),
    (1 - 1e-12, None, 1.001e-200, 1e-200),
    (-1 + 1e-12, None, 0.249995, 0.75),
    (0.5, 4, 0.3, 0.8),
    (-0.7, 2.5, 1e-300, 1e-299),
    (0.9, 0.1, 1e-300, 1.1e-300),
    (-0.2, 0.5, 1 - 1e-16, 1e-16),
    (0, 1, 0.5 + 1e-13, 0.01),
    (0.8, 25, 0.16, 1e-20),
    (-0.95, 60, 1e-12, 1e-30),
    (0.999999, 8, 1e-100, 1.01e-100),
    (-0.999999, 3, 0.1, 0.899),
    (0.6, 300, 1e-250, 1e-200),
]


def rows(name):
    if name in TEXTBOOK:
        parameters, u, v = draw(name, np.random.default_rng(0), 40)
        for point in zip(*parameters, u, v, strict=True):
            *own, x, y = map(mpf, point)
            with mp.workdps(1800):
                yield own, x, y, closed(TEXTBOOK[name], own, x, y)
    for rho, df, u, v in ELLIPTICAL:
        if name == ("Normal" if df is None else "StudentT"):
            own = [mpf(rho)] if df is None else [mpf(rho), mpf(df)]
            with mp.workdps(45):
                yield own, u, v, elliptical(own[0], df and own[1], mpf(u), mpf(v))


def main():
    names = sys.argv[1:] or [*TEXTBOOK, "Normal", "StudentT"]
    lines = [line for line in TARGET.read_text().splitlines() if not line.startswith("#")]
    table = [COLUMNS.split(), *(row for row in csv.reader(lines[1:]) if row[0] not in names)]
    for name in names:
        for parameters, u, v, values in rows(name):
            inputs = [*[*map(float, parameters), ""][:2], float(u), float(v)]
            table.append([name, *inputs, *(mp.nstr(x, 21) if x > 1e-320 else 0 for x in values)])
    with TARGET.open("w", newline="") as file:
        file.write(ORIGIN)
        csv.writer(file, lineterminator="\n").writerows(table)


if __name__ == "__main__":
    main()
