"""Quadrature, root finding and extrapolation in doubles, for all the package's Python code."""

from . import chebyshev
from .arrays import Floats, Indices, Integral
from .extrapolation import Limit, geometric_rest, ratio_limit, sequence_limit
from .quadrature import Integrand, Panels, integrate, integrate_shared
from .roots import (
    bracketed_root,
    increasing_root,
    newton_root,
    scalar_maximum,
    scalar_root,
    zoom_maximum,
)
from .rules import gauss_legendre, lobatto, tanh_sinh

__all__ = [
    "Floats",
    "Indices",
    "Integral",
    "Integrand",
    "Limit",
    "Panels",
    "bracketed_root",
    "chebyshev",
    "gauss_legendre",
    "geometric_rest",
    "increasing_root",
    "integrate",
    "integrate_shared",
    "lobatto",
    "newton_root",
    "ratio_limit",
    "scalar_maximum",
    "scalar_root",
    "sequence_limit",
    "tanh_sinh",
    "zoom_maximum",
]
