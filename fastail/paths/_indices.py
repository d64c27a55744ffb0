"""The limits along the path of maximal dependence.

Without a closed form they are extrapolated from g(L) = -log Pi*(exp(-L)) at levels L that double.
For g = kappa L + a log L + c + o(1), the second difference g(4L) - 2 g(2L) + g(L) is
kappa L + o(1), whatever a and c are.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fastail._conventions import Result, Tail, check_choice, isolated
from fastail._numerics import Floats, Limit, ratio_limit, sequence_limit
from fastail.copulas import Copula, TailIndices
from fastail.copulas._protocol import Reliability, aligned
from fastail.paths import _search
from fastail.paths._maximal import METHODS, Method, lower_tail, solve

# The deepest level is exp(-2^this).
_DOUBLINGS = {
    Reliability.FAMILY: 24,
    Reliability.TRACED: 8,
    Reliability.DOUBLES: 8,
    Reliability.SUBTRACTED: 3,
}


@dataclass(frozen=True)
class PathIndices(TailIndices):
    """The indices lam*, chi* and kappa*, which unpack like any `TailIndices`.

    Attributes
    ----------
    lam_error, chi_error, kappa_error
        Estimates of the absolute errors of extrapolation; 0 for a closed form.
    admissible
        False if no admissible path attains the maximum. The indices are then those of the
        supremum, u^2.

    Examples
    --------
    >>> lam, chi, kappa = fastail.paths.indices(fastail.copulas.MarshallOlkin(0.25, 0.75))
    >>> kappa
    1.625
    """

    lam_error: Result
    chi_error: Result
    kappa_error: Result
    admissible: Any


@dataclass(frozen=True)
class Comparison:
    """How two copulas compare along their paths of maximal dependence.

    Attributes
    ----------
    lam
        The limit of the first maximal probability over the second. Above 1, the first copula is
        the more dependent.
    chi
        The second kappa* over the first, less 1. Above 0, the first is the more dependent.
    lam_error, chi_error
        Estimates of the absolute errors of extrapolation; 0 for a closed form.

    Examples
    --------
    >>> from fastail.copulas import Independence, MarshallOlkin
    >>> fastail.paths.compare(MarshallOlkin(0.75, 0.75), Independence()).chi
    0.6
    """

    lam: Result
    chi: Result
    lam_error: Result
    chi_error: Result


def _levels(copula: Copula) -> Floats:
    levels = np.exp2(np.arange(-2, _DOUBLINGS[copula._reliability()] + 1))
    if copula._reliability() != Reliability.DOUBLES:
        return levels
    # A formula in doubles may overflow or cancel to 0 at any level. The first few always stay.
    sound = np.isfinite(_search.log_probability(copula, -levels, np.zeros(1)))
    return levels[: max(np.argmin([*sound, False]), _DOUBLINGS[Reliability.SUBTRACTED] + 3)]


def _log_probabilities(copula: Copula, levels: Floats, method: str) -> tuple[Floats, bool]:
    """Return log Pi* at each level, and whether the deepest maximum is inside its range."""
    offsets, logs = solve(copula, -levels, method)
    if not np.isfinite(logs).all():
        level = levels[np.argmin(np.isfinite(logs))]
        raise ValueError(f"{copula!r} has no value at log_u = {-level}")
    return logs, bool(offsets[-1, 0] > -levels[-1])


def _indices(copula: Copula, method: str) -> tuple[Limit, Limit, bool]:
    """Return lam*, kappa* and admissibility for a copula with scalar parameters."""
    if copula._missing():
        return Limit(np.nan, np.nan), Limit(np.nan, np.nan), False
    if method == "auto" and (exact := copula._path_limits(upper=False)) is not None:
        return Limit(exact.lam, 0.0), Limit(exact.kappa, 0.0), exact.admissible
    levels = _levels(copula)
    logs, admissible = _log_probabilities(copula, levels, method)
    noise = _search.noise(copula, logs)
    kappa = sequence_limit(-np.diff(logs, 2) / levels[:-2], 2 * noise[2:] / levels[:-2])
    # Fréchet's bound and the ends of the range put kappa* between 1 and 2.
    kappa = kappa._replace(value=min(max(kappa.value, 1), 2))
    lam = ratio_limit(logs + levels, noise)
    if lam.value > lam.error:
        kappa = Limit(1.0, 0.0) if kappa.value - 1 <= kappa.error else kappa
    return lam._replace(value=min(lam.value, 1)), kappa, admissible


def _elementwise(function: Callable[..., Sequence[float]], count: int, *links: Copula) -> list[Any]:
    """Apply a function of scalar copulas over their parameters, and return each of its outputs."""
    shape = np.broadcast_shapes(*(link.shape for link in links))
    spread = [link._flattened(shape)._with_slack(0.0) for link in links]
    result = np.empty((*shape, count))
    for number, index in enumerate(np.ndindex(shape)):
        result[index] = function(*(link._take(number) for link in spread))
    return list(np.moveaxis(result, -1, 0)) if shape else result.tolist()


@isolated
def indices(copula: Copula, tail: Tail = "lower", *, method: Method = "auto") -> PathIndices:
    """Return the tail indices along the path of maximal dependence.

    With Pi*(u) the largest value of C(x, u^2/x), lam* is the limit of Pi*(u)/u, kappa* is the order
    of Pi*(u) in u, and chi* = 2/kappa* - 1.

    Parameters
    ----------
    copula : Copula
        Its parameters may be arrays.
    tail : {"lower", "upper"}
    method : {"auto", "search"}
        "auto" uses a closed form if there is one. "search" always searches and extrapolates.

    Returns
    -------
    PathIndices
        The three indices, with their errors.

    References
    ----------
    Furman, Su and Zitikis, "Paths and indices of maximal tail dependence", arXiv:1405.1326.

    Examples
    --------
    >>> copula = fastail.copulas.MarshallOlkin(0.25, 0.75)
    >>> fastail.paths.indices(copula).kappa, copula.tail_indices("lower").kappa
    (1.625, 1.75)
    """
    check_choice("method", method, METHODS)

    def row(member: Copula) -> tuple[float, ...]:
        lam, (kappa, error), admissible = _indices(member, method)
        return lam.value, 2 / kappa - 1, kappa, lam.error, 2 * error / kappa**2, error, admissible

    labels, links = aligned({"copula": lower_tail("copula", copula, tail)})
    fields = _elementwise(row, 7, *links)
    fields[-1] = fields[-1] == 1
    return PathIndices(*map(labels.wrap, fields))


def _compare(first: Copula, second: Copula, method: str) -> tuple[float, ...]:
    (lam_1, kappa_1, _), (lam_2, kappa_2, _) = _indices(first, method), _indices(second, method)
    gap, doubt = kappa_2.value - kappa_1.value, kappa_1.error + kappa_2.error
    if np.isnan(gap):
        lam = Limit(np.nan, np.nan)
    elif abs(gap) > doubt + 1e-15:
        lam = Limit(np.inf if gap > 0 else 0.0, 0.0)
    elif lam_1.value > 0 and lam_2.value > 0:
        ratio = lam_1.value / lam_2.value
        lam = Limit(ratio, (lam_1.error + ratio * lam_2.error) / lam_2.value)
    else:
        levels = min(_levels(first), _levels(second), key=len)
        logs = [_log_probabilities(link, levels, method)[0] for link in (first, second)]
        noise = _search.noise(first, logs[0]) + _search.noise(second, logs[1])
        lam = ratio_limit(logs[0] - logs[1], noise)
    chi_error = (kappa_2.error + kappa_1.error * kappa_2.value / kappa_1.value) / kappa_1.value
    return lam.value, gap / kappa_1.value, lam.error, chi_error


@isolated
def compare(
    first: Copula, second: Copula, tail: Tail = "lower", *, method: Method = "auto"
) -> Comparison:
    """Compare two copulas, each along its own path of maximal dependence.

    Parameters
    ----------
    first, second : Copula
        Their parameters broadcast together.
    tail, method
        As for `indices`.

    Returns
    -------
    Comparison
        The two relative indices, with their errors.

    References
    ----------
    Furman, Su and Zitikis, "Paths and indices of maximal tail dependence", arXiv:1405.1326.

    Examples
    --------
    >>> from fastail.copulas import MarshallOlkin, Mixture
    >>> one = MarshallOlkin(0.25, 0.75)
    >>> both = Mixture([one, MarshallOlkin(0.75, 0.25)], [0.5, 0.5])
    >>> result = fastail.paths.compare(one, both)
    >>> round(result.lam, 9), result.chi
    (2.0, 0.0)
    """
    check_choice("method", method, METHODS)
    given = {"first": first, "second": second}
    labels, links = aligned({name: lower_tail(name, x, tail) for name, x in given.items()})
    fields = _elementwise(lambda a, b: _compare(a, b, method), 4, *links)
    return Comparison(*map(labels.wrap, fields))
