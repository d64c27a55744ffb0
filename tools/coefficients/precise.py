"""The tables of the double-double kernels."""

from mpmath import mp, mpf
from scipy.special import roots_laguerre

from .fitting import split
from .header import Header

_ORDER = 176  # The error at x = 2 falls as exp(-4 sqrt(2 order)).
_LAST_NODE = 76  # Beyond it the weights are below 1e-33.


def _laguerre_node(start: float) -> tuple[mpf, mpf]:
    """A node and its weight, by Newton's method on the recurrence in fixed point."""
    x, one = mpf(start), 1 << 200
    for _ in range(3):
        fixed, before, value = int(mp.ldexp(x, 200)), 0, one
        for n in range(_ORDER):
            step = (2 * n + 1) * value - (fixed * value >> 200) - n * before
            before, value = value, step // (n + 1)
        slope = mpf(_ORDER * (value - before)) / (x * one)
        x -= mpf(value) / (one * slope)
    return x, 1 / (x * slope**2)


def precise() -> Header:
    header = Header()
    header.note("sqrt(pi / 2) and 1 / sqrt(2 pi) in two parts.")
    header.array("SQRT_HALF_PI_PAIR", split(mp.sqrt(mp.pi / 2)))
    header.array("INV_SQRT_2PI_PAIR", split(1 / mp.sqrt(2 * mp.pi)))

    rule = [_laguerre_node(x) for x in roots_laguerre(_ORDER)[0] if x < _LAST_NODE]
    mills = mp.fsum(weight / mp.sqrt(4 + 2 * x) for x, weight in rule)
    header.note(
        f"Twice each node, and its weight, of the Gauss-Laguerre rule of order {_ORDER}, less "
        "those that weigh nothing. It is checked on Mills' ratio at 2.",
        abs(mills * mp.npdf(2) / mp.ncdf(-2) - 1),
    )
    header.array("LAGUERRE", [[*split(2 * x), *split(weight)] for x, weight in reversed(rule)])
    return header
