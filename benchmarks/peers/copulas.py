"""Copula cdfs against pyvinecopulib and statsmodels, at points uniform on the square."""

import numpy as np

import fastail

from ._harness import Race, comparison, size


def race(copula, name, peer, target):
    pairs = np.random.default_rng(0).random((size(2**20, quick=2**10), 2))
    u, v = pairs.T.copy()
    if name == "pyvinecopulib":
        pairs = np.asfortranarray(pairs)  # Its own layout.
    np.testing.assert_allclose(peer(pairs[:100]), copula.cdf(u[:100], v[:100]), rtol=1e-8)
    return Race(lambda: copula.cdf(u, v, workers=1), {name: lambda: peer(pairs)}, target, u.size)


def against_statsmodels(family, theta):
    from statsmodels.distributions.copula import api

    peer = getattr(api, f"{family}Copula")(theta)
    return race(getattr(fastail.copulas, family)(theta), "statsmodels", peer.cdf, target=1)


@comparison("`Normal(0.5).cdf`, 2²⁰ points")
def normal():
    import pyvinecopulib as pv

    peer = pv.Bicop(family=pv.BicopFamily.gaussian, parameters=np.array([[0.5]]))
    return race(fastail.copulas.Normal(0.5), "pyvinecopulib", peer.cdf, target=4)


@comparison("`Gumbel(2.5).cdf`, 2²⁰ points")
def gumbel():
    return against_statsmodels("Gumbel", 2.5)


@comparison("`Clayton(2.5).cdf`, 2²⁰ points")
def clayton():
    return against_statsmodels("Clayton", 2.5)


@comparison("`Frank(5).cdf`, 2²⁰ points")
def frank():
    return against_statsmodels("Frank", 5.0)
