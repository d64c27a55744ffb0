/* Galambos: lift = (x^-theta + y^-theta)^(-1/theta) = min(x, y) exp(-bend), theta >= 0.
   With l = x + y - lift, C = exp(-l). */
#define FAMILY galambos
#include "depths.h"

typedef struct { depths d; real stretch, bend, rise, lift; } pieces;

INLINE pieces pieces_at(point u, point v, vec theta)
{
    depths d = depths_of(u, v);
    real stretch = stretch_of(d), bend = bend_of(stretch, theta);
    chance lifted = from_depth(bend);
    return (pieces){d, stretch, bend, mul(d.least, lifted.q), mul(d.least, lifted.p)};
}

FORMULA(cdf)
{
    pieces g = pieces_at(u, v, parameters[0]);
    return cdf_from_rise(g.d, g.rise);
}

FORMULA(sf)
{
    pieces g = pieces_at(u, v, parameters[0]);
    return sf_from_lift(u, v, cdf_from_rise(g.d, g.rise), g.lift);
}

FORMULA(above_below)
{
    pieces g = pieces_at(u, v, parameters[0]);
    return above_below_from_rise(v, g.d, g.rise);
}

/* C / (u v) times (l_x l_y - l_xy). Each slope of l is 1 less a power of lift / x or lift / y. */
FORMULA(pdf)
{
    vec theta = parameters[0];
    pieces g = pieces_at(u, v, theta);
    real tilt = real_like(1.0 + theta, u.p);
    real slopes = mul(decayed(mul(tilt, g.bend)), decayed(mul(tilt, add(g.bend, g.stretch))));
    real power = decay(add(g.bend, times(theta, add(g.stretch, add(g.bend, g.bend)))));
    real sum = add(slopes, over(mul(tilt, power), most_of(g.d)));
    return with_peaked_corners(u, v, g.d, over(mul(decay(g.rise), sum), g.d.high));
}

CHANCE(conditional)
{
    pieces g = pieces_at(u, v, parameters[0]);
    real slack = times(1.0 + parameters[0], add(g.bend, choose(g.d.u_is_lower, ZERO, g.stretch)));
    chance h = both_of(from_depth(excess_of(g.d, g.rise)), flipped(from_depth(slack)));
    return chance_on_edges(on_edge(v), flipped(v), h);
}

static vec limit(const vec *parameters) { return limit_at(parameters[0], NOT_A_NUMBER, 0, INF); }

FAMILY_TABLE = {
    .domain = {{0, INF}},
    .limit = limit,
    .cdf = cdf,
    .sf = sf,
    .above_below = above_below,
    .pdf = pdf,
    .conditional = conditional,
};

#include "register.h"
