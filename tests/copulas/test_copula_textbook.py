"""Formulas as textbooks print them, against mpmath: right to 1e-10, and without a warning."""

import math

import numpy as np
import pytest
from helpers import approx, read_cases, relative_error
from numpy import arcsin, e, exp, expm1, log, log1p, sqrt

from fastail import PrecisionError, PrecisionWarning
from fastail.copulas import Archimedean, Copula
from tools.formula_references import LEVELS, POINTS

# Nelsen's table 4.1 as printed, and as people also write it.
GENERATORS = {
    "1": [lambda t, a: 1 / a * (t**-a - 1), lambda t, a: expm1(-a * log(t)) / a],
    "2": [lambda t, a: (1 - t) ** a, lambda t, a: exp(a * log1p(-t))],
    "3": [lambda t, a: log((1 - a * (1 - t)) / t), lambda t, a: log((1 - a) / t + a)],
    "4": [lambda t, a: (-log(t)) ** a, lambda t, a: np.power(log(1 / t), a)],
    "5": [
        lambda t, a: -log((exp(-a * t) - 1) / (math.exp(-a) - 1)),
        lambda t, a: -np.log(np.expm1(-a * t) / np.expm1(-a)),
    ],
    "6": [lambda t, a: -log(1 - (1 - t) ** a), lambda t, a: log(1 / (1 - pow(1 - t, a)))],
    "7": [lambda t, a: -log(a * t + (1 - a)), lambda t, a: -log1p(a * (t - 1))],
    "8": [lambda t, a: (1 - t) / (1 + (a - 1) * t), lambda t, a: 1 - a * t / (1 - t + a * t)],
    "9": [lambda t, a: log(1 - a * log(t)), lambda t, a: log1p(log(t**-a))],
    "10": [lambda t, a: log(2 * t**-a - 1), lambda t, a: log(2 - t**a) - a * log(t)],
    "11": [lambda t, a: log(2 - t**a), lambda t, a: log1p(-expm1(a * log(t)))],
    "12": [lambda t, a: (1 / t - 1) ** a, lambda t, a: (1 - t) ** a / t**a],
    "13": [lambda t, a: (1 - log(t)) ** a - 1, lambda t, a: log(e / t) ** a - 1],
    "14": [lambda t, a: (t ** (-1 / a) - 1) ** a, lambda t, a: (1 - t ** (1 / a)) ** a / t],
    "15": [lambda t, a: (1 - t ** (1 / a)) ** a, lambda t, a: (-expm1(log(t) / a)) ** a],
    "16": [lambda t, a: (a / t + 1) * (1 - t), lambda t, a: a / t - t + 1 - a],
    "17": [
        lambda t, a: -log(((1 + t) ** -a - 1) / (2**-a - 1)),
        lambda t, a: log((1 - 0.5**a) / (1 - 1 / (1 + t) ** a)),
    ],
    "18": [lambda t, a: exp(a / (t - 1)), lambda t, a: e ** (-a / (1 - t))],
    "19": [lambda t, a: exp(a / t) - exp(a), lambda t, a: e ** (a / t) - math.e**a],
    "20": [lambda t, a: exp(t**-a) - e, lambda t, a: exp(1 / t**a) - np.exp(1)],
    "21": [
        lambda t, a: 1 - (1 - (1 - t) ** a) ** (1 / a),
        lambda t, a: -expm1(log1p(-((1 - t) ** a)) / a),
    ],
    "22": [lambda t, a: arcsin(1 - t**a), lambda t, a: np.pi / 2 - np.arccos(1 - t**a)],
    "BB1": [lambda t, a, b: (t**-a - 1) ** b],
    "BB7": [lambda t, a, b: (1 - (1 - t) ** a) ** -b - 1],
}
INVERSES = {
    "1": lambda s, a: (1 + a * s) ** (-1 / a),
    "5": lambda s, a: -1 / a * log(1 + exp(-s) * (exp(-a) - 1)),
    "6": lambda s, a: 1 - (1 - exp(-s)) ** (1 / a),
    "16": lambda s, a: (1 - a - s + sqrt((1 - a - s) ** 2 + 4 * a)) / 2,
    "18": lambda s, a: 1 + a / log(s),
}


def bb7(u, v, a, b):
    x, y = ((1 - (1 - w) ** a) ** -b - 1 for w in (u, v))
    return 1 - (1 - (1 + x + y) ** (-1 / b)) ** (1 / a)


CDFS = {
    "1": [lambda u, v, a: max(u**-a + v**-a - 1, 0) ** (-1 / a)],
    "3": [
        lambda u, v, a: u * v / (1 - a * (1 - u) * (1 - v)),
        lambda u, v, a: u * v / (1 - a + a * u + a * v - a * u * v),
    ],
    "5": [
        lambda u, v, a: -1 / a * log(1 + (exp(-a * u) - 1) * (exp(-a * v) - 1) / (exp(-a) - 1)),
        lambda u, v, a: -log1p(expm1(-a * u) * expm1(-a * v) / math.expm1(-a)) / a,
    ],
    "6": [
        lambda u, v, a: 1 - ((1 - u) ** a + (1 - v) ** a - (1 - u) ** a * (1 - v) ** a) ** (1 / a),
        lambda u, v, a: 1 - np.power(1 - (1 - (1 - u) ** a) * (1 - (1 - v) ** a), 1 / a),
    ],
    "BB1": [
        lambda u, v, a, b: (1 + ((u**-a - 1) ** b + (v**-a - 1) ** b) ** (1 / b)) ** (-1 / a),
        lambda u, v, a, b: (
            1 / (1 + ((1 / u**a - 1) ** b + (1 / v**a - 1) ** b) ** b**-1) ** (1 / a)
        ),
    ],
    "BB7": [
        lambda u, v, a, b: (
            1
            - (1 - ((1 - (1 - u) ** a) ** -b + (1 - (1 - v) ** a) ** -b - 1) ** (-1 / b)) ** (1 / a)
        ),
        bb7,
    ],
}

REFERENCES = {}
for name, member, quantity, values in zip(*read_cases("formulas", text=True).values(), strict=True):
    key = str(name), tuple(map(float, member.split()))
    REFERENCES.setdefault(key, {})[str(quantity)] = np.array(values.split(), float)
ORDINARY = [key for key, rows in REFERENCES.items() if "kendall_tau" in rows]


class Attributes(Copula):
    def __init__(self, function, a, b=None):
        self.function, self.a, self.b = function, a, b

    def formula(self, u, v):
        return self.function(u, v, *([self.a] if self.b is None else [self.a, self.b]))


def declared(function, member):
    class Declared(Copula):
        parameters = dict.fromkeys("ab"[: len(member)], (-np.inf, np.inf))

        def formula(self, u, v):
            return function(u, v, *(getattr(self, name) for name in self.parameters))

    return Declared(*member)


def closed(function, a, b=None):
    return (lambda t: function(t, a)) if b is None else (lambda t: function(t, a, b))


def spellings(name, member):
    generators = [closed(x, *member) for x in GENERATORS[name]]
    yield from map(Archimedean, generators)
    if name in INVERSES:
        yield Archimedean(generators[0], closed(INVERSES[name], *member))
    for i, cdf in enumerate(CDFS.get(name, [])):
        yield Attributes(cdf, *member) if i else declared(cdf, member)


def results(copula, quantity):
    if quantity in ("lower", "upper"):
        return copula.tail_dependence(q=LEVELS, tail=quantity)
    return getattr(copula, quantity)(*([] if quantity == "kendall_tau" else np.transpose(POINTS)))


@pytest.mark.parametrize("key", REFERENCES, ids=str)
def test_every_method_in_every_corner(key):
    for number, copula in enumerate(spellings(*key)):
        for quantity, true in REFERENCES[key].items():
            if quantity != "kendall_tau" or number < 2:
                error = relative_error(results(copula, quantity), true)
                assert error.max() < 1e-10, (number, quantity, error)


def coefficients(name, a, b=None):
    """λ in the lower and upper tails: Nelsen's example 5.22, and Joe's for BB1 and BB7."""
    if b:
        return (
            (2 ** (-1 / (a * b)), 2 - 2 ** (1 / b))
            if name == "BB1"
            else (2 ** (-1 / b), 2 - 2 ** (1 / a))
        )
    lower = {"1": 2 ** (-1 / a), "12": 2 ** (-1 / a), "14": 0.5, "16": 0.5, "19": 1, "20": 1}
    upper = dict.fromkeys(("2", "4", "6", "12", "14", "15", "21"), 2 - 2 ** (1 / a)) | {"18": 1}
    return lower.get(name, 0), upper.get(name, 0)


def lower_order(name, a, b=None):
    if name in ("2", "7", "8", "9", "11", "15", "18", "21", "22"):
        return np.inf
    return 2 ** (1 / a) if name in ("4", "13") else 2


@pytest.mark.parametrize("key", ORDINARY, ids=str)
def test_tail_indices(key):
    name, member = key
    *_, copula = spellings(*key)
    lower, upper = coefficients(name, *member)
    found = copula.tail_indices("lower")
    assert (found.lam, found.kappa) == approx((lower, 1 if lower else lower_order(name, *member)))
    found = copula.tail_indices("upper")
    assert (found.lam, found.kappa) == approx((upper, 1 if upper else 2))


def in_doubles(function, member):
    return lambda *x: function(*(np.asarray(each, float) for each in x), *member)


@pytest.mark.parametrize("key", [x for x in REFERENCES if x[0] in CDFS], ids=str)
def test_in_doubles_a_result_is_right_or_warns(key):
    name, member = key
    function = in_doubles(CDFS[name][-1], member)
    copula = Attributes(lambda u, v, _: function(u, v), 0)
    for quantity in ("cdf", "sf", "pdf", "conditional_cdf", "conditional_sf"):
        for point, true in zip(POINTS, REFERENCES[key][quantity], strict=True):
            try:
                found = getattr(copula, quantity)(*point)
            except (PrecisionWarning, PrecisionError):
                assert key not in ORDINARY or point != POINTS[0]
            else:
                most = 1e-10 if quantity in ("cdf", "sf") else 1e-8
                assert relative_error(found, true) < most, (quantity, point)
