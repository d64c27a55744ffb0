"""The default probability and asset correlation, from counts of defaults by period."""

import math

import numpy as np
from scipy import special

from fastail import latent
from fastail._conventions import (
    COUNT,
    PROBABILITY,
    DomainError,
    Numbers,
    align,
    isolated,
    to_double,
)
from fastail._numerics import Floats

from ._likelihood import Likelihood, Values, maximize, scales_at
from ._result import Fit, report

_CORRELATIONS = (0.003, 0.03, 0.15, 0.5, 0.9)


class _Defaults(Likelihood):
    """Periods that each draw the common factor anew."""

    def __init__(self, defaults: Floats, obligors: Floats) -> None:
        self.domains = {"p": PROBABILITY, "asset_correlation": PROBABILITY}
        self.counts, self.repeats = np.unique([defaults, obligors], axis=1, return_counts=True)

    def terms(self, values: Values) -> Floats:
        defaults, obligors = self.counts
        model = latent.vasicek(obligors, values["p"], values["asset_correlation"])
        return self.repeats * model.pmf(defaults, log=True)


def _counts(defaults: Numbers, obligors: Numbers) -> tuple[Floats, Floats]:
    """Those of the periods that have obligors and no gap."""
    named = {"defaults": defaults, "obligors": obligors}
    aligned = zip(named, align(named, last_axis="observations")[1], strict=True)
    k, n = (np.asarray(to_double(COUNT.check(*x))) for x in aligned)
    if k.ndim != 1 or n.shape not in ((), k.shape):
        raise ValueError(
            "defaults must have a count for each period, and obligors the same or one for all; "
            f"got shapes {k.shape} and {n.shape}"
        )
    n = np.broadcast_to(n, k.shape)
    for period in np.flatnonzero(k > n):
        requirement = f"must be at most obligors = {n[period]:.0f}"
        raise DomainError("defaults", requirement, int(k[period]), (int(period),))
    used = (n > 0) & ~np.isnan(k)
    if not (n[used] > 1).any():
        raise ValueError("a correlation needs at least one period with 2 obligors or more")
    return k[used], n[used]


@isolated
def vasicek(defaults: Numbers, obligors: Numbers) -> Fit:
    """Fit the one-factor normal model of credit risk to counts of defaults.

    The likelihood is that of the exact counts, so periods without a default count like any other.
    Periods are taken to be independent.

    Parameters
    ----------
    defaults : array_like
        The number of defaults in each period. Periods with a gap are left out.
    obligors : array_like
        The number at risk: one for each period, or one for all.

    Returns
    -------
    Fit
        Its parameters are "p" and "asset_correlation". Its model is a `fastail.latent.vasicek`
        for the obligors of the periods that were used, or for their one number.

    Warns
    -----
    FitWarning
        If the maximum is on a boundary: counts that vary no more than binomial ones have an asset
        correlation of 0.

    References
    ----------
    M. Gordy and E. Heitfield, "Estimating default correlations from short panels of credit rating
    performance data", Federal Reserve Board (2002).

    Examples
    --------
    >>> fit = fastail.fit.vasicek([3, 0, 11, 2, 5, 1, 0, 7], 500)
    >>> fit.parameters
    {'p': 0.00750111, 'asset_correlation': 0.119624}
    """
    k, n = _counts(defaults, obligors)
    likelihood = _Defaults(k, n)
    # The second rate is the likelier one where a few periods hold most of the defaults.
    rates = (k + 0.5 / k.size) / (n + 1 / k.size)
    scores = special.ndtri((k + 0.5) / (n + 1))
    guesses = [{"p": float(rates.mean()), "asset_correlation": x} for x in _CORRELATIONS]
    guesses += [
        {"p": float(special.ndtr(scores.mean() * math.sqrt(1 - x))), "asset_correlation": x}
        for x in _CORRELATIONS
    ]
    start = max(guesses, key=likelihood)
    scales = scales_at(likelihood, start, -math.inf)
    if (k == 0).all() or (k == n).all():  # Then every correlation does as well as any other.
        peak = maximize(likelihood, scales, start, {"p": float(k[0] > 0), "asset_correlation": 0.0})
        peak = peak._replace(boundary=tuple(scales))
    else:
        peak = maximize(likelihood, scales, start)
    size = n[0] if n.min() == n.max() else n
    model = latent.vasicek(size, peak.values["p"], peak.values["asset_correlation"])
    return report(Fit(model, likelihood, scales, peak, k.size), "the Vasicek model")
