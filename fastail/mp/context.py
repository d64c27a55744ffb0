"""The package's own mpmath context."""

import mpmath

mp = mpmath.mp
mpf = mp.mpf


def export(number: mpf) -> mpf:
    """Return a number as an `mpmath.mpf` with all its digits, for a user."""
    return number
