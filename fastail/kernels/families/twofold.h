/* Scalar double-double arithmetic, for the few points next to a curve on which two
   powers of u and v cancel. */
#ifndef FASTAIL_FAMILIES_TWOFOLD_H
#define FASTAIL_FAMILIES_TWOFOLD_H

#include "scalar_wide.h"

typedef struct {
    double high, low;
} twofold;

/* A sum that has cancelled to this fraction of its terms is rounding, and counts as 0. */
#define TWOFOLD_NOISE 1e-28

static inline twofold exactly(double a) { return (twofold){a, 0}; }
static inline twofold twofold_negated(twofold a) { return (twofold){-a.high, -a.low}; }

static inline twofold exact_sum(double a, double b)
{
    double sum = a + b, part = sum - a;
    return (twofold){sum, (a - (sum - part)) + (b - part)};
}

static inline twofold twofold_add(twofold a, twofold b)
{
    twofold sum = exact_sum(a.high, b.high);
    return exact_sum(sum.high, sum.low + (a.low + b.low));
}

static inline twofold twofold_mul(twofold a, twofold b)
{
    double product = a.high * b.high;
    return exact_sum(product, fma(a.high, b.high, -product) + (a.high * b.low + a.low * b.high));
}

static inline twofold twofold_over(twofold a, twofold b)
{
    double quotient = a.high / b.high;
    twofold rest = twofold_add(a, twofold_mul(exactly(-quotient), b));
    return exact_sum(quotient, rest.high / b.high);
}

/* expm1(x) for |x| <= 1: Taylor's series at x/256, doubled eight times. */
static twofold small_expm1(twofold x)
{
    if (fabs(x.high) < 0x1p-110)
        return x;
    twofold r = {x.high / 256, x.low / 256}, sum = exactly(0);
    for (int n = 10; n >= 1; n--)
        sum = twofold_mul(twofold_over(r, exactly(n)), twofold_add(exactly(1), sum));
    for (int n = 0; n < 8; n++)
        sum = twofold_mul(sum, twofold_add(exactly(2), sum));
    return sum;
}

/* exp(x) 2^shift, which must be in range. */
static twofold twofold_exp(twofold x, int shift)
{
    double n = rint(x.high / LN2);
    twofold r = twofold_add(x, twofold_mul(exactly(-n), (twofold){LN2, LN2_LOW}));
    twofold power = twofold_add(exactly(1), small_expm1(r));
    return (twofold){ldexp(power.high, (int)n + shift), ldexp(power.low, (int)n + shift)};
}

static twofold twofold_expm1(twofold x)
{
    return fabs(x.high) <= 1 ? small_expm1(x) : twofold_add(twofold_exp(x, 0), exactly(-1));
}

/* Each logarithm is one Newton step from its rounded value; step = x exp(-rounded) - 1. */
static inline twofold newton_log(double rounded, twofold step)
{
    return twofold_add(exact_sum(rounded, -step.high * step.high / 2), step);
}

/* For |x| <= 1/2. */
static twofold small_log1p(twofold x)
{
    double rounded = log1p(x.high);
    twofold growth = small_expm1(exactly(-rounded));
    return newton_log(rounded, twofold_add(twofold_add(growth, x), twofold_mul(growth, x)));
}

static twofold twofold_log(twofold x)
{
    if (fabs(x.high - 1) <= 0.5)
        return small_log1p(twofold_add(x, exactly(-1)));
    int shift;
    double rounded = log(x.high), high = frexp(x.high, &shift);
    twofold ratio = twofold_mul((twofold){high, ldexp(x.low, -shift)},
                                twofold_exp(exactly(-rounded), shift));
    return newton_log(rounded, twofold_add(ratio, exactly(-1)));
}

static twofold twofold_log1p(twofold x)
{
    return fabs(x.high) <= 0.5 ? small_log1p(x) : twofold_log(twofold_add(x, exactly(1)));
}

#endif
