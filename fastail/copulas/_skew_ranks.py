"""Rank correlations of the skew-normal copula, as the normal's plus an integral over the skewness.

Each is an orthant probability of differences of normals, given that the normals which skew them
are positive. Plackett's identity gives its derivative in p, the correlation between the two kinds.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from fastail._numerics import tanh_sinh

_NODES_PER_UNIT = 16
_BLOCK = 512


def kendall_tau(rho: Any, theta: Any) -> Any:
    change = _integral(_kendall_change, rho, theta)
    return np.clip(np.arcsin(rho) / (np.pi / 2) - 16 / np.pi**2 * change, -1, 1)


def spearman_rho(rho: Any, theta: Any) -> Any:
    change = _integral(_spearman_change, rho, theta)
    value = np.arcsin(rho / 2) / (np.pi / 6) + 24 / np.pi**2 * change
    return np.where(np.abs(rho) == 1, rho, np.clip(value, -1, 1))


def _kendall_change(rho: Any, angle: Any, p: Any, rest: Any) -> Any:
    return np.arctan(np.tan(angle) * np.sqrt((1 - rho) / (rest + p * p)) / 2)


def _spearman_change(rho: Any, angle: Any, p: Any, rest: Any) -> Any:
    r, s = rho / 2, rest + p * p
    shared, own = (1 - r) * (r + rest), s - r * r
    partial_correlations = (
        p * np.sqrt(s / own),
        -p * np.sqrt(s / shared),
        p * (r - p * p) / np.sqrt(shared * rest),
        -p * (rest / 2 + (1 - rho) / 2) / np.sqrt(own * rest),
    )
    return sum(np.arcsin(np.clip(x, -1, 1)) for x in partial_correlations)


def _integral(change: Callable[..., Any], rho: Any, theta: Any) -> np.ndarray:
    """Integrate change(ρ, angle, p, 1 − 2p²) dp/√(1 − p²), with p = sin(angle) √(1 + ρ)/2."""
    node, weight = tanh_sinh(_NODES_PER_UNIT)
    rho, theta = np.broadcast_arrays(rho, theta)
    result = np.empty(rho.shape)
    for start in range(0, result.size, _BLOCK):
        part = slice(start, start + _BLOCK)
        r, size = rho.flat[part][:, None], np.abs(theta.flat[part])[:, None]
        most, reach = np.sqrt(1 + r) / 2, np.arctan(size * np.sqrt(2 * (1 + r)))
        angle = reach * node
        sine, cosine = np.sin(angle), np.cos(angle)
        p, rest = most * sine, cosine**2 + (1 - r) / 2 * sine**2
        measure = weight * reach * most * cosine / np.sqrt(rest + p * p)
        result.flat[part] = np.sum(measure * change(r, angle, p, rest), axis=-1)
    return result
