"""European options on two lognormal assets, with their sensitivity to the correlation.

Run as ``python examples/two_asset_options.py``. Every argument may be an array.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import fastail

SIGNS = {"call": 1, "put": -1}


class Asset(NamedTuple):
    spot: ArrayLike
    volatility: ArrayLike
    dividend_yield: ArrayLike = 0.0


class Valuation(NamedTuple):
    price: ArrayLike
    correlation_sensitivity: ArrayLike
    """The derivative of the price in the correlation."""


def _lognormal(asset: Asset, strike: ArrayLike, rate: ArrayLike, expiry: ArrayLike) -> tuple:
    """The asset's forward price, the deviation of its logarithm, and Black's d2."""
    forward = asset.spot * np.exp((rate - asset.dividend_yield) * expiry)
    deviation = asset.volatility * np.sqrt(expiry)
    return forward, deviation, np.log(forward / strike) / deviation - deviation / 2


def correlation_option(
    kind: str,
    trigger: Asset,
    payer: Asset,
    barrier: ArrayLike,
    strike: ArrayLike,
    rho: ArrayLike,
    rate: ArrayLike,
    expiry: ArrayLike,
) -> Valuation:
    """A call or put on `payer` that pays only if `trigger` ends above, or below, `barrier`."""
    sign, discount = SIGNS[kind], np.exp(-rate * expiry)
    _, _, x = _lognormal(trigger, barrier, rate, expiry)
    forward, deviation, y = _lognormal(payer, strike, rate, expiry)
    # With the paying asset as numeraire, both scores shift.
    shifted = sign * (x + rho * deviation), sign * (y + deviation)
    asset_leg = forward * fastail.bvn_cdf(*shifted, rho)
    cash_leg = strike * fastail.bvn_cdf(sign * x, sign * y, rho)
    # The two legs' derivatives in their third argument cancel, which leaves the shift's.
    sensitivity = forward * deviation * fastail.bvn_cdf_grad(*shifted, rho).dh
    return Valuation(discount * sign * (asset_leg - cash_leg), discount * sensitivity)


def rainbow_option(
    kind: str,
    basket: str,
    first: Asset,
    second: Asset,
    strike: ArrayLike,
    rho: ArrayLike,
    rate: ArrayLike,
    expiry: ArrayLike,
) -> Valuation:
    """A call or put on the "min" or "max" of two assets (Stulz, 1982), for |rho| < 1."""
    sign, order = SIGNS[kind], {"max": 1, "min": -1}[basket]
    discount = np.exp(-rate * expiry)
    one, two = (_lognormal(asset, strike, rate, expiry) for asset in (first, second))
    spread = np.sqrt((one[1] - two[1]) ** 2 + 2 * (1 - rho) * one[1] * two[1])

    # An asset is delivered if it ends in the money and is the basket's.
    asset_legs, points = 0.0, []
    for (forward, deviation, d2), (other_forward, other_deviation, _) in ((one, two), (two, one)):
        lead = np.log(forward / other_forward) / spread + spread / 2
        inner = np.clip((deviation - rho * other_deviation) / spread, -1, 1)
        points.append((sign * (d2 + deviation), order * lead, sign * order * inner))
        asset_legs = asset_legs + forward * fastail.bvn_cdf(*points[-1])

    x, y = sign * one[2], sign * two[2]
    exercised = fastail.bvn_cdf(x, y, rho)
    if sign == order:  # Either asset will do. Three disjoint orthants avoid a subtraction.
        exercised = exercised + fastail.bvn_cdf(x, -y, -rho) + fastail.bvn_cdf(-x, y, -rho)

    # The payoff's mixed derivative lives where the assets are equal, and dk is the density there.
    on_ridge = one[0] * fastail.bvn_cdf_grad(*points[0]).dk / spread
    sensitivity = -sign * order * one[1] * two[1] * on_ridge
    return Valuation(discount * sign * (asset_legs - strike * exercised), discount * sensitivity)


def main() -> None:
    first, second = Asset(100.0, 0.25, 0.01), Asset(105.0, 0.35)
    rho = np.array([-0.9, -0.5, 0.0, 0.5, 0.9])
    books = {
        "call on the min": rainbow_option("call", "min", first, second, 100, rho, 0.04, 1),
        "put on the max": rainbow_option("put", "max", first, second, 100, rho, 0.04, 1),
        "correlation call": correlation_option("call", first, second, 110, 100, rho, 0.04, 1),
    }
    print(f"{'option':18}{'rho':>6}{'price':>12}{'d price/d rho':>16}")
    for name, valuation in books.items():
        for r, price, sensitivity in zip(rho, *valuation, strict=True):
            print(f"{name:18}{r:6.1f}{price:12.6f}{sensitivity:16.6f}")


if __name__ == "__main__":
    main()
