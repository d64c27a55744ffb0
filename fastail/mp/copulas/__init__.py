"""The copulas in mpmath, for one point at a time. A module here enters its families by `twin`."""

import importlib
import pkgutil

from ..context import mp
from .elliptical import Normal, StudentT
from .events import Event, NormalEvent
from .model import Mixture, Model, Point, Rotated
from .twins import family, twin

__all__ = ["Event", "Mixture", "Model", "NormalEvent", "Point", "Rotated", "family"]

for _module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{_module.name}")

twin("normal", countermonotone=-1, independent=0, comonotone=1)(Normal)
twin("student_t", countermonotone=-1, comonotone=1)(
    lambda rho, df: family("normal", rho) if df == mp.inf else StudentT(rho, df)
)
