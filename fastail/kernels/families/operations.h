/* The operations of arithmetic.h that are not inlined. They exist once, in kernels/copulas.c. */
#include "arithmetic.h"

/* log(x + rest), within 2 ulp, for a `rest` no larger than an ulp of x and an x that is 0, infinite
   or within 2^(+-1022). It takes half the time of precise_log. */
INLINE vec rough_log(vec x, vec rest)
{
    bits moved = to_bits(x) + (0x3ff0000000000000 - LOG_FIRST_MANTISSA);
    vec n = from_bits(moved >> 52 | 0x4330000000000000) - (0x1p52 + 1023);
    vec scale = from_bits(0x7fe0000000000000 - (moved & 0x7ff0000000000000));
    cell c = cell_of(moved >> 48);
    vec inverse = lookup(LOG_CELLS, 0, c) * scale, r = vfma(x, inverse, -1.0);
    vec low = vfma(rest, vfma(-r, inverse, inverse), vfma(n, LN2_COARSE[1], lookup(LOG_CELLS, 2, c)));
    vec bend = vfma(r, polynomial(LOG_SERIES, r), 1.0) * (-0.5 * r);
    vec result = vfma(n, LN2_COARSE[0], lookup(LOG_CELLS, 1, c)) + (r + vfma(bend, r, low));
    mask regular = both(ge(x, DBL_MIN), lt(x, 0x1p1022));
    return all(regular) ? result : where(regular, result, log_of_any(x, 0).hi);
}

vec SHARED(plain_log1p)(vec z)
{
    vec sum = 1.0 + z;
    return rough_log(sum, z - (sum - 1.0));
}

vec SHARED(plain_depth)(vec p, vec q) { return 0.0 - rough_log(p, where(lt(q, p), (1.0 - p) - q, 0)); }

plain_chance SHARED(plain_from_depth)(vec z)
{
    exp_pieces e = exp_reduce(dd_of(clamp(-z, EXP_RANGE)));
    vec scale = e.first * e.second;
    return (plain_chance){vfma(e.excess, e.first, e.first) * e.second, vfma(-e.excess, scale, 1.0 - scale)};
}

__attribute__((noinline)) wide SHARED(widen)(vec x) { return widen(x); }
__attribute__((noinline)) vec SHARED(narrow)(wide a) { return narrow(a); }
__attribute__((noinline)) wide SHARED(sum)(wide a, wide b) { return wide_sum(a, b); }
__attribute__((noinline)) wide SHARED(product)(wide a, wide b) { return wide_product(a, b); }
__attribute__((noinline)) wide SHARED(quotient)(wide a, wide b) { return wide_quotient(a, b); }
__attribute__((noinline)) wide SHARED(sqrt)(wide a) { return wide_sqrt(a); }
__attribute__((noinline)) wide SHARED(where)(mask m, wide a, wide b) { return wide_where(m, a, b); }
__attribute__((noinline)) mask SHARED(less)(wide a, wide b) { return wide_less(a, b); }
__attribute__((noinline)) wide SHARED(log1p)(wide z) { return wide_log1p(z); }

OUTLINE vec far_log(wide a) { return wide_log(a).hi; }
OUTLINE wide far_scaled(scaled x) { return wide_of_scaled(x); }
INLINE wide far_exp(vec x) { return far_scaled((scaled){splat(1), dd_of(-x)}); }

wide SHARED(depth)(wide_chance u)
{
    vec p = SHARED(narrow)(u.p), q = SHARED(narrow)(u.q), result = SHARED(plain_depth)(p, q);
    mask beyond = either(lt(p, DBL_MIN), gt(p, 0x1p1000));
    if (any(beyond))
        result = where(beyond, -far_log(u.p), result);
    return SHARED(where)(lt(vabs(q), NEGLIGIBLE), u.q, SHARED(widen)(result));
}

wide_chance SHARED(from_depth)(wide z)
{
    vec x = SHARED(narrow)(z);
    wide p = far_exp(-x), q = SHARED(widen)(SHARED(plain_from_depth)(x).q);
    return (wide_chance){p, wide_where(lt(vabs(x), NEGLIGIBLE), z, wide_where(lt(x, -50), wide_negate(p), q))};
}
