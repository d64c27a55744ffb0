"""The path of maximal dependence at given levels."""

from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np

from fastail._conventions import (
    LOG_PROBABILITY,
    PROBABILITY,
    Function,
    Labels,
    Numbers,
    Result,
    Tail,
    check_choice,
    check_tail,
    isolated,
    one_of,
    to_double,
)
from fastail._numerics import Floats
from fastail.copulas import Copula
from fastail.copulas._protocol import aligned, check_copula
from fastail.paths import _search

Method = Literal["auto", "search"]
METHODS = get_args(Method)


@dataclass(frozen=True, eq=False)
class MaximalPath:
    """The points (x, y) with xy = u^2 at which a copula is largest.

    In the upper tail x and y are tail probabilities too: the event is U > 1 - x and V > 1 - y.

    Attributes
    ----------
    x, y, log_x, log_y
        The maximum with the least x. They are NaN where the path is not `admissible`.
    probability, log_probability
        The largest value of C(x, u^2/x).
    maxima, log_maxima
        The x of every maximum, ascending along an added last axis that is padded with NaN.
    admissible
        False where the largest value is only reached at the ends, x = u^2 and x = 1.

    Examples
    --------
    >>> fastail.paths.maximal(fastail.copulas.MarshallOlkin(0.25, 0.75), [0.01, 0.0001]).y
    array([0.1 , 0.01])
    """

    x: Result
    y: Result
    log_x: Result
    log_y: Result
    probability: Result
    log_probability: Result
    maxima: Floats
    log_maxima: Floats
    admissible: Any


def lower_tail(name: str, copula: Copula, tail: str) -> Copula:
    """Return the copula whose lower tail is the one asked for."""
    check_copula(name, copula)
    return copula.survival() if check_tail(tail) == "upper" else copula


def solve(copula: Copula, log_u: Floats, method: str) -> tuple[Floats, Floats]:
    """Return log(x/u) at the maxima and the log probability, for one copula and flat levels."""
    if copula._missing():
        return np.full((len(log_u), 1), np.nan), np.full(len(log_u), np.nan)
    inside = np.isfinite(log_u) & (log_u < 0)
    level = log_u[inside]
    found = copula._maximal_offsets(level) if method == "auto" else None
    if found is None:
        found = _search.search(copula, level)
    log_probability = log_u.copy()
    log_probability[inside] = _search.log_probability(copula, level, found[:, 0])
    offsets = np.full((len(log_u), found.shape[1]), np.nan)
    offsets[~np.isnan(log_u), 0] = 0
    offsets[inside] = found
    return offsets, log_probability


def _precise_log(u: Any) -> Any:
    from fastail.mp import mp

    return mp.log(u)


_LOG = Function({"u": PROBABILITY}, np.log, precise=_precise_log)


@isolated
def maximal(
    copula: Copula,
    u: Numbers | None = None,
    *,
    log_u: Numbers | None = None,
    tail: Tail = "lower",
    method: Method = "auto",
) -> MaximalPath:
    """Find the x in [u^2, 1] that maximize C(x, u^2/x).

    Parameters
    ----------
    copula : Copula
        Its parameters broadcast with the level.
    u, log_u : array_like
        Exactly one of the level and its logarithm. In either tail u is the tail's own probability.
    tail : {"lower", "upper"}
    method : {"auto", "search"}
        "auto" uses a closed form if there is one. "search" always searches.

    Returns
    -------
    MaximalPath
        The path's point at each level, and its probability.

    References
    ----------
    Furman, Su and Zitikis, "Paths and indices of maximal tail dependence", arXiv:1405.1326.

    Examples
    --------
    >>> path = fastail.paths.maximal(fastail.copulas.MarshallOlkin(0.25, 0.75), 0.01)
    >>> path.x, path.y, path.probability
    (0.001, 0.1, 0.000562341325190349)
    """
    copula = lower_tail("copula", copula, tail)
    check_choice("method", method, METHODS)
    name, given = one_of(u=u, log_u=log_u)
    labels, (copula, given) = aligned({"copula": copula, name: given})
    if name == "u":
        checked = PROBABILITY.check("u", given)
        level, value = np.asarray(_LOG(checked)), np.asarray(to_double(checked))
    else:
        level = np.asarray(to_double(LOG_PROBABILITY.check("log_u", given)))
        value = np.zeros(())
    shape = np.broadcast_shapes(copula.shape, level.shape)
    level = np.broadcast_to(level, shape)
    members = np.broadcast_to(np.arange(np.prod(copula.shape)).reshape(copula.shape), shape)
    offsets, log_probability = np.full((*shape, 1), np.nan), np.empty(shape)
    for number, index in enumerate(np.ndindex(copula.shape)):
        at = members == number
        member = copula._take(index)._with_slack(0.0)
        found, log_probability[at] = solve(member, level[at], method)
        extra = max(found.shape[1] - offsets.shape[-1], 0)
        offsets = np.concatenate([offsets, np.full((*shape, extra), np.nan)], axis=-1)
        offsets[..., : found.shape[1]][at] = found
    return _assemble(labels, value, level, offsets, log_probability)


def _assemble(
    labels: Labels, u: Floats, log_u: Floats, offsets: Floats, log_probability: Floats
) -> MaximalPath:
    admissible = (offsets[..., 0] > log_u) | (offsets[..., 0] == 0)
    offset = np.where(admissible, offsets[..., 0], np.nan)
    log_maxima = log_u[..., None] + offsets

    def position(u: Floats, log: Floats, offset: Floats) -> Floats:
        """Take the exponential, but give back the level itself on the diagonal."""
        return np.where((offset == 0) & (u > 0), u, np.exp(log))

    def plain(array: np.ndarray) -> Result:
        return labels.wrap(array if np.ndim(array) else array.item())

    def listed(array: Floats) -> Result:
        return labels.wrap(array, maximum=np.arange(array.shape[-1]))

    return MaximalPath(
        x=plain(position(u, log_u + offset, offset)),
        y=plain(position(u, log_u - offset, offset)),
        log_x=plain(log_u + offset),
        log_y=plain(log_u - offset),
        probability=plain(np.exp(log_probability)),
        log_probability=plain(log_probability),
        maxima=listed(position(u[..., None], log_maxima, offsets)),
        log_maxima=listed(log_maxima),
        admissible=plain(admissible),
    )
