/* Partial sums of any length and any size.

   N terms of the quotient a/b add up to sum_j A_j D_(N-j), where D_m is the sum of m terms of 1/b.
   Running the recurrence of A backwards over the D_m, as in Clenshaw's rule, takes N steps and
   forms no coefficient. For the a and b series every D_m is 1. */
#ifndef FASTAIL_SERIES_WIDE_H
#define FASTAIL_SERIES_WIDE_H

#include "series.h"
#include "wide.h"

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

/* For a factor within 2^(+-100). */
INLINE wide wide_times(wide a, vec factor) { return (wide){a.mantissa * factor, a.exponent}; }

/* a + b c factor */
OUTLINE wide wide_step(wide a, wide b, wide c, vec factor)
{
    return wide_sum(a, wide_times((wide){b.mantissa * c.mantissa, b.exponent + c.exponent}, factor));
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
            d = wide_step(d, b, one, splat(reciprocal_share(m)));
        }
        g = wide_step(d, g, u, -j);
        h = wide_step(g, h, v, vfma(j, -2, 1));
        sum = wide_where(eq(j, 1), h, sum);
    }
    return sum;
}

#endif
