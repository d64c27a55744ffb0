/* Gumbel: C = exp(-l), l = (x^theta + y^theta)^(1/theta) = max(x, y) exp(bend), theta >= 1.

   The worst known error:
   9.9e-14  gumbel_copula_conditional_cdf(1.5858732313455158e-275, 0.8966180149191435, 2.4954106741994293) */
#define FAMILY gumbel
#include "depths.h"
#include "inverses.h"

typedef struct { depths d; real stretch, bend, rise; } pieces;

INLINE pieces pieces_at(point u, point v, vec theta)
{
    depths d = depths_of(u, v);
    real stretch = stretch_of(d), bend = bend_of(stretch, theta);
    return (pieces){d, stretch, bend, mul(most_of(d), real_expm1(bend))};
}

FLAT_FORMULA(cdf)
{
    pieces g = pieces_at(u, v, parameters[0]);
    return cdf_from_rise(g.d, g.rise);
}

FORMULA(sf)
{
    depths d = depths_of(u, v);
    real most = most_of(d), total = add(d.least, most);
    chance kept = from_depth(shortfall_of(over(d.least, most), stretch_of(d), ZERO, parameters[0]));
    real lift = mul(total, kept.q);
    return add(mul(u.q, v.q), mul3(u.p, v.p, real_expm1(lift)));
}

FORMULA(above_below)
{
    pieces g = pieces_at(u, v, parameters[0]);
    return above_below_from_rise(v, g.d, g.rise);
}

FORMULA(pdf)
{
    pieces g = pieces_at(u, v, parameters[0]);
    real tilt = real_like(parameters[0] - 1.0, u.p), l = add(most_of(g.d), g.rise);
    real power = decay(add(g.rise, mul(tilt, add(g.stretch, add(g.bend, g.bend)))));
    return with_peaked_corners(u, v, g.d, mul(power, over(add(l, tilt), mul(l, g.d.high))));
}

/* (C / v) (y / l)^(theta - 1) */
CHANCE(conditional)
{
    pieces g = pieces_at(u, v, parameters[0]);
    real log_l_over_y = add(g.bend, choose(g.d.u_is_lower, g.stretch, ZERO));
    real fall = add(excess_of(g.d, g.rise), times(parameters[0] - 1.0, log_l_over_y));
    return chance_on_edges(on_edge(v), flipped(v), from_depth(fall));
}

/* z = log(l / y) solves (theta - 1) z + y (exp(z) - 1) = -log w. */
CHANCE(quantile)
{
    real y = depth(v);
    root r = solve(real_like(parameters[0] - 1.0, y), ONE, y, depth(u), false);
    real x = mul3(y, add(ONE, r.growth), share_of_norm(r.z, parameters[0]));
    return chance_on_edges(on_edge(v), v, from_depth(x));
}

static vec limit(const vec *parameters) { return limit_at(parameters[0], NOT_A_NUMBER, 1, INF); }

FAMILY_TABLE = {
    .domain = {{1, INF}},
    .limit = limit,
    .cdf = cdf,
    .cdf_stays_plain = true,
    .sf = sf,
    .above_below = above_below,
    .pdf = pdf,
    .conditional = conditional,
    .quantile = quantile,
};

#define PUBLIC_PARAMETERS 1
#include "register.h"
