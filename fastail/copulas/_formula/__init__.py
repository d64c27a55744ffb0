"""Everything about users' formulas.

A formula is run once on symbols (`tracing`), which gives a graph of terms (`terms`). Densities and
conditionals are its exact derivatives (`quantities`). Points are computed in doubles with a bound
on their error (`doubles`), and those that the bound does not vouch for in ball arithmetic at a
rising precision (`ladder`). A formula that cannot be traced is differenced (`fallback`).
"""

from .generator_hooks import FromGenerator
from .hooks import FromFormula

__all__ = ["FromFormula", "FromGenerator"]
