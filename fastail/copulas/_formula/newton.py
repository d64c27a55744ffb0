"""The inverse of a generator by Newton's method, alike for arrays of doubles and of balls.

The result is a guess, which the arithmetic that asked for it must still enclose.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

_MOST_STEPS = 100


def guess_inverse(
    generator: Callable[[Any], Any],
    target: Any,
    flatness: Any,
    start: Any,
    tolerance: Any,
    middle: Callable[[Any], Any],
) -> Any:
    """Return t below `start` with φ(t) near the target. `generator` gives φ and its slope.

    Against logit t, log(φ / (1 − flatness φ)) is nearly straight at both ends, where `flatness`
    is 1 / φ(0). `middle` drops the radii of balls.
    """
    goal = target / (1 - flatness * target)
    high = middle(np.log(start / (1 - start)))
    z, low, bracketed = high.copy(), high.copy(), np.zeros(high.size, bool)
    live = np.flatnonzero(goal > 0)
    for _ in range(_MOST_STEPS):
        if not live.size:
            break
        t = middle(1 / (1 + np.exp(-z[live])))
        value, slope = generator(t)
        room = 1 - flatness * value
        miss = np.log(value / (room * goal[live]))
        left, right = miss > 0, miss < 0  # Neither, once a ball's precision is used up.
        low[live[left]], high[live[right]] = z[live[left]], z[live[right]]
        bracketed[live[left]] = True
        change = middle(miss * value * room / (slope * t * (1 - t)))
        new = z[live] - change
        stray = bracketed[live] & ~((new >= low[live]) & (new <= high[live]))
        new[stray] = (low[live[stray]] + high[live[stray]]) / 2
        new = middle(new)
        moved = (abs(new - z[live]) > tolerance) | ((abs(miss) > tolerance) & ~stray)
        moved &= abs(change) * (1 - t) > 4 * tolerance**2  # Next to 1, t has fewer digits than z.
        z[live[left | right]] = new[left | right]
        live = live[(left | right) & moved]
    return middle(1 / (1 + np.exp(-z)))
