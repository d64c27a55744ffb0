"""Numba's versions of the trivariate normal functions."""

from typing import Any

from .. import _tvn
from .functions import _compiled_as
from .kernels import twins


@_compiled_as(_tvn.tvn_cdf)
def _cdf(h1: Any, h2: Any, h3: Any, rho12: Any, rho13: Any, rho23: Any, log: bool = False) -> Any:
    at = h1, h2, h3, rho12, rho13, rho23
    return twins.tvn_logcdf(*at) if log else twins.tvn_cdf(*at)


@_compiled_as(_tvn.tvn_sf)
def _sf(h1: Any, h2: Any, h3: Any, rho12: Any, rho13: Any, rho23: Any, log: bool = False) -> Any:
    at = h1, h2, h3, rho12, rho13, rho23
    return twins.tvn_logsf(*at) if log else twins.tvn_sf(*at)


@_compiled_as(_tvn.tvn_cdf_grad)
def _gradient(
    h1: Any, h2: Any, h3: Any, rho12: Any, rho13: Any, rho23: Any, log: bool = False
) -> _tvn.Gradient:
    at = h1, h2, h3, rho12, rho13, rho23
    if log:
        return _tvn.Gradient(
            twins.tvn_logcdf_dh1(*at),
            twins.tvn_logcdf_dh2(*at),
            twins.tvn_logcdf_dh3(*at),
            twins.tvn_logcdf_drho12(*at),
            twins.tvn_logcdf_drho13(*at),
            twins.tvn_logcdf_drho23(*at),
        )
    return _tvn.Gradient(
        twins.tvn_cdf_dh1(*at),
        twins.tvn_cdf_dh2(*at),
        twins.tvn_cdf_dh3(*at),
        twins.tvn_cdf_drho12(*at),
        twins.tvn_cdf_drho13(*at),
        twins.tvn_cdf_drho23(*at),
    )
