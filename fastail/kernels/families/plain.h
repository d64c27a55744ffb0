/* The logarithms and the exponential of the plain arithmetic. */
#ifndef FASTAIL_FAMILIES_PLAIN_H
#define FASTAIL_FAMILIES_PLAIN_H

#include "../elementary.h"

/* These are calls, except in a FLAT_FORMULA. */
#define PLAIN static __attribute__((unused))

typedef struct { vec p, q; } plain_chance;

/* log(x + rest), within 2 ulp, for a `rest` no larger than an ulp of x. Unlike dd_log, it has no
   low part to keep, and does not divide. */
INLINE vec rough_log(vec x, vec rest)
{
    bits moved = to_bits(x) + BITS(0x3ff0000000000000 - LOG_FIRST_MANTISSA);
    vec n = from_bits(moved >> 52 | BITS(0x4330000000000000)) - (0x1p52 + 1023);
    vec scale = from_bits(BITS(0x7fe0000000000000) - (moved & BITS(0x7ff0000000000000)));
    cell c = cell_of(moved >> 48);
    vec inverse = lookup(LOG_CELLS, 0, c) * scale, r = vfma(x, inverse, -1.0);
    vec low =
        vfma(rest, vfma(-r, inverse, inverse), vfma(n, LN2_COARSE[1], lookup(LOG_CELLS, 2, c)));
    vec bend = vfma(r, polynomial(LOG_SERIES, r), 1.0) * (-0.5 * r);
    vec result = vfma(n, LN2_COARSE[0], lookup(LOG_CELLS, 1, c)) + (r + vfma(bend, r, low));
    mask regular = both(ge(x, DBL_MIN), lt(x, 0x1p1022));
    return __builtin_expect(all(regular), 1) ? result : where(regular, result, log_of_any(x, 0).hi);
}

PLAIN vec plain_log1p(vec z)
{
    vec sum = 1.0 + z;
    return rough_log(sum, z - (sum - 1.0));
}

PLAIN vec plain_depth(vec p, vec q)
{
    return 0.0 - rough_log(p, where(lt(q, p), (1.0 - p) - q, 0));
}

PLAIN plain_chance plain_from_depth(vec z)
{
    exp_pieces e = exp_reduce(dd_of(clamp(-z, EXP_RANGE)));
    vec scale = e.first * e.second;
    return (plain_chance){vfma(e.excess, e.first, e.first) * e.second,
                          vfma(-e.excess, scale, 1.0 - scale)};
}

#endif
