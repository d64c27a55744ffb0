// A two-asset correlation call: it pays max(S2 - K2, 0) at expiry, provided that S1 > K1.
// Prints the correlation, the price, and the price's derivative in the correlation.
//
//     c++ two_asset.cpp $(fastail config --cflags --libs) -o two_asset
//
// or, with the CMakeLists.txt beside it:
//
//     cmake -B build -Dfastail_DIR="$(fastail config --cmake-dir)" && cmake --build build

#include <cmath>
#include <cstdio>
#include <initializer_list>

#include <fastail.h>

struct Asset {
    double spot, strike, volatility;
};

struct Quote {
    double price, sensitivity;
};

// The standard normal score below which the asset ends in the money.
static double score(const Asset &asset, double rate, double expiry)
{
    const double spread = asset.volatility * std::sqrt(expiry);
    return (std::log(asset.spot / asset.strike) + rate * expiry) / spread - spread / 2;
}

static Quote call(const Asset &trigger, const Asset &paid, double rate, double expiry, double rho)
{
    const double h = score(trigger, rate, expiry), k = score(paid, rate, expiry);
    const double spread = paid.volatility * std::sqrt(expiry);
    const double strike = paid.strike * std::exp(-rate * expiry);
    const double h_paid = h + rho * spread, k_paid = k + spread;

    // In the derivative the two densities cancel, which leaves the shift of h.
    return {paid.spot * fastail_bvn_cdf(h_paid, k_paid, rho) - strike * fastail_bvn_cdf(h, k, rho),
            paid.spot * spread * fastail_bvn_cdf_dh(h_paid, k_paid, rho)};
}

int main()
{
    const Asset trigger{100, 110, 0.25}, paid{80, 85, 0.35};
    for (double rho : {-0.9, -0.5, 0.0, 0.5, 0.9}) {
        const Quote quote = call(trigger, paid, 0.03, 1.5, rho);
        std::printf("%4.1f %.12g %.12g\n", rho, quote.price, quote.sensitivity);
    }
}
