"""A two-asset correlation call: it pays max(S2 - K2, 0) at expiry, provided that S1 > K1.

Prints the correlation, the price, and the price's derivative in the correlation. An asset is
(spot, strike, volatility).
"""

import numpy as np
from numba import njit, prange

import fastail


@njit(cache=True)
def score(asset, rate, expiry):
    """The standard normal score below which the asset ends in the money."""
    spot, strike, volatility = asset
    spread = volatility * np.sqrt(expiry)
    return (np.log(spot / strike) + rate * expiry) / spread - spread / 2


@njit(cache=True, parallel=True)
def calls(trigger, paid, rate, expiry, correlations):
    h, k = score(trigger, rate, expiry), score(paid, rate, expiry)
    spot, strike, volatility = paid
    spread = volatility * np.sqrt(expiry)
    discounted = strike * np.exp(-rate * expiry)
    prices, sensitivities = np.empty_like(correlations), np.empty_like(correlations)
    for i in prange(correlations.size):
        rho = correlations[i]
        h_paid, k_paid = h + rho * spread, k + spread
        asset_leg = spot * fastail.bvn_cdf(h_paid, k_paid, rho)
        prices[i] = asset_leg - discounted * fastail.bvn_cdf(h, k, rho)
        # In the derivative the two densities cancel, which leaves the shift of h.
        slope, _, _ = fastail.bvn_cdf_grad(h_paid, k_paid, rho)
        sensitivities[i] = spot * spread * slope
    return prices, sensitivities


if __name__ == "__main__":
    correlations = np.array([-0.9, -0.5, 0.0, 0.5, 0.9])
    quotes = calls((100.0, 110.0, 0.25), (80.0, 85.0, 0.35), 0.03, 1.5, correlations)
    for rho, price, sensitivity in zip(correlations, *quotes, strict=True):
        print(f"{rho:4.1f} {price:.12g} {sensitivity:.12g}")
