"""The tables of the integration-by-parts series."""

from fractions import Fraction

from mpmath import mp

from .fitting import split
from .header import Header

TABULATED = 64
ASYMPTOTIC = 24  # The first term left out is below 1e-17 from n = TABULATED on.


def series() -> Header:
    b, reciprocal = [1], [1]
    for n in range(1, TABULATED):
        b.append((1 - 2 * n) * b[-1])
        reciprocal.append(-sum(b[k] * reciprocal[n - k] for k in range(1, n + 1)))
    squared = [
        sum(reciprocal[k] * reciprocal[n - k] for k in range(n + 1)) for n in range(ASYMPTOTIC)
    ]

    header = Header()
    header.note("log 4 pi in two parts.")
    header.array("LOG_4PI", split(mp.log(4 * mp.pi)))
    header.note("The coefficients of 1/b, each over that of b = sum (-1)^n (2n - 1)!! x^n.")
    header.array("RECIPROCAL_SHARES", [Fraction(*pair) for pair in zip(reciprocal, b, strict=True)])
    header.note("The coefficients of 1/b^2.")
    header.array("RECIPROCAL_SQUARED", [float(x) for x in squared])
    return header
