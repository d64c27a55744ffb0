// Times one call per point of the bivariate normal cdf: fastail's, or with -DQUANTLIB, QuantLib's.
// With -DFIXED_RHO, QuantLib's object is built once, outside the timed loop.

#include <cstdio>
#include <ctime>
#include <filesystem>
#include <fstream>
#include <vector>

#ifdef QUANTLIB
#include <ql/math/distributions/bivariatenormaldistribution.hpp>
using We04DP = QuantLib::BivariateCumulativeNormalDistributionWe04DP;
#else
#include <fastail.h>
#endif

int main(int, char **argv)
{
    const std::size_t n = std::filesystem::file_size(argv[1]) / (3 * sizeof(double));
    std::vector<double> points(3 * n);
    std::ifstream(argv[1], std::ios::binary)
        .read(reinterpret_cast<char *>(points.data()), 3 * n * sizeof(double));
    const double *h = &points[0], *k = &points[n], *rho = &points[2 * n];

#if defined(FIXED_RHO)
    const We04DP fixed(rho[0]);
    auto cdf = [&](double x, double y, double) { return fixed(x, y); };
#elif defined(QUANTLIB)
    auto cdf = [](double x, double y, double r) { return We04DP(r)(x, y); };
#else
    auto cdf = fastail_bvn_cdf;
#endif

    double sum = 0;
    const std::clock_t start = std::clock();
    for (std::size_t i = 0; i < n; i++)
        sum += cdf(h[i], k[i], rho[i]);
    std::printf("%g %.17g\n", double(std::clock() - start) / CLOCKS_PER_SEC, sum / n);
}
