"""The quadrature rule on one panel of the latent variable's normal score.

The rule is Gauss-Lobatto's. Because it includes both ends, a jump cannot hide between the
last node of one panel and the first of the next.
"""

import numpy as np
from numpy.polynomial import legendre

ROW = 32


def _lobatto(count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the nodes on [-1, 1], and rows of weights: the rule, then two null rules."""
    # Newton's method needs only the four operations, so every machine gets the same bits.
    degree = count - 1
    nodes = -np.round(np.cos(np.pi * np.arange(count) / degree), 6)
    for _ in range(12):
        before, last = legendre.legvander(nodes, degree).T[-2:]
        nodes = nodes - (nodes * last - before) / (count * last)
    weights = 2 / (degree * count * last**2)
    # The two highest Legendre coefficients, scaled to feel noise as much as the rule does.
    rules = np.array([weights, weights * last, weights * before])
    sizes = np.sqrt((rules**2).sum(axis=1))
    return nodes, rules * (sizes[0] / sizes)[:, None]


NODES, WEIGHTS = _lobatto(ROW)
