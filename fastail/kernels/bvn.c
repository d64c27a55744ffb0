/* Kernels of the bivariate normal: P(X <= h, Y <= k) is the orthant at (-h, -k). */
#include "density.h"
#include "quantile.h"

INLINE vec bvn_sf(vec h, vec k, vec rho) { return orthant_value(dd_of(h), dd_of(k), rho); }
INLINE vec bvn_logsf(vec h, vec k, vec rho) { return orthant_log(dd_of(h), dd_of(k), rho); }
INLINE vec bvn_cdf(vec h, vec k, vec rho) { return bvn_sf(-h, -k, rho); }
INLINE vec bvn_logcdf(vec h, vec k, vec rho) { return bvn_logsf(-h, -k, rho); }

INLINE vec bvn_pdf(vec h, vec k, vec rho) { return scaled_value(density_of(h, k, rho)); }
INLINE vec bvn_logpdf(vec h, vec k, vec rho) { return scaled_log(density_of(h, k, rho)); }

INLINE vec bvn_cdf_dh(vec h, vec k, vec rho) { return orthant_slope(-h, -k, rho); }
INLINE vec bvn_cdf_dk(vec h, vec k, vec rho) { return orthant_slope(-k, -h, rho); }
INLINE vec bvn_cdf_drho(vec h, vec k, vec rho) { return bvn_pdf(h, k, rho); }
INLINE vec bvn_logcdf_dh(vec h, vec k, vec rho) { return orthant_log_gradient(-h, -k, rho).h; }
INLINE vec bvn_logcdf_dk(vec h, vec k, vec rho) { return orthant_log_gradient(-h, -k, rho).k; }
INLINE vec bvn_logcdf_drho(vec h, vec k, vec rho) { return orthant_log_gradient(-h, -k, rho).rho; }

INLINE vec bvn_cdf_split(vec h, vec h_low, vec k, vec k_low, vec rho)
{
    return orthant_value((dd){-h, -h_low}, (dd){-k, -k_low}, rho);
}

INLINE vec bvn_logcdf_split(vec h, vec h_low, vec k, vec k_low, vec rho)
{
    return orthant_log((dd){-h, -h_low}, (dd){-k, -k_low}, rho);
}

/* Near rho = -1 the copula magnifies the error of its quantiles by up to 40 / sqrt(1 - rho^2). */
INLINE dd copula_limit(vec u, vec rho) { return dd_negate(normal_quantile(u, lt(rho, -0.999))); }

INLINE vec normal_copula_cdf(vec u, vec v, vec rho)
{
    vec value = orthant_value(copula_limit(u, rho), copula_limit(v, rho), rho), bound = vmin(u, v);
    mask at_bound = both(is_number(value), either(eq(vmax(u, v), 1), eq(rho, 1)));
    return where(at_bound, bound, vmin(bound, value));
}

#define KERNELS "bvn.def"
#include "export.h"
