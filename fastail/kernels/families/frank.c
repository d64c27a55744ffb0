/* Frank: C = -log(1 - E(u) E(v) / E(1)) / theta, where E(s) = 1 - exp(-theta s).

   The formulas are for theta > 0. Reflecting V changes the sign of theta. m and M are the smaller
   and larger of u and v.

   The worst known error:
   4.4e-14  frank_copula_pdf(0.2579845781348475, 1.8248358830547889e-65, 2509.6842219054747) */
#define FAMILY frank
#include "family.h"

INLINE point aligned_with(vec theta, point v) { return choose_chance(gt(theta, 0), v, flipped(v)); }

/* C = log(1 + exp(theta reach) E(m) E(M) / scale) / theta. Where theta reach exceeds 64, the
   logarithm rises with it alone. */
INLINE real signed_cdf(point u, point v, vec signed_theta)
{
    real theta = real_like(vabs(signed_theta), u.p), spread = over(ONE, theta);
    real gap = difference(u, v);
    mask u_is_higher = is_positive(gap), negative = lt(signed_theta, 0);
    real reach = choose(u_is_higher, v.p, u.p);
    chance low = from_depth(mul(theta, reach)), fall = from_depth(mul(theta, magnitude(gap)));
    real high = add(low.q, mul(low.p, fall.q));
    real rest = mul(fall.p, decayed(mul(theta, choose(u_is_higher, u.q, v.q))));
    if (any(negative)) {
        reach = choose(negative, difference(u, flipped(v)), reach);
        rest = choose(negative, mul(low.p, rest), rest);
    }
    real limited = smaller(reach, mul(CONSTANT(64), spread));
    real linear =
        mul3(real_exp(mul(theta, limited)), mul(low.q, spread), over(high, add(high, rest)));
    real z = mul(theta, linear);
    return add(sub(reach, limited),
               choose(less(z, CONSTANT(NEGLIGIBLE)), linear, mul(real_log1p(z), spread)));
}

FLAT_FORMULA(cdf) { return signed_cdf(u, v, parameters[0]); }
FORMULA(above_below) { return signed_cdf(flipped(u), v, -parameters[0]); }

/* With fall = exp(-theta (M - m)), it is theta E(1) fall / (E(M) + fall E(1 - M))^2. */
FORMULA(pdf)
{
    real theta = real_like(vabs(parameters[0]), u.p);
    point given = aligned_with(parameters[0], v);
    real gap = difference(u, given), fall = decay(mul(theta, magnitude(gap)));
    point higher = choose_chance(is_positive(gap), u, given);
    chance high = from_depth(mul(theta, higher.p));
    real rest = decayed(mul(theta, higher.q)), scale = add(high.q, mul(fall, rest));
    return over(mul3(theta, add(high.q, mul(high.p, rest)), fall), mul(scale, scale));
}

/* The odds are exp(theta (u - v)) E(u) / E(1 - u). */
CHANCE(conditional)
{
    real theta = real_like(vabs(parameters[0]), u.p);
    real gap = difference(u, aligned_with(parameters[0], v));
    real fall = decay(mul(theta, magnitude(gap)));
    return from_odds(mul(choose(is_positive(gap), ONE, fall), decayed(mul(theta, u.p))),
                     mul(choose(is_positive(gap), fall, ONE), decayed(mul(theta, u.q))));
}

/* exp(theta u) - 1 = w E(1) / (a (1 - w + w b)), where a = exp(-theta v) and b is its twin for
   1 - v. The same with every side exchanged gives 1 - u, and the smaller of the two is taken. */
CHANCE(quantile)
{
    real theta = real_like(vabs(parameters[0]), u.p);
    point given = aligned_with(parameters[0], v);
    chance a = from_depth(mul(theta, given.p)), b = from_depth(mul(theta, given.q));
    real below = mul3(a.p, add(u.q, mul(u.p, b.p)), u.q);
    real above = mul3(b.p, add(u.p, mul(u.q, a.p)), u.p);
    mask upper = less(below, above);
    real growth =
        over(mul3(u.p, u.q, add(a.q, mul(a.p, b.q))), not_tiny(choose(upper, above, below)));
    real side = over(real_log1p(growth), theta);
    point lower = {side, sub(ONE, side)};
    return choose_chance(upper, flipped(lower), lower);
}

static vec limit(const vec *parameters) { return limit_at(parameters[0], -INF, 0, INF); }

FAMILY_TABLE = {
    .domain = {{-INF, INF}},
    .limit = limit,
    .cdf = cdf,
    .cdf_stays_plain = true,
    .above_below = above_below,
    .pdf = pdf,
    .conditional = conditional,
    .quantile = quantile,
};

#define PUBLIC_PARAMETERS 1
#include "register.h"
