/* The logit of p(v) = P(U > r | V = v) under the t copula, for sums of events.

   p(v) levels off towards both ends, and the n-th power of such a level magnifies its error by up
   to 20 sqrt(n). So the threshold and the logit are right to rounding. An error in the quantile of
   v only moves a node of the integral, and does no such harm. */
#ifndef FASTAIL_FAMILIES_STUDENT_EVENTS_H
#define FASTAIL_FAMILIES_STUDENT_EVENTS_H

#include "family.h"
#include "student_quantile.h"

extern FAMILY_TABLE;

/* Bounds on s for the threshold and for v. They keep squares in range, and v far past the other. */
#define LAST_THRESHOLD 450.0
#define LAST_NODE 640.0

/* The threshold's quantile over sqrt(nu), and fine_norm at nu + 1, in two parts each. The first is
   NaN at the extremes that are left to the copula's own conditional. */
INLINE void student_event_constants(vec p, vec r, vec rho, vec nu, vec *out)
{
    vec tail = vmin(p, r);
    mask usual = both(both(gt(tail, 1e-290), lt(vabs(rho), 0.99999)), both(gt(nu, 0.01), lt(nu, 1e8)));
    student t;
    prepare_student(&t, where(usual, nu, 1));
    dd score = score_at_depth(&t, dd_negate(log_of_any(tail, 1)), splat(INF));
    dd s = quotient(half_square(score), dd_of(0.5 * t.nu)), tangent = dd_sqrt(full_expm1(s));
    dd norm = fine_norm(dd_halve(exact_sum(t.nu, splat(1))));
    vec sign = where(both(usual, lt(s.hi, LAST_THRESHOLD)), where(lt(p, r), 1, -1), NOT_A_NUMBER);
    out[0] = sign * tangent.hi, out[1] = sign * tangent.lo, out[2] = norm.hi, out[3] = norm.lo;
}

/* The quantile over sqrt(nu) of the v whose normal score is x. */
INLINE vec tangent_at_score(vec x, vec nu)
{
    student t;
    prepare_student(&t, nu);
    scaled tail = smaller_tail(dd_of(x));
    dd score = score_at_depth(&t, dd_subtract(tail.decay, log_of_any(tail.factor, 1)), splat(0));
    dd s = quotient(half_square(score), dd_of(0.5 * nu));
    vec square = -one_less_exp(-vmin(s.hi, LAST_NODE));
    vec size = vsqrt(vfma(where(lt(s.hi, LAST_NODE), s.lo, 0), 1.0 + square, square));
    return where(gt(x, 0), size, where(le(x, 0), -size, x));
}

INLINE vec fine_logit(dd h, vec k, vec rho, vec nu, dd norm)
{
    dd residual = dd_subtract(exact_product(rho, k), h);
    dd variance = product(exact_sum(splat(1), -rho), exact_sum(splat(1), rho));
    variance = product(variance, dd_plus(exact_product(k, k), splat(1)));
    dd square = quotient(product(residual, residual), variance);
    dd s = log_of_sum(square, splat(1)), c = dd_halve(exact_sum(nu, splat(1)));

    mask summed = has_series(c.hi, s.hi);
    dd reached = fine_depth(c, norm, s, square, summed);
    if (!all(summed)) {
        student t;
        prepare_student(&t, nu + 1.0);
        dd plain = dd_subtract(product(c, s), log_of_any(tail_at(&t, s.hi).factor, 1));
        reached = dd_where(summed, reached, plain);
    }
    /* (1 - T) / T = exp(depth) (1 - expm1(-depth)) */
    dd excess = full_expm1(dd_where(lt(reached.hi, 50), dd_negate(reached), dd_of(splat(-50))));
    vec size = plus(reached, log_of_sum(dd_negate(excess), splat(1))).hi;
    return where(gt(residual.hi, 0), size, -size);
}

INLINE vec student_event_logit(vec x, vec p, vec r, vec rho, vec nu, vec h, vec h_low, vec norm,
                               vec norm_low)
{
    mask usual = is_number(h);
    vec df = where(usual, nu, 1), other;
    vec logit = fine_logit((dd){h, h_low}, tangent_at_score(x, df), rho, df, (dd){norm, norm_low});
    if (all(usual))
        return logit;
    SHARED(at_scores)(&FAMILY_NAMED(FAMILY), CONDITIONAL | OTHER_SIDE | LOGIT,
                      (vec[]){x, p, r, rho, nu}, &other);
    return where(usual, logit, other);
}

#endif
