"""The quadrature rules of the trivariate normal."""

from .fitting import gauss_rule
from .header import Header, transpose

STEP = 16  # The lanes of the widest vector.
COUNT = 4


def tvn() -> Header:
    header = Header()
    header.note("Gauss-Legendre rules on [0, 1] of 1, 2, ... times RULE_STEP nodes, end to end.")
    header.define("RULE_STEP", STEP)
    header.define("RULE_COUNT", COUNT)
    nodes, weights = transpose([pair for n in range(COUNT) for pair in gauss_rule(STEP * (n + 1))])
    header.array("RULE_NODES", nodes)
    header.array("RULE_WEIGHTS", weights)
    return header
