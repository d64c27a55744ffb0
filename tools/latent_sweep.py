"""Measure the masses of 10,000 events where they are least accurate.

Run as ``python -m tools.latent_sweep [models per family]``. The count magnifies the rounding of
p(v) most where p(v) is nearly level, so the models are weakly dependent or have a bounded p(v).
There the trapezoidal rule converges quickly. It runs in long double, on p(v) from mpmath.
"""

import sys

import mpmath
import numpy as np

from fastail import copulas as c
from fastail.latent import EventSum

N = 10_000
COUNTS = np.unique([*range(0, N + 1, 50), *range(0, 100, 7), *range(N, N - 100, -7)])
FAMILIES = {
    "Independence": lambda draw: c.Independence(),
    "Normal": lambda draw: c.Normal(draw(-0.02, 0.02)),
    "StudentT": lambda draw: c.StudentT(draw(-0.9, 0.9) ** 3, np.exp(draw(-0.5, 3))),
    "SkewNormal": lambda draw: c.SkewNormal(draw(-0.003, 0.003), draw(-0.05, 0.05)),
    "Gumbel": lambda draw: c.Gumbel(draw(1, 1.02)).survival(),
    "Galambos": lambda draw: c.Galambos(draw(0.1, 0.3)).survival(),
    "Frank": lambda draw: c.Frank(draw(-9, 9)),
    "Clayton": lambda draw: c.Clayton(np.exp(draw(-3, 1))),
    "Plackett": lambda draw: c.Plackett(np.exp(draw(-3, 3))),
    "FGM": lambda draw: c.FGM(draw(-1, 1)),
    "GeneralizedClayton": lambda draw: c.GeneralizedClayton(draw(0.1, 2), draw(0, 2)),
    "Mixture": lambda draw: c.Mixture([c.Frank(draw(-5, 5)), c.Clayton(draw(0, 2))], [0.3, 0.7]),
}


def logarithms(values):
    return np.array([np.longdouble(mpmath.nstr(mpmath.log(x), 21)) for x in values])


def errors(model):
    """The relative errors of the masses above 1e-300 for which the rule has converged."""
    steps = 4 if isinstance(model.copula, c.SkewNormal) else 32  # Its p(v) is slow, but level.
    nodes = [mpmath.mpf(i) / steps for i in range(-11 * steps, 11 * steps + 1)]
    pairs = map(model._events.precise(0).at, nodes)
    log_p, log_q = map(logarithms, zip(*pairs, strict=True))
    weights = logarithms(mpmath.npdf(x) / steps for x in nodes)
    ways, k = logarithms(mpmath.binomial(N, int(k)) for k in COUNTS), COUNTS[:, None]
    terms = np.exp(ways[:, None] + k * log_p + (N - k) * log_q + weights)
    true, coarse = terms.sum(axis=1), 2 * terms[:, ::2].sum(axis=1)
    good = (abs(true - coarse) < 1e-11 * true) & (terms[:, [0, -1]].max(axis=1) < 1e-16 * true)
    good &= true > 1e-300
    return abs(model.pmf(COUNTS[good]) / true[good] - 1)


def main(models=12):
    mpmath.mp.dps = 22
    for name, family in FAMILIES.items():
        draw, found = np.random.default_rng(0).uniform, []
        for i in range(int(models)):
            p = draw(0.02, 0.98) if i % 4 < 3 else 10 ** draw(-8, -1)
            found.extend(errors(EventSum(family(draw), N, p=p)))
        print(f"{name:20}{len(found):6} masses, worst error {max(found):.1e}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
