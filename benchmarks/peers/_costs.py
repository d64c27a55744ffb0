"""The cost of one of fastail's calls in units of another."""

from ._harness import Figure, _Side, options


def relative_cost(call, usual, at_most):
    """The ratio of the best times of two calls on equally many points, taken in turn."""
    sides = _Side(call), _Side(usual)
    for _ in range(0 if options.quick else 7):
        for side in sides:
            side.run()
    return Figure(sides[0].best / sides[1].best, "times", at_most=at_most)
