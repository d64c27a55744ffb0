/* The cdfs of the Gumbel, Clayton and Frank copulas on doubles. The formulas are those of
   families/, which serves logarithms, points beyond the range of doubles and all else.
   m and M are the smaller and the larger of u and v. */
#include "elementary.h"

#define NEGLIGIBLE 0x1p-60 /* below this, log1p(z) and expm1(z) round to z */

/* u + v - 1, with relative accuracy where it is small. */
INLINE vec overlap(vec m, vec M) { return where(lt(M, 0.5), (M - 0.5) + (m - 0.5), (M - 1.0) + m); }

/* Puts in the edges, Frechet's bounds, and NaN for bad input. */
INLINE vec finished(vec cdf, vec u, vec v, mask valid, mask comonotone)
{
    vec m = vmin(u, v), M = vmax(u, v);
    valid = both(valid, both(both(ge(u, 0), le(u, 1)), both(ge(v, 0), le(v, 1))));
    cdf = vmin(m, vmax(overlap(m, M), cdf));
    return where(valid, where(either(comonotone, either(eq(m, 0), eq(M, 1))), m, cdf), NOT_A_NUMBER);
}

INLINE vec gumbel_cdf(vec u, vec v, vec theta)
{
    vec m = vmin(u, v), x = -vlog(m), y = -vlog(vmax(u, v));
    vec bend = vlog1p(vexp(theta * vlog(y / x))) / theta;
    return finished(m * vexp(-x * vexpm1(bend)), u, v, ge(theta, 1), eq(theta, INF));
}

/* For theta < 0 the result is NaN, too, at the few points so near the curve on which the cdf
   reaches 0 that they need the double-double powers of families/clayton.h. */
INLINE vec clayton_cdf(vec u, vec v, vec theta)
{
    vec m = vmin(u, v), power = where(lt(vabs(theta), 1e-100), 1e-100, theta);
    dd low = precise_log(m), high = precise_log(vmax(u, v));
    vec w = -vexp(power * ((low.hi - high.hi) + (low.lo - high.lo))) * vexpm1(power * high.hi);
    vec cdf = m * vexp(-vlog1p(vmax(w, -1)) / power);
    mask delicate = both(both(lt(w, -0.5), gt(w, -1 - 1e-9)),
                         gt(4.0 + power * low.hi, -1000.0 * power * vabs(1.0 + w)));
    return finished(cdf, u, v, unless(ge(theta, -1), delicate), eq(theta, INF));
}

/* (1 - exp(-theta s)) / theta */
INLINE vec frank_e(vec s, vec theta, vec reciprocal)
{
    return where(lt(theta * s, NEGLIGIBLE), s, -vexpm1(-theta * s) * reciprocal);
}

/* log1p(exp(lead) K) / |theta|, where beyond lead = 64 the logarithm is lead + log K. */
INLINE vec frank_cdf(vec u, vec v, vec signed_theta)
{
    mask positive = gt(signed_theta, 0);
    vec m = vmin(u, v), M = vmax(u, v), theta = vabs(signed_theta), reciprocal = 1.0 / theta;
    vec high = frank_e(M, theta, reciprocal), fall = vexp(-theta * where(positive, M - m, M));
    vec share = high / vfma(fall, frank_e(1.0 - M, theta, reciprocal), high);
    vec reach = where(positive, m, overlap(m, M)), lead = theta * reach;
    vec linear = vexp(vmin(lead, 64)) * frank_e(m, theta, reciprocal) * share, z = theta * linear;
    vec cdf = where(lt(z, NEGLIGIBLE), linear, vlog1p(z) * reciprocal);
    cdf = where(gt(lead, 64), reach + (cdf - 64.0 * reciprocal), cdf);
    cdf = where(eq(signed_theta, -INF), 0, cdf);
    return finished(cdf, u, v, is_number(theta), eq(signed_theta, INF));
}

#define KERNELS "copulas.def"
#include "export.h"
