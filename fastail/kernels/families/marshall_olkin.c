/* Marshall-Olkin: C = min(u^(1-a) v, u v^(1-b)), with mass on the curve a x = b y. */
#define FAMILY marshall_olkin
#include "depths.h"
#include "exact_depths.h"

typedef struct { real x, y, ax, by; } pieces;

INLINE pieces pieces_at(point u, point v, const vec *parameters)
{
    real x = depth(u), y = depth(v);
    return (pieces){x, y, times(parameters[0], x), times(parameters[1], y)};
}

/* a x - b y: positive where u is below the curve. */
INLINE real gap_at(pieces m, point u, point v, const vec *parameters)
{
    return weighted_gap(dd_of(parameters[0]), u, m.ax, parameters[1], v, m.by, splat(1));
}

/* -log(C / v) */
INLINE real excess_at(pieces m, real gap, vec a)
{
    return add(times(1.0 - a, m.x), larger(gap, ZERO));
}

INLINE real cdf_of(pieces m, point u, point v, const vec *parameters)
{
    return smaller(mul(v.p, decay(times(1.0 - parameters[0], m.x))),
                   mul(u.p, decay(times(1.0 - parameters[1], m.y))));
}

FORMULA(cdf) { return cdf_of(pieces_at(u, v, parameters), u, v, parameters); }

FORMULA(sf)
{
    pieces m = pieces_at(u, v, parameters);
    return sf_from_lift(u, v, cdf_of(m, u, v, parameters), smaller(m.ax, m.by));
}

FORMULA(above_below)
{
    pieces m = pieces_at(u, v, parameters);
    return exactly(mul(v.p, decayed(excess_at(m, gap_at(m, u, v, parameters), parameters[0]))));
}

FORMULA(transposed_above_below)
{
    return above_below_at(u, v, (vec[]){parameters[1], parameters[0]});
}

FORMULA(pdf)
{
    pieces m = pieces_at(u, v, parameters);
    mask at_origin = both(is_zero(u.p), is_zero(v.p)); /* approached along the diagonal */
    mask below = is_positive(on_edges(at_origin, real_like(parameters[0] - parameters[1], u.p),
                                      gap_at(m, u, v, parameters)));
    vec weight = 1.0 - where(below, parameters[1], parameters[0]);
    return choose(eq(weight, 0), EXACT_ZERO, times(weight, real_exp(smaller(m.ax, m.by))));
}

INLINE chance given(point u, point v, const vec *parameters, bool with_curve)
{
    pieces m = pieces_at(u, v, parameters);
    real gap = gap_at(m, u, v, parameters);
    vec jump = where(with_curve ? gt(gap.mantissa, 0) : ge(gap.mantissa, 0), parameters[1], 0);
    chance past = {real_like(1.0 - jump, gap), real_like(jump, gap)};
    chance h = both_of(past, from_depth(excess_at(m, gap, parameters[0])));
    return (chance){exactly(h.p), exactly(h.q)};
}

CHANCE(conditional) { return given(u, v, parameters, true); }
CHANCE(conditional_before) { return given(u, v, parameters, false); }

CHANCE(quantile)
{
    vec a = parameters[0], b = parameters[1];
    real target = depth(u), by = times(b, depth(v)), curve = divided(by, a);
    real above = choose(eq(a, 1), ENDLESS, divided(target, 1.0 - a));
    real below = add(add(target, real_log1p(real_like(-b, by))), by);
    return from_depth(choose(less(above, curve), above, larger(below, curve)));
}

static vec limit(const vec *parameters)
{
    return limit_at(vmin(parameters[0], parameters[1]), NOT_A_NUMBER, 0, 1);
}

FAMILY_TABLE = {
    .domain = {{0, 1}, {0, 1}},
    .limit = limit,
    .cdf = cdf,
    .sf = sf,
    .above_below = above_below,
    .transposed_above_below = transposed_above_below,
    .pdf = pdf,
    .conditional = conditional,
    .conditional_before = conditional_before,
    .quantile = quantile,
    .rounds_a_jump = true,
};

#include "register.h"
