"""The public function."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from fastail._conventions import (
    Domain,
    DomainError,
    Numbers,
    Result,
    isolated,
    one_minus,
    one_of,
    to_double,
    to_exact,
    warn_precision,
)
from fastail._margins import as_distribution, parameters_of
from fastail._parameters import common_shape
from fastail.copulas import Copula
from fastail.copulas._protocol import Point, Reliability, aligned, check_copula
from fastail.risk._margin import Margin
from fastail.risk._sum import Sum

_LEVEL = Domain(0, 1, "()")
_RAREST = 1e-100
_PROMISED = 1e-9
_TOLERANCE = 2e-11
# The error of the conditionals of a cdf that only runs in doubles, which are differences.
_ABSOLUTE = 1e-11

_Placed = tuple[Margin, float, float]
"""A standard margin, with its location and scale."""


class SumMeasures(NamedTuple):
    """Value at risk, conditional tail expectation and modified tail variance.

    Attributes
    ----------
    var, cte, mtvar : float or array_like
        As `sum_measures` defines them.

    Examples
    --------
    >>> from scipy import stats
    >>> loss = stats.expon()
    >>> var, cte, _ = fastail.risk.sum_measures(fastail.copulas.Comonotone(), loss, loss, 0.99)
    >>> round(cte - var, 6)
    2.0
    """

    var: Result
    cte: Result
    mtvar: Result


class _Family:
    """A margin whose parameters may be arrays, with its location and scale kept apart."""

    def __init__(self, name: str, distribution: Any, aligned: Mapping[str, Any]) -> None:
        self._distribution, given = distribution, parameters_of(distribution)
        self._standard: dict[tuple[float, ...], Margin] = {}
        own = {key: to_double(aligned[f"{name}.{key}"]) for key in given}
        self._parameters = {"loc": 0.0, "scale": 1.0, **own}
        self.shape = common_shape(**{f"{name}.{key}": np.shape(x) for key, x in own.items()})
        self.missing = np.isnan(np.broadcast_arrays(*self._parameters.values())).any(axis=0)
        if own and (np.isnan(distribution.dist.support(**own)[0]) & ~self.missing).any():
            raise ValueError(f"{name} has parameters outside its domain")

    def at(self, shape: tuple[int, ...], index: tuple[int, ...]) -> _Placed:
        """Return the standard margin, location and scale at an index of the full shape."""
        values = {k: np.broadcast_to(v, shape)[index].item() for k, v in self._parameters.items()}
        location, scale = values.pop("loc"), values.pop("scale")
        key = tuple(values.values())
        if key not in self._standard:
            family = getattr(self._distribution, "dist", None)
            self._standard[key] = Margin(family(**values) if family else self._distribution)
        return self._standard[key], location, scale


def _measures(total: Sum, shift: float, p: float, q: float) -> tuple[SumMeasures, float]:
    """Return the measures of total + shift, and the largest estimate of their relative errors."""
    z, z_error = total.quantile(p, q)
    # Errors count against the headroom, unless the sum ends so near to z that it is all smaller.
    size = max(abs(z), min(total.x.high + total.y.high - z, 0.01), 1e-300)
    error = z_error / size
    var = shift + z
    if total.lacks_moment(1) or np.isinf(z):
        return SumMeasures(var, np.inf, np.inf), error
    first = total.stop_loss(np.array([z]), -np.log([q]), 0.1 * total.tolerance * size)
    excess = first.value[0]
    if np.isinf(excess):
        return SumMeasures(var, np.inf, np.inf), max(error, first.error[0])
    cte = var + excess
    size = max(abs(z + excess), min(size, 1))
    error = max(error, first.error[0] / size)
    # The double integral is too costly to strive for what the single ones could not reach.
    total.tolerance = max(total.tolerance, error)
    if total.lacks_moment(2):
        return SumMeasures(var, cte, np.inf), error
    if excess < total.tolerance * size:
        return SumMeasures(var, cte, cte), error
    weight = (excess / size) ** 2
    second = total.square_stop_loss(z, excess, -np.log(q), total.tolerance / max(weight, 1e-6))
    if np.isinf(second.value[0]):
        return SumMeasures(var, cte, np.inf), max(error, second.error[0])
    variance = max(second.value[0] - 1, 0)
    error = max(error, second.error[0] * weight / (1 + variance * weight))
    return SumMeasures(var, cte, cte + variance * excess * (excess / cte)), error


def _noise(copula: Copula, x: Margin, y: Margin, p: float, q: float) -> float:
    """Estimate the relative error of the integrands, which no quadrature can improve on."""
    errors = [x.error(p, q), y.error(p, q)]
    if copula._reliability() >= Reliability.DOUBLES:
        errors.append(_ABSOLUTE / min(p, q))
        # Such a cdf knows nothing of the last 1e-15, which may hold much of a moment.
        for margin in (x, y):
            order = sum(margin.upper_index > k + 1e-6 for k in (1, 2))
            far, near = margin.quantile(Point.of(np.array([1e-15, min(q, 0.25)])).flipped())
            reach = (far - margin.centre) / (near - margin.centre)
            errors.append(1e-15 / q * reach**order / (1 - order / margin.upper_index))
    return max(errors)


def _at_point(
    copula: Copula, first: _Placed, second: _Placed, p: float, q: float
) -> tuple[np.ndarray, float]:
    """Return the three measures of one sum, and an estimate of their relative error."""
    (x, x_shift, x_scale), (y, y_shift, y_scale) = first, second
    # A power of two changes no digit.
    unit = 2.0 ** np.round(np.log2(max(x_scale * x.headroom, y_scale * y.headroom)))
    noise = _noise(copula, x, y, p, q)
    tolerance = np.clip(noise, _TOLERANCE, 1e-3)
    total = Sum(copula, x.times(x_scale / unit), y.times(y_scale / unit), tolerance)
    measures, error = _measures(total, (x_shift + y_shift) / unit, p, q)
    # A moment may only seem infinite, because its mass lies beyond the tables.
    if np.isnan(measures).any() or (np.isinf(measures).any() and (x.steepening or y.steepening)):
        error = np.inf
    return unit * np.array(measures), max(error, noise)


def _tail_pair(name: str, value: Any, index: tuple[int, ...]) -> tuple[float, float]:
    """Return the probabilities below and above the quantile, each rounded once."""
    exact = to_exact(value)
    near = float(exact)
    pair = near, 1 - near if isinstance(exact, float) or near < _RAREST else float(one_minus(exact))
    if min(pair) < _RAREST:
        raise DomainError(name, f"must be at least {_RAREST} away from 0 and 1", value, index)
    return pair if name == "level" else pair[::-1]


@isolated
def sum_measures(
    copula: Copula,
    margin_x: Any,
    margin_y: Any,
    level: Numbers | None = None,
    *,
    q: Numbers | None = None,
) -> SumMeasures:
    """Compute VaR, CTE and MTVar of Z = X + Y by deterministic quadrature.

    The level and the parameters of the copula and of frozen margins broadcast together.

    Parameters
    ----------
    copula : Copula
        The copula of the cdfs of X and Y. Pass ``copula.survival()`` to put it on their survival
        functions.
    margin_x, margin_y : scipy.stats distribution
        Continuous distributions: frozen, or of SciPy's newer kind, also transformed or mixed.
    level, q : array_like
        Exactly one of the quantile level and ``q = 1 - level``, at least 1e-100 from 0 and 1.

    Returns
    -------
    SumMeasures
        ``var``, the quantile of Z; ``cte``, E[Z | Z > var]; and ``mtvar``, which is
        cte + Var(Z | Z > var) / cte. A measure whose moment does not exist is infinite.

    Warns
    -----
    PrecisionWarning
        If the estimated relative error is above 1e-9.

    References
    ----------
    Furman, Su and Zitikis, "Paths and indices of maximal tail dependence", arXiv:1405.1326.

    Examples
    --------
    >>> from scipy import stats
    >>> copula = fastail.copulas.MarshallOlkin(0.3529, 0.75).survival()
    >>> fastail.risk.sum_measures(copula, stats.lomax(4), stats.lomax(4), 0.99)
    SumMeasures(var=3.468520543, cte=4.856842598, mtvar=5.587650247)
    """
    check_copula("copula", copula)
    name, given = one_of(level=level, q=q)
    margins = {"margin_x": margin_x, "margin_y": margin_y}
    margins = {key: as_distribution(key, x, continuous=True) for key, x in margins.items()}
    named = {f"{m}.{key}": x for m in margins for key, x in parameters_of(margins[m]).items()}
    labels, (copula, *values, given) = aligned({"copula": copula, **named, name: given})
    named = dict(zip(named, values, strict=True))
    families = [_Family(key, margin, named) for key, margin in margins.items()]
    levels = np.asarray(_LEVEL.check(name, given))
    pairs = np.empty((*levels.shape, 2))
    for index in np.ndindex(levels.shape):
        pairs[index] = _tail_pair(name, levels[index], index)
    shapes = {key: family.shape for key, family in zip(margins, families, strict=True)}
    shape = common_shape(copula=copula.shape, **shapes, **{name: levels.shape})
    missing = (
        np.isnan(pairs[..., 0]) | copula._missing() | families[0].missing | families[1].missing
    )
    pairs = np.broadcast_to(pairs, (*shape, 2))
    copulas = copula._flattened(shape)._with_slack(0.0)
    result, worst = np.full((*shape, 3), np.nan), 0.0
    for number, index in enumerate(np.ndindex(shape)):
        if not missing[index]:
            x, y = (family.at(shape, index) for family in families)
            result[index], error = _at_point(copulas._take(number), x, y, *pairs[index])
            worst = max(worst, error)
    if worst > _PROMISED:
        warn_precision(f"the risk measures may have a relative error of {worst:.0e}")
    return SumMeasures(*map(labels.wrap, np.moveaxis(result, -1, 0) if shape else result.tolist()))
