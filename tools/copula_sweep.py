"""Measures the copulas' worst errors at fresh random points, against their mpmath twins.

    python tools/copula_sweep.py [--points N] [--seed S] [FAMILY ...]

tools/copula_references.py checks the twins themselves, by other methods.
"""

import argparse

import numpy as np

from fastail import copulas
from fastail.copulas._point import Point
from fastail.mp import mp, mpf, working
from fastail.mp.copulas import Point as Precise

QUANTITIES = (
    "cdf",
    "sf",
    "above_below",
    "pdf",
    "conditional_cdf",
    "conditional_sf",
    "lower",
    "upper",
)
BOUNDS = (1e-15, 1e-14, 1e-13, 2e-13, 3e-13, 5e-13, 7e-13, 9e-13, 1e-11, 1e-8)


def spread(rng, n, low, high):
    """Log-uniform between the limits, or uniform on (0, 1) times a moderate size."""
    wide = np.exp(rng.uniform(np.log(low), np.log(high), n))
    return np.where(rng.random(n) < 0.7, wide, rng.uniform(0.02, 1, n) * min(high, 10))


def signed(rng, x):
    return x * rng.choice([-1, 1], x.size)


def fraction(rng, n):
    """In (0, 1), and often next to either end."""
    small = spread(rng, n, 1e-15, 1)
    return np.where(rng.random(n) < 0.4, small, 1 - small)


def strength(rng, n):
    return np.where(rng.random(n) < 0.3, spread(rng, n, 1e-15, 1), spread(rng, n, 1e-2, 1e4))


PARAMETERS = {
    "Normal": lambda rng, n: [signed(rng, fraction(rng, n))],
    "StudentT": lambda rng, n: [
        signed(rng, fraction(rng, n)),
        np.where(rng.random(n) < 0.2, spread(rng, n, 1e-12, 1e12), spread(rng, n, 0.1, 1e4)),
    ],
    "Gumbel": lambda rng, n: [1 + strength(rng, n)],
    "Galambos": lambda rng, n: [strength(rng, n)],
    "Frank": lambda rng, n: [signed(rng, strength(rng, n))],
    "Clayton": lambda rng, n: [np.where(rng.random(n) < 0.5, strength(rng, n), -fraction(rng, n))],
    "Plackett": lambda rng, n: [(1 + strength(rng, n)) ** signed(rng, np.ones(n))],
    "FGM": lambda rng, n: [signed(rng, fraction(rng, n))],
    "MarshallOlkin": lambda rng, n: [fraction(rng, n), fraction(rng, n)],
    "GeneralizedClayton": lambda rng, n: [spread(rng, n, 1e-4, 1e4), spread(rng, n, 1e-8, 1e4)],
    "Joe": lambda rng, n: [1 + strength(rng, n)],
    "BB1": lambda rng, n: [strength(rng, n), 1 + strength(rng, n)],
    "BB7": lambda rng, n: [1 + strength(rng, n), strength(rng, n)],
    "HuslerReiss": lambda rng, n: [strength(rng, n)],
}


def probability(rng, n):
    """From 1e-300 to 1 - 1e-16, and next to 1/2."""
    kinds = [
        10 ** rng.uniform(-300, 0, n),
        10 ** rng.uniform(-20, 0, n),
        rng.random(n),
        rng.random(n),
        1 - 10 ** rng.uniform(-16, 0, n),
        0.5 + signed(rng, 10 ** rng.uniform(-16, -1, n)),
    ]
    return np.choose(rng.integers(len(kinds), size=n), kinds)


def draw(name, rng, n):
    """Return parameters, u and v. Most u are where the copula changes fastest, given v."""
    parameters = PARAMETERS[name](rng, n)
    copula, v = getattr(copulas, name)(*parameters), probability(rng, n)
    w = Point.from_logit(signed(rng, 690 * rng.random(n) ** 2))
    nudge = 1 + signed(rng, 10 ** rng.uniform(-17, 0, n))
    ridge = copula._conditional_ppf(w, Point.of(v)).p
    kinds = [probability(rng, n), v * nudge, (1 - v) * nudge, ridge, ridge, ridge * nudge]
    u = np.choose(rng.integers(len(kinds), size=n), kinds)
    inside = (u >= 1e-300) & (u < 1)
    return parameters, np.where(inside, u, probability(rng, n)), v


def computed(copula, u, v, quantity, log):
    if quantity in ("lower", "upper"):
        return copula.tail_dependence(q=v, tail=quantity, log=log)
    if quantity == "above_below":
        return copula._evaluate(quantity, Point.of(u), Point.of(v), log)
    return getattr(copula, quantity)(u, v, log=log)


def precise(copula, u, v):
    model, u, v = copula._mp(), Precise.of(mpf(u)), Precise.of(mpf(v))
    tails = model.cdf(v, v) / v.p, model.sf(v.flipped(), v.flipped()) / v.p
    quadrants = model.cdf(u, v), model.sf(u, v), model.above_below(u, v)
    return *quadrants, model.pdf(u, v), *model.conditionals(u, v), *tails


def errors(name, rng, n):
    """Yield each quantity's worst error, of values and logarithms alike, and where it is."""
    parameters, u, v = draw(name, rng, n)
    copula = getattr(copulas, name)(*parameters)
    with working(42):
        rows = [precise(copula._take(i), u[i], v[i]) for i in range(n)]
        values = np.array([[float(x) for x in row] for row in rows])
        logs = np.array([[float(mp.log(x)) for x in row] for row in rows])
    for column, quantity in enumerate(QUANTITIES):
        worst = np.zeros(n)
        for log, true, floor in ((False, values[:, column], 1e-300), (True, logs[:, column], 1)):
            result = computed(copula, u, v, quantity, log)
            with np.errstate(all="ignore"):
                error = np.abs(result - true) / np.maximum(np.abs(true), floor)
            worst = np.maximum(worst, np.where(result == true, 0, np.nan_to_num(error, nan=np.inf)))
        i = np.argmax(worst)
        yield quantity, worst[i], (copula._take(i), float(u[i]), float(v[i]))


def quantile_error(copula, p, v, u):
    """The least of the BOUNDS within which the twin's conditional cdf passes p next to u."""
    if u <= 1e-300:
        u, bounds = 1e-300, [(1, 1e-15)]
    else:
        bounds = zip(BOUNDS, BOUNDS, strict=True)
    model, given = copula._mp(), Precise.of(mpf(v))

    def miss(change):
        below, above = model.conditionals(Precise.of(min(u * (1 + mpf(change)), mpf(1))), given)
        return below - p if p < 0.5 else (1 - p) - above

    return next((up for down, up in bounds if miss(up) >= 0 >= miss(-down)), np.inf)


def quantile_errors(name, rng, n):
    """Yield the worst error of `conditional_ppf`, and of its complement, which a rotation gives."""
    parameters, p, v = PARAMETERS[name](rng, n), probability(rng, n), probability(rng, n)
    for degrees in (0, 90):
        copula = getattr(copulas, name)(*parameters).rotated(degrees)
        u = copula.conditional_ppf(p, v)
        with working(42):
            worst = [quantile_error(copula._take(i), p[i], v[i], u[i]) for i in range(n)]
        i = np.argmax(worst)
        yield f"ppf, rotated {degrees}", worst[i], (copula._take(i), float(p[i]), float(v[i]))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("families", nargs="*", default=list(PARAMETERS))
    parser.add_argument("--points", type=int, default=200)
    parser.add_argument("--seed", type=int)
    options = parser.parse_args()
    for name in options.families:
        rng, n = np.random.default_rng(options.seed), options.points
        for quantity, error, where in (*errors(name, rng, n), *quantile_errors(name, rng, n // 4)):
            print(f"{quantity:16}{error:9.1e}  {where}", flush=True)


if __name__ == "__main__":
    main()
