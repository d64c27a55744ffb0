/* Tail dependence of the normal copula, lambda = P(Y > s | X > s).

   With a^2 = (1 - rho)/(1 + rho), lambda = 2 W(s, a s) / Q(s) for s >= 0. The work splits into a
   `level`, a `correlation` and their combination, so that grids do the first two once. */
#ifndef FASTAIL_TAIL_H
#define FASTAIL_TAIL_H

#include "kernel.h"
#include "quantile.h"
#include "wedge.h"

/* The error of s^2/2 is multiplied by a^2. Above this (rho < -0.992) it is refined, unless
   lambda underflows, which it does beyond REFINABLE_DEPTH. */
#define STEEP_SLOPE_SQUARED 256.0
/* Above this s^2/2, log lambda is -a^2 s^2/2 to the last digit. */
#define HUGE_DECAY 1e100

/* A level, mirrored to s >= 0. */
typedef struct {
    dd decay;          /* s^2/2 */
    vec inverse_mills; /* 1 / mills(s) */
    dd depth;          /* -log 2Q(s); infinite if s was given, and needs no refining */
    vec excess;        /* 2q - 1 for a mirrored level, and otherwise not positive */
} level;

typedef struct {
    vec rho;
    dd slope_squared;
    vec sine, tangent; /* sin theta and tan(theta/2), where cos 2 theta = |rho| */
} correlation;

OUTLINE vec inverse_mills_at(vec s) { return 1.0 / mills(s); }

/* q = mills(s) exp(-s^2/2) gives mills(s) without s, until the exponents grow too large. */
INLINE vec inverse_mills_between(dd depth, dd decay)
{
    dd gap = ordered_sum(depth.hi, -decay.hi);
    return 2.0 * moderate_exp((dd){gap.hi, gap.lo + (depth.lo - decay.lo)});
}

INLINE level level_at_depth(dd depth, vec excess)
{
    dd decay = decay_at_depth(depth);
    vec inverse_mills = inverse_mills_between(depth, decay);
    mask far = gt(depth.hi, 1e9);
    if (any(far))
        inverse_mills = where(far, inverse_mills_at(threshold_of(decay)), inverse_mills);
    return (level){decay, inverse_mills, depth, excess};
}

/* Each of these gives a NaN level for an argument outside its range. */

INLINE level level_of_t(vec t)
{
    return level_at_depth(depth_of(vmin(t, 1.0 - t)), vfma(t, -2, 1));
}
INLINE level level_of_q(vec q)
{
    return level_at_depth(depth_of(vmin(q, 1.0 - q)), vfma(q, 2, -1));
}

INLINE level level_of_split_q(dd q)
{
    vec excess = vfma(q.hi, 2, -1) + 2.0 * q.lo;
    dd smaller = dd_where(gt(excess, 0), dd_subtract(dd_of(splat(1)), q), q);
    return level_at_depth(dd_depth_of(smaller), excess);
}

INLINE level level_of_split_log_q(dd log_q)
{
    dd depth = depth_of_log(log_q);
    vec excess = splat(0);
    mask mirrored = lt(depth.hi, 0);
    if (any(mirrored)) {
        excess = where(mirrored, vmin(vexpm1(-depth.hi), 1), 0);
        depth = dd_where(mirrored, complement_depth(depth, log_q.hi), depth);
    }
    return level_at_depth(depth, excess);
}

INLINE level level_of_log_q(vec log_q) { return level_of_split_log_q(dd_of(log_q)); }

INLINE level level_of_s(vec s)
{
    vec size = vabs(s), excess = splat(0);
    mask mirrored = lt(s, 0);
    if (any(mirrored)) {
        vec limit = vmin(size, 40);
        vec inside = normal_interval(dd_of(-limit), dd_of(limit), 2.0 * limit).factor;
        excess = where(mirrored, inside, 0);
    }
    return (level){half_square(dd_of(size)), inverse_mills_at(size), dd_of(splat(INF)), excess};
}

OUTLINE level level_in_form(level_form form, vec x)
{
    switch (form) {
    case LEVEL_T: return level_of_t(x);
    case LEVEL_Q: return level_of_q(x);
    case LEVEL_LOG_Q: return level_of_log_q(x);
    default: return level_of_s(x);
    }
}

INLINE correlation correlation_of(vec rho)
{
    dd square = dd_divide(ordered_sum(splat(1), -rho), ordered_sum(splat(1), rho));
    vec sine = vsqrt(vfma(vabs(rho), -0.5, 0.5));
    /* 1 / (1 + cos theta). The polynomial is faster than the root and the division. */
    vec ratio = polynomial(TANGENT_OVER_SINE, vabs(rho) - 0.5);
    return (correlation){rho, square, sine, sine * ratio};
}

/* lambda for rho = -1 or 1, beyond HUGE_DECAY, and for bad input. */
OUTLINE scaled tail_limit(vec rho, vec slope_squared, vec level_decay, vec inverse_mills)
{
    vec s = INV_SQRT_2PI * inverse_mills; /* in case its square has overflowed */
    vec decay =
        where(lt(level_decay, INF), slope_squared * level_decay, 0.5 * s * slope_squared * s);
    decay = where(eq(rho, -1), INF, where(eq(rho, 1), 0, decay));
    mask valid = both(le(vabs(rho), 1), is_number(level_decay));
    return (scaled){where(valid, 1, NOT_A_NUMBER), dd_of(decay)};
}

/* 2 W(s, a s) / Q(s). `fixed` is null, or holds the correlation's angle. `ordinary` promises that
   the tables cover every lane, and leaves out the tests. */
INLINE scaled wedge_share(const correlation *c, dd level_decay, vec inverse_mills,
                          const fixed_angle *fixed, bool ordinary)
{
    dd decay = dd_multiply(c->slope_squared, level_decay);
    vec square = 2.0 * (decay.hi + (level_decay.hi + decay.lo)), radius = vsqrt(square);
    wedge_place at = wedge_place_of(radius);
    vec scale = inverse_mills / wedge_denominator(radius, square), mills_g = radius;
    mask wide = gt(c->rho, 0);
    if (ordinary)
        mills_g = tabulated_mills(radius * c->sine);
    else if (any(wide))
        mills_g = mills(where(wide, radius * c->sine, 0));
    vec narrow = wedge_numerator(at, c->tangent, fixed) * scale;
    return (scaled){2.0 * where(wide, mills_g - narrow, narrow), decay};
}

/* lambda at the mirrored level, s >= 0. */
INLINE scaled upper_tail_dependence(const correlation *c, const level *l, const fixed_angle *fixed)
{
    dd level_decay = l->decay;
    mask steep =
        both(gt(c->slope_squared.hi, STEEP_SLOPE_SQUARED), lt(l->depth.hi, REFINABLE_DEPTH));
    if (any(steep))
        level_decay = dd_where(steep, refine_decay(l->decay, l->depth), level_decay);
    scaled result = wedge_share(c, level_decay, l->inverse_mills, fixed, false);

    mask usual = both(lt(vabs(c->rho), 1), lt(l->decay.hi, HUGE_DECAY));
    if (!all(usual)) {
        scaled limit = tail_limit(c->rho, c->slope_squared.hi, l->decay.hi, l->inverse_mills);
        result = scaled_where(usual, result, limit);
    }
    return result;
}

/* For q > 1/2, lambda = (2q - 1 + (1 - q) lambda') / q with lambda' at the mirrored level. */
OUTLINE vec unmirror(scaled mirrored, vec excess)
{
    return vfma(1.0 - excess, scaled_value(mirrored), 2.0 * excess) / (1.0 + excess);
}

INLINE vec value_or_log(scaled lambda, bool logarithm)
{
    return logarithm ? vmin(0, scaled_log(lambda)) : vmin(1, scaled_value(lambda));
}

INLINE vec tail_dependence_at(const correlation *c, const level *l, const fixed_angle *fixed,
                              bool logarithm)
{
    scaled result = upper_tail_dependence(c, l, fixed);
    mask mirrored = gt(l->excess, 0);
    if (any(mirrored))
        result = scaled_where(mirrored, scaled_of(unmirror(result, l->excess)), result);
    return value_or_log(result, logarithm);
}

/* Points that take none of the rare branches above: one test stands for all of theirs. */
INLINE mask is_ordinary(vec rho, vec q)
{
    return both(both(gt(rho, -0.992), lt(rho, 1)), both(gt(q, 1e-55), le(q, 0.5)));
}

/* tail_dependence_at for ordinary points: the same operations, in one straight line. */
INLINE vec ordinary_tail_dependence(vec rho, vec q, bool logarithm)
{
    correlation c = correlation_of(rho);
    dd depth = dd_negate(log_of_normal(q, splat(1))), decay = tabulated_decay(depth);
    vec inverse_mills = inverse_mills_between(depth, decay);
    return value_or_log(wedge_share(&c, decay, inverse_mills, NULL, true), logarithm);
}

#endif
