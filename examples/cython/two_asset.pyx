"""A two-asset correlation call: it pays max(S2 - K2, 0) at expiry, provided that S1 > K1.

Prints the correlation, the price, and the price's derivative in the correlation. There is
nothing to link:

    cythonize -i two_asset.pyx && python -c "import two_asset; two_asset.main()"
"""

from libc.math cimport exp, log, sqrt

from fastail.capi cimport bvn_cdf, bvn_cdf_dh


cdef struct Asset:
    double spot, strike, volatility


cdef double score(Asset asset, double rate, double expiry) noexcept nogil:
    """The standard normal score below which the asset ends in the money."""
    cdef double spread = asset.volatility * sqrt(expiry)
    return (log(asset.spot / asset.strike) + rate * expiry) / spread - spread / 2


cdef (double, double) call(
    Asset trigger, Asset paid, double rate, double expiry, double rho
) noexcept nogil:
    cdef double h = score(trigger, rate, expiry), k = score(paid, rate, expiry)
    cdef double spread = paid.volatility * sqrt(expiry)
    cdef double strike = paid.strike * exp(-rate * expiry)
    cdef double h_paid = h + rho * spread, k_paid = k + spread

    # In the derivative the two densities cancel, which leaves the shift of h.
    return (
        paid.spot * bvn_cdf(h_paid, k_paid, rho) - strike * bvn_cdf(h, k, rho),
        paid.spot * spread * bvn_cdf_dh(h_paid, k_paid, rho),
    )


def main():
    cdef Asset trigger = Asset(100, 110, 0.25), paid = Asset(80, 85, 0.35)
    cdef double rho, price, sensitivity
    for rho in (-0.9, -0.5, 0.0, 0.5, 0.9):
        with nogil:
            price, sensitivity = call(trigger, paid, 0.03, 1.5, rho)
        print(f"{rho:4.1f} {price:.12g} {sensitivity:.12g}")
