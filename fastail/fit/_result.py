"""A fitted model, with its standard errors and intervals."""

import functools
import math
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
from scipy import special

from fastail._conventions import Domain, check_choice, isolated, warn_precision
from fastail._numerics import Floats, scalar_root

from ._likelihood import Likelihood, Peak, Surface, maximize
from ._scales import FARTHEST, NEAR_AN_END, Scale

CONFIDENCE = Domain(0, 1, "()")


class FitWarning(UserWarning):
    """An estimate is on a boundary or did not converge, or a matrix is no correlation matrix.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore", category=fastail.fit.FitWarning):
    ...     fastail.fit.vasicek([5, 5, 5, 5], 500).boundary
    ('asset_correlation',)
    """

    __module__ = "fastail.fit"


def warn(message: str) -> None:
    warn_precision(message, FitWarning)


class Fit:
    """A model fitted by maximum likelihood, as `copula` and `vasicek` return it.

    Attributes
    ----------
    model : Copula or EventSum
        The model at the estimates.
    parameters : dict
        The estimates by name. Parameters that were fixed are only in `model`.
    log_likelihood : float
        Infinite if it grows without bound, as for data that are perfectly dependent.
    observations : int
        How many pairs or periods were used.
    rotation : int
        That of a copula, in degrees.
    boundary : tuple of str
        The parameters whose estimate is an end of their range.
    converged : bool
        If False, the other attributes describe the best point found, which is no maximum.

    Examples
    --------
    >>> fit = fastail.fit.vasicek([3, 0, 11, 2, 5, 1, 0, 7], 500)
    >>> fit.parameters["p"], fit.boundary, fit.converged
    (0.00750111, (), True)
    """

    model: Any
    parameters: dict[str, float]
    log_likelihood: float
    observations: int
    rotation: Literal[0, 90, 180, 270]
    boundary: tuple[str, ...]
    converged: bool

    def __init__(
        self, model: Any, likelihood: Likelihood, scales: Mapping[str, Scale], peak: Peak, size: int
    ) -> None:
        self.model, self.observations = model, size
        self.parameters = {name: peak.values[name] for name in scales}
        self.log_likelihood = peak.height
        self.rotation = likelihood.rotation
        self.boundary, self.converged = peak.boundary, peak.converged
        self._likelihood, self._scales = likelihood, scales

    @property
    def aic(self) -> float:
        """Akaike's criterion: twice the number of estimates, less twice the log likelihood."""
        return 2 * len(self.parameters) - 2 * self.log_likelihood

    @property
    def standard_errors(self) -> dict[str, float]:
        """By name. They are NaN on a boundary, where `interval` still holds."""
        return {name: self._spreads.get(name, (math.nan,))[0] for name in self.parameters}

    @functools.cached_property
    @isolated
    def _spreads(self) -> dict[str, tuple[float, float]]:
        """Each standard error, and its ratio to the one that the curvature alone gives."""
        held = {name: self.parameters[name] for name in self.boundary}
        surface = Surface(self._likelihood, self._scales, held)
        if not (surface.scales and self.converged and math.isfinite(self.log_likelihood)):
            return {}
        x = np.array([s.coordinate(self.parameters[name]) for name, s in surface.scales.items()])
        shape, moves = surface.shape(x), np.diag(surface.steps)
        if np.linalg.eigvalsh(shape.curvature)[0] <= 0:
            return {}
        sides = [(surface.values(x + move), surface.values(x - move)) for move in moves]

        def scores(likelihood: Likelihood) -> Floats:
            rises = [likelihood.terms(up) - likelihood.terms(down) for up, down in sides]
            return np.array(rises) / (2 * surface.steps[:, None])

        inverse = np.linalg.inv(shape.curvature)
        plain = variances = np.diag(inverse)
        if (effects := self._likelihood.rank_effects(scores)) is not None:
            influence = inverse @ (scores(self._likelihood) + effects)
            variances = influence.var(axis=1) * influence.shape[1]
        spreads = {}
        for i, (name, (up, down)) in enumerate(zip(surface.scales, sides, strict=True)):
            rate = abs(up[name] - down[name]) / (2 * surface.steps[i])
            spreads[name] = float(rate * np.sqrt(variances[i])), math.sqrt(variances[i] / plain[i])
        return spreads

    @isolated
    def interval(self, name: str, confidence: float = 0.95) -> tuple[float, float]:
        """Return a confidence interval for one parameter, from its profile likelihood.

        It stays in the parameter's range and need not be symmetric. For a copula, the allowed fall
        of the likelihood grows as the variance does when the margins have been ranked.

        Parameters
        ----------
        name : str
            One of `parameters`.
        confidence : float
            The share of samples in which the interval should hold the true value.

        Returns
        -------
        low, high : float
            NaN if the fit did not converge.

        Examples
        --------
        >>> fastail.fit.vasicek([3, 0, 11, 2, 5, 1, 0, 7], 500).interval("asset_correlation")
        (0.0226906, 0.442118)
        """
        check_choice("name", name, tuple(self.parameters))
        reach = -special.ndtri((1 - CONFIDENCE.scalar("confidence", confidence)) / 2)
        if not self.converged:
            return math.nan, math.nan
        if self.log_likelihood == math.inf:
            value = self.parameters[name] if name in self.boundary else math.nan
            return value, value
        error, inflation = self._spreads.get(name, (math.inf, 1.0))
        low, high = (self._limit(name, side, reach * inflation, reach * error) for side in (-1, 1))
        return low, high

    def _limit(self, name: str, side: int, reach: float, guess: float) -> float:
        """Where the root of twice the profile's fall is `reach`, about `guess` from the peak."""
        scale, estimate = self._scales[name], self.parameters[name]
        end, nearby = scale.ends[side > 0], dict(self.parameters)
        inner = scale.log_odds(estimate)
        if name in self.boundary and side * inner > 0:
            return end

        @functools.cache
        def excess(z: float) -> float:
            peak = maximize(self._likelihood, self._scales, nearby, {name: scale.at_log_odds(z)})
            if math.isfinite(peak.height):
                nearby.update(peak.values)
            return min(math.sqrt(2 * max(self.log_likelihood - peak.height, 0)), 1e3) - reach

        if name in self.boundary:
            step, outer = 1.0, -side * NEAR_AN_END
        else:
            step = min(abs(scale.log_odds(estimate + side * guess) - inner) * 1.05, 2)
            outer = inner + side * step
        while excess(outer) < 0:
            if side * outer > FARTHEST:
                return end
            step = min(2 * step + 1e-9, 8 if side * outer > 6 else 2)
            inner, outer = outer, outer + side * step
        return scale.at_log_odds(scalar_root(excess, inner, outer, atol=1e-6 * step + 1e-12))

    def __repr__(self) -> str:
        shown = [repr(self.model), f"log_likelihood={self.log_likelihood:.6g}"]
        shown += [f"boundary={self.boundary}"] * bool(self.boundary)
        shown += ["converged=False"] * (not self.converged)
        return f"Fit({', '.join(shown)})"


def report(fit: Fit, what: str) -> Fit:
    """Warn of a fit that is no ordinary maximum."""
    if not fit.converged:
        warn(f"the fit of {what} did not converge: the best point found is {fit.parameters}")
    elif fit.boundary:
        ends = " and ".join(f"{name} = {fit.parameters[name]:g}" for name in fit.boundary)
        warn(
            f"the likelihood of {what} is greatest on the boundary, at {ends}, where a standard "
            "error has no meaning: use the fit's interval()"
        )
    return fit
