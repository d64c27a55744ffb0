/* Generalized Clayton: C = u^(1-c) K(u^c, v), where K is Clayton's copula with
   theta = 1 / gamma0, and c = gamma0 / (gamma0 + gamma1). */
#include "clayton.h"

typedef struct {
    double theta, c, c_bar;
    wide x, y;  /* the depths of u^c and v */
    wide spare; /* the depth of u^(1-c) */
    wide gap;   /* x - y */
    wide rise;  /* of K */
} inner_clayton;

static inner_clayton inner_clayton_at(point u, point v, const double *gamma)
{
    twofold total = exact_sum(gamma[0], gamma[1]), c = twofold_over(exactly(gamma[0]), total);
    inner_clayton k = {.theta = 1 / gamma[0], .c = c.high, .c_bar = gamma[1] / total.high};
    k.x = times(k.c, depth(u));
    k.y = depth(v);
    k.spare = times(k.c_bar, depth(u));
    k.gap = weighted_gap(c, u, exactly(1), v, 1 + k.theta);
    k.rise = divided(wide_log1p(clayton_w(smaller(k.x, k.y), k.gap, k.theta)), k.theta);
    return k;
}

static inline wide inner_cdf(inner_clayton k, point u)
{
    return mul(u.p, decay(excess_of(negated(k.gap), k.rise)));
}

FORMULA(generalized_cdf) { return inner_cdf(inner_clayton_at(u, v, parameters), u); }

FORMULA(generalized_sf)
{
    inner_clayton k = inner_clayton_at(u, v, parameters);
    return sf_from_lift(u, v, inner_cdf(k, u), clayton_lift(k.x, k.y, k.rise, k.theta));
}

FORMULA(generalized_above_below)
{
    inner_clayton k = inner_clayton_at(u, v, parameters);
    return mul(v.p, decayed(add(k.spare, excess_of(k.gap, k.rise))));
}

/* (1 - c) K_v / u^c + c K_uv */
FORMULA(generalized_pdf)
{
    if (u.p.m == 0)
        return pdf_on_edge(u, v);
    inner_clayton k = inner_clayton_at(u, v, parameters);
    wide own = decay(sub(times(1 + k.theta, excess_of(k.gap, k.rise)), k.x));
    wide joint = over(clayton_scaled_pdf(k.gap, k.rise, k.theta), decay(smaller(k.x, k.y)));
    return add(times(k.c_bar, own), times(k.c, joint));
}

TWO_SIDED_FORMULA(generalized_conditional)
{
    inner_clayton k = inner_clayton_at(u, v, parameters);
    return from_depth(add(k.spare, times(1 + k.theta, excess_of(k.gap, k.rise))));
}

static const family GENERALIZED_CLAYTON = {
    .name = "generalized_clayton",
    .cdf = generalized_cdf,
    .sf = generalized_sf,
    .above_below = generalized_above_below,
    .pdf = generalized_pdf,
    .conditional = generalized_conditional,
};

/* The same with U and V exchanged. */

FORMULA(transposed_cdf) { return generalized_cdf(v, u, parameters); }
FORMULA(transposed_sf) { return generalized_sf(v, u, parameters); }
FORMULA(transposed_pdf) { return generalized_pdf(v, u, parameters); }

FORMULA(transposed_above_below)
{
    inner_clayton k = inner_clayton_at(v, u, parameters);
    return mul(v.p, decayed(excess_of(negated(k.gap), k.rise)));
}

TWO_SIDED_FORMULA(transposed_conditional)
{
    inner_clayton k = inner_clayton_at(v, u, parameters);
    wide excess = excess_of(negated(k.gap), k.rise);
    chance own = from_depth(excess), joint = from_depth(times(1 + k.theta, excess));
    return (chance){add(times(k.c_bar, own.p), times(k.c, joint.p)),
                    add(times(k.c_bar, own.q), times(k.c, joint.q))};
}

static const family GENERALIZED_CLAYTON_TRANSPOSED = {
    .name = "generalized_clayton_transposed",
    .cdf = transposed_cdf,
    .sf = transposed_sf,
    .above_below = transposed_above_below,
    .pdf = transposed_pdf,
    .conditional = transposed_conditional,
};
