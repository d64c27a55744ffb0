/* Depths in double-double, for the few points next to a curve on which powers of u and v cancel. */
#ifndef FASTAIL_FAMILIES_EXACT_DEPTHS_H
#define FASTAIL_FAMILIES_EXACT_DEPTHS_H

#include "family.h"

/* A sum that has cancelled to this fraction of its terms is rounding, and counts as 0. */
#define CANCELLED 1e-28

/* a x - b y. */
vec SHARED(exact_gap)(dd a, plain_chance u, vec b, plain_chance v);

/* (m^k + M^k - 1) / m^k, for m <= M. */
vec SHARED(exact_remainder)(plain_chance m, plain_chance M, vec k);

INLINE plain_chance as_doubles(point u) { return (plain_chance){as_double(u.p), as_double(u.q)}; }

INLINE mask are_normal(plain_chance u, plain_chance v)
{
    return ge(vmin(vmin(u.p, u.q), vmin(v.p, v.q)), DBL_MIN);
}

/* a x - b y for weights in (0, 1], given its two terms, with digits enough to be multiplied by
   `gain` in an exponent. */
INLINE real weighted_gap(dd a, point u, real ax, vec b, point v, real by, vec gain)
{
    real gap = sub(ax, by);
    vec left = vabs(as_double(over(gap, ax)));
    mask delicate = both(le(left, 0.75), either(le(left, 5e-3), ge(gain * as_double(ax), 200)));
    if (any(delicate)) {
        plain_chance first = as_doubles(u), second = as_doubles(v);
        real exact = real_like(SHARED(exact_gap)(a, first, b, second), gap);
        gap = choose(both(delicate, are_normal(first, second)), exact, gap);
    }
    return gap;
}

#endif
