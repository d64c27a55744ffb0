/* Double-double numbers, hi + lo, for the exponents whose rounding exp would magnify.
   An infinite hi leaves NaN in lo, and sums then carry it into hi. */
#ifndef FASTAIL_DOUBLE_DOUBLE_H
#define FASTAIL_DOUBLE_DOUBLE_H

#include "vector.h"

typedef struct { vec hi, lo; } dd;

INLINE dd dd_of(vec x) { return (dd){x, splat(0)}; }
INLINE dd dd_constant(const double pair[2]) { return (dd){splat(pair[0]), splat(pair[1])}; }
INLINE dd dd_negate(dd a) { return (dd){-a.hi, -a.lo}; }
INLINE dd dd_halve(dd a) { return (dd){0.5 * a.hi, 0.5 * a.lo}; }
INLINE dd dd_where(mask m, dd a, dd b) { return (dd){where(m, a.hi, b.hi), where(m, a.lo, b.lo)}; }
INLINE dd dd_or_zero(mask m, dd a) { return dd_where(m, a, dd_of(splat(0))); }

/* The exact sum, for |a| >= |b| or a = 0. */
INLINE dd ordered_sum(vec a, vec b)
{
    vec hi = a + b;
    return (dd){hi, b - (hi - a)};
}

INLINE dd exact_sum(vec a, vec b)
{
    vec hi = a + b, b_share = hi - a;
    return (dd){hi, (a - (hi - b_share)) + (b - b_share)};
}

INLINE dd exact_product(vec a, vec b)
{
    vec hi = a * b;
    return (dd){hi, vfma(a, b, -hi)};
}

INLINE dd dd_add(dd a, dd b)
{
    dd sum = exact_sum(a.hi, b.hi);
    return ordered_sum(sum.hi, sum.lo + (a.lo + b.lo));
}

INLINE dd dd_subtract(dd a, dd b) { return dd_add(a, dd_negate(b)); }

INLINE dd dd_scale(dd a, vec b)
{
    dd product = exact_product(a.hi, b);
    return (dd){product.hi, vfma(a.lo, b, product.lo)};
}

INLINE dd dd_multiply(dd a, dd b)
{
    dd product = dd_scale(a, b.hi);
    return (dd){product.hi, vfma(a.hi, b.lo, product.lo)};
}

/* a^2 / 2, the exponent of the normal density. */
INLINE dd half_square(dd a)
{
    dd product = exact_product(0.5 * a.hi, a.hi);
    return (dd){product.hi, vfma(a.hi, a.lo, product.lo)};
}

/* a / b, given 1 / b.hi. hi may be an ulp further from the quotient than its rounding. */
INLINE dd dd_divide_with(dd a, dd b, vec reciprocal)
{
    vec hi = a.hi * reciprocal;
    return (dd){hi, (vfma(-hi, b.hi, a.hi) + vfma(-hi, b.lo, a.lo)) * reciprocal};
}

INLINE dd dd_divide(dd a, dd b) { return dd_divide_with(a, b, 1.0 / b.hi); }

INLINE dd dd_sqrt(dd a)
{
    vec hi = vsqrt(a.hi);
    return (dd){hi, (vfma(-hi, hi, a.hi) + a.lo) / vmax(hi + hi, DBL_MIN)};
}

#endif
