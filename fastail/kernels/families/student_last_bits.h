/* The last bits of the tail of student_tail.h, from Gauss's series in double-double.

   They are needed where the depth -log 2T vanishes, so that a rounded tail would leave it no
   digits, and by sums of events, whose n-th powers magnify an error that does not vary. */
#ifndef FASTAIL_FAMILIES_STUDENT_LAST_BITS_H
#define FASTAIL_FAMILIES_STUDENT_LAST_BITS_H

#include "../double_double_functions.h"
#include "student_tail.h"

/* Speed matters little here, so the arithmetic is not inlined. */
OUTLINE dd plus(dd a, dd b) { return dd_add(a, b); }
OUTLINE dd product(dd a, dd b) { return dd_multiply(a, b); }
OUTLINE dd quotient(dd a, dd b) { return dd_divide(a, b); }
INLINE dd dd_plus(dd a, vec b) { return plus(a, dd_of(b)); }

/* 1 / (c B(c, 1/2)), whose distance from 1 keeps its digits as c -> 0. */
OUTLINE dd fine_norm(dd c)
{
    dd a = dd_plus(c, splat(15.75)), ratio = dd_sqrt(quotient(a, dd_constant(STUDENT_PI)));
    vec inverse_square = 1.0 / (a.hi * a.hi);
    vec exponent = inverse_square * polynomial(GAMMA_RATIO_SERIES, inverse_square);
    for (int j = 15; j >= 0; j--) {
        ratio = quotient(ratio, dd_plus(c, splat(j + 0.5)));
        if (j > 0)
            ratio = product(ratio, dd_plus(c, splat(j)));
    }
    mask tiny = lt(c.hi, 0x1p-11);
    vec excess = -one_less_exp(-where(tiny, c.hi * polynomial(BETA_SERIES, c.hi), exponent));
    ratio = dd_where(tiny, dd_of(splat(1)), ratio);
    return dd_plus(ratio, ratio.hi * excess);
}

/* 2F1(a, b; c; z) - 1 in the lanes of `active`, for positive terms and z <= 1/2. */
OUTLINE dd gauss_series(dd a, vec b, dd c, dd z, mask active)
{
    dd sum = dd_of(splat(0)), term = dd_of(splat(1));
    for (double n = 0; any(active); n++) {
        dd above = dd_scale(dd_multiply(dd_add(a, dd_of(splat(n))), z), b + splat(n));
        term = dd_multiply(term, dd_divide(above, dd_scale(dd_add(c, dd_of(splat(n))), splat(n + 1))));
        sum = dd_where(active, dd_add(sum, term), sum);
        active = both(active, gt(term.hi, 0x1p-66 * sum.hi));
    }
    return sum;
}

/* Where fine_depth holds. Elsewhere the tail is below 0.01, and its share is fine enough. */
INLINE mask has_series(vec c, vec s) { return either(ge(s, LN2[0]), lt(c * s, 3)); }

/* The depth -log 2T, to a relative 1e-17 even as it vanishes, in the lanes of `wanted`.
   `square` is x^2 / nu, which may be capped at exp(POWER_LAW), and `norm` is fine_norm(c). */
OUTLINE dd fine_depth(dd c, dd norm, dd s, dd square, mask wanted)
{
    dd one = dd_of(splat(1)), z = quotient(one, plus(one, square)), y = product(square, z);
    dd power = product(c, s);
    mask outer = ge(s.hi, LN2[0]);
    dd series = gauss_series(dd_plus(c, where(outer, 0, 0.5)), where(outer, 0.5, 1),
                             dd_where(outer, plus(c, one), dd_of(splat(1.5))),
                             dd_where(outer, z, y), wanted);
    dd share = plus(norm, product(norm, series));
    dd density = product(full_exp(dd_negate(power)), dd_sqrt(y));
    dd centre = product(product(share, density), plus(c, c)); /* P(|X| < x) */
    dd logarithm = log_of_sum(dd_where(outer, share, dd_negate(centre)), where(outer, 0, 1));
    return dd_subtract(dd_or_zero(outer, power), logarithm);
}

/* The same from s alone. */
OUTLINE dd fine_depth_at(dd c, dd norm, dd s, mask wanted)
{
    dd capped = dd_where(lt(s.hi, POWER_LAW), s, dd_of(splat(POWER_LAW)));
    return fine_depth(c, norm, s, full_expm1(capped), wanted);
}

#endif
