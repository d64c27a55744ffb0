/* The normal copula, on double-double quantiles h and k of u and v. An error of one ulp in k would
   cost z k / sqrt(1 - rho^2), where z = (h - rho k) / sqrt(1 - rho^2) is h as V sees it. */
#define FAMILY normal
#include "../orthant.h"
#include "../quantile.h"
#include "../tables/student.h"
#include "elliptical.h"
#include "normal_limit.h"

/* The 8-point rule gives the mean hazard over this gap to 1e-17. */
#define CLOSE_GAP 0.75

/* |h| from |k| and the ratio of their tails, over the mean hazard between them. That gives the
   gap relative accuracy, which the difference of two rounded quantiles lacks. */
OUTLINE dd size_beside(const tail_point at[2], vec size, vec rough_gap)
{
    vec hazard = splat(0);
    for (int i = 0; i < COUNT(LEGENDRE_8); i++)
        hazard += splat(LEGENDRE_8[i][1]) / mills(vabs(vfma(rough_gap, LEGENDRE_8[i][0], size)));
    vec gap = SQRT_2PI * tails_fall(at) / hazard;
    return exact_sum(size, where(lt(at[0].tail, at[1].tail), gap, -gap));
}

INLINE dd with_sign(mask positive, dd size) { return dd_where(positive, size, dd_negate(size)); }

INLINE dd size_of(const tail_point *at)
{
    mask none = lt(splat(1), 0);
    return quantile_at_depth(at->depth, none, none);
}

OUTLINE void scores_of(const tail_point at[2], vec rho, dd scores[2])
{
    dd h = size_of(at), k = size_of(at + 1);
    mask close = both(gt(vabs(rho), NEARLY_SINGULAR), lt(vabs(h.hi - k.hi), CLOSE_GAP));
    if (any(close)) {
        dd beside = size_beside(at, k.hi, h.hi - k.hi);
        h = dd_where(close, ordered_sum(beside.hi, beside.lo + k.lo), h);
    }
    scores[0] = with_sign(at[0].upper, h);
    scores[1] = with_sign(at[1].upper, k);
}

INLINE dd deviation_of(vec rho) { return dd_sqrt(spread_of(rho).variance); }

INLINE dd standardized(const dd scores[2], vec rho, dd deviation, vec inverse)
{
    return dd_divide_with(dd_subtract(scores[0], dd_scale(scores[1], rho)), deviation, inverse);
}

INLINE tail_chance normal_chance(dd z)
{
    /* Mills' ratio takes the rounded z, which the remainder moves by less than an ulp. */
    return (tail_chance){smaller_tail(z), gt(z.hi, 0)};
}

OUTLINE scaled lower_quadrant(const tail_point at[2], vec rho)
{
    dd scores[2];
    scores_of(at, rho, scores);
    return orthant_of(dd_negate(scores[0]), dd_negate(scores[1]), rho).probability;
}

OUTLINE scaled density_at(const tail_point at[2], vec rho)
{
    dd scores[2], deviation = deviation_of(rho);
    vec inverse = 1.0 / deviation.hi;
    scores_of(at, rho, scores);
    dd z = standardized(scores, rho, deviation, inverse);
    return (scaled){inverse, dd_subtract(half_square(z), half_square(scores[0]))};
}

OUTLINE tail_chance given_v(const tail_point at[2], vec rho)
{
    dd scores[2], deviation = deviation_of(rho);
    scores_of(at, rho, scores);
    return normal_chance(standardized(scores, rho, deviation, 1.0 / deviation.hi));
}

OUTLINE tail_chance level_given_v(const tail_point at[2], vec rho)
{
    dd scores[2], deviation = deviation_of(rho);
    scores_of(at, splat(0), scores);
    return normal_chance(dd_add(dd_scale(scores[1], rho), dd_multiply(scores[0], deviation)));
}

INLINE real signed_cdf(point u, point v, vec rho)
{
    tail_point at[2];
    tail_points(u, v, at);
    return real_of_scaled(lower_quadrant(at, rho), u.p);
}

/* Where U goes as V goes to an edge. */
INLINE point follower(point v, vec rho) { return choose_chance(lt(rho, 0), flipped(v), v); }

FORMULA(cdf) { return signed_cdf(u, v, parameters[0]); }
FORMULA(above_below) { return signed_cdf(flipped(u), v, -parameters[0]); }

FORMULA(pdf)
{
    tail_point at[2];
    tail_points(u, v, at);
    real inside = real_of_scaled(density_at(at, parameters[0]), u.p);
    mask edge = either(on_edge(u), on_edge(v));
    mask peak = both(edge, is_zero(difference(u, follower(v, parameters[0]))));
    return on_edges(peak, ENDLESS, on_edges(edge, ZERO, inside));
}

CHANCE(conditional_cdf)
{
    tail_point at[2];
    tail_points(u, v, at);
    chance inside = chance_of_tail(given_v(at, parameters[0]), u.p);
    return chance_on_edges(on_edge(v), flipped(follower(v, parameters[0])), inside);
}

CHANCE(conditional_quantile)
{
    tail_point at[2];
    tail_points(u, v, at);
    chance inside = chance_of_tail(level_given_v(at, parameters[0]), u.p);
    inside = chance_on_edges(on_edge(u), u, inside);
    return chance_on_edges(on_edge(v), follower(v, parameters[0]), inside);
}

static vec limit(const vec *parameters) { return limit_at(parameters[0], -1, 0, 1); }

FAMILY_TABLE = {
    .domain = {{-1, 1}},
    .limit = limit,
    .cdf = cdf,
    .cdf_stays_plain = true,
    .above_below = above_below,
    .pdf = pdf,
    .conditional = conditional_cdf,
    .quantile = conditional_quantile,
};

vec TARGETED(fastail_normal_orthant)(vec h, vec k, vec rho, bool logarithm)
{
    return logarithm ? orthant_log(dd_of(h), dd_of(k), rho) : orthant_value(dd_of(h), dd_of(k), rho);
}

#define PUBLIC_PARAMETERS 1
#include "register.h"
