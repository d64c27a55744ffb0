/* exp and log, and numbers kept as a factor times an exponential.

   exp reduces x = n ln 2 + r and is within an ulp. log reduces x = 2^n c (1 + r) with c from a
   table, and is right to 3e-19 of its value before the last rounding. */
#ifndef FASTAIL_ELEMENTARY_H
#define FASTAIL_ELEMENTARY_H

#include "double_double.h"
#include "polynomial.h"
#include "tables/elementary.h"

/* Beyond this, exp times any factor is taken as 0 or infinity. */
#define EXP_RANGE 1400.0

/* exp(x) = (1 + excess) * first * second. Two powers of two reach the subnormals and beyond. */
typedef struct { vec excess, first, second; } exp_pieces;

/* exp(x) = (1 + excess) 2^n. Returns the excess, and n + bias in the low bits of `exponent`. */
INLINE vec exp_excess(dd x, double bias, bits *exponent)
{
    vec biased = vfma(x.hi, LOG2_E, ROUNDER + bias), n = biased - splat(ROUNDER + bias);
    vec r = vfma(n, -LN2[0], x.hi) + vfma(n, -LN2[1], x.lo);
    *exponent = to_bits(biased);
    return vfma(r * r, polynomial(EXP_SERIES, r), r);
}

INLINE exp_pieces exp_reduce(dd x)
{
    bits exponent;
    vec excess = exp_excess(x, 2046, &exponent);
    bits first = exponent >> 1 << 52;
    return (exp_pieces){excess, from_bits(first), from_bits((exponent << 52) - first)};
}

/* factor * exp(x), with gradual underflow. x.lo is ignored where x.hi is out of range. */
INLINE vec times_exp(vec factor, dd x)
{
    mask inside = lt(vabs(x.hi), EXP_RANGE);
    exp_pieces e = exp_reduce(dd_or_zero(inside, x));
    vec second = where(inside, e.second, vmax(0, x.hi * INF));
    return vfma(factor, e.excess, factor) * e.first * second;
}

/* exp(x) for |x| < 700, which needs no guards. */
INLINE vec moderate_exp(dd x)
{
    bits exponent;
    vec excess = exp_excess(x, 1023, &exponent), scale = from_bits(exponent << 52);
    return vfma(scale, excess, scale);
}

/* LIFT exp(-decay) = (1 + excess) scale, for a decay that is not negative. Sums of such terms
   meet no subnormal, which is slow, until they are lowered at the end. */
typedef struct { vec excess, scale; } lifted;

#define LIFT 0x1p401
/* Beyond this decay a term counts as 0. */
#define LIFTED_RANGE 900.0

INLINE lifted lifted_exp(dd decay)
{
    bits exponent;
    vec excess = exp_excess(dd_negate(decay), 1023 + 401, &exponent);
    mask inside = lt(decay.hi, LIFTED_RANGE);
    return (lifted){where(inside, excess, 0), where(inside, from_bits(exponent << 52), 0)};
}

INLINE vec times_lifted(vec factor, lifted e) { return vfma(factor, e.excess, factor) * e.scale; }
INLINE vec lowered(vec x) { return x * (1 / LIFT); }

INLINE vec dd_exp(dd x) { return times_exp(splat(1), x); }

INLINE vec vexp(vec x)
{
    exp_pieces e = exp_reduce(dd_of(clamp(x, EXP_RANGE)));
    return (1.0 + e.excess) * e.first * e.second;
}

INLINE vec vexpm1(vec x)
{
    exp_pieces e = exp_reduce(dd_of(vmin(EXP_RANGE, vmax(-64, x))));
    vec half_scale = 0.5 * e.first * e.second; /* halved, since 2^1024 overflows */
    vec result = 2.0 * vfma(e.excess, half_scale, half_scale - 0.5);
    return where(lt(vabs(x), 0x1p-60), x, where(gt(x, 710), INF, result));
}

/* log(x 2^shift) for a positive, finite, normal x. */
INLINE dd log_of_normal(vec x, vec shift)
{
    /* The mantissa lies in [23/32, 23/16) less half a cell, so that 1 is inside a cell. */
    bits moved = to_bits(x) + BITS(0x3ff0000000000000 - LOG_FIRST_MANTISSA);
    vec mantissa = from_bits((moved & BITS(0x000fffffffffffff)) + BITS(LOG_FIRST_MANTISSA));
    vec n = from_bits(moved >> 52 | BITS(0x4330000000000000)) - (0x1p52 + 1023 - shift);
    cell c = cell_of(moved >> 48);

    dd ratio = exact_product(mantissa, lookup(LOG_CELLS, 0, c));
    vec r = ratio.hi - 1.0;
    dd bend = exact_product(-0.5 * r, r);
    dd linear = ordered_sum(vfma(n, LN2_COARSE[0], lookup(LOG_CELLS, 1, c)), r);
    dd sum = ordered_sum(linear.hi, bend.hi);
    vec rest = vfma(n, LN2_COARSE[1], lookup(LOG_CELLS, 2, c)) + linear.lo + sum.lo;
    rest += vfma(ratio.lo, vfma(r, r, 1.0 - r), bend.lo);
    return ordered_sum(sum.hi, vfma(bend.hi * r, polynomial(LOG_SERIES, r), rest));
}

/* log(x 2^shift) for any x. */
OUTLINE dd log_of_any(vec x, double shift)
{
    mask subnormal = lt(x, DBL_MIN);
    dd result = log_of_normal(where(subnormal, x * 0x1p54, x), where(subnormal, shift - 54, shift));
    vec limit = where(eq(x, 0), -INF, where(gt(x, 0), INF, NOT_A_NUMBER));
    return dd_where(both(gt(x, 0), lt(x, INF)), result, dd_of(limit));
}

INLINE dd log_shifted(vec x, double shift)
{
    if (__builtin_expect(all(both(ge(x, DBL_MIN), lt(x, INF))), 1))
        return log_of_normal(x, splat(shift));
    return log_of_any(x, shift);
}

INLINE dd precise_log(vec x) { return log_shifted(x, 0); }
INLINE vec vlog(vec x) { return precise_log(x).hi; }

/* log(x 2^shift) of a double-double. */
INLINE dd dd_log_shifted(dd x, double shift)
{
    dd result = log_shifted(x.hi, shift);
    mask finite = lt(vabs(result.hi), INF);
    return dd_where(finite, ordered_sum(result.hi, result.lo + x.lo / x.hi), result);
}

INLINE dd dd_log(dd x) { return dd_log_shifted(x, 0); }
INLINE vec vlog1p(vec x) { return dd_log(exact_sum(splat(1), x)).hi; }

/* factor * exp(-decay). The exponential is applied last, or never if the logarithm is wanted. */
typedef struct { vec factor; dd decay; } scaled;

INLINE scaled scaled_of(vec x) { return (scaled){x, dd_of(splat(0))}; }

INLINE scaled scaled_where(mask m, scaled a, scaled b)
{
    return (scaled){where(m, a.factor, b.factor), dd_where(m, a.decay, b.decay)};
}

/* The sum of two decays, either of which may be infinite. */
INLINE dd decay_sum(dd a, dd b)
{
    vec rough = a.hi + b.hi;
    return dd_where(lt(rough, INF), dd_add(a, b), dd_of(rough));
}

INLINE vec scaled_value(scaled x) { return times_exp(x.factor, dd_negate(x.decay)); }

INLINE vec scaled_log(scaled x)
{
    dd log_factor = precise_log(x.factor);
    vec low = where(lt(x.decay.hi, INF), log_factor.lo - x.decay.lo, 0);
    return (log_factor.hi - x.decay.hi) + low;
}

#endif
