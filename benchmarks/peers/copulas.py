"""The copulas against pyvinecopulib and statsmodels, at points uniform on the square."""

import dataclasses
from functools import partial

import numpy as np

import fastail

from ._harness import Race, comparison, size

# Each family's name in pyvinecopulib, and the parameters at which it is timed.
ARCHIMEDEAN = {
    "Gumbel": ("gumbel", 2.5),
    "Clayton": ("clayton", 2.5),
    "Frank": ("frank", 5.0),
    "Joe": ("joe", 2.5),
    "BB1": ("bb1", 1.2, 1.8),
    "BB7": ("bb7", 1.8, 1.2),
}
ELLIPTICAL = {"Normal": ("gaussian", 0.5), "StudentT": ("student", 0.5, 4.5)}
CLOSED_FORMS = {
    **{family: parameters for family, (_, *parameters) in ARCHIMEDEAN.items()},
    "Galambos": [1.5],
    "HuslerReiss": [1.5],
    "Plackett": [10.0],
    "FGM": [0.5],
    "MarshallOlkin": [0.3, 0.7],
    "GeneralizedClayton": [0.4, 0.2],
}
THEIR_METHODS = {
    "cdf": "cdf",
    "sf": "cdf",
    "pdf": "pdf",
    "log pdf": "loglik",
    "conditional_cdf": "hfunc2",
    "conditional_ppf": "hinv2",
    "sample": "sample",
}


@dataclasses.dataclass
class Races:
    """Several races in one process. Each row names its race after the peer."""

    races: dict[str, Race]

    def rows(self):
        return [
            dataclasses.replace(row, peer=f"{row.peer}: {name}")
            for name, race in self.races.items()
            for row in race.rows()
        ]


def points(n):
    """Pairs in pyvinecopulib's own layout, whose columns are contiguous."""
    return np.asfortranarray(np.random.default_rng(0).random((size(n, quick=2**5), 2)))


def ours(copula, method, pairs):
    if method == "sample":
        return partial(copula.sample, len(pairs), rng=0)
    *log, name = method.split()
    if name == "tail_dependence":
        return partial(copula.tail_dependence, q=pairs[:, 0], log=bool(log), workers=1)
    return partial(getattr(copula, name), *pairs.T, log=bool(log), workers=1)


def against_pyvinecopulib(family, name, parameters, method, target):
    import pyvinecopulib as pv

    copula = getattr(fastail.copulas, family)(*parameters)
    peer = pv.Bicop(family=getattr(pv.BicopFamily, name), parameters=np.c_[list(parameters)])
    bisects = family in ("Frank", "BB1", "BB7") and method in ("conditional_ppf", "sample")
    pairs = points(2**10 if bisects else 2**13 if family == "StudentT" else 2**15)
    theirs = getattr(peer, THEIR_METHODS[method])
    if method in ("cdf", "pdf", "conditional_cdf", "conditional_ppf"):
        # Its t cdf at a fractional df is an interpolation.
        tolerance = 1e-2 if (family, method) == ("StudentT", "cdf") else 1e-6
        few = pairs[:32]
        np.testing.assert_allclose(theirs(few), ours(copula, method, few)(), rtol=tolerance)
    argument = len(pairs) if method == "sample" else pairs
    sides = ours(copula, method, pairs), {"pyvinecopulib": partial(theirs, argument)}
    return Race(*sides, target, len(pairs), rounds=2)


def every_method(families, target):
    races = {}
    for family, (name, *parameters) in families.items():
        for method in THEIR_METHODS:
            integral = family == "StudentT" and method in ("cdf", "sf")
            race = against_pyvinecopulib(
                family, name, parameters, method, 2 if integral else target
            )
            races[f"{family} {method}"] = race
            if family == "StudentT":
                race = against_pyvinecopulib(
                    family, name, (parameters[0], 4.0), method, None if integral else target
                )
                races[f"{family} {method}, whole df"] = race
    return Races(races)


@comparison("Archimedean copulas, AVX-512", isa="avx512")
def archimedean():
    return every_method(ARCHIMEDEAN, 3)


@comparison("Archimedean copulas, AVX2", isa="avx2")
def archimedean_avx2():
    return every_method(ARCHIMEDEAN, 2)


@comparison("Normal and t copulas, AVX-512", isa="avx512")
def elliptical():
    return every_method(ELLIPTICAL, 3)


@comparison("Normal and t copulas, AVX2", isa="avx2")
def elliptical_avx2():
    return every_method(ELLIPTICAL, 2)


@comparison("Copulas against statsmodels")
def statsmodels():
    from statsmodels.distributions.copula import api

    pairs, races = points(2**16), {}
    for family in ("Gumbel", "Clayton", "Frank"):
        (theta,) = CLOSED_FORMS[family]
        copula, peer = (
            getattr(fastail.copulas, family)(theta),
            getattr(api, f"{family}Copula")(theta),
        )
        calls = {
            "cdf": partial(peer.cdf, pairs),
            "pdf": partial(peer.pdf, pairs),
            "log pdf": partial(peer.logpdf, pairs),
            "sample": partial(peer.rvs, len(pairs)),
        }
        np.testing.assert_allclose(calls["cdf"](), ours(copula, "cdf", pairs)(), rtol=1e-8)
        for method, call in calls.items():
            sides = ours(copula, method, pairs), {"statsmodels": call}
            races[f"{family} {method}"] = Race(*sides, 1, len(pairs), rounds=2)
    return Races(races)


@comparison("Each closed-form family's slowest method, against its cdf")
def slowest_methods():
    import timeit

    pairs, races = points(2**15), {}
    plain = ["cdf", "sf", "pdf", "conditional_cdf", "conditional_sf", "tail_dependence"]
    for family, parameters in CLOSED_FORMS.items():
        copula = getattr(fastail.copulas, family)(*parameters)
        explicit = family in ("Clayton", "Frank", "Plackett", "FGM", "MarshallOlkin")
        names = plain + ["conditional_ppf"] * explicit
        calls = {x: ours(copula, x, pairs) for name in names for x in (name, f"log {name}")}
        slowest = max(calls, key=lambda x: min(timeit.repeat(calls[x], number=1, repeat=3)))
        sides = calls[slowest], {"cdf": calls["cdf"]}
        races[f"{family} {slowest}"] = Race(*sides, 1 / 4, len(pairs), rounds=2)
    return Races(races)
