"""European options on the best or worst of three lognormal assets.

Run as ``python examples/three_asset_options.py``. The strike may be an array.
"""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import fastail

SIGNS = {"call": 1, "put": -1, "best": 1, "worst": -1}


class Market(NamedTuple):
    spot: np.ndarray
    volatility: np.ndarray
    correlation: np.ndarray
    """Three by three. No two assets may move exactly alike."""
    rate: float
    dividend_yield: ArrayLike = 0.0


def _all_positive(mean: list[ArrayLike], covariance: np.ndarray) -> ArrayLike:
    """The probability that three jointly normal variables are all positive."""
    deviation = np.sqrt(np.diag(covariance))
    rho = np.clip(covariance / np.outer(deviation, deviation), -1, 1)
    limits = (m / d for m, d in zip(mean, deviation, strict=True))
    return fastail.tvn_cdf(*limits, rho[0, 1], rho[0, 2], rho[1, 2])


def rainbow_option(
    kind: Literal["call", "put"],
    basket: Literal["best", "worst"],
    market: Market,
    strike: ArrayLike,
    expiry: float,
) -> ArrayLike:
    """The price of a call or put on the greatest or least of the three prices at expiry."""
    sign, order = SIGNS[kind], SIGNS[basket]
    covariance = expiry * market.correlation * np.outer(market.volatility, market.volatility)
    forward = market.spot * np.exp((market.rate - market.dividend_yield) * expiry)
    log_price = np.log(forward) - np.diag(covariance) / 2

    # Asset i is delivered if it ends in the money and leads the other two: three linear forms of
    # the log prices are positive. With that asset as numeraire, their means shift.
    price = 0.0
    for i, own in enumerate(np.eye(3)):
        forms = np.array([sign * own, *(order * (own - np.delete(np.eye(3), i, axis=0)))])
        for amount, shift in (forward[i], covariance[i]), (-np.asarray(strike), 0):
            in_money, *leads = forms @ (log_price + shift)
            mean = [in_money - sign * np.log(strike), *leads]
            price = price + amount * _all_positive(mean, forms @ covariance @ forms.T)
    return sign * np.exp(-market.rate * expiry) * price


def main() -> None:
    market = Market(
        spot=np.array([100.0, 105.0, 95.0]),
        volatility=np.array([0.25, 0.35, 0.2]),
        correlation=np.array([[1, 0.5, -0.3], [0.5, 1, 0.1], [-0.3, 0.1, 1]]),
        rate=0.04,
    )
    strikes = np.array([50, 80, 100, 125, 200, 400])
    print(f"{'strike':14}" + "".join(f"{strike:12}" for strike in strikes))
    for kind in "call", "put":
        for basket in "best", "worst":
            prices = rainbow_option(kind, basket, market, strikes, expiry=1)
            print(f"{kind:4} on {basket:6}" + "".join(f"{price:12.6g}" for price in prices))


if __name__ == "__main__":
    main()
