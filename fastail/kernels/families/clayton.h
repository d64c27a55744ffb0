/* Clayton: C = max(u^-theta + v^-theta - 1, 0)^(-1/theta), theta >= -1.

   With m and M the smaller and larger of u and v, C = m exp(-rise), where
   rise = log(1 + w) / theta and w = (m / M)^theta (1 - M^theta). No power overflows, and
   theta -> 0 needs no separate case. */
#ifndef FASTAIL_FAMILIES_CLAYTON_H
#define FASTAIL_FAMILIES_CLAYTON_H

#include "extreme_value.h"

static const family *clayton_limit(const double *parameters)
{
    return limit_at(parameters[0], -1, 0, INFINITY);
}

/* From least = min(x, y) and gap = x - y. */
static inline wide clayton_w(wide least, wide gap, double theta)
{
    if (least.m == 0)
        return ZERO;
    return mul(decay(times(theta, magnitude(gap))), decayed(times(theta, least)));
}

/* 1 + w = (m^k + M^k - 1) / m^k for k = -theta > 0, next to the curve on which it vanishes. */
static double clayton_remainder(point low, point high, double k)
{
    twofold power = twofold_exp(twofold_mul(exactly(k), point_log(low)), 0);
    twofold sum = twofold_add(power, twofold_expm1(twofold_mul(exactly(k), point_log(high))));
    return sum.high > TWOFOLD_NOISE * power.high ? sum.high / power.high : 0;
}

static wide clayton_rise(point u, point v, wide gap, double theta)
{
    point low = gap.m > 0 ? u : v, high = gap.m > 0 ? v : u;
    wide w = clayton_w(depth(high), gap, theta);
    double remainder = 1 + narrow(w);
    if (remainder < 0.5) {
        double ulps_lost = (4 / -theta - low.log_p) / fabs(remainder);
        if (ulps_lost > 1000 && remainder > -1e-9 && is_double(u) && is_double(v))
            remainder = clayton_remainder(low, high, -theta);
        return remainder > 0 ? divided(widen(log(remainder)), theta) : ENDLESS;
    }
    return divided(wide_log1p(w), theta);
}

/* log(C / (u v)) = -log(1 - (1 - u^theta)(1 - v^theta)) / theta, or min(x, y) - rise. */
static wide clayton_lift(wide x, wide y, wide rise, double theta)
{
    wide product = mul(decayed(times(theta, x)), decayed(times(theta, y)));
    return narrow(product) < 0.5 ? divided(wide_log1p(negated(product)), -theta)
                                 : sub(smaller(x, y), rise);
}

/* The density times max(u, v). */
static inline wide clayton_scaled_pdf(wide gap, wide rise, double theta)
{
    wide exponent = add(rise, times(theta, add(magnitude(gap), times(2, rise))));
    return times(1 + theta, decay(exponent));
}

FORMULA(clayton_cdf)
{
    return cdf_from_rise(u, v, clayton_rise(u, v, depth_gap(u, v), parameters[0]));
}

/* For theta < 0, u_bar v_bar + C - u v cancels as theta -> -1. Regrouped in a = 1 - u^k,
   alpha = 1 - u^(1-k), their twins for v and S = C^k, each term has the factor 1 - k, and
   the last takes away at most about half. */
FORMULA(clayton_sf)
{
    double theta = parameters[0], k = -theta;
    wide x = depth(u), y = depth(v), rise = clayton_rise(u, v, depth_gap(u, v), theta);
    if (isinf(rise.m))
        return difference(flipped(u), v);
    wide lift = clayton_lift(x, y, rise, theta);
    if (theta > 0)
        return sf_from_lift(u, v, cdf_from_rise(u, v, rise), lift);
    wide a = decayed(times(k, x)), b = decayed(times(k, y));
    chance alpha = from_depth(times(1 - k, x)), beta = from_depth(times(1 - k, y));
    wide s = decay(times(k, add(larger(x, y), rise)));
    wide gained = add(add(mul(b, alpha.q), mul(a, beta.q)), mul3(s, alpha.q, beta.q));
    return sub(gained, mul(mul3(s, alpha.p, beta.p), decayed(times(k - 1, lift))));
}

FORMULA(clayton_above_below)
{
    wide gap = depth_gap(u, v);
    return mul(v.p, decayed(excess_of(gap, clayton_rise(u, v, gap, parameters[0]))));
}

FORMULA(clayton_pdf)
{
    wide gap = depth_gap(u, v), rise = clayton_rise(u, v, gap, parameters[0]);
    if (isinf(rise.m))
        return ZERO;
    if (u.p.m == 0 && v.p.m == 0)
        return ENDLESS;
    return over(clayton_scaled_pdf(gap, rise, parameters[0]), larger(u.p, v.p));
}

/* (C / v)^(1 + theta) */
TWO_SIDED_FORMULA(clayton_conditional)
{
    double theta = parameters[0];
    wide gap = depth_gap(u, v);
    return from_depth(times(1 + theta, excess_of(gap, clayton_rise(u, v, gap, theta))));
}

/* u^-theta = 1 + v^-theta (w^(-theta / (1 + theta)) - 1) */
TWO_SIDED_FORMULA(clayton_quantile)
{
    double theta = parameters[0];
    wide z = times(theta / (1 + theta), depth(u)), power = times(theta, depth(v));
    wide growth = mul(decay(negated(power)), wide_expm1(z));
    if (narrow(growth) > -0.5)
        return from_depth(divided(wide_log1p(growth), theta));
    wide sum = add(decayed(negated(power)), decay(negated(add(power, z))));
    return from_depth(widen(wide_log(sum) / theta));
}

static const family CLAYTON = {
    .name = "clayton",
    .limit = clayton_limit,
    .cdf = clayton_cdf,
    .sf = clayton_sf,
    .above_below = clayton_above_below,
    .pdf = clayton_pdf,
    .conditional = clayton_conditional,
    .quantile = clayton_quantile,
};

#endif
