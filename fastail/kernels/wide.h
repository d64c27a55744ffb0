/* Numbers with a double's digits and an exponent that does not run out.

   A copula in a corner is a sum of terms such as 1e-300 squared, and the terms of a series may
   overflow, or underflow before they grow again. */
#ifndef FASTAIL_WIDE_H
#define FASTAIL_WIDE_H

#include "elementary.h"

#define NEGLIGIBLE 0x1p-60 /* below this, log1p(z) and expm1(z) round to z */

/* mantissa 2^exponent, for a whole exponent. That of 0 is -INF, and that of infinity INF.
   Results have a mantissa of size 1 to 2; arguments may have any within 2^(+-100). */
typedef struct { vec mantissa, exponent; } wide;

/* 2^n for a whole n in [-1023, 1023]. The first of these gives 0. */
INLINE vec two_to_the(vec n) { return from_bits(to_bits(n + (ROUNDER + 1023)) << 52); }

/* For a mantissa that is not subnormal. */
INLINE wide wide_of(vec mantissa, vec exponent)
{
    bits pattern = to_bits(mantissa);
    vec own = from_bits((pattern >> 52 & 0x7ff) | 0x4330000000000000) - (0x1p52 + 1023);
    vec unit = from_bits((pattern & 0x800fffffffffffff) | 0x3ff0000000000000);
    mask regular = lt(vabs(own), 1023);
    return (wide){where(regular, unit, mantissa), where(regular, exponent + own, own * INF)};
}

INLINE wide widen(vec x)
{
    mask small = lt(vabs(x), 1);
    return wide_of(x * where(small, 0x1p64, 0x1p-64), where(small, -64, 64));
}

/* The nearest double, with gradual underflow. */
INLINE vec narrow(wide a)
{
    vec n = vmin(1200, vmax(a.exponent, -1200)), half = vfma(n, 0.5, ROUNDER) - ROUNDER;
    return a.mantissa * two_to_the(half) * two_to_the(n - half);
}

INLINE wide wide_where(mask m, wide a, wide b)
{
    return (wide){where(m, a.mantissa, b.mantissa), where(m, a.exponent, b.exponent)};
}

INLINE wide wide_negate(wide a) { return (wide){-a.mantissa, a.exponent}; }

INLINE wide wide_product(wide a, wide b)
{
    return wide_of(a.mantissa * b.mantissa, a.exponent + b.exponent);
}

INLINE wide wide_quotient(wide a, wide b)
{
    return wide_of(a.mantissa / b.mantissa, a.exponent - b.exponent);
}

/* The mantissa that a has beside a number with the exponent `top`. */
INLINE vec aligned(wide a, vec top)
{
    return a.mantissa * two_to_the(vmax(vmin(a.exponent - top, 0), -800));
}

INLINE wide wide_sum(wide a, wide b)
{
    vec top = vmax(a.exponent, b.exponent);
    return wide_of(aligned(a, top) + aligned(b, top), top);
}

INLINE mask wide_less(wide a, wide b)
{
    vec top = vmax(a.exponent, b.exponent);
    return lt(aligned(a, top), aligned(b, top));
}

INLINE wide wide_sqrt(wide a)
{
    vec half = vfma(a.exponent, 0.5, ROUNDER) - ROUNDER;
    mask resolved = lt(vabs(a.exponent), 0x1p51);
    vec odd = two_to_the(where(resolved, vfma(half, -2, a.exponent), 0));
    return wide_of(vsqrt(a.mantissa * odd), where(resolved, half, 0.5 * a.exponent));
}

/* factor * exp(-decay), for a factor that is 0, infinite or within 2^(+-1000). */
INLINE wide wide_of_scaled(scaled x)
{
    /* Past 2^51, the decay has no digits left for the mantissa. */
    vec count = x.decay.hi * -LOG2_E;
    mask resolved = lt(vabs(count), 0x1p51);
    vec n = where(resolved, (count + ROUNDER) - ROUNDER, count);
    vec rest = vfma(n, -LN2[0], -x.decay.hi) + vfma(n, -LN2[1], -x.decay.lo);
    vec power = moderate_exp(dd_of(where(resolved, rest, 0)));
    return wide_of(x.factor * where(lt(vabs(n), INF), power, vmax(0, n)), n);
}

INLINE dd wide_log(wide a)
{
    mask regular = both(gt(a.mantissa, 0), lt(vabs(a.exponent), INF));
    vec limit = where(ge(a.mantissa, 0), a.exponent, NOT_A_NUMBER);
    return dd_where(regular, log_of_normal(a.mantissa, a.exponent), dd_of(limit));
}

INLINE wide wide_log1p(wide z)
{
    vec x = narrow(z);
    mask large = gt(x, 1 / NEGLIGIBLE);
    dd sum = exact_sum(splat(1), x);
    dd result = wide_log(wide_where(large, z, wide_of(sum.hi, splat(0))));
    vec rest = where(either(large, eq(sum.lo, 0)), 0, sum.lo / sum.hi);
    return wide_where(lt(vabs(x), NEGLIGIBLE), z, widen(result.hi + (result.lo + rest)));
}

#endif
