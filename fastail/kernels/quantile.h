/* The normal quantile s >= 0 of a tail probability q <= 1/2, as a function of the depth -log 2q.

   Joint tails behave as exp(-c s^2/2) for large c, so s rounded to a double is not enough. The
   table gives s^2/2 itself, in double-double, with an absolute error near 1e-17. */
#ifndef FASTAIL_QUANTILE_H
#define FASTAIL_QUANTILE_H

#include "normal.h"
#include "tables/quantile.h"

/* refine_decay holds up to this depth, where s = 2.5. */
#define REFINABLE_DEPTH 4.39

INLINE dd depth_of(vec q) { return dd_negate(log_shifted(q, 1)); }
INLINE dd dd_depth_of(dd q) { return dd_negate(dd_log_shifted(q, 1)); }

/* The depth of log q. It is negative for q > 1/2. */
INLINE dd depth_of_log(dd log_q)
{
    dd depth = dd_negate(dd_add(log_q, dd_constant(LN2)));
    return dd_where(eq(log_q.hi, -INF), dd_of(splat(INF)), depth);
}

/* The depth of 1 - q, given the negative depth of q > 1/2 and log q. */
OUTLINE dd complement_depth(dd depth, vec log_q)
{
    vec excess = vexpm1(-depth.hi); /* 2q - 1 */
    dd complement = dd_halve(ordered_sum(splat(1), -excess));
    return dd_depth_of(dd_where(lt(excess, 0.25), complement, dd_of(-vexpm1(log_q))));
}

/* s from s^2/2, without overflow. */
INLINE vec threshold_of(dd decay) { return 2.0 * vsqrt(0.5 * decay.hi); }

/* Past the tables: Newton's method on s^2/2 = depth + log(2 mills(s)), which is nearly linear. */
OUTLINE dd far_decay(dd depth)
{
    dd decay = dd_of(depth.hi - 0.5 * (vlog(depth.hi) + LOG_PI));
    for (int step = 0; step < 2; step++) {
        vec s = threshold_of(decay), tail = mills(s);
        vec residual = dd_add(dd_subtract(depth, decay), log_shifted(tail, 1)).hi;
        decay = ordered_sum(decay.hi, vfma(residual, SQRT_2PI * s * tail, decay.lo));
    }
    return dd_where(lt(depth.hi, INF), decay, dd_of(depth.hi));
}

/* The leading bits of this name a depth's cell. Each table covers eight octaves of it. */
INLINE vec depth_place(dd depth) { return vfma(depth.hi, 8, 2); }

#define DEEP_PLACE 0x1p9
#define FAR_PLACE 0x1p17

/* What the tables give of a quantile s. */
typedef struct {
    dd decay;          /* s^2/2 */
    vec inverse_mills; /* 1 / mills(s) */
} threshold;

/* The first cell is centred on 0, so small values stay relatively right. */
INLINE threshold threshold_from(const table_row table[COUNT(QUANTILE)], dd depth)
{
    enum { CENTRE, SLOPE, HEIGHT, HEIGHT_LOW, BEND, INVERSE_MILLS = BEND + BEND_TERMS };
    cell c = octave_cell(depth_place(depth), 1);
    vec slope = lookup(table, SLOPE, c);
    dd x = ordered_sum(depth.hi - lookup(table, CENTRE, c), depth.lo);
    dd line = exact_product(x.hi, slope), sum = ordered_sum(lookup(table, HEIGHT, c), line.hi);
    vec bend = piecewise(table, BEND, BEND_TERMS, c, x.hi);
    vec rest = vfma(x.lo, vfma(bend, 2, slope), (sum.lo + line.lo) + lookup(table, HEIGHT_LOW, c));

    /* 1 / mills(s) = 2 exp(depth - s^2/2), and that exponent changes little within a cell. */
    vec rise = x.hi * ((1.0 - slope) - bend), at_centre = lookup(table, INVERSE_MILLS, c);
    return (threshold){ordered_sum(sum.hi, vfma(x.hi, bend, rest)),
                       vfma(at_centre * rise, polynomial(CELL_EXP_SERIES, rise), at_centre)};
}

INLINE threshold threshold_where(mask m, threshold a, threshold b)
{
    return (threshold){dd_where(m, a.decay, b.decay), where(m, a.inverse_mills, b.inverse_mills)};
}

/* Mends the lanes that lie past the first table. */
OUTLINE void deepen(threshold *s, const dd *depth)
{
    vec place = depth_place(*depth);
    *s = threshold_where(ge(place, DEEP_PLACE), threshold_from(DEEP_QUANTILE, *depth), *s);
    mask far = ge(place, FAR_PLACE);
    if (any(far)) {
        dd decay = far_decay(*depth);
        *s = threshold_where(far, (threshold){decay, 1.0 / mills(threshold_of(decay))}, *s);
    }
}

/* For depth >= 0. Returns whether the first table served every lane. */
INLINE bool find_threshold(threshold *s, const dd *depth)
{
    *s = threshold_from(QUANTILE, *depth);
    if (__builtin_expect(all(lt(depth_place(*depth), DEEP_PLACE)), 1))
        return true;
    deepen(s, depth);
    return false;
}

/* s^2/2 alone. */
INLINE dd decay_at_depth(dd depth)
{
    dd decay = threshold_from(QUANTILE, depth).decay;
    if (rarely(ge(depth_place(depth), DEEP_PLACE))) {
        threshold s = {decay, decay.hi};
        deepen(&s, &depth);
        return s.decay;
    }
    return decay;
}

/* s^2/2 to a relative 1e-18: one Newton step, on Taylor's series of erf in double-double. */
OUTLINE dd refine_decay(dd rough, dd depth)
{
    vec s = threshold_of(rough);
    dd decay = half_square(dd_of(s)), sum = dd_of(splat(0));
    for (int n = COUNT(ERF_SERIES) - 1; n >= 0; n--)
        sum = dd_add(dd_multiply(sum, decay), dd_constant(ERF_SERIES[n]));
    dd twice_q = dd_subtract(dd_of(splat(1)), dd_scale(sum, s));
    vec residual = dd_add(depth, dd_log(twice_q)).hi;
    return ordered_sum(decay.hi, vfma(residual, SQRT_2PI * s * mills(s), decay.lo));
}

/* The signed quantile: below 0 in the lanes of `lower`. `refine` asks for refine_decay. */
OUTLINE dd quantile_at_depth(dd depth, mask lower, mask refine)
{
    dd decay = decay_at_depth(depth);
    refine = both(refine, both(gt(depth.hi, 0x1p-40), lt(depth.hi, REFINABLE_DEPTH)));
    if (any(refine))
        decay = dd_where(refine, refine_decay(decay, depth), decay);
    dd half = dd_sqrt(dd_halve(decay));
    dd s = ordered_sum(2.0 * half.hi, 2.0 * half.lo);
    s = dd_where(lt(half.hi, INF), s, dd_of(half.hi));
    return dd_where(lower, dd_negate(s), s);
}

/* The x with P(X <= x) = p; NaN outside [0, 1]. */
INLINE dd normal_quantile(vec p, mask refine)
{
    return quantile_at_depth(depth_of(vmin(p, 1.0 - p)), lt(p, 0.5), refine);
}

/* The same from log p. */
INLINE dd normal_quantile_of_log(vec log_p, mask refine)
{
    dd depth = depth_of_log(dd_of(log_p));
    mask upper = lt(depth.hi, 0);
    if (any(upper))
        depth = dd_where(upper, complement_depth(depth, log_p), depth);
    return quantile_at_depth(depth, invert(upper), refine);
}

#endif
