"""The tables of the skew normal."""

from mpmath import mp

from .fitting import gauss_rule, split
from .header import Header


def skew() -> Header:
    header = Header()
    header.note("1/pi and 1/sqrt(2 pi) in double-double.")
    header.array("INV_PI", split(1 / mp.pi))
    header.array("NORMAL_PEAK", split(1 / mp.sqrt(2 * mp.pi)))
    header.note("Nodes and weights of the Gauss-Legendre rule on [0, 1].")
    header.array("SLAB_RULE", gauss_rule(28))
    return header
