/* Clayton's copula in depths, from which Joe, BB1, BB7 and the generalized Clayton are built too.

   With m and M the smaller and larger of u and v, rise = log(1 + w) / theta, where
   w = (m / M)^theta (1 - M^theta). No power overflows, and theta -> 0 needs no separate case. */
#ifndef FASTAIL_FAMILIES_POWERS_H
#define FASTAIL_FAMILIES_POWERS_H

#include "depths.h"

typedef struct {
    chance high, ratio, low; /* M^theta, (m / M)^theta and m^theta */
    real w;
} powers;

INLINE powers powers_from(chance high, chance ratio)
{
    chance low = {mul(high.p, ratio.p), add(high.q, mul(high.p, ratio.q))};
    return (powers){high, ratio, low, on_edges(is_zero(high.q), ZERO, mul(ratio.p, high.q))};
}

INLINE powers powers_of(depths d, vec theta)
{
    return powers_from(from_depth(times(theta, d.least)), from_depth(times(theta, d.gap)));
}

INLINE real clayton_rise(powers p, vec theta) { return divided(real_log1p(p.w), theta); }

/* -log(1 - product) / theta, which is also least - log(1 + w) / theta. */
INLINE real lift_from(real product, real least, real w, vec theta)
{
    mask small = less(product, CONSTANT(0.5));
    real drop = divided(real_log1p(choose(small, negated(product), w)), theta);
    return sub(choose(small, ZERO, least), drop);
}

INLINE real clayton_lift(depths d, powers p, vec theta)
{
    return lift_from(mul(p.high.q, p.low.q), d.least, p.w, theta);
}

/* The density is (1 + theta) exp(-this) / M. */
INLINE real clayton_fall(depths d, real rise, vec theta)
{
    return add(rise, times(theta, add(d.gap, add(rise, rise))));
}

/* For a family in which V is U where either parameter is infinite. */
OUTLINE vec limit_of_either(const vec *parameters)
{
    return where(eq(vmax(parameters[0], parameters[1]), INF), 1, NOT_A_NUMBER);
}

#endif
