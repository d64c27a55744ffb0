"""The normal functions for PyTorch: differentiable in every argument, to any order.

Arguments broadcast, and bad input gives NaN. The kernels compute in doubles on the CPU, and the
result has the arguments' floating type. Autograd, `torch.func` and `torch.compile` work;
a tensor on another device is copied to the CPU, and the result is copied back.
"""

from torch import Tensor

from .._derivatives import tail_kernel
from ._kernels import TensorLike, evaluate

__all__ = ["bvn_cdf", "bvn_rectangle", "bvn_sf", "tail_dependence", "tvn_cdf", "tvn_sf"]


def tail_dependence(
    rho: TensorLike,
    t: TensorLike | None = None,
    *,
    q: TensorLike | None = None,
    log_q: TensorLike | None = None,
    s: TensorLike | None = None,
    log: bool = False,
) -> Tensor:
    """P(Y > s | X > s) for standard normals with correlation `rho`, at a level.

    Parameters
    ----------
    rho, t, q, log_q, s : Tensor or float
        As for `fastail.tail_dependence`; give exactly one of the four levels.
    log : bool
        Return the logarithm, whose derivatives stay finite where the value underflows.

    Returns
    -------
    Tensor
        The probability, with the broadcast shape of the arguments.

    Examples
    --------
    >>> import torch, fastail.torch
    >>> rho = torch.tensor(0.0, requires_grad=True)
    >>> fastail.torch.tail_dependence(rho, q=0.5).backward()
    >>> print(f"{rho.grad:.4f}")
    0.3183
    """
    kernel, level = tail_kernel(log, t=t, q=q, log_q=log_q, s=s)
    return evaluate(kernel, rho, level)


def bvn_cdf(h: TensorLike, k: TensorLike, rho: TensorLike, *, log: bool = False) -> Tensor:
    """P(X ≤ h, Y ≤ k) for standard normals with correlation `rho`.

    Parameters
    ----------
    h, k, rho : Tensor or float
        As for `fastail.bvn_cdf`.
    log : bool
        Return the logarithm, whose derivatives stay finite where the value underflows.

    Returns
    -------
    Tensor
        The probability, with the broadcast shape of the arguments.

    Examples
    --------
    >>> import torch, fastail.torch
    >>> h = torch.tensor(-40.0, requires_grad=True)
    >>> fastail.torch.bvn_cdf(h, -40, 0, log=True).backward()
    >>> print(f"{h.grad:.4f}")
    40.0250
    """
    return evaluate("bvn_logcdf" if log else "bvn_cdf", h, k, rho)


def bvn_sf(h: TensorLike, k: TensorLike, rho: TensorLike, *, log: bool = False) -> Tensor:
    """P(X > h, Y > k) for standard normals with correlation `rho`.

    Parameters
    ----------
    h, k, rho : Tensor or float
        As for `fastail.bvn_sf`.
    log : bool
        Return the logarithm, whose derivatives stay finite where the value underflows.

    Returns
    -------
    Tensor
        The probability, with the broadcast shape of the arguments.

    Examples
    --------
    >>> import torch, fastail.torch
    >>> rho = torch.tensor(0.6, requires_grad=True)
    >>> fastail.torch.bvn_sf(0, 0, rho).backward()
    >>> print(f"{rho.grad:.4f}")
    0.1989
    """
    return evaluate("bvn_logsf" if log else "bvn_sf", h, k, rho)


def bvn_rectangle(
    h_low: TensorLike,
    h_high: TensorLike,
    k_low: TensorLike,
    k_high: TensorLike,
    rho: TensorLike,
    *,
    log: bool = False,
) -> Tensor:
    """P(h_low < X ≤ h_high, k_low < Y ≤ k_high) for standard normals with correlation `rho`.

    Parameters
    ----------
    h_low, h_high, k_low, k_high, rho : Tensor or float
        As for `fastail.bvn_rectangle`.
    log : bool
        Return the logarithm, whose derivatives stay finite where the value underflows.

    Returns
    -------
    Tensor
        The probability, with the broadcast shape of the arguments.

    Examples
    --------
    >>> import torch, fastail.torch
    >>> h = torch.tensor(0.0, requires_grad=True)
    >>> fastail.torch.bvn_rectangle(-1, h, -1, 1, 0).backward()
    >>> print(f"{h.grad:.4f}")
    0.2724
    """
    return evaluate(
        "bvn_logrectangle" if log else "bvn_rectangle", h_low, h_high, k_low, k_high, rho
    )


def tvn_cdf(
    h1: TensorLike,
    h2: TensorLike,
    h3: TensorLike,
    rho12: TensorLike,
    rho13: TensorLike,
    rho23: TensorLike,
    *,
    log: bool = False,
) -> Tensor:
    """P(X₁ ≤ h1, X₂ ≤ h2, X₃ ≤ h3) for standard normals with the given correlations.

    Parameters
    ----------
    h1, h2, h3, rho12, rho13, rho23 : Tensor or float
        As for `fastail.tvn_cdf`.
    log : bool
        Return the logarithm, whose derivatives stay finite where the value underflows.

    Returns
    -------
    Tensor
        The probability, with the broadcast shape of the arguments.

    Examples
    --------
    >>> import torch, fastail.torch
    >>> rho = torch.tensor(0.6, requires_grad=True)
    >>> fastail.torch.tvn_cdf(0, 0, 0, rho, 0.1, 0.2).backward()
    >>> print(f"{rho.grad:.4f}")
    0.0995
    """
    return evaluate("tvn_logcdf" if log else "tvn_cdf", h1, h2, h3, rho12, rho13, rho23)


def tvn_sf(
    h1: TensorLike,
    h2: TensorLike,
    h3: TensorLike,
    rho12: TensorLike,
    rho13: TensorLike,
    rho23: TensorLike,
    *,
    log: bool = False,
) -> Tensor:
    """P(X₁ > h1, X₂ > h2, X₃ > h3) for standard normals with the given correlations.

    Parameters
    ----------
    h1, h2, h3, rho12, rho13, rho23 : Tensor or float
        As for `fastail.tvn_sf`.
    log : bool
        Return the logarithm, whose derivatives stay finite where the value underflows.

    Returns
    -------
    Tensor
        The probability, with the broadcast shape of the arguments.

    Examples
    --------
    >>> import torch, fastail.torch
    >>> h = torch.tensor(40.0, requires_grad=True)
    >>> fastail.torch.tvn_sf(h, 40, 40, 0, 0, 0, log=True).backward()
    >>> print(f"{h.grad:.4f}")
    -40.0250
    """
    return evaluate("tvn_logsf" if log else "tvn_sf", h1, h2, h3, rho12, rho13, rho23)
