/* Kernels of the elementary functions and the univariate normal.

   Worst known errors, from tools/worst_errors.py, which has found none in the logarithm:
       2.0e-16  vector_exp(-18.6313818)
       2.1e-16  vector_expm1(-0.72971445)
       2.6e-16  mills_ratio(9.299846)
       2.3e-16  normal_cdf(-17.1687065)
       1.6e-16  normal_ppf_log(-1.00223004)
*/
#include "quantile.h"

INLINE vec vector_exp(vec x) { return vexp(x); }
INLINE vec vector_expm1(vec x) { return vexpm1(x); }
INLINE vec vector_log(vec x) { return vlog(x); }
INLINE vec vector_log1p(vec x) { return vlog1p(x); }

INLINE vec mills_ratio(vec x) { return where(ge(x, 0), SQRT_2PI * mills(x), NOT_A_NUMBER); }
INLINE vec normal_cdf(vec x) { return scaled_value(normal_tail(dd_of(-x))); }

INLINE vec normal_logcdf(vec x)
{
    /* For x > 0 it is log(hi + lo) of the complement, which is log hi + lo/hi. */
    scaled small = smaller_tail(dd_of(x));
    dd rest = ordered_sum(splat(1), -scaled_value(small));
    return scaled_log(scaled_where(gt(x, 0), (scaled){rest.hi, dd_of(-rest.lo / rest.hi)}, small));
}

OUTLINE dd quantile(vec p, bool is_log, bool refined)
{
    mask refine = lt(0, refined);
    return is_log ? normal_quantile_of_log(p, refine) : normal_quantile(p, refine);
}

/* The rounded quantile is the unrefined one, which is cheap; the low part makes up the rest. */
OUTLINE vec shortfall(vec p, bool is_log)
{
    dd x = quantile(p, is_log, true);
    vec rounded = quantile(p, is_log, false).hi;
    return where(lt(vabs(rounded), INF), (x.hi - rounded) + x.lo, x.lo);
}

INLINE vec normal_ppf(vec p) { return quantile(p, false, false).hi; }
INLINE vec normal_ppf_log(vec log_p) { return quantile(log_p, true, false).hi; }
INLINE vec normal_ppf_low(vec p) { return shortfall(p, false); }
INLINE vec normal_ppf_log_low(vec log_p) { return shortfall(log_p, true); }

#define KERNELS "normal.def"
#include "export.h"
