"""How far a copula's values can be trusted."""

import enum


class Origin(enum.IntEnum):
    """Where a copula's values come from, the most trustworthy first."""

    FAMILY = 0
    """The package's formulas: accurate and quick in every corner."""
    TRACED = 1
    """A user's formula, which mpmath takes over in the corners: accurate, but slow there."""
    DOUBLES = 2
    """A user's cdf that only runs in doubles."""
    SUBTRACTED = 3
    """A rotation of that, whose small values are differences of large ones."""
