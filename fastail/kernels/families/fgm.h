/* Farlie-Gumbel-Morgenstern: C = u v (1 + alpha u_bar v_bar).

   Each formula is expanded in 1 + alpha and 1 - alpha, so that no term is negative. */
#include "frechet.h"

static wide fgm_signed_cdf(point u, point v, double alpha)
{
    wide either = add(u.p, mul(u.q, v.p)); /* 1 - u_bar v_bar */
    return mul3(u.p, v.p, add(either, times(1 + alpha, mul(u.q, v.q))));
}

FORMULA(fgm_cdf) { return fgm_signed_cdf(u, v, parameters[0]); }
FORMULA(fgm_above_below) { return fgm_signed_cdf(flipped(u), v, -parameters[0]); }

/* The density at (0, v). */
static inline wide fgm_rim(point v, double alpha)
{
    return add(times(1 + alpha, v.q), times(1 - alpha, v.p));
}

FORMULA(fgm_pdf)
{
    return add(mul(u.q, fgm_rim(v, parameters[0])), mul(u.p, fgm_rim(v, -parameters[0])));
}

TWO_SIDED_FORMULA(fgm_conditional)
{
    return (chance){mul(u.p, add(u.p, mul(u.q, fgm_rim(v, parameters[0])))),
                    mul(u.q, add(u.q, mul(u.p, fgm_rim(v, -parameters[0]))))};
}

/* The root of u (u + (1 - u) rim) = w. */
static wide fgm_lower_quantile(point w, point v, double alpha)
{
    wide rim = fgm_rim(v, alpha), other = fgm_rim(v, -alpha);
    wide square = add(mul3(w.q, rim, rim), mul3(w.p, other, other));
    return over(times(2, w.p), add(rim, wide_sqrt(square)));
}

TWO_SIDED_FORMULA(fgm_quantile)
{
    return (chance){fgm_lower_quantile(u, v, parameters[0]),
                    fgm_lower_quantile(flipped(u), v, -parameters[0])};
}

static const family FGM = {
    .name = "fgm",
    .cdf = fgm_cdf,
    .above_below = fgm_above_below,
    .pdf = fgm_pdf,
    .conditional = fgm_conditional,
    .quantile = fgm_quantile,
};
