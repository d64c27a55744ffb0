/* Farlie-Gumbel-Morgenstern: C = u v (1 + alpha u_bar v_bar).

   Each formula is expanded in 1 + alpha and 1 - alpha, so that no term is negative. */
#define FAMILY fgm
#include "family.h"

INLINE real signed_cdf(point u, point v, vec alpha)
{
    real any_below = add(u.p, mul(u.q, v.p)); /* 1 - u_bar v_bar */
    return mul3(u.p, v.p, add(any_below, times(1.0 + alpha, mul(u.q, v.q))));
}

FORMULA(cdf) { return signed_cdf(u, v, parameters[0]); }
FORMULA(above_below) { return signed_cdf(flipped(u), v, -parameters[0]); }

/* The density at (0, v). */
INLINE real rim(point v, vec alpha)
{
    return add(times(1.0 + alpha, v.q), times(1.0 - alpha, v.p));
}

FORMULA(pdf) { return add(mul(u.q, rim(v, parameters[0])), mul(u.p, rim(v, -parameters[0]))); }

CHANCE(conditional)
{
    return (chance){mul(u.p, add(u.p, mul(u.q, rim(v, parameters[0])))),
                    mul(u.q, add(u.q, mul(u.p, rim(v, -parameters[0]))))};
}

/* The root of u (u + (1 - u) rim) = w, and its twin for the complements. */
CHANCE(quantile)
{
    real first = rim(v, parameters[0]), last = rim(v, -parameters[0]);
    real root = real_sqrt(add(mul3(u.q, first, first), mul3(u.p, last, last)));
    return (chance){over(add(u.p, u.p), add(first, root)), over(add(u.q, u.q), add(last, root))};
}

FAMILY_TABLE = {
    .domain = {{-1, 1}},
    .cdf = cdf,
    .above_below = above_below,
    .pdf = pdf,
    .conditional = conditional,
    .quantile = quantile,
};

#include "register.h"
