"""Writes fastail/kernels/families/legendre_rules.h: Gauss-Legendre rules on [0, 1]."""

from pathlib import Path

import mpmath

TARGET = Path(__file__).parents[1] / "fastail/kernels/families/legendre_rules.h"


def header() -> str:
    """Return the text of the header."""
    lines = [
        "/* Gauss-Legendre rules on [0, 1], rounded to nearest. By tools/legendre_rules.py. */",
        "typedef struct {\n    double node, weight;\n} legendre_point;",
    ]
    with mpmath.workdps(40):
        for count in (6, 16):
            nodes, weights = mpmath.mp.gauss_quadrature(count, "legendre01")
            lines.append(f"\nstatic const legendre_point LEGENDRE_{count}[] = {{")
            for node, weight in zip(nodes, weights, strict=True):
                lines.append(f"    {{{float(node).hex()}, {float(weight).hex()}}},")
            lines.append("};")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    TARGET.write_text(header())
