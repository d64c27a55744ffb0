/* Kernels of the bivariate normal: P(X <= h, Y <= k) is the orthant at (-h, -k). */
#include "density.h"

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

#define KERNELS "bvn.def"
#include "export.h"
