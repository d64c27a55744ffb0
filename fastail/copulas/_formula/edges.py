"""What every copula is on the edges of the unit square."""

from typing import Any

import numpy as np

from .._point import Point


def quadrant_edges(log_value: Any, a: Point, b: Point) -> Any:
    """Put the limits into the log probability of two events whose own are `a` and `b`."""
    most = np.minimum(a.log_p, b.log_p)
    return np.where(a.on_edge | b.on_edge, most, np.minimum(log_value, most))


def conditional_edges(logs: tuple[Any, Any], u: Point) -> tuple[Any, Any]:
    """Put the limits at u = 0 and 1 into the logarithms of a conditional cdf and sf."""
    return np.where(u.on_edge, u.log_p, logs[0]), np.where(u.on_edge, u.log_q, logs[1])
