"""Everything about users' formulas."""

from .hooks import FromFormula

__all__ = ["FromFormula"]
