/* The families' limits, as a family of their own: V is 1 - U, independent of U, or U, where the
   parameter is -1, 0 or 1. */
#include "family.h"

/* v, or its complement where V is 1 - U. */
INLINE point partner(point v, vec sign) { return choose_chance(lt(sign, 0), flipped(v), v); }

INLINE real signed_cdf(point u, point v, vec sign)
{
    real overlap = larger(difference(u, flipped(v)), EXACT_ZERO);
    return choose(eq(sign, 0), mul(u.p, v.p), choose(gt(sign, 0), smaller(u.p, v.p), overlap));
}

FORMULA(cdf) { return signed_cdf(u, v, parameters[0]); }
FORMULA(above_below) { return signed_cdf(flipped(u), v, -parameters[0]); }
FORMULA(pdf) { return real_like(where(eq(parameters[0], 0), 1, -0.0), u.p); }

INLINE chance step_at(point u, mask past, vec sign)
{
    chance step = {real_like(where(past, 1, -0.0), u.p), real_like(where(past, -0.0, 1), u.p)};
    return choose_chance(eq(sign, 0), u, step);
}

CHANCE(conditional)
{
    return step_at(u, invert(is_positive(difference(partner(v, parameters[0]), u))), parameters[0]);
}

CHANCE(conditional_before)
{
    return step_at(u, is_positive(difference(u, partner(v, parameters[0]))), parameters[0]);
}

CHANCE(quantile) { return choose_chance(eq(parameters[0], 0), u, partner(v, parameters[0])); }

FAMILY_TABLE = {
    .domain = {{-1, 1}},
    .cdf = cdf,
    .cdf_stays_plain = true,
    .above_below = above_below,
    .pdf = pdf,
    .conditional = conditional,
    .conditional_before = conditional_before,
    .quantile = quantile,
};
