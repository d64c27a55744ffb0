/* Kernels of the elementary functions and the univariate normal. */
#include "quantile.h"

INLINE vec vector_exp(vec x) { return vexp(x); }
INLINE vec vector_expm1(vec x) { return vexpm1(x); }
INLINE vec vector_log(vec x) { return vlog(x); }
INLINE vec vector_log1p(vec x) { return vlog1p(x); }

INLINE vec mills_ratio(vec x) { return where(ge(x, 0), SQRT_2PI * mills(x), NOT_A_NUMBER); }
INLINE vec normal_cdf(vec x) { return scaled_value(normal_tail(dd_of(-x))); }

INLINE vec normal_logcdf(vec x)
{
    scaled small = smaller_tail(dd_of(x));
    return where(gt(x, 0), vlog1p(-scaled_value(small)), scaled_log(small));
}

/* The rounded quantile is the unrefined one, which is cheap; the low part makes up the rest. */
INLINE mask never(void) { return lt(1, 0); }
INLINE vec shortfall(dd x, vec rounded)
{
    return where(lt(vabs(rounded), INF), (x.hi - rounded) + x.lo, x.lo);
}

INLINE vec normal_ppf(vec p) { return normal_quantile(p, never()).hi; }
INLINE vec normal_ppf_log(vec log_p) { return normal_quantile_of_log(log_p, never()).hi; }

INLINE vec normal_ppf_low(vec p)
{
    return shortfall(normal_quantile(p, invert(never())), normal_ppf(p));
}

INLINE vec normal_ppf_log_low(vec log_p)
{
    return shortfall(normal_quantile_of_log(log_p, invert(never())), normal_ppf_log(log_p));
}

#define KERNELS "normal.def"
#include "export.h"
