/* The operations of arithmetic.h that are not inlined. They exist once, in kernels/copulas.c. */
#include "arithmetic.h"

vec SHARED(plain_log1p)(vec z) { return plain_log1p(z); }
vec SHARED(plain_depth)(vec p, vec q) { return plain_depth(p, q); }
plain_chance SHARED(plain_from_depth)(vec z) { return plain_from_depth(z); }

#define ONCE __attribute__((noinline))

ONCE wide SHARED(widen)(vec x) { return widen(x); }
ONCE vec SHARED(narrow)(wide a) { return narrow(a); }
ONCE wide SHARED(sum)(wide a, wide b) { return wide_sum(a, b); }
ONCE wide SHARED(product)(wide a, wide b) { return wide_product(a, b); }
ONCE wide SHARED(quotient)(wide a, wide b) { return wide_quotient(a, b); }
ONCE wide SHARED(sqrt)(wide a) { return wide_sqrt(a); }
ONCE wide SHARED(where)(mask m, wide a, wide b) { return wide_where(m, a, b); }
ONCE mask SHARED(less)(wide a, wide b) { return wide_less(a, b); }
ONCE wide SHARED(smaller)(wide a, wide b) { return wide_where(wide_less(a, b), a, b); }
ONCE wide SHARED(log1p)(wide z) { return wide_log1p(z); }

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
    return (wide_chance){
        p, wide_where(lt(vabs(x), NEGLIGIBLE), z, wide_where(lt(x, -50), wide_negate(p), q))};
}
