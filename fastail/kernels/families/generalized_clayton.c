/* Generalized Clayton: C = u^(1-c) K(u^c, v), where K is Clayton's copula with
   theta = 1 / gamma0, and c = gamma0 / (gamma0 + gamma1). */
#define FAMILY generalized_clayton
#include "exact_depths.h"
#include "inverses.h"
#include "powers.h"

extern const family FAMILY_NAMED(clayton);

typedef struct {
    vec theta;
    chance c;
    real x, spare; /* the depths of u^c and u^(1-c) */
    depths d;      /* of u^c and v, without `low` and `high` */
    powers p;
    real rise; /* of K */
} pieces;

INLINE pieces pieces_at(point u, point v, const vec *gamma)
{
    dd total = exact_sum(gamma[0], gamma[1]);
    vec theta = 1.0 / gamma[0];
    chance c = from_odds(real_like(gamma[0], u.p), real_like(gamma[1], u.p));
    real whole = depth(u), x = mul(c.p, whole), y = depth(v);
    real gap = weighted_gap(dd_divide(dd_of(gamma[0]), total), u, x, splat(1), v, y, 1.0 + theta);
    depths d = {.least = smaller(x, y), .gap = magnitude(gap), .u_is_lower = is_positive(gap)};
    powers p = powers_of(d, theta);
    return (pieces){theta, c, x, mul(c.q, whole), d, p, clayton_rise(p, theta)};
}

/* -log(K / u^c) */
INLINE real excess_over_u(pieces k) { return add(choose(k.d.u_is_lower, ZERO, k.d.gap), k.rise); }

INLINE real cdf_of(pieces k, point u) { return mul(u.p, decay(excess_over_u(k))); }

FORMULA(cdf) { return cdf_of(pieces_at(u, v, parameters), u); }

FORMULA(sf)
{
    pieces k = pieces_at(u, v, parameters);
    return sf_from_lift(u, v, cdf_of(k, u), clayton_lift(k.d, k.p, k.theta));
}

FORMULA(above_below)
{
    pieces k = pieces_at(u, v, parameters);
    return mul(v.p, decayed(add(k.spare, excess_of(k.d, k.rise))));
}

/* (1 - c) K_v / u^c + c K_uv */
FORMULA(pdf)
{
    pieces k = pieces_at(u, v, parameters);
    real own = decay(sub(times(1.0 + k.theta, excess_of(k.d, k.rise)), k.x));
    real joint = times(1.0 + k.theta, decay(sub(clayton_fall(k.d, k.rise, k.theta), k.d.least)));
    real inside = add(mul(k.c.q, own), mul(k.c.p, joint));
    return on_edges(is_zero(u.p), choose(is_zero(v.p), ENDLESS, ZERO), inside);
}

CHANCE(conditional)
{
    pieces k = pieces_at(u, v, parameters);
    return from_depth(add(k.spare, times(1.0 + k.theta, excess_of(k.d, k.rise))));
}

/* z = x / (gamma0 + gamma1) solves the equation of inverses.h. */
CHANCE(quantile)
{
    real power = not_tiny(decay(divided(depth(v), parameters[0])));
    root r = solve(real_like(parameters[1], u.p), real_like(1.0 + parameters[0], u.p), power,
                   depth(u), true);
    return from_depth(times(parameters[0] + parameters[1], r.z));
}

/* The same with U and V exchanged. */

FORMULA(transposed_above_below)
{
    pieces k = pieces_at(v, u, parameters);
    return mul(v.p, decayed(excess_over_u(k)));
}

CHANCE(transposed_conditional)
{
    pieces k = pieces_at(v, u, parameters);
    chance own = from_depth(excess_over_u(k));
    chance joint = from_depth(times(1.0 + k.theta, excess_over_u(k)));
    return (chance){add(mul(k.c.q, own.p), mul(k.c.p, joint.p)),
                    add(mul(k.c.q, own.q), mul(k.c.p, joint.q))};
}

static vec as_clayton(const vec *gamma)
{
    return where(eq(gamma[1], 0), 1.0 / gamma[0], NOT_A_NUMBER);
}

FAMILY_TABLE = {
    .domain = {{1e-300, 1e300}, {0, 1e300}},
    .reductions = {{&FAMILY_NAMED(clayton), as_clayton}},
    .cdf = cdf,
    .sf = sf,
    .above_below = above_below,
    .transposed_above_below = transposed_above_below,
    .pdf = pdf,
    .conditional = conditional,
    .transposed_conditional = transposed_conditional,
    .quantile = quantile,
};

#include "register.h"
