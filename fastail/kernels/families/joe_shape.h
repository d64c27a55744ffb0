/* What Joe and BB7 share. Both have 1 - C = S^(1/theta), where S = 1 - K, and K is a copula at
   1 - u_bar^theta and 1 - v_bar^theta: for Joe, the product.

   The depths are those of u_bar and v_bar. With M the larger of these, S = M^theta (1 + w), and
   1 - C = M exp(rise), where rise = log(1 + w) / theta. */
#ifndef FASTAIL_FAMILIES_JOE_SHAPE_H
#define FASTAIL_FAMILIES_JOE_SHAPE_H

#include "inverses.h"
#include "powers.h"

INLINE real joe_cdf(depths d, real k, real w, vec theta)
{
    return decayed(lift_from(k, d.least, w, theta));
}

/* u_bar + v_bar - (1 - C). `spared` is 1 - w (M / m)^theta. */
INLINE real joe_sf(depths d, real spared, vec theta)
{
    return mul(add(d.low, d.high),
               decayed(shortfall_of(over(d.low, d.high), d.gap, spared, theta)));
}

/* log((1 - C) / v_bar) */
INLINE real joe_excess(depths d, real rise) { return add(choose(d.u_is_lower, ZERO, d.gap), rise); }

INLINE real joe_above_below(point v, depths d, real rise)
{
    return mul(v.q, real_expm1(joe_excess(d, rise)));
}

/* The density is exp(-this) / M times a factor. */
INLINE real joe_fall(depths d, real rise, vec theta) { return clayton_fall(d, rise, theta - 1.0); }

/* The root of the quantile's equation, times v_bar^theta. `weight` is 1 / theta for Joe. */
INLINE real joe_root(point level, real power, real weight, vec theta)
{
    return mul(power, solve(real_like((theta - 1.0) / theta, power), weight, not_tiny(power),
                            depth(level), true)
                          .growth);
}

/* The u for which 1 - u_bar^theta is `inner`. */
INLINE point joe_point(chance inner, vec theta)
{
    return flipped(from_depth(divided(depth(flipped(inner)), theta)));
}

#endif
