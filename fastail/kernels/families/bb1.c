/* BB1: C = (1 + l)^(-1/theta), l = (X^delta + Y^delta)^(1/delta), where X = u^-theta - 1 and Y is
   its twin for v; theta >= 0, delta >= 1. It is Gumbel's l inside Clayton's copula. */
#define FAMILY bb1
#include "inverses.h"
#include "powers.h"

extern const family FAMILY_NAMED(clayton), FAMILY_NAMED(gumbel);

typedef struct {
    depths d;
    powers p;
    real stretch, bend; /* log(X / Y) and log(l / X), for X >= Y */
    real growth, rise;  /* (1 + l) / (1 + X) - 1, and its log1p over theta */
} pieces;

INLINE pieces pieces_at(point u, point v, vec theta, vec delta)
{
    depths d = depths_of(u, v);
    powers p = powers_of(d, theta);
    real stretch = add(times(theta, d.gap), real_log1p(share(mul(p.high.p, p.ratio.q), p.high.q)));
    real bend = bend_of(stretch, delta), growth = mul(p.low.q, real_expm1(bend));
    return (pieces){d, p, stretch, bend, growth, divided(real_log1p(growth), theta)};
}

FORMULA(cdf)
{
    pieces b = pieces_at(u, v, parameters[0], parameters[1]);
    return cdf_from_rise(b.d, b.rise);
}

/* exp(theta lift) - 1 = (X Y + X + Y - l) / (1 + l). For a large Y, the lift is least - rise. */
FORMULA(sf)
{
    pieces b = pieces_at(u, v, parameters[0], parameters[1]);
    real r = decay(b.stretch);
    real lost = mul(add(ONE, r), decayed(shortfall_of(r, b.stretch, ZERO, parameters[1])));
    mask large = less(b.p.high.p, CONSTANT(0.1));
    real y = choose(large, ZERO, over(b.p.high.q, b.p.high.p));
    real lift =
        divided(real_log1p(over(mul(b.p.low.q, add(y, lost)), add(ONE, b.growth))), parameters[0]);
    return sf_from_lift(u, v, cdf_from_rise(b.d, b.rise),
                        choose(large, sub(b.d.least, b.rise), lift));
}

FORMULA(above_below)
{
    pieces b = pieces_at(u, v, parameters[0], parameters[1]);
    return above_below_from_rise(v, b.d, b.rise);
}

/* Clayton's density times (X Y / l^2)^(delta - 1), with theta (delta - 1) (1 + l) / l added to
   its factor 1 + theta. */
FORMULA(pdf)
{
    vec theta = parameters[0], tilt = parameters[1] - 1.0;
    pieces b = pieces_at(u, v, theta, parameters[1]);
    real fall =
        add(clayton_fall(b.d, b.rise, theta), times(tilt, add(b.stretch, add(b.bend, b.bend))));
    real twist = over(times(theta, times(tilt, add(ONE, b.growth))), add(b.p.low.q, b.growth));
    real factor = over(add(real_like(1.0 + theta, u.p), twist), b.d.high);
    return with_peaked_corners(u, v, b.d, mul(decay(fall), factor));
}

/* (C / v)^(1 + theta) (Y / l)^(delta - 1) */
CHANCE(conditional)
{
    pieces b = pieces_at(u, v, parameters[0], parameters[1]);
    real log_l_over_y = add(b.bend, choose(b.d.u_is_lower, b.stretch, ZERO));
    return from_depth(add(times(1.0 + parameters[0], excess_of(b.d, b.rise)),
                          times(parameters[1] - 1.0, log_l_over_y)));
}

/* z = log(l / Y) solves the equation of inverses.h. */
CHANCE(quantile)
{
    real theta = real_like(parameters[0], u.p);
    chance power = from_depth(mul(theta, depth(v)));
    root r = solve(real_like(parameters[1] - 1.0, theta), over(add(ONE, theta), theta), power.q,
                   depth(u), true);
    real x = mul3(over(power.q, not_tiny(power.p)), add(ONE, r.growth),
                  share_of_norm(r.z, parameters[1]));
    return chance_on_edges(on_edge(v), v, from_depth(over(real_log1p(x), theta)));
}

static vec as_gumbel(const vec *parameters)
{
    return where(eq(parameters[0], 0), parameters[1], NOT_A_NUMBER);
}

static vec as_clayton(const vec *parameters)
{
    return where(eq(parameters[1], 1), parameters[0], NOT_A_NUMBER);
}

FAMILY_TABLE = {
    .domain = {{0, INF}, {1, INF}},
    .limit = limit_of_either,
    .reductions = {{&FAMILY_NAMED(gumbel), as_gumbel}, {&FAMILY_NAMED(clayton), as_clayton}},
    .cdf = cdf,
    .sf = sf,
    .above_below = above_below,
    .pdf = pdf,
    .conditional = conditional,
    .quantile = quantile,
};

#include "register.h"
