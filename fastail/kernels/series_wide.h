/* Partial sums of any length and any size.

   N terms of the quotient a/b add up to sum_j A_j D_(N-j), where D_m is the sum of m terms of 1/b.
   Running the recurrence of A backwards over the D_m, as in Clenshaw's rule, takes N steps and
   forms no coefficient. For the a and b series every D_m is 1. */
#ifndef FASTAIL_SERIES_WIDE_H
#define FASTAIL_SERIES_WIDE_H

#include "series.h"

/* A series at some x. */
typedef struct {
    vec u, v, x;
    bool quotient; /* whether this is the c series */
} series;

/* The n-th coefficient of 1/b over b_n. Past the table it has a series in 1/((2n - 1)(2n - 3)...). */
INLINE double reciprocal_share(int n)
{
    if (n < COUNT(RECIPROCAL_SHARES))
        return RECIPROCAL_SHARES[n];
    double sum = 0;
    for (int k = COUNT(RECIPROCAL_SQUARED) - 1; k >= 0; k--)
        sum = RECIPROCAL_SQUARED[k] - sum / (2 * (n - k) - 1);
    return -sum;
}

/* mantissa 2^exponent: terms overflow, or underflow before they grow again. */
typedef struct { vec mantissa, exponent; } wide;

/* For a mantissa that is normal or 0. */
INLINE wide wide_of(vec mantissa, vec exponent)
{
    bits pattern = to_bits(mantissa);
    vec own = from_bits((pattern >> 52 & 0x7ff) | 0x4330000000000000) - (0x1p52 + 1023);
    vec unit = from_bits((pattern & 0x800fffffffffffff) | 0x3ff0000000000000);
    mask zero = eq(mantissa, 0);
    return (wide){where(zero, 0, unit), where(zero, -1e15, exponent + own)};
}

/* a b factor */
INLINE wide wide_product(wide a, wide b, vec factor)
{
    return (wide){a.mantissa * b.mantissa * factor, a.exponent + b.exponent};
}

OUTLINE wide wide_sum(wide a, wide b)
{
    vec top = vmax(a.exponent, b.exponent);
    vec scale_a = from_bits(to_bits(vmax(a.exponent - top, -800) + (ROUNDER + 1023)) << 52);
    vec scale_b = from_bits(to_bits(vmax(b.exponent - top, -800) + (ROUNDER + 1023)) << 52);
    return wide_of(a.mantissa * scale_a + b.mantissa * scale_b, top);
}

/* The sum of `terms` terms at x; `unit` is the series at 1. */
OUTLINE wide wide_partial_sum(series unit, wide x, vec terms)
{
    wide one = {splat(1), splat(0)}, b = one, d = one, g = one, h = one, sum = one;
    wide u = wide_of(unit.u * x.mantissa, x.exponent), v = wide_of(unit.v * x.mantissa, x.exponent);
    vec j = terms - 1.0;
    for (int m = 1; any(gt(j, 0)); m++, j -= 1.0) {
        if (unit.quotient) {
            b = wide_of(b.mantissa * x.mantissa * splat(1 - 2 * m), b.exponent + x.exponent);
            d = wide_sum(d, wide_product(b, one, splat(reciprocal_share(m))));
        }
        g = wide_sum(d, wide_product(g, u, -j));
        h = wide_sum(g, wide_product(h, v, vfma(j, -2, 1)));
        sum = (wide){where(eq(j, 1), h.mantissa, sum.mantissa), where(eq(j, 1), h.exponent, sum.exponent)};
    }
    return sum;
}

#endif
