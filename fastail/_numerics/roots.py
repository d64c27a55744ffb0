"""Roots and maxima of functions of one variable."""

from collections.abc import Callable

import numpy as np

from .arrays import Floats, Indices

Equations = Callable[[Floats, Indices], Floats]
"""``f(x, index)``: the values at flat x of the functions whose numbers are `index`."""

_ROUNDING = 2.0**-51
_DOUBLINGS = 52


def increasing_root(f: Equations, start: Floats, tolerance: float = _ROUNDING) -> Floats:
    """Return where each increasing function reaches 0, searching outward from `start`.

    The root is infinite if the sign never changes, and NaN if the function is. A value within
    `tolerance` of 0 counts as 0.
    """
    index = np.arange(start.size)
    a, fa = start.copy(), f(start, index)
    b, fb = a.copy(), fa.copy()
    step = np.where(fa < 0, 1.0, -1.0)
    searching = np.flatnonzero(~np.isnan(fa))
    for _ in range(_DOUBLINGS):
        if not searching.size:
            break
        b[searching], fb[searching] = a[searching], fa[searching]
        a[searching] += step[searching]
        fa[searching] = f(a[searching], searching)
        step *= 2
        searching = searching[np.where(step[searching] > 0, fa[searching] < 0, fa[searching] >= 0)]
    return _close_in(f, a, b, fa, fb, step * np.inf, tolerance)


def bracketed_root(f: Equations, low: Floats, high: Floats) -> Floats:
    """Return a root of each function between `low` and `high`, or NaN if its sign is the same."""
    index = np.arange(low.size)
    fa, fb = f(low, index), f(high, index)
    at_end = np.where(fa == 0, low, np.where(fb == 0, high, np.nan))
    return _close_in(f, low, high, fa, fb, at_end, _ROUNDING)


def _close_in(
    f: Equations, a: Floats, b: Floats, fa: Floats, fb: Floats, rest: Floats, tolerance: float
) -> Floats:
    """Chandrupatla's method, which gives `rest` where a and b are no bracket.

    It ends where f is within `tolerance`, or the bracket over max(1, |x|) is a rounding error. At
    a jump it returns the bracket's upper end.
    """
    root = np.where(np.isnan(fa) | np.isnan(fb), np.nan, rest)
    live = np.flatnonzero(((fa < 0) & (fb >= 0)) | ((fb < 0) & (fa >= 0)))
    a, b, fa, fb = a[live], b[live], fa[live], fb[live]
    t = np.full(live.size, 0.5)
    while live.size:
        x = a + t * (b - a)
        fx = f(x, live)
        same = (fx < 0) == (fa < 0)
        c, fc = np.where(same, a, b), np.where(same, fa, fb)
        a, fa, b, fb = x, fx, np.where(same, b, a), np.where(same, fb, fa)
        with np.errstate(all="ignore"):
            least = _ROUNDING * np.maximum(1, np.abs(a)) / np.abs(b - a)
            xi, phi, reach = (a - b) / (c - b), (fa - fb) / (fc - fb), (c - a) / (b - a)
            t = fa / (fb - fa) * fc / (fb - fc) + reach * fa / (fc - fa) * fb / (fc - fb)
            t = np.where((phi**2 < xi) & ((1 - phi) ** 2 < 1 - xi) & np.isfinite(t), t, 0.5)
        hit, lost = np.abs(fa) <= tolerance, np.isnan(fa)
        root[live] = np.where(hit, a, np.where(lost, np.nan, np.maximum(a, b)))
        going = (least < 0.5) & ~hit & ~lost
        t = np.clip(t, least, 1 - least)
        live, a, b, fa, fb, t = (array[going] for array in (live, a, b, fa, fb, t))
    return root


def newton_root(
    f: Callable[[Floats, Indices], tuple[Floats, Floats]],
    start: Floats,
    low: float,
    high: float,
    tolerance: float,
) -> Floats:
    """Return the root in [low, high] of each increasing function, which also gives its slope.

    The last step is the one from a value within `tolerance` of 0. A step that leaves the bracket,
    or is not half the one before the last, gives way to bisection.
    """
    root, live, x = start.copy(), np.arange(start.size), start
    a, b = np.full(start.size, low), np.full(start.size, high)
    last = before = b - a
    while live.size:
        value, slope = f(x, live)
        a, b = np.where(value < 0, x, a), np.where(value < 0, b, x)
        with np.errstate(all="ignore"):
            following = x - value / slope
        close = (np.abs(value) <= tolerance) | ((following == x) & np.isfinite(slope))
        inside = (a <= following) & (following <= b)
        sound = inside & (close | (2 * np.abs(following - x) < before))
        root[live] = following = np.where(sound, following, np.where(close, x, (a + b) / 2))
        going = ~close & (b - a > _ROUNDING * (high - low))
        state = live, following, a, b, last, np.abs(following - x)
        live, x, a, b, before, last = (array[going] for array in state)
    return root


def scalar_root(
    f: Callable[[float], float], low: float, high: float, atol: float = 1e-300, rtol: float = 1e-15
) -> float:
    """Return a root of one costly function that changes sign. It raises unless it converges."""
    from scipy.optimize import brentq

    return float(brentq(f, low, high, xtol=atol, rtol=rtol, maxiter=2000))


def scalar_maximum(f: Callable[[float], float], low: float, high: float) -> float:
    """Return the place of a smooth peak of one costly function, whose height is then exact."""
    from scipy.optimize import minimize_scalar

    options = {"xatol": 1e-8 * abs(high - low)}
    return float(minimize_scalar(lambda x: -f(x), bounds=sorted((low, high)), options=options).x)


def zoom_maximum(
    f: Callable[[Floats], Floats], centre: Floats, width: Floats | float, points: int, rounds: int
) -> tuple[Floats, Floats]:
    """Return the place and height of a peak within `width` of each centre. It may be a kink.

    `f` gets a row of an odd number of `points` for each peak. The next row spans two steps.
    """
    rows, height = np.arange(centre.size), np.full(centre.size, -np.inf)
    offsets = np.reshape(width, (-1, 1)) * np.linspace(-1, 1, points)
    for _ in range(rounds if centre.size else 0):
        x = centre[:, None] + offsets
        values = f(x)
        best = values.argmax(axis=1)
        centre, height = x[rows, best], np.fmax(height, values[rows, best])
        offsets = offsets / (points // 2)
    return centre, height
