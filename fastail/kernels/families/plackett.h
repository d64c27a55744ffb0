/* Plackett: the four quadrants have the odds ratio theta at every point.

   C is a root of a quadratic whose discriminant is R^2 = N^2 + 4 theta u u_bar, with
   N = (1 - u - v) + theta (v - u). Reflecting a margin inverts theta. */
#include "frechet.h"

static const family *plackett_limit(const double *parameters)
{
    return limit_at(parameters[0], 0, 1, INFINITY);
}

typedef struct {
    wide n, spread, r; /* N, 4 theta u u_bar and R */
} discriminant;

static discriminant plackett_discriminant(point u, point v, wide theta)
{
    wide n = add(difference(flipped(v), u), mul(theta, difference(v, u)));
    wide spread = times(4, mul3(theta, u.p, u.q));
    return (discriminant){n, spread, wide_sqrt(add(mul(n, n), spread))};
}

static wide plackett_root(point u, point v, wide theta)
{
    wide r = plackett_discriminant(u, v, theta).r;
    wide s = add(difference(flipped(v), u), mul(theta, add(u.p, v.p)));
    return s.m > 0 ? over(times(2, mul3(theta, u.p, v.p)), add(s, r))
                   : over(sub(r, s), times(2, sub(ONE, theta)));
}

FORMULA(plackett_cdf) { return plackett_root(u, v, widen(parameters[0])); }
FORMULA(plackett_above_below) { return plackett_root(flipped(u), v, divided(ONE, parameters[0])); }

FORMULA(plackett_pdf)
{
    wide theta = widen(parameters[0]), r = plackett_discriminant(u, v, theta).r;
    wide alike = add(mul(u.p, v.p), mul(u.q, v.q)), unlike = add(mul(u.p, v.q), mul(u.q, v.p));
    return over(mul(theta, add(alike, mul(theta, unlike))), mul3(r, r, r));
}

/* The odds are (R - N) / (R + N). */
TWO_SIDED_FORMULA(plackett_conditional)
{
    discriminant d = plackett_discriminant(u, v, widen(parameters[0]));
    wide sum = add(d.r, magnitude(d.n)), square = mul(sum, sum);
    return d.n.m > 0 ? from_odds(d.spread, square) : from_odds(square, d.spread);
}

static const family PLACKETT = {
    .name = "plackett",
    .limit = plackett_limit,
    .cdf = plackett_cdf,
    .above_below = plackett_above_below,
    .pdf = plackett_pdf,
    .conditional = plackett_conditional,
};
