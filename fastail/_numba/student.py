"""Numba's versions of the bivariate t's functions."""

from typing import Any

from .. import _bvt
from .functions import _compiled_as
from .kernels import twins


@_compiled_as(_bvt.bvt_cdf)
def _cdf(h: Any, k: Any, rho: Any, df: Any, log: bool = False) -> Any:
    return twins.bvt_logcdf(h, k, rho, df) if log else twins.bvt_cdf(h, k, rho, df)


@_compiled_as(_bvt.bvt_sf)
def _sf(h: Any, k: Any, rho: Any, df: Any, log: bool = False) -> Any:
    return twins.bvt_logsf(h, k, rho, df) if log else twins.bvt_sf(h, k, rho, df)
