"""Teaches Numba to compile calls to fastail. Numba loads this through an entry point."""


def register() -> None:
    """Overload the ufuncs, and the public functions in terms of them."""
    from . import functions  # noqa: F401
