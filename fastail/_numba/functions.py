"""Numba's versions of the public functions, with their levels and ``log=``.

They give NaN for bad input, as the ufuncs do, because an exception raised inside ``prange`` or
``@vectorize`` can be lost, leaving the rest of the output unwritten.
"""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.core.errors import TypingError
from numba.extending import overload

from .. import _bvn, _tail, skew
from .kernels import Body, named_for, twins


def _compiled_as(function: Body) -> Callable[[Body], Body]:
    """Decorate the body that Numba compiles in place of `function`."""

    def register(body: Body) -> Body:
        overload(function, strict=False)(lambda *_, **__: named_for(function.__name__, body))
        return body

    return register


def _given(**forms: Any) -> tuple[int, str]:
    """The position and name of the one argument that is not None."""
    given = [
        (index, name)
        for index, (name, kind) in enumerate(forms.items())
        if kind is not None and not isinstance(kind, types.NoneType | types.Omitted)
    ]
    if len(given) != 1:
        raise TypingError(f"give exactly one of {', '.join(forms)}")
    return given[0]


def _at_level(stem: str, t: Any, q: Any, log_q: Any, s: Any) -> tuple[int, Any]:
    """The position of the level that was given, and the kernel that takes it."""
    index, name = _given(t=t, q=q, log_q=log_q, s=s)
    return index, getattr(twins, stem if name == "t" else f"{stem}_{name}")


@overload(_tail.tail_dependence, strict=False)
def _tail_dependence(
    rho: Any, t: Any = None, q: Any = None, log_q: Any = None, s: Any = None, log: Any = False
) -> Body:
    index, plain = _at_level("tail_dependence", t, q, log_q, s)
    _, logarithm = _at_level("log_tail_dependence", t, q, log_q, s)
    return lambda rho, t=None, q=None, log_q=None, s=None, log=False: (
        logarithm(rho, (t, q, log_q, s)[index]) if log else plain(rho, (t, q, log_q, s)[index])
    )


@overload(_tail.implied_correlation, strict=False)
def _implied_correlation(
    value: Any, t: Any = None, q: Any = None, log_q: Any = None, s: Any = None
) -> Body:
    index, inverse = _at_level("implied_correlation", t, q, log_q, s)
    return lambda value, t=None, q=None, log_q=None, s=None: inverse(value, (t, q, log_q, s)[index])


@_compiled_as(_bvn.bvn_cdf_grad)
def _gradient(h: Any, k: Any, rho: Any, log: bool = False) -> _bvn.Gradient:
    at = h, k, rho
    if log:
        return _bvn.Gradient(
            twins.bvn_logcdf_dh(*at), twins.bvn_logcdf_dk(*at), twins.bvn_logcdf_drho(*at)
        )
    return _bvn.Gradient(twins.bvn_cdf_dh(*at), twins.bvn_cdf_dk(*at), twins.bvn_cdf_drho(*at))


@_compiled_as(_bvn.bvn_rectangle)
def _rectangle(
    h_low: Any, h_high: Any, k_low: Any, k_high: Any, rho: Any, log: bool = False
) -> Any:
    at = h_low, h_high, k_low, k_high, rho
    return twins.bvn_logrectangle(*at) if log else twins.bvn_rectangle(*at)


@_compiled_as(_bvn.bvn_correlation)
def _correlation(p: Any, h: Any, k: Any) -> Any:
    return twins.bvn_correlation(p, h, k)


def _overload_distributions(method: str) -> None:
    bvn, log_bvn = getattr(twins, f"bvn_{method}"), getattr(twins, f"bvn_log{method}")
    skewed, log_skewed = getattr(twins, f"skew_{method}"), getattr(twins, f"skew_log{method}")

    @_compiled_as(getattr(_bvn, f"bvn_{method}"))
    def bivariate(h: Any, k: Any, rho: Any, log: bool = False) -> Any:
        return log_bvn(h, k, rho) if log else bvn(h, k, rho)

    @_compiled_as(getattr(skew, method))
    def univariate(x: Any, shape: Any, log: bool = False) -> Any:
        return log_skewed(x, shape) if log else skewed(x, shape)


def _overload_quantile(method: str) -> None:
    @overload(getattr(skew, method), strict=False)
    def choose(p: Any = None, shape: Any = None, log_p: Any = None) -> Body:
        index, name = _given(p=p, log_p=log_p)
        quantile = getattr(twins, f"skew_{method}" + "_log" * (name == "log_p"))
        return named_for(
            method, lambda p=None, shape=None, log_p=None: quantile((p, log_p)[index], shape)
        )


for _method in "cdf", "sf", "pdf":
    _overload_distributions(_method)
for _method in "ppf", "isf":
    _overload_quantile(_method)
