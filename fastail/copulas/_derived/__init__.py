"""Copulas that are made of others."""

from .mixture import Mixture
from .rotated import Rotated

__all__ = ["Mixture", "Rotated"]
