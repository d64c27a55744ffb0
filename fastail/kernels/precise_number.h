/* A double-double with an exponent of its own and a running bound on its error. */
#ifndef FASTAIL_PRECISE_NUMBER_H
#define FASTAIL_PRECISE_NUMBER_H

#include "double_double_functions.h"

/* The relative error allowed for a few operations, or for a sum of positive terms. */
#define PRECISE_UNIT 0x1p-101
/* Past this, exp(-decay) has no whole exponent. */
#define MOST_DECAY 1e14

/* (value +- error) 2^exponent. The value lies between about 1e-200 and 100, or is 0. */
typedef struct { dd value; vec exponent, error; } precise;

INLINE dd dd_double(dd a) { return (dd){2.0 * a.hi, 2.0 * a.lo}; }
INLINE dd dd_square(dd a) { return dd_double(half_square(a)); }
INLINE dd dd_abs(dd a) { return dd_where(lt(a.hi, 0), dd_negate(a), a); }
INLINE dd dd_plus(double a, dd b) { return dd_add(dd_of(splat(a)), b); }

INLINE precise precise_of(dd x) { return (precise){x, splat(0), PRECISE_UNIT * vabs(x.hi)}; }
INLINE precise precise_negate(precise a) { return (precise){dd_negate(a.value), a.exponent, a.error}; }

INLINE precise precise_where(mask m, precise a, precise b)
{
    return (precise){dd_where(m, a.value, b.value), where(m, a.exponent, b.exponent),
                     where(m, a.error, b.error)};
}

/* a with a further relative error. */
INLINE precise blurred(precise a, vec relative)
{
    return (precise){a.value, a.exponent, vfma(relative, vabs(a.value.hi), a.error)};
}

/* a in units of 2^exponent, which is at least its own. */
INLINE precise rescaled(precise a, vec exponent)
{
    vec shift = vmax(a.exponent - exponent, -1023);
    return (precise){dd_times_two_to_the(a.value, shift), exponent, a.error * two_to_the(shift)};
}

OUTLINE precise precise_sum(precise a, precise b)
{
    vec top = vmax(a.exponent, b.exponent);
    a = rescaled(a, top);
    b = rescaled(b, top);
    vec rounding = (PRECISE_UNIT / 8) * (vabs(a.value.hi) + vabs(b.value.hi));
    return (precise){dd_add(a.value, b.value), top, a.error + b.error + rounding};
}

OUTLINE precise precise_product(precise a, precise b)
{
    dd value = dd_multiply(a.value, b.value);
    vec error = vabs(a.value.hi) * b.error + (vabs(b.value.hi) + b.error) * a.error;
    precise product = {ordered_sum(value.hi, value.lo), a.exponent + b.exponent, error};
    return blurred(product, splat(PRECISE_UNIT / 4));
}

INLINE precise precise_reciprocal(precise a)
{
    dd value = dd_divide(dd_of(splat(1)), a.value);
    vec relative = a.error / vmax(0, vabs(a.value.hi) - a.error);
    return blurred((precise){value, -a.exponent, splat(0)}, relative + PRECISE_UNIT / 4);
}

/* exp(-decay), for a decay that is itself a few roundings off. */
OUTLINE precise precise_decayed(dd decay)
{
    mask beyond = gt(decay.hi, MOST_DECAY);
    full_exp_pieces e = full_exp_reduce(dd_where(beyond, dd_of(splat(-MOST_DECAY)), dd_negate(decay)));
    precise result = {dd_plus(1, e.excess), e.n, splat(0)};
    return blurred(result, where(beyond, 2, PRECISE_UNIT * vfma(2, vabs(decay.hi), 1)));
}

/* The logarithm, as a number whose exponent is 0. */
OUTLINE precise precise_logarithm(precise a)
{
    dd value = dd_add(full_log(a.value), dd_scale(dd_constant(LN2), a.exponent));
    vec sizes = 1.0 + vabs(value.hi) + vabs(a.exponent);
    return (precise){value, splat(0), vfma(PRECISE_UNIT, sizes, a.error / vmax(0, a.value.hi - a.error))};
}

/* log(1 + a) for -1/2 <= a <= 0, with the digits of a. */
OUTLINE precise precise_log1p(precise a)
{
    precise plain = rescaled(a, splat(0));
    precise full = precise_of(full_log1p(plain.value));
    full.error += 2.0 * plain.error;
    return precise_where(lt(vabs(plain.value.hi), 0x1p-110), a, full);
}

#endif
