/* BB7: the generator is (1 - (1 - t)^theta)^-delta - 1, theta >= 1, delta >= 0.
   In joe_shape.h, K is Clayton's copula with the parameter delta. */
#define FAMILY bb7
#include "joe_shape.h"

extern const family FAMILY_NAMED(clayton), FAMILY_NAMED(joe);

typedef struct {
    depths d, inner_d; /* of u_bar and v_bar, and of the arguments of K */
    powers p, inner_p;
    real inner_rise, k, w;
} pieces;

/* Beyond exp(-10000), M^theta is only a factor that cancels. It stops there, before its exponent
   grows too long to cancel exactly. */
INLINE pieces pieces_at(point u, point v, vec theta, vec delta)
{
    depths d = depths_of(flipped(u), flipped(v));
    powers p = powers_from(from_depth(smaller(times(theta, d.least), CONSTANT(1e4))),
                           from_depth(times(theta, d.gap)));
    real gap = real_log1p(share(mul(p.high.p, p.ratio.q), p.high.q));
    depths inner = {depth(flipped(p.low)), gap, invert(d.u_is_lower), p.high.q, p.low.q};
    powers inner_p = powers_of(inner, delta);
    real rise = clayton_rise(inner_p, delta);
    chance kept = from_depth(rise);
    real w = over(mul(p.high.q, kept.q), not_tiny(p.high.p));
    return (pieces){d, inner, p, inner_p, rise, mul(p.high.q, kept.p), w};
}

INLINE real rise_of(pieces b, vec theta) { return divided(real_log1p(b.w), theta); }

FORMULA(cdf)
{
    pieces b = pieces_at(u, v, parameters[0], parameters[1]);
    return joe_cdf(b.d, b.k, b.w, parameters[0]);
}

/* What is spared is the sf of K, over m^theta. */
FORMULA(sf)
{
    pieces b = pieces_at(u, v, parameters[0], parameters[1]);
    real gained = mul(b.k, decayed(clayton_lift(b.inner_d, b.inner_p, parameters[1])));
    return joe_sf(b.d, add(b.p.high.p, share(gained, not_tiny(b.p.low.p))), parameters[0]);
}

FORMULA(above_below)
{
    pieces b = pieces_at(u, v, parameters[0], parameters[1]);
    return joe_above_below(v, b.d, rise_of(b, parameters[0]));
}

/* The factor is theta S K_12 + (theta - 1) K_1 K_2, and K_1 K_2 = K K_12 / (1 + delta). */
FORMULA(pdf)
{
    vec theta = parameters[0], delta = parameters[1];
    pieces b = pieces_at(u, v, theta, delta);
    real s = mul(b.p.high.p, add(ONE, b.w));
    real factor = add(times(theta, times(1.0 + delta, s)), times(theta - 1.0, b.k));
    real fall =
        add(joe_fall(b.d, rise_of(b, theta), theta), clayton_fall(b.inner_d, b.inner_rise, delta));
    return with_peaked_corners(u, v, b.d,
                               mul(decay(fall), over(factor, mul(b.d.high, b.inner_d.high))));
}

/* (v_bar / (1 - C))^(theta - 1) K_2 */
CHANCE(conditional)
{
    vec theta = parameters[0], delta = parameters[1];
    pieces b = pieces_at(u, v, theta, delta);
    return from_depth(add(times(theta - 1.0, joe_excess(b.d, rise_of(b, theta))),
                          times(1.0 + delta, excess_of(b.inner_d, b.inner_rise))));
}

/* The root is (1 - v_bar^theta) / K - 1. */
CHANCE(quantile)
{
    vec theta = parameters[0], delta = parameters[1];
    chance power = from_depth(times(theta, depth(flipped(v))));
    real excess = real_log1p(joe_root(u, power.p, real_like(delta + 1.0 / theta, u.p), theta));
    real growth =
        mul(real_expm1(times(delta, excess)), real_exp(times(delta, depth(flipped(power)))));
    return chance_on_edges(on_edge(v), v,
                           joe_point(from_depth(divided(real_log1p(growth), delta)), theta));
}

static vec as_joe(const vec *parameters)
{
    return where(eq(parameters[1], 0), parameters[0], NOT_A_NUMBER);
}

static vec as_clayton(const vec *parameters)
{
    return where(eq(parameters[0], 1), parameters[1], NOT_A_NUMBER);
}

FAMILY_TABLE = {
    .domain = {{1, INF}, {0, INF}},
    .limit = limit_of_either,
    .reductions = {{&FAMILY_NAMED(joe), as_joe}, {&FAMILY_NAMED(clayton), as_clayton}},
    .cdf = cdf,
    .sf = sf,
    .above_below = above_below,
    .pdf = pdf,
    .conditional = conditional,
    .quantile = quantile,
};

#include "register.h"
