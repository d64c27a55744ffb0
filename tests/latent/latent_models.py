"""Copulas of every kind, for the tests of sums and portfolios."""

import numpy as np
from scipy.special import ndtr, ndtri

import fastail
from fastail import copulas as c


class FormulaFGM(c.Copula):
    def formula(self, u, v):
        return u * v * (1 + 0.5 * (1 - u) * (1 - v))


class FormulaMarshallOlkin(c.Copula):
    """Its conditional jumps, and it does not say where."""

    def formula(self, u, v):
        return np.minimum(u**0.75 * v, u * v**0.5)


class OpaqueNormal(c.Copula):
    """Known only in doubles."""

    def cdf(self, u, v):
        return fastail.bvn_cdf(ndtri(u), ndtri(v), 0.5)

    def conditional_cdf(self, u, v):
        return ndtr((ndtri(u) - 0.5 * ndtri(v)) / 0.75**0.5)


COPULAS = {
    "independence": c.Independence(),
    "comonotone": c.Comonotone(),
    "countermonotone": c.Normal(-1),
    "normal": c.Normal(0.999),
    "negative normal": c.Normal(-0.6),
    "student": c.StudentT(0.3, 3),
    "gumbel": c.Gumbel(3),
    "galambos": c.Galambos(0.7),
    "frank": c.Frank(-20),
    "clayton": c.Clayton(2),
    "negative clayton": c.Clayton(-0.3),
    "survival clayton": c.Clayton(2).survival(),
    "plackett": c.Plackett(30),
    "fgm": c.FGM(1),
    "marshall-olkin": c.MarshallOlkin(0.25, 0.5),
    "survival marshall-olkin": c.MarshallOlkin(0.25, 0.5).survival(),
    "generalized clayton": c.GeneralizedClayton(0.4, 0.2),
    "mixture": c.Mixture([c.Comonotone(), c.Normal(0.99), c.Frank(-3)], [0.25, 0.25, 0.5]),
    "formula": FormulaFGM(),
}
