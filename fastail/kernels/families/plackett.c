/* Plackett: the four quadrants have the odds ratio theta at every point.

   C is a root of a quadratic whose discriminant is R^2 = N^2 + 4 theta u u_bar, with
   N = (1 - u - v) + theta (v - u). Reflecting a margin inverts theta. */
#define FAMILY plackett
#include "family.h"

typedef struct {
    real room, n, spread, r; /* 1 - u - v, N, 4 theta u u_bar and R */
} discriminant;

INLINE discriminant discriminant_at(point u, point v, real theta)
{
    real room = difference(flipped(v), u), n = add(room, mul(theta, difference(v, u)));
    real spread = mul(CONSTANT(4), mul3(theta, u.p, u.q));
    return (discriminant){room, n, spread, real_sqrt(add(mul(n, n), spread))};
}

INLINE real root_at(point u, point v, real theta)
{
    discriminant d = discriminant_at(u, v, theta);
    real s = add(d.room, mul(theta, add(u.p, v.p))), sum = add(d.r, magnitude(s));
    mask positive = is_positive(s);
    return over(choose(positive, mul(CONSTANT(4), mul3(theta, u.p, v.p)), sum),
                mul(CONSTANT(2), choose(positive, sum, sub(ONE, theta))));
}

FORMULA(cdf) { return root_at(u, v, real_like(parameters[0], u.p)); }
FORMULA(above_below) { return root_at(flipped(u), v, over(ONE, real_like(parameters[0], u.p))); }

FORMULA(pdf)
{
    real theta = real_like(parameters[0], u.p), r = discriminant_at(u, v, theta).r;
    real alike = add(mul(u.p, v.p), mul(u.q, v.q)), unlike = add(mul(u.p, v.q), mul(u.q, v.p));
    return over(mul(theta, add(alike, mul(theta, unlike))), mul3(r, r, r));
}

/* The odds are (R - N) / (R + N). */
CHANCE(conditional)
{
    discriminant d = discriminant_at(u, v, real_like(parameters[0], u.p));
    real sum = add(d.r, magnitude(d.n));
    chance lesser = from_odds(d.spread, mul(sum, sum));
    return choose_chance(is_positive(d.n), lesser, flipped(lesser));
}

/* N = a u_bar - b u, so that the square root of the odds of u solves a quadratic. */
CHANCE(quantile)
{
    real theta = real_like(parameters[0], u.p), lean = difference(flipped(u), u);
    real a = add(v.q, mul(theta, v.p)), b = add(v.p, mul(theta, v.q));
    real spread = mul3(CONSTANT(4), u.p, u.q), square = mul3(theta, lean, lean);
    real sum = add(real_sqrt(square), real_sqrt(add(square, mul3(a, b, spread))));
    real own = choose(is_positive(lean), a, b);
    chance lesser = from_odds(mul3(own, own, spread), mul(sum, sum));
    return choose_chance(is_positive(lean), lesser, flipped(lesser));
}

static vec limit(const vec *parameters) { return limit_at(parameters[0], 0, 1, INF); }

FAMILY_TABLE = {
    .domain = {{0, INF}},
    .limit = limit,
    .cdf = cdf,
    .above_below = above_below,
    .pdf = pdf,
    .conditional = conditional,
    .quantile = quantile,
};

#include "register.h"
