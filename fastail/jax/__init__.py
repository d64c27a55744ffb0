"""The normal functions for JAX: differentiable in every argument, to any order.

Arguments broadcast, and bad input gives NaN. The kernels compute in doubles on the CPU, and the
result has the arguments' floating type. They are native calls, so `jit`, `vmap` and `scan` work;
on another device the call fails to compile.
"""

from jax import Array
from jax.typing import ArrayLike

from .._derivatives import tail_kernel
from ._kernels import evaluate

__all__ = ["bvn_cdf", "bvn_rectangle", "bvn_sf", "tail_dependence", "tvn_cdf", "tvn_sf"]


def tail_dependence(
    rho: ArrayLike,
    t: ArrayLike | None = None,
    *,
    q: ArrayLike | None = None,
    log_q: ArrayLike | None = None,
    s: ArrayLike | None = None,
    log: bool = False,
) -> Array:
    """P(Y > s | X > s) for standard normals with correlation `rho`, at a level.

    Parameters
    ----------
    rho, t, q, log_q, s : array_like
        As for `fastail.tail_dependence`; give exactly one of the four levels.
    log : bool
        Return the logarithm, whose derivatives stay finite where the value underflows.

    Returns
    -------
    Array
        The probability, with the broadcast shape of the arguments.

    Examples
    --------
    >>> import jax, fastail.jax
    >>> slope = jax.grad(lambda rho: fastail.jax.tail_dependence(rho, q=0.5))
    >>> print(f"{slope(0.0):.4f}")
    0.3183
    """
    kernel, level = tail_kernel(log, t=t, q=q, log_q=log_q, s=s)
    return evaluate(kernel, rho, level)


def bvn_cdf(h: ArrayLike, k: ArrayLike, rho: ArrayLike, *, log: bool = False) -> Array:
    """P(X ≤ h, Y ≤ k) for standard normals with correlation `rho`.

    Parameters
    ----------
    h, k, rho : array_like
        As for `fastail.bvn_cdf`.
    log : bool
        Return the logarithm, whose derivatives stay finite where the value underflows.

    Returns
    -------
    Array
        The probability, with the broadcast shape of the arguments.

    Examples
    --------
    >>> import jax, fastail.jax
    >>> slope = jax.grad(lambda h: fastail.jax.bvn_cdf(h, -40, 0, log=True))
    >>> print(f"{slope(-40.0):.4f}")
    40.0250
    """
    return evaluate("bvn_logcdf" if log else "bvn_cdf", h, k, rho)


def bvn_sf(h: ArrayLike, k: ArrayLike, rho: ArrayLike, *, log: bool = False) -> Array:
    """P(X > h, Y > k) for standard normals with correlation `rho`.

    Parameters
    ----------
    h, k, rho : array_like
        As for `fastail.bvn_sf`.
    log : bool
        Return the logarithm, whose derivatives stay finite where the value underflows.

    Returns
    -------
    Array
        The probability, with the broadcast shape of the arguments.

    Examples
    --------
    >>> import jax, fastail.jax
    >>> slope = jax.grad(lambda rho: fastail.jax.bvn_sf(0, 0, rho))
    >>> print(f"{slope(0.6):.4f}")
    0.1989
    """
    return evaluate("bvn_logsf" if log else "bvn_sf", h, k, rho)


def bvn_rectangle(
    h_low: ArrayLike,
    h_high: ArrayLike,
    k_low: ArrayLike,
    k_high: ArrayLike,
    rho: ArrayLike,
    *,
    log: bool = False,
) -> Array:
    """P(h_low < X ≤ h_high, k_low < Y ≤ k_high) for standard normals with correlation `rho`.

    Parameters
    ----------
    h_low, h_high, k_low, k_high, rho : array_like
        As for `fastail.bvn_rectangle`.
    log : bool
        Return the logarithm, whose derivatives stay finite where the value underflows.

    Returns
    -------
    Array
        The probability, with the broadcast shape of the arguments.

    Examples
    --------
    >>> import jax, fastail.jax
    >>> slope = jax.grad(lambda h: fastail.jax.bvn_rectangle(-1, h, -1, 1, 0))
    >>> print(f"{slope(0.0):.4f}")
    0.2724
    """
    return evaluate(
        "bvn_logrectangle" if log else "bvn_rectangle", h_low, h_high, k_low, k_high, rho
    )


def tvn_cdf(
    h1: ArrayLike,
    h2: ArrayLike,
    h3: ArrayLike,
    rho12: ArrayLike,
    rho13: ArrayLike,
    rho23: ArrayLike,
    *,
    log: bool = False,
) -> Array:
    """P(X₁ ≤ h1, X₂ ≤ h2, X₃ ≤ h3) for standard normals with the given correlations.

    Parameters
    ----------
    h1, h2, h3, rho12, rho13, rho23 : array_like
        As for `fastail.tvn_cdf`.
    log : bool
        Return the logarithm, whose derivatives stay finite where the value underflows.

    Returns
    -------
    Array
        The probability, with the broadcast shape of the arguments.

    Examples
    --------
    >>> import jax, fastail.jax
    >>> slope = jax.grad(lambda rho: fastail.jax.tvn_cdf(0, 0, 0, rho, 0.1, 0.2))
    >>> print(f"{slope(0.6):.4f}")
    0.0995
    """
    return evaluate("tvn_logcdf" if log else "tvn_cdf", h1, h2, h3, rho12, rho13, rho23)


def tvn_sf(
    h1: ArrayLike,
    h2: ArrayLike,
    h3: ArrayLike,
    rho12: ArrayLike,
    rho13: ArrayLike,
    rho23: ArrayLike,
    *,
    log: bool = False,
) -> Array:
    """P(X₁ > h1, X₂ > h2, X₃ > h3) for standard normals with the given correlations.

    Parameters
    ----------
    h1, h2, h3, rho12, rho13, rho23 : array_like
        As for `fastail.tvn_sf`.
    log : bool
        Return the logarithm, whose derivatives stay finite where the value underflows.

    Returns
    -------
    Array
        The probability, with the broadcast shape of the arguments.

    Examples
    --------
    >>> import jax, fastail.jax
    >>> slope = jax.grad(lambda h: fastail.jax.tvn_sf(h, 40, 40, 0, 0, 0, log=True))
    >>> print(f"{slope(40.0):.4f}")
    -40.0250
    """
    return evaluate("tvn_logsf" if log else "tvn_sf", h1, h2, h3, rho12, rho13, rho23)
