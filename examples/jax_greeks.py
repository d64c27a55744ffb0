"""The Greeks of a call on the lesser of two assets (Stulz, 1982), by JAX.

Run as ``python examples/jax_greeks.py``. Only the price is written out.
"""

import jax
import jax.numpy as jnp

from fastail.jax import bvn_cdf


def call_on_minimum(spot, rho, volatility, strike, rate, expiry):
    """`spot` and `volatility` have an entry for each asset."""
    forward, deviation = spot * jnp.exp(rate * expiry), volatility * jnp.sqrt(expiry)
    d2 = jnp.log(forward / strike) / deviation - deviation / 2
    spread = jnp.sqrt(deviation @ deviation - 2 * rho * deviation.prod())
    # Each asset is delivered if it ends in the money and below the other.
    lead = jnp.log(forward / forward[::-1]) / spread + spread / 2
    delivered = bvn_cdf(d2 + deviation, -lead, (rho * deviation[::-1] - deviation) / spread)
    return jnp.exp(-rate * expiry) * (forward @ delivered - strike * bvn_cdf(*d2, rho))


@jax.jit
def greeks(*contract):
    """The price, the two deltas, the matrix of gammas, and the sensitivity to the correlation."""
    price, (delta, by_rho) = jax.value_and_grad(call_on_minimum, (0, 1))(*contract)
    return price, delta, jax.hessian(call_on_minimum)(*contract), by_rho


def main() -> None:
    jax.config.update("jax_enable_x64", True)
    results = greeks(jnp.array([100.0, 105.0]), 0.4, jnp.array([0.25, 0.35]), 98.0, 0.04, 1.5)
    for name, result in zip(["price", "delta", "gamma", "d price/d rho"], results, strict=True):
        print(f"{name:14}" + "".join(f"{x:12.6f}" for x in result.ravel()))


if __name__ == "__main__":
    main()
