"""The kernels as true NumPy ufuncs: serial, on doubles, and NaN for bad input.

Examples
--------
>>> from fastail import ufuncs
>>> print(f"{ufuncs.bvn_cdf(-8, -8, 0.5):.12e}")
1.788660548590e-21
"""

from . import _core

__all__ = list(_core.PUBLIC)

globals().update({name: getattr(_core, name) for name in __all__})
