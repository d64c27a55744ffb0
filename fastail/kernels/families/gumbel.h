/* Gumbel: l = (x^theta + y^theta)^(1/theta), theta >= 1. */
#include "extreme_value.h"

static const family *gumbel_limit(const double *parameters)
{
    return limit_at(parameters[0], NAN, 1, INFINITY);
}

static inline wide gumbel_rise(depths d) { return mul(d.most, wide_expm1(d.bend)); }

FORMULA(gumbel_cdf) { return cdf_from_rise(u, v, gumbel_rise(depths_of(u, v, parameters[0]))); }

/* With r = least / most, theta log((x + y) / l) = theta log(1 + r) - log(1 + r^theta).
   That cancels as theta -> 1, so it is split into two terms that each vanish there. */
FORMULA(gumbel_sf)
{
    double theta = parameters[0];
    depths d = depths_of(u, v, theta);
    wide r = over(d.least, d.most), fall = widen((theta - 1) * fabs(d.log_ratio));
    wide rest = over(mul(r, decayed(fall)), add(ONE, mul(r, decay(fall))));
    wide shortfall = divided(add(times(theta - 1, wide_log1p(r)), wide_log1p(rest)), theta);
    wide lift = mul(add(d.least, d.most), decayed(shortfall));
    return sf_from_lift(u, v, cdf_from_rise(u, v, gumbel_rise(d)), lift);
}

FORMULA(gumbel_above_below)
{
    depths d = depths_of(u, v, parameters[0]);
    return mul(v.p, decayed(excess_of(d.gap, gumbel_rise(d))));
}

FORMULA(gumbel_pdf)
{
    if (on_edge(u) || on_edge(v))
        return pdf_on_edge(u, v);
    double tilt = parameters[0] - 1;
    depths d = depths_of(u, v, parameters[0]);
    wide rise = gumbel_rise(d);
    wide power = wide_exp(-narrow(rise) - tilt * (fabs(d.log_ratio) + 2 * narrow(d.bend)));
    return over(mul(power, add(ONE, over(widen(tilt), add(d.most, rise)))), larger(u.p, v.p));
}

/* (C / v) (y / l)^(theta - 1) */
TWO_SIDED_FORMULA(gumbel_conditional)
{
    if (on_edge(v))
        return chance_of(flipped(v));
    depths d = depths_of(u, v, parameters[0]);
    wide log_l_over_y = add(d.bend, positive_part(widen(d.log_ratio)));
    return from_depth(
        add(excess_of(d.gap, gumbel_rise(d)), times(parameters[0] - 1, log_l_over_y)));
}

/* z = log(l / y) solves y expm1(z) + (theta - 1) z = -log w. The left side is convex, so
   Newton's method descends to the root from either term's bound. */
TWO_SIDED_FORMULA(gumbel_quantile)
{
    if (on_edge(v))
        return chance_of(v);
    double theta = parameters[0];
    wide y = depth(v), target = depth(u), tilt = widen(theta - 1);
    wide z = smaller(over(target, add(y, tilt)), wide_log1p(over(target, y)));
    for (int n = 0; n < 100; n++) {
        wide excess = mul(y, wide_expm1(z));
        wide step = over(sub(add(excess, mul(tilt, z)), target), add(add(excess, y), tilt));
        z = sub(z, step);
        if (narrow(over(step, z)) < 1e-10)
            break;
    }
    double log_x_over_y = narrow(z) + wide_log(decayed(times(theta, z))) / theta;
    return from_depth(mul(y, wide_exp(log_x_over_y)));
}

static const family GUMBEL = {
    .name = "gumbel",
    .limit = gumbel_limit,
    .cdf = gumbel_cdf,
    .sf = gumbel_sf,
    .above_below = gumbel_above_below,
    .pdf = gumbel_pdf,
    .conditional = gumbel_conditional,
    .quantile = gumbel_quantile,
};
