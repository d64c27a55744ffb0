"""Teaches Numba to compile calls to fastail. Numba loads this through an entry point."""

import importlib
import pkgutil


def register() -> None:
    """Overload the ufuncs, and the public functions in terms of them."""
    for module in pkgutil.iter_modules(__path__):
        importlib.import_module(f"{__name__}.{module.name}")
