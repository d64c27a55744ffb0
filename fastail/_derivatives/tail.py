"""The derivatives of the tail dependence λ = S(s, rho)/Q(s), where S is the orthant at (s, s).

With a² = (1 - rho)/(1 + rho), the elasticity ∂ log λ/∂ log q is S(as, -rho)/S(s, rho). That is a
ratio of two wedges, where the quotient rule would give a difference that cancels.
"""

import functools
import math
from collections.abc import Sequence
from types import ModuleType
from typing import Any

import numpy as np

from .._conventions import one_of
from .rule import Array, Framework, Rows, Rule, nonzero

# From this distance on, a wedge's mass without its exponential is a short Gauss-Laguerre sum. The
# derivatives of that sum are accurate, whereas those of the masses would cancel.
_FAR = 12.0
_LAGUERRE = np.array(np.polynomial.laguerre.laggauss(7)).tolist()
_ENDLESS = 1e60  # Stands for an infinite s or a.
_LEAST_VALUE = 1e-290


def _name(form: str, log: bool) -> str:
    return "log_" * log + "tail_dependence" + ("" if form == "t" else f"_{form}")


def tail_kernel(log: bool, **levels: Any) -> tuple[str, Any]:
    """The kernel for the one level that is given, and that level."""
    form, level = one_of(**levels)
    return _name(form, log), level


def _density(xp: ModuleType, x: Array) -> Array:
    return xp.exp(-x * x / 2) / math.sqrt(2 * math.pi)


def _laguerre(xp: ModuleType, x: Array) -> tuple[Array, Array]:
    """Along a new axis, (y/x)² and the weights of a sum for x ∫ f(y) φ(y)/φ(x) dy beyond x."""
    nodes, weights = (xp.asarray(row, dtype=x.dtype) for row in _LAGUERRE)
    squares = 1 + 2 * nodes / x[..., None] / x[..., None]
    return squares, weights / xp.sqrt(squares)


def _hazard(framework: Framework, x: Array) -> Array:
    """φ(x)/Q(x)."""
    xp, far = framework.xp, x > _FAR
    near, beyond = xp.where(far, 0.0, xp.clip(x, -_ENDLESS, None)), xp.where(far, x, _FAR)
    (tail,) = framework.apply("normal_cdf", -near)
    return xp.where(far, beyond / _laguerre(xp, beyond)[1].sum(-1), _density(xp, near) / tail)


def _wide_over_thin(framework: Framework, small: Array, large: Array) -> Array:
    """The ratio of the two wedges that make up the quadrant beyond (small, large)."""
    squares, weights = _laguerre(framework.xp, large)
    radii = small[..., None] ** 2 + squares * large[..., None] ** 2
    return weights.sum(-1) / (small * _hazard(framework, small) * (weights / radii).sum(-1)) - 1


def _elasticity(framework: Framework, rho: Array, s: Array) -> Array:
    xp, inside = framework.xp, abs(rho) != 1
    safe = xp.where(inside, rho, 0.0)
    a = xp.where(inside, xp.sqrt((1 - safe) / (1 + safe)), _ENDLESS * (1 - rho))
    s = xp.clip(s, -_ENDLESS, _ENDLESS)
    steep, across = a > 1, a * s
    small, large = xp.where(steep, s, across), xp.where(steep, across, s)
    far = (large > _FAR) & inside
    ratio = _wide_over_thin(framework, xp.where(far, small, 1.0), xp.where(far, large, _FAR))

    s, across = xp.where(far, 0.0, s), xp.where(far, 0.0, across)
    (above,) = framework.apply("bvn_logsf", across, across, -rho)
    (below,) = framework.apply("bvn_logsf", s, s, rho)
    empty = below == -math.inf
    near = xp.where(empty, math.inf, xp.exp(xp.where(empty, 0.0, above - below)))
    return xp.where(far, xp.where(steep, ratio, 1 / ratio), near)


def _tail_dependence(
    form: str, log: bool, framework: Framework, rho: Array, level: Array
) -> tuple[Sequence[Array], Rows]:
    xp, apply = framework
    (value,) = apply(_name(form, log), rho, level)
    s = level
    if form != "s":
        (s,) = apply("normal_ppf_log" if form == "log_q" else "normal_ppf", level)
        s = s if form == "t" else -s
    by_rho = apply("bvn_logcdf_and_grad", -s, -s, rho)[3]
    by_level = _elasticity(framework, rho, s)
    constant = rho == 1
    if form == "s":
        by_level = -by_level * _hazard(framework, xp.where(constant, 0.0, s))
    elif form == "t":
        by_level = -by_level
    # Where q is the level or 1 - t, the derivative has yet to be divided by it.
    q = xp.where(constant, 1.0, 1 - level if form == "t" else level) if form in ("t", "q") else None
    if log:
        return [value], [[by_rho, by_level if q is None else by_level / q]]

    (log_value,) = apply(_name(form, True), rho, level)
    vanished = log_value == -math.inf
    by_rho, by_level = (xp.where(vanished, 0.0, x) for x in (by_rho, by_level))
    if q is None:
        return [value], [[value * by_rho, value * by_level]]
    # λ/q may be in range where λ is not. At q = 0 it is 0, 1 or infinite, by the sign of rho.
    divisor = nonzero(xp, q)
    share = xp.where(value > _LEAST_VALUE, value / divisor, xp.exp(log_value - xp.log(divisor)))
    at_end = xp.where(rho > 0, math.inf, xp.where(rho == 0, xp.full_like(rho, 1), 0.0))
    by_level = xp.where(q == 0, -at_end if form == "t" else at_end, share * by_level)
    return [value], [[value * by_rho, by_level]]


def _quantile(kernel: str, framework: Framework, level: Array) -> tuple[Sequence[Array], Rows]:
    """The slope counts as 0 at the ends, where all that depends on the quantile has settled."""
    xp, (x,) = framework.xp, framework.apply(kernel, level)
    ended = abs(x) == math.inf
    inner = xp.where(ended, 0.0, x)
    if kernel == "normal_ppf":
        slope = math.sqrt(2 * math.pi) * xp.exp(inner * inner / 2)
    else:
        slope = 1 / _hazard(framework, -inner)
    return [x], [[xp.where(ended, 0.0, slope)]]


def _normal_cdf(framework: Framework, x: Array) -> tuple[Sequence[Array], Rows]:
    return framework.apply("normal_cdf", x), [[_density(framework.xp, x)]]


RULES: dict[str, Rule] = {
    _name(form, log): functools.partial(_tail_dependence, form, log)
    for form in ("t", "q", "log_q", "s")
    for log in (False, True)
}
RULES |= {name: functools.partial(_quantile, name) for name in ("normal_ppf", "normal_ppf_log")}
RULES["normal_cdf"] = _normal_cdf
