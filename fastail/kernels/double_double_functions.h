/* exp and log to all the digits of a double-double, for finite arguments and results in range.
   Each costs about ten times its twin in elementary.h. */
#ifndef FASTAIL_DOUBLE_DOUBLE_FUNCTIONS_H
#define FASTAIL_DOUBLE_DOUBLE_FUNCTIONS_H

#include "wide.h"

/* exp(x) = (1 + excess) 2^n */
typedef struct { dd excess; vec n; } full_exp_pieces;

INLINE dd dd_times_two_to_the(dd a, vec n)
{
    return (dd){a.hi * two_to_the(n), a.lo * two_to_the(n)};
}

/* Taylor's series at a 32nd of the reduced argument, doubled five times. */
OUTLINE full_exp_pieces full_exp_reduce(dd x)
{
    static const double HEAD[] = {7, 42, 210, 840, 2520, 5040}; /* 7! / 6!, ... 7! / 1! */
    static const double TAIL[] = {1, 1 / 8.0, 1 / 72.0, 1 / 720.0, 1 / 7920.0, 1 / 95040.0};
    vec n = vfma(x.hi, LOG2_E, ROUNDER) - ROUNDER;
    dd r = dd_subtract(exact_sum(vfma(n, -LN2[0], x.hi), x.lo), exact_product(n, splat(LN2[1])));
    r = dd_times_two_to_the(r, splat(-5));
    dd sum = dd_of(r.hi * polynomial(TAIL, r.hi));
    for (int i = 0; i < COUNT(HEAD) + 5; i++) {
        if (i == COUNT(HEAD))
            sum = dd_divide(sum, dd_of(splat(5040)));
        dd shifted = ordered_sum(splat(i < COUNT(HEAD) ? HEAD[i] : 2), sum.hi);
        sum = dd_multiply((dd){shifted.hi, shifted.lo + sum.lo}, i < COUNT(HEAD) ? r : sum);
    }
    return (full_exp_pieces){ordered_sum(sum.hi, sum.lo), n};
}

INLINE dd full_exp(dd x)
{
    full_exp_pieces e = full_exp_reduce(x);
    return dd_times_two_to_the(dd_add(dd_of(splat(1)), e.excess), e.n);
}

INLINE dd full_expm1(dd x)
{
    full_exp_pieces e = full_exp_reduce(x);
    return dd_add(exact_sum(two_to_the(e.n), splat(-1)), dd_times_two_to_the(e.excess, e.n));
}

/* log(whole + rest), where the sum is exact however small `rest` is beside a `whole` of 1.
   It is one Newton step from the rounded logarithm. */
OUTLINE dd full_log_of_sum(vec whole, dd rest)
{
    vec rounded = dd_log(dd_add(dd_of(whole), rest)).hi;
    full_exp_pieces e = full_exp_reduce(dd_of(-rounded));
    dd near_zero =
        dd_add(exact_sum(whole * two_to_the(e.n), splat(-1)), dd_times_two_to_the(rest, e.n));
    dd step = dd_add(dd_add(near_zero, e.excess), dd_multiply(near_zero, e.excess));
    return dd_add(exact_sum(rounded, -0.5 * step.hi * step.hi), step);
}

INLINE dd full_log(dd x) { return full_log_of_sum(x.hi, dd_of(x.lo)); }
INLINE dd full_log1p(dd x) { return full_log_of_sum(splat(1), x); }

#endif
