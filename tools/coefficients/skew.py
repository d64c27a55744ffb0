"""Generates fastail/kernels/tables/skew.h. Run `python -m tools.coefficients.skew`."""

from pathlib import Path

from mpmath import mp

from .header import Header

NODES = 28
PATH = Path(__file__).parents[2] / "fastail/kernels/tables/skew.h"


def generate() -> str:
    """The text of the header."""
    header = Header()
    header.text = header.text.replace("tools.coefficients", "tools.coefficients.skew")
    with mp.workdps(40):
        header.note("1/pi and 1/sqrt(2 pi) in double-double.")
        for name, value in (("INV_PI", 1 / mp.pi), ("NORMAL_PEAK", 1 / mp.sqrt(2 * mp.pi))):
            header.array(name, [float(value), value - float(value)])
        header.note("Taylor's series of P(|Z| < h)/h in h^2, enough for h <= 1/2.")
        terms = [(-0.5) ** n / mp.factorial(n) / (2 * n + 1) for n in range(11)]
        header.array("CENTRAL_SERIES", [mp.sqrt(2 / mp.pi) * term for term in terms])
        header.note("Nodes and weights of the Gauss-Legendre rule on [0, 1].")
        rule = sorted(zip(*mp.gauss_quadrature(NODES, "legendre01"), strict=True))
        header.array("SLAB_RULE", [list(pair) for pair in rule])
    return header.text


if __name__ == "__main__":
    PATH.write_text(generate())
