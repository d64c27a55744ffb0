"""Copulas fitted to pairs by maximum likelihood."""

import copy
import inspect
import itertools
import math
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, TypeAlias

import numpy as np

from fastail._conventions import (
    Domain,
    Numbers,
    PrecisionWarning,
    align,
    check_choice,
    isolated,
    to_double,
)
from fastail._numerics import Floats
from fastail.copulas import Copula
from fastail.copulas._protocol import FAMILIES, Point, Reliability

from ._likelihood import Likelihood, Peak, Values, approach, maximize, scales_at
from ._result import Fit, report
from ._scales import Scale

Family: TypeAlias = type[Copula] | str

_INSIDE = Domain(0, 1, "()", reason="fit.pseudo_observations turns data into such numbers")
_SCANNED_PAIRS = 1000
_SCANNED_MEMBERS = 50
_OFF_CENTRE = 0.1  # In log odds. A user's formula may be 0/0 at a round value.
_LEAST_PER_PAIR = -100.0  # A lower log likelihood is as good as impossible.
_DEAREST = 1000  # Nanoseconds a point, for a family that is tried unasked.
_ROUGH = 30.0


class _Pairs(Likelihood):
    """The members of a family, at pairs inside the unit square."""

    def __init__(
        self,
        family: type[Copula],
        fixed: Values,
        rotation: Any,
        points: Floats,
        ranked: bool,
        workers: int | None,
    ) -> None:
        self.family, self.fixed, self.rotation, self.points = family, fixed, rotation, points
        self.ranked, self.workers = ranked, workers
        self.domains = {name: x for name, x in family.parameters.items() if name not in fixed}
        self.typical = self.member(self.at_log_odds([_OFF_CENTRE] * len(self.domains)))
        self.roughness = _ROUGH if self.typical._reliability() >= Reliability.DOUBLES else 1.0

    def at_log_odds(self, odds: Iterable[float]) -> Values:
        pairs = zip(self.domains.items(), odds, strict=True)
        return {name: Scale(domain).at_log_odds(z) for (name, domain), z in pairs}

    def member(self, values: Values) -> Copula:
        named: dict[str, Any] = self.fixed | values
        return self.family(**named).rotated(self.rotation)

    def terms(self, values: Values) -> Floats:
        if self.typical._reliability() == Reliability.FAMILY:  # It is its parameters alone.
            named = self.fixed | values
            member = self.typical._with_values([named[name] for name in self.family.parameters])
        else:
            member = self.member(values)
        return member.pdf(*self.points, log=True, workers=self.workers)

    def at(self, points: Floats) -> "_Pairs":
        other = copy.copy(self)
        other.points = points
        return other

    def rank_effects(self, scores: Callable[[Likelihood], Floats]) -> Floats | None:
        """An observation raises by 1/n the rank of each one that is not below it."""
        if not self.ranked:
            return None
        size, step, effects = self.points.shape[1], 1e-6 * self.roughness**2, 0.0
        for margin, own in enumerate(self.points):
            variance, move = own * (1 - own), np.zeros_like(self.points)
            move[margin] = step * variance
            rise = scores(self.at(self.points + move)) - scores(self.at(self.points - move))
            slopes = rise / (2 * step * np.maximum(variance, 0.5 / size))
            # Next to the edge of a support, a moved point may have left it.
            slopes[~np.isfinite(slopes)] = 0
            order = np.argsort(-own)
            last = np.searchsorted(-own[order], -own, side="right") - 1
            effects = effects + np.cumsum(slopes[:, order], axis=1)[:, last] / size
        return np.asarray(effects)


def _lists_parameters(family: type[Copula]) -> bool:
    try:
        inspect.signature(family).bind(**family.parameters)
    except TypeError:
        return False
    return True


def _family(family: Family) -> type[Copula]:
    found: Any = family
    if isinstance(family, str):
        check_choice("family", family, tuple(FAMILIES))
        found = FAMILIES[family]
    if not (isinstance(found, type) and issubclass(found, Copula) and _lists_parameters(found)):
        raise TypeError(
            "family must be a class of copulas, such as Gumbel without parentheses, or one of your "
            f"own that lists its `parameters`; got {family!r}"
        )
    return found


def _points(u: Numbers, v: Numbers) -> Floats:
    """The complete pairs, as two rows."""
    aligned = align({"u": u, "v": v}, last_axis="observations")[1]
    u, v = (np.asarray(to_double(_INSIDE.check(*x))) for x in zip("uv", aligned, strict=True))
    if u.ndim != 1 or u.shape != v.shape:
        raise ValueError(
            f"u and v must be sequences of one length, got shapes {u.shape}, {v.shape}"
        )
    points = np.array([u, v])
    if (gaps := np.isnan(points)).any():
        points = points.compress(~gaps.any(axis=0), axis=1)
    if points.shape[1] < 2:
        raise ValueError(f"a fit needs at least 2 pairs without a gap, got {points.shape[1]}")
    for name, row in zip("uv", points, strict=True):
        if row.min() == row.max():
            raise ValueError(f"{name} does not vary, so it shows no dependence")
    return points


def _has_density(member: Copula) -> bool:
    """Whether the conditional cdf crosses each of the member's curves without a jump."""
    sides = Point.of(0.4 + np.array([-1e-9, 1e-9]))
    jumps = (
        np.diff(member._conditionals(sides, v, False)[0]) for v in member._kinks(Point.of(0.4))
    )
    return not any(jump > 1e-4 for jump in jumps)


def _climb(pairs: _Pairs, sample: _Pairs) -> tuple[Mapping[str, Scale], Peak]:
    """Start from the member that suits the sample best, among a grid of them."""
    count = min(7, max(2, int(_SCANNED_MEMBERS ** (1 / max(len(pairs.domains), 1)))))
    odds = np.linspace(-3, 3, count) + _OFF_CENTRE
    start = max(
        map(pairs.at_log_odds, itertools.product(odds, repeat=len(pairs.domains))), key=sample
    )
    scales = scales_at(sample, start, _LEAST_PER_PAIR * sample.points.shape[1])
    if sample.points.size < pairs.points.size:
        start = approach(sample, scales, start)
    return scales, maximize(pairs, scales, start)


def _search(pairs: _Pairs) -> tuple[Mapping[str, Scale], Peak]:
    size = pairs.points.shape[1]
    thinned = pairs.points[:, :: math.ceil(size / _SCANNED_PAIRS)].copy()
    scales, peak = _climb(pairs, pairs.at(thinned))
    if (peak.boundary or not peak.converged) and size > _SCANNED_PAIRS:
        # The sample may have led onto a plateau, or past the edge of a support.
        again = _climb(pairs, pairs)
        if again[1].height > peak.height:
            return again
    return scales, peak


def _fit(pairs: _Pairs) -> Fit:
    if pairs.typical._reliability() == Reliability.FAMILY:
        scales, peak = _search(pairs)
    else:
        # A formula may warn or fail on the way. Only what it does at the end is shown.
        with warnings.catch_warnings(action="ignore", category=PrecisionWarning):
            scales, peak = _search(pairs)
        if peak.height < math.inf:
            pairs.terms(peak.values)
    peak = peak._replace(converged=peak.converged and peak.height > -math.inf)
    return Fit(pairs.member(peak.values), pairs, scales, peak, pairs.points.shape[1])


def _title(pairs: _Pairs) -> str:
    return pairs.family.__name__ + f" rotated by {pairs.rotation}" * bool(pairs.rotation)


def _with_density(pairs: _Pairs) -> _Pairs:
    if not _has_density(pairs.typical):
        raise ValueError(
            f"{pairs.family.__name__} has mass on a curve, and so no likelihood: match a rank "
            "correlation instead, with from_kendall"
        )
    return pairs


@isolated
def copula(
    family: Family,
    u: Numbers,
    v: Numbers,
    *,
    rotation: Literal[0, 90, 180, 270] = 0,
    ranked: bool = True,
    workers: int | None = None,
    **fixed: Numbers,
) -> Fit:
    """Fit a family of copulas by maximum likelihood. No datum is clipped, and no parameter capped.

    Parameters
    ----------
    family : subclass of Copula, or str
        Any family with a density, or its name in commands, such as "student_t". One of your own
        must list its `parameters`.
    u, v : array_like
        Pairs in (0, 1), usually from `pseudo_observations`. They are matched by label if both have
        labels. Pairs with a gap are left out.
    rotation : {0, 90, 180, 270}
        As for `Copula.rotated`.
    ranked : bool
        Whether the margins were estimated, which widens errors and intervals. False says that the
        margins are known.
    workers : int, optional
        The most threads to use.
    **fixed : float
        Parameters to hold at a value.

    Returns
    -------
    Fit
        The fitted copula, with standard errors and intervals.

    Warns
    -----
    FitWarning
        If the maximum is on a boundary, or was not found.

    References
    ----------
    C. Genest, K. Ghoudi and L.-P. Rivest, "A semiparametric estimation procedure of dependence
    parameters in multivariate families of distributions", Biometrika 82 (1995), 543-552.

    Examples
    --------
    >>> from fastail.copulas import StudentT
    >>> u, v = fastail.fit.pseudo_observations(StudentT(0.6, 4).sample(5000, rng=0)).T
    >>> fit = fastail.fit.copula(StudentT, u, v)
    >>> fit.parameters, fit.interval("df")
    ({'rho': 0.588656, 'df': 4.17606}, (3.59111, 4.94281))
    >>> list(fastail.fit.copula(StudentT, u, v, df=4).parameters)
    ['rho']
    """
    kind = _family(family)
    for name in fixed.keys() - kind.parameters.keys():
        known = ", ".join(kind.parameters) or "none"
        raise TypeError(f"{kind.__name__} has no parameter {name!r}; it has {known}")
    held = {name: kind.parameters[name].scalar(name, x) for name, x in fixed.items()}
    pairs = _Pairs(kind, held, rotation, _points(u, v), ranked, workers)
    return report(_fit(_with_density(pairs)), _title(pairs))


@isolated
def select_copula(
    u: Numbers,
    v: Numbers,
    families: Iterable[Family] | None = None,
    *,
    ranked: bool = True,
    workers: int | None = None,
) -> list[Fit]:
    """Fit several families, each in all its distinct rotations, and rank them by AIC.

    Parameters
    ----------
    u, v : array_like
        As for `copula`.
    families : sequence of subclasses of Copula or of their names, optional
        By default every family of the package that has a density, except the slow `SkewNormal`.
    ranked, workers
        As for `copula`.

    Returns
    -------
    list of Fit
        The best first. Any that did not converge come last. A rotation that does not suit the data
        ends on the boundary of independence, which `Fit.boundary` shows.

    Warns
    -----
    FitWarning
        If the fit with the least AIC did not converge.

    Examples
    --------
    >>> from fastail.copulas import Clayton, Gumbel, Normal
    >>> u, v = Gumbel(2).survival().sample(2000, rng=0).T
    >>> fastail.fit.select_copula(u, v, [Normal, Gumbel, Clayton])[0].model
    Gumbel(theta=2.001285).survival()
    """
    points = _points(u, v)
    chosen = [families] if isinstance(families, str | type) else families
    kinds = dict.fromkeys(map(_family, FAMILIES if chosen is None else chosen))
    if not kinds:
        raise ValueError("families must hold at least one family")
    fits = {}
    for kind in kinds:
        typical = _Pairs(kind, {}, 0, points, ranked, workers).typical
        if chosen is None and not (typical._cost < _DEAREST and _has_density(typical)):
            continue
        # The package's radially symmetric families have members of either sign.
        for rotation in (0,) if typical.survival() is typical else (0, 90, 180, 270):
            pairs = _Pairs(kind, {}, rotation, points, ranked, workers)
            fits[_fit(_with_density(pairs))] = _title(pairs)
    if not (leader := min(fits, key=lambda fit: fit.aic)).converged:
        report(leader, fits[leader])
    return sorted(fits, key=lambda fit: (not fit.converged, fit.aic))
