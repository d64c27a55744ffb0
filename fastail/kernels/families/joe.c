/* Joe: C = 1 - (a + b - a b)^(1/theta), a = u_bar^theta, b = v_bar^theta, theta >= 1.
   See joe_shape.h. */
#define FAMILY joe
#include "joe_shape.h"

FORMULA(cdf)
{
    depths d = depths_of(flipped(u), flipped(v));
    powers p = powers_of(d, parameters[0]);
    return joe_cdf(d, mul(p.high.q, p.low.q), p.w, parameters[0]);
}

FORMULA(sf)
{
    depths d = depths_of(flipped(u), flipped(v));
    return joe_sf(d, decay(times(parameters[0], d.least)), parameters[0]);
}

FORMULA(above_below)
{
    depths d = depths_of(flipped(u), flipped(v));
    return joe_above_below(v, d, clayton_rise(powers_of(d, parameters[0]), parameters[0]));
}

/* The factor is theta - 1 + S. */
FORMULA(pdf)
{
    vec theta = parameters[0];
    depths d = depths_of(flipped(u), flipped(v));
    powers p = powers_of(d, theta);
    real factor = add(real_like(theta - 1.0, u.p), mul(p.high.p, add(ONE, p.w)));
    return mul(decay(joe_fall(d, clayton_rise(p, theta), theta)), over(factor, d.high));
}

/* (1 - a) (v_bar / (1 - C))^(theta - 1) */
CHANCE(conditional)
{
    vec theta = parameters[0];
    depths d = depths_of(flipped(u), flipped(v));
    powers p = powers_of(d, theta);
    chance slope = from_depth(times(theta - 1.0, joe_excess(d, clayton_rise(p, theta))));
    return both_of(slope, flipped(choose_chance(d.u_is_lower, p.low, p.high)));
}

/* The root is a / (1 - a). */
CHANCE(quantile)
{
    vec theta = parameters[0];
    real power = decay(times(theta, depth(flipped(v))));
    real odds = joe_root(u, power, real_like(1.0 / theta, power), theta);
    return chance_on_edges(is_zero(v.q), v, joe_point(from_odds(ONE, odds), theta));
}

static vec limit(const vec *parameters) { return limit_at(parameters[0], NOT_A_NUMBER, 1, INF); }

FAMILY_TABLE = {
    .domain = {{1, INF}},
    .limit = limit,
    .cdf = cdf,
    .sf = sf,
    .above_below = above_below,
    .pdf = pdf,
    .conditional = conditional,
    .quantile = quantile,
};

#include "register.h"
