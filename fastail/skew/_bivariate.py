"""The bivariate skew normal with equal skewness."""

from functools import partial
from typing import Any

import numpy as np

from .. import _core
from .._conventions import (
    CORRELATION,
    REAL,
    Domain,
    Errors,
    Function,
    LevelFunction,
    Numbers,
    Result,
    Tail,
    check_tail,
)

# The kernels square theta and multiply it by the limits.
SKEWNESS = Domain(-1e100, 1e100)
PAIR = {"rho": CORRELATION, "theta": SKEWNESS}


def _reflected(kernel: Any, rho: np.ndarray, theta: np.ndarray, *level: np.ndarray) -> Any:
    return kernel(rho, -theta, *level)


def for_tail(kernel: Any, tail: str) -> Any:
    """Turn a kernel ``f(rho, theta, ...)`` of the lower tail into one of `tail`."""
    return kernel if tail == "lower" else partial(_reflected, kernel)


def _tail_function(tail: str) -> LevelFunction:
    kernel, log_kernel = (
        {form: for_tail(getattr(_core, prefix + form), tail) for form in ("t", "q", "log_q")}
        for prefix in ("skew_tail_", "skew_log_tail_")
    )
    precise, precise_log = f"skew.{tail}_tail", f"skew.log_{tail}_tail"
    return LevelFunction(PAIR, kernel, log_kernel, precise, precise_log=precise_log, cost=1000)


_TAILS = {tail: _tail_function(tail) for tail in ("lower", "upper")}
_SHAPE = Function(PAIR, _core.skew_marginal_shape, precise="skew.marginal_shape", cost=10)
_JOINT = Function(
    {"x": REAL, "y": REAL, **PAIR},
    _core.skew_joint_cdf,
    _core.skew_joint_logcdf,
    "skew.joint_cdf",
    precise_log="skew.log_joint_cdf",
    cost=1500,
)


def marginal_shape(
    rho: Numbers,
    theta: Numbers,
    *,
    dps: int | None = None,
    workers: int | None = None,
    errors: Errors = "raise",
    out: Any = None,
) -> Result:
    """The shape of both margins, θ(1 + ρ) / √(1 + θ²(1 − ρ²)).

    Parameters
    ----------
    rho : array_like
        The correlation parameter, in [-1, 1].
    theta : array_like
        The skewness of both variables, at most 1e100 in size.
    dps, workers, errors, out
        As for `fastail.tail_dependence`.

    Returns
    -------
    float, ndarray or the kind of container given
        The shape.

    References
    ----------
    Fung and Seneta, "Tail dependence convergence rate for the bivariate skew normal under the
    equal-skewness condition", preprint.

    Examples
    --------
    >>> fastail.skew.marginal_shape(0.5, 2)
    1.5
    """
    return _SHAPE(rho, theta, dps=dps, workers=workers, errors=errors, out=out)


def joint_cdf(
    x: Numbers,
    y: Numbers,
    rho: Numbers,
    theta: Numbers,
    *,
    log: bool = False,
    dps: int | None = None,
    workers: int | None = None,
    errors: Errors = "raise",
    out: Any = None,
) -> Result:
    """P(X ≤ x, Y ≤ y) under the density 2 φ₂(x, y; ρ) Φ(θ(x + y)).

    P(X > x, Y > y) is ``joint_cdf(-x, -y, rho, -theta)``.

    Parameters
    ----------
    x, y : array_like
        The limits, which may be infinite.
    rho : array_like
        The correlation parameter, in [-1, 1].
    theta : array_like
        The skewness of both variables, at most 1e100 in size.
    log, dps, workers, errors, out
        As for `fastail.tail_dependence`.

    Returns
    -------
    float, ndarray or the kind of container given
        The probability.

    References
    ----------
    Fung and Seneta, "Tail dependence convergence rate for the bivariate skew normal under the
    equal-skewness condition", preprint.

    Examples
    --------
    >>> fastail.skew.joint_cdf(-8, -8, 0.5, 0)
    1.7886605485901852e-21
    """
    return _JOINT(x, y, rho, theta, log=log, dps=dps, workers=workers, errors=errors, out=out)


def tail_dependence(
    rho: Numbers,
    theta: Numbers,
    t: Numbers = None,
    *,
    q: Numbers = None,
    log_q: Numbers = None,
    tail: Tail = "upper",
    log: bool = False,
    dps: int | None = None,
    workers: int | None = None,
    errors: Errors = "raise",
    out: Any = None,
) -> Result:
    """The probability that one variable is in its tail, given that the other is.

    Parameters
    ----------
    rho : array_like
        The correlation parameter, in [-1, 1].
    theta : array_like
        The skewness of both variables, at most 1e100 in size.
    t, q, log_q : array_like
        The level, as exactly one of the quantile level, the tail's own probability, and that
        probability's logarithm.
    tail : {"upper", "lower"}
        The upper tail with θ is the lower tail with −θ.
    log, dps, workers, errors, out
        As for `fastail.tail_dependence`.

    Returns
    -------
    float, ndarray or the kind of container given
        The probability.

    References
    ----------
    Fung and Seneta, "Tail dependence convergence rate for the bivariate skew normal under the
    equal-skewness condition", preprint.

    Examples
    --------
    >>> print(f"{fastail.skew.tail_dependence(0.5, 1, q=1e-10, tail='lower', log=True):.10f}")
    -27.9424587441
    """
    options = {"log": log, "dps": dps, "workers": workers, "errors": errors, "out": out}
    return _TAILS[check_tail(tail)](rho, theta, t=t, q=q, log_q=log_q, tail=tail, **options)
