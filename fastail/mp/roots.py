"""A safeguarded Newton iteration."""

from collections.abc import Callable

from .context import PrecisionError, mp, mpf


def solve(
    f: Callable[[mpf], tuple[mpf, mpf]],
    low: mpf,
    high: mpf,
    start: mpf | None = None,
    floor: mpf = 0,
) -> mpf:
    """Return the root in [low, high] of an increasing f, which gives its value and its slope.

    A Newton step that leaves the bracket, or is not half the step before the last, gives way to
    bisection. The iteration ends where the next step would be below rounding, relative to the
    root or to `floor`, whichever is larger.
    """
    low, high = mpf(low), mpf(high)
    x = (low + high) / 2 if start is None else mpf(start)
    last = before = high - low
    close = mp.eps**0.75
    for _ in range(200 + 4 * mp.prec):
        value, slope = f(x)
        if value == 0:
            return x
        low, high = (x, high) if value < 0 else (low, x)
        step = -value / slope if slope > 0 and mp.isfinite(slope) else mp.inf
        if abs(step) <= close * max(abs(x), floor):
            return x + step
        if not (low < x + step < high and 2 * abs(step) <= before):
            step = (low + high) / 2 - x
            if not low < x + step < high:
                return x
        before, last = last, abs(step)
        x += step
    raise PrecisionError("the root search did not converge")
