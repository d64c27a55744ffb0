"""The global search for the maxima of C(x, u^2/x).

It runs in the offset d = log(x/u), where f(d) = log C(u e^d, u e^-d). When C(x, y)/x falls in x and
C(x, y)/y falls in y, as under the usual kinds of positive dependence, the slope of f is at most 1
in size. Nodes go where that bound leaves most room for a higher value. Each peak among the nodes is
then located by the sign of the slope, which is as sharp at a smooth maximum as at a kink; the
values alone would give half the digits.
"""

import numpy as np

from fastail._numerics import Floats
from fastail.copulas._protocol import CopulaProtocol, Point, Reliability

# Even steps, and steps that shrink toward the diagonal and the ends, as shares of the range.
_HALF = np.concatenate(
    [np.arange(1, 25) / 24, 3.0 ** -np.arange(3, 13), 1 - 8.0 ** -np.arange(2, 7)]
)
_GRID = np.sort(np.concatenate([-_HALF, [0], _HALF]))
_ROUNDS = 8
_CELLS = 32
_BISECTIONS = 56
_CHUNK = 512
_LEAST_LEVEL = {Reliability.DOUBLES: 1e-150, Reliability.SUBTRACTED: 1e-5}


def _corner(log_u: Floats, offset: Floats) -> tuple[Point, Point]:
    return Point.from_log(log_u + offset), Point.from_log(log_u - offset)


def log_probability(copula: CopulaProtocol, log_u: Floats, offset: Floats) -> Floats:
    """Return f at each offset."""
    return copula._quadrant(*_corner(log_u, offset), upper_u=False, upper_v=False, log=True)


def noise(copula: CopulaProtocol, log_value: Floats) -> Floats:
    """Return the least difference between two values of f that is not rounding."""
    source = copula._reliability()
    if source == Reliability.SUBTRACTED:
        return 1e-15 * np.exp(-log_value)
    return np.maximum(2e-14 * np.abs(log_value), 2e-14 if source == Reliability.FAMILY else 1e-12)


def _lean(copula: CopulaProtocol, log_u: Floats, offset: Floats) -> Floats:
    """Return log(x dC/dx) - log(y dC/dy), which has the sign of the slope of f."""
    x, y = _corner(log_u, offset)
    along_x = copula._transposed()._conditionals(y, x, log=True)[0]
    return 2 * offset + (along_x - copula._conditionals(x, y, log=True)[0])


def _survey(copula: CopulaProtocol, log_u: Floats) -> tuple[Floats, Floats]:
    """Return sorted offsets and the values of f there, one level a row."""
    level = log_u[:, None]
    offsets = -level * _GRID
    values = log_probability(copula, level, offsets)
    count = _CELLS // 4 if copula._reliability() == Reliability.TRACED else _CELLS
    for _ in range(_ROUNDS):
        room = values[:, 1:] + values[:, :-1] + np.diff(offsets)
        cells = np.argsort(-room, kind="stable")[:, :count]
        new = np.take_along_axis(0.5 * (offsets[:, 1:] + offsets[:, :-1]), cells, 1)
        offsets = np.hstack([offsets, new])
        values = np.hstack([values, log_probability(copula, level, new)])
        order = np.argsort(offsets)
        offsets, values = (np.take_along_axis(part, order, 1) for part in (offsets, values))
    return offsets, values


def _peaks(offsets: Floats, values: Floats, slack: float) -> list[tuple[float, float, float]]:
    """Return (left, top, right) offsets for each inner peak that may be the highest."""
    best = values.max()
    width = np.diff(offsets)
    inner = values[1:-1]
    hopeful = inner + np.maximum(width[1:], width[:-1]) >= best - slack
    tops = np.flatnonzero((inner >= values[:-2]) & (inner >= values[2:]) & hopeful) + 1
    claimed = np.zeros(len(values), bool)
    peaks = []
    for top in tops[np.argsort(-values[tops], kind="stable")]:
        if claimed[top]:
            continue
        # Bumps that no real dip separates are one peak, or a shoulder of a higher one.
        dips = np.flatnonzero(values < values[top] - slack)
        left = dips[dips < top].max(initial=0)
        right = dips[dips > top].min(initial=len(values) - 1)
        if not claimed[left + 1 : right].any():
            peaks.append((offsets[left], offsets[top], offsets[right]))
        claimed[left + 1 : right] = True
    return peaks


def _bisect(copula: CopulaProtocol, log_u: Floats, bracket: Floats, slack: Floats) -> Floats:
    """Find where f stops rising and where it starts falling, and return a point between."""
    left, top, right = bracket
    low, high = np.stack([left, left]), np.stack([right, right])
    level_slope = 0.2 * slack * np.array([[1.0], [-1.0]])
    # Conditionals that are differences blur a kink, so such a copula is judged by its values.
    by_values = copula._reliability() >= Reliability.DOUBLES
    for _ in range(_BISECTIONS):
        middle, step = 0.5 * (low + high), 0.05 * (high - low) * by_values
        if by_values:
            lean = np.subtract(*(log_probability(copula, log_u, middle + s) for s in (step, -step)))
        else:
            lean = _lean(copula, log_u, middle)
        rising = np.where(np.isnan(lean), middle < top, lean > level_slope)
        low, high = np.where(rising, middle - step, low), np.where(rising, high, middle + step)
    margin = 4 * np.spacing(-log_u)
    diagonal = (low[0] <= margin) & (high[1] >= -margin)
    return np.where(diagonal, 0.0, 0.5 * (low[0] + high[1]))


def _locate(copula: CopulaProtocol, log_u: Floats, bracket: Floats, slack: Floats) -> Floats:
    """Return the maximum in each bracket, whose rows are the left, top and right offsets."""
    top = bracket[1]
    found, unknown = top.copy(), top != 0
    if copula._reliability() < Reliability.DOUBLES:
        # A top on the diagonal with no slope needs no search.
        lean = _lean(copula, log_u[~unknown], top[~unknown])
        unknown[~unknown] = ~(np.abs(lean) <= 0.2 * slack[~unknown])
    else:
        unknown[:] = True
    if unknown.any():
        level, top, slack = log_u[unknown], top[unknown], slack[unknown]
        refined = _bisect(copula, level, bracket[:, unknown], slack)
        gain = log_probability(copula, level, refined) - log_probability(copula, level, top)
        found[unknown] = np.where(gain >= -slack, refined, top)
    return found


def _search_chunk(copula: CopulaProtocol, log_u: Floats) -> list[Floats]:
    offsets, values = _survey(copula, log_u)
    maxima: list[Floats] = []
    rows, brackets = [], []
    slacks = noise(copula, values.max(axis=1))
    for row, (level, slack) in enumerate(zip(log_u, slacks, strict=True)):
        # Both ends have the value u^2 of independence.
        ends = 2 * level
        diagonal = values[row, np.searchsorted(offsets[row], 0)]
        maxima.append(np.zeros(1) if diagonal >= ends - slack else np.array([level, -level]))
        if np.isnan(values[row]).any():
            maxima[row] = np.zeros(0)
        elif values[row].max() > ends + slack:
            peaks = _peaks(offsets[row], values[row], slack)
            rows += [row] * len(peaks)
            brackets += peaks
    if rows:
        found = _locate(copula, log_u[rows], np.transpose(brackets), slacks[rows])
        heights = log_probability(copula, log_u[rows], found)
        owners = np.array(rows)
        for row in set(rows):
            best = heights[owners == row].max()
            maxima[row] = np.unique(found[(owners == row) & (heights >= best - slacks[row])])
    return maxima


def search(copula: CopulaProtocol, log_u: Floats) -> Floats:
    """Return the offsets of the maxima for finite negative levels, a row each, padded with NaN."""
    least = _LEAST_LEVEL.get(copula._reliability(), 0.0)
    if least and (log_u < np.log(least)).any():
        raise ValueError(
            f"u must be at least {least} in this tail of a copula that computes in doubles only: "
            "to go further, write its formula in NumPy's arithmetic and elementary functions"
        )
    maxima = [
        row
        for start in range(0, len(log_u), _CHUNK)
        for row in _search_chunk(copula, log_u[start : start + _CHUNK])
    ]
    table = np.full((len(log_u), max([1, *map(len, maxima)])), np.nan)
    for target, row in zip(table, maxima, strict=True):
        target[: len(row)] = row
    return table
