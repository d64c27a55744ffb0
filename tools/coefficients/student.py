"""The tables of Student's t copula."""

from .fitting import gauss_rule
from .header import Header


def student() -> Header:
    header = Header()
    header.note("Nodes and weights of Gauss-Legendre rules on [0, 1].")
    for count in (6, 16):
        header.array(f"LEGENDRE_{count}", gauss_rule(count))
    return header
