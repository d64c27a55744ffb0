"""The tables of the elementary and the normal functions."""

import math
import struct

from mpmath import mp, mpf

from .fitting import Function, fit, gauss_rule, octave_cells, split
from .header import Header

_BEND_TERMS = 16


def mills(x: mpf) -> mpf:
    """Q(x) exp(x²/2)."""
    with mp.extraprec(40):
        return mp.erfc(x / mp.sqrt(2)) * mp.exp(x * x / 2) / 2


def radial(x: mpf) -> mpf:
    """G(x)/2π, the mass along a ray per unit of angle."""
    with mp.extraprec(40):
        return (1 - x * mp.sqrt(2 * mp.pi) * mills(x)) / (2 * mp.pi)


def _from_bits(bits: int) -> mpf:
    return mpf(struct.unpack("<d", struct.pack("<Q", bits))[0])


def elementary() -> Header:
    header = Header()
    header.note("ln 2 in two parts. The coarse one times an exponent, plus a centre, is exact.")
    header.define("LOG2_E", 1 / mp.ln2)
    header.array("LN2", split(+mp.ln2))
    header.array("LN2_COARSE", split(+mp.ln2, 2.0**-40))

    reach = mp.ln2 / 2
    series, error = fit(lambda r: mp.hyp1f1(1, 3, r) / 2, -reach, reach, 11)
    header.note("(exp(r) - 1 - r) / r^2 for |r| <= ln(2)/2.", error)
    header.array("EXP_SERIES", series)

    first = 0x3FE6800000000000
    edges = [_from_bits(first + (i << 48)) for i in range(17)]
    cells = [(edges[i], edges[i + 1]) for i in range(16)]
    reciprocals = [mpf(1 if a < 1 < b else float(2 / (a + b))) for a, b in cells]
    header.note("1/c, and log c in two parts, for each cell of the mantissa.")
    header.define("LOG_FIRST_MANTISSA", hex(first))
    header.table("LOG_CELLS", [[r, *split(-mp.log(r), 2.0**-40)] for r in reciprocals])

    series, error = fit(lambda r: -2 * mp.hyp2f1(1, 3, 4, -r) / 3, -1 / 32, 1 / 32, 9)
    header.note("(log(1 + r) - r + r^2/2) / (-r^3/2) for |r| <= 1/32.", error)
    header.array("LOG_SERIES", series)
    return header


def _piecewise(
    header: Header, name: str, text: str, function: Function, start: int, terms: int
) -> None:
    """Fit a function on the quarter octaves of x - start + 2."""
    rows, worst = [], mpf(0)
    for low, high in octave_cells(2, 4):
        low, high = low + start, high + start
        centre = mpf(0) if low == 0 else (low + high) / 2
        row, error = fit(lambda x, c=centre: function(c + x), low - centre, high - centre, terms)
        rows.append([centre, *row])
        worst = max(worst, error / function(high))
    header.note(f"{text} for {start} <= x < {start + 30}, about each cell's centre.", worst)
    # Just short of the last edge, which x + 2 may round up to.
    header.define(f"{name}_END", start + 29.99)
    header.table(name, rows)


def normal() -> Header:
    header = Header()
    header.note("Constants of the normal density.")
    header.define("SQRT_2PI", mp.sqrt(2 * mp.pi))
    header.define("INV_SQRT_2PI", 1 / mp.sqrt(2 * mp.pi))
    header.define("INV_2PI", 1 / (2 * mp.pi))
    header.define("LOG_PI", mp.log(mp.pi))
    _piecewise(header, "MILLS", "Q(x) exp(x^2/2)", mills, 0, 15)
    series, error = fit(lambda y: mills(y**-0.5) * y**-0.5, 0, 1 / 899, 6)
    header.note("x Q(x) exp(x^2/2) in powers of 1/x^2, beyond the table.", error)
    header.array("MILLS_FAR", series)
    header.note("Taylor's series of P(|Z| < h)/h in h^2, enough for h <= 1/2.")
    terms = [(-0.5) ** n / mp.factorial(n) / (2 * n + 1) for n in range(11)]
    header.array("CENTRAL_SERIES", [mp.sqrt(2 / mp.pi) * term for term in terms])
    header.note("1/3!, 1/5!, ...")
    header.array("ODD_FACTORIAL_RECIPROCALS", [1 / mp.factorial(2 * n + 1) for n in range(1, 12)])
    return header


def _decay(depth: mpf) -> mpf:
    """s²/2 where -log 2Q(s) = depth."""
    s = mp.sqrt(2 * depth + 0.64) - 0.8
    while True:
        tail = mills(s)
        step = (depth - s * s / 2 + mp.log(2 * tail)) * tail * mp.sqrt(2 * mp.pi)
        s += step
        if abs(step) < 1e-20:
            return s * s / 2


def _inverse_mills(depth: mpf) -> mpf:
    return 2 * mp.exp(depth - _decay(depth))


def _lucky_centre(middle: mpf) -> mpf:
    """A double near `middle` at which 1 / mills(s) is almost a double too."""
    step = mpf(math.ulp(float(middle)))
    value = _inverse_mills(middle)
    change = _inverse_mills(middle + step) - value
    return middle + step * min(range(64), key=lambda n: abs(split(value + n * change)[1]))


def _quantile_table(header: Header, name: str, first: float) -> None:
    """Fit s²/2 on the 16 half octaves of depth + 1/4 from `first` on."""
    rows, worst, terms = [], mpf(0), _BEND_TERMS + 1
    for low, high in octave_cells(first, 2):
        low, high = low + first - 0.25, high + first - 0.25
        if low == 0:
            centre = mpf(0)
            row, error = fit(lambda x: _decay(x) / x**2, low, high, terms - 2)
            row, error = [mpf(0), mpf(0), *row], error * high**2
        else:
            centre = _lucky_centre((low + high) / 2)
            row, error = fit(lambda x, c=centre: _decay(c + x), low - centre, high - centre, terms)
        slope, slope_low = split(row[1])
        rows.append([centre, slope, *split(row[0]), slope_low, *row[2:], _inverse_mills(centre)])
        worst = max(worst, error)
    header.note(
        "s^2/2 = HEIGHT + x (SLOPE + BEND(x)) at the depth CENTRE + x, on the half octaves of "
        f"depth + 1/4 from {first}. The last entry is 1 / mills(s) at the centre.",
        worst,
    )
    header.table(name, rows)


def quantile() -> Header:
    header = Header()
    header.define("BEND_TERMS", _BEND_TERMS)
    _quantile_table(header, "QUANTILE", 0.25)
    _quantile_table(header, "DEEP_QUANTILE", 64.0)
    series, error = fit(lambda r: mp.hyp1f1(1, 2, r), -0.115, 0.115, 9)
    header.note("(exp(r) - 1) / r, as far as log(1 / mills(s)) strays within a cell.", error)
    header.array("CELL_EXP_SERIES", series)
    header.note("erf(s / sqrt 2) / s in powers of s^2/2, in two parts, for s <= 2.5.")
    scale = mp.sqrt(2 / mp.pi)
    series = [scale * (-1) ** n / (mp.factorial(n) * (2 * n + 1)) for n in range(33)]
    header.array("ERF_SERIES", [split(term) for term in series])
    return header


def narrow() -> Header:
    header = Header()
    _piecewise(header, "RADIAL", "G(x) / 2 pi", radial, -2, 17)
    series, error = fit(lambda y: radial(y**-0.5) / y, 0, 1 / 783, 7)
    header.note("x^2 G(x) / 2 pi in powers of 1/x^2, beyond the table.", error)
    header.array("RADIAL_FAR", series)
    header.note("Nodes and weights of the Gauss-Legendre rule on [-1, 1].")
    header.array("GAUSS_LEGENDRE", gauss_rule(12, "legendre"))
    return header
