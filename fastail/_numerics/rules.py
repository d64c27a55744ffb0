"""Nodes and weights of fixed quadrature rules."""

import functools
import math

import numpy as np
from numpy.polynomial import legendre

from fastail import _core

from .arrays import Floats

_REACH = 3.2  # Of the tanh-sinh rule, whose last weights are below 1e-16.


@functools.cache
def gauss_legendre(count: int) -> tuple[Floats, Floats]:
    """Return `count` nodes on [0, 1] and their weights, for a smooth integrand."""
    nodes, weights = legendre.leggauss(count)
    return (1 + nodes) / 2, weights / math.fsum(weights)


@functools.cache
def tanh_sinh(count: int) -> tuple[Floats, Floats]:
    """Return nodes on [0, 1] at a step of 1 / `count`, and weights. The ends may be singular."""
    growth = _core.vector_exp(np.arange(-int(_REACH * count), int(_REACH * count) + 1) / count)
    odds = _core.vector_exp(np.pi / 2 * (growth - 1 / growth))
    nodes = odds / (1 + odds)
    return nodes, np.pi / (2 * count) * (growth + 1 / growth) * nodes / (1 + odds)


def lobatto(count: int) -> tuple[Floats, Floats]:
    """Return Lobatto's nodes on [-1, 1], and rows of weights: the rule, then two null rules."""
    # Newton's method needs only the four operations, so every machine gets the same bits.
    degree = count - 1
    nodes: Floats = -np.cos(np.pi * np.arange(count) / degree).round(6)
    for _ in range(12):
        before, last = legendre.legvander(nodes, degree).T[-2:]
        nodes = nodes - (nodes * last - before) / (count * last)
    weights = 2 / (degree * count * last**2)
    # The two highest Legendre coefficients, scaled to feel noise as much as the rule does.
    rules = np.array([weights, weights * last, weights * before])
    sizes = np.sqrt((rules**2).sum(axis=1))
    return nodes, rules * (sizes[0] / sizes)[:, None]
