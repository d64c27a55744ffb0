/* Tail dependence of the normal copula, lambda = P(Y > s | X > s).

   With a^2 = (1 - rho)/(1 + rho), lambda = 2 W(s, a s) / Q(s) for s >= 0. The work splits into a
   `level`, a `correlation` and their combination, so that grids do the first two once. */
#ifndef FASTAIL_TAIL_H
#define FASTAIL_TAIL_H

#include "quantile.h"
#include "wedge.h"

/* The error of s^2/2 is multiplied by a^2. Above this (rho < -0.992) it is refined, unless
   lambda underflows, which it does beyond REFINABLE_DEPTH. */
#define STEEP_SLOPE_SQUARED 256.0
/* Above this s, log lambda is -a^2 s^2/2 to the last digit. */
#define HUGE_THRESHOLD 1e50

/* A level, mirrored to s >= 0. */
typedef struct {
    vec s, mills;
    dd decay;   /* s^2/2 */
    dd depth;   /* -log 2Q(s); infinite if s was given, and needs no refining */
    vec excess; /* 2q - 1 where that is positive, which marks a mirrored level; else not positive */
} level;

typedef struct {
    vec rho;
    dd slope_squared;
    ray edge;
} correlation;

INLINE level level_at_depth(dd depth, vec excess)
{
    dd decay = decay_at_depth(depth);
    vec s = threshold_of(decay);
    return (level){s, mills(s), decay, depth, excess};
}

/* Each of these gives a NaN level for an argument outside its range. */

INLINE level level_of_t(vec t) { return level_at_depth(depth_of(vmin(t, 1.0 - t)), vfma(t, -2, 1)); }
INLINE level level_of_q(vec q) { return level_at_depth(depth_of(vmin(q, 1.0 - q)), vfma(q, 2, -1)); }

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
    return (level){size, mills(size), half_square(dd_of(size)), dd_of(splat(INF)), excess};
}

INLINE correlation correlation_of(vec rho)
{
    dd square = dd_divide(ordered_sum(splat(1), -rho), ordered_sum(splat(1), rho));
    vec rounded = square.hi + square.lo;
    return (correlation){rho, square, ray_of(vsqrt(rounded), rounded)};
}

/* lambda for rho = -1, for s beyond HUGE_THRESHOLD, and for bad input. */
OUTLINE scaled tail_limit(vec rho, vec slope_squared, vec s)
{
    vec decay = where(eq(rho, -1), INF, where(eq(rho, 1), 0, 0.5 * s * slope_squared * s));
    mask valid = both(le(vabs(rho), 1), is_number(s));
    return (scaled){where(valid, 1, NOT_A_NUMBER), dd_of(decay)};
}

/* lambda at the mirrored level, s >= 0. */
INLINE scaled upper_tail_dependence(const correlation *c, const level *l)
{
    dd level_decay = l->decay;
    mask steep = both(gt(c->slope_squared.hi, STEEP_SLOPE_SQUARED), lt(l->depth.hi, REFINABLE_DEPTH));
    if (any(steep))
        level_decay = dd_where(steep, refine_decay(l->s, l->depth), level_decay);

    dd decay = dd_multiply(c->slope_squared, level_decay);
    vec radius_squared = 2.0 * (decay.hi + (level_decay.hi + decay.lo));
    scaled result = {2.0 * wedge_over_tail(l->s, l->mills, c->edge, radius_squared), decay};

    mask usual = both(lt(vabs(c->rho), 1), lt(l->s, HUGE_THRESHOLD));
    if (!all(usual))
        result = scaled_where(usual, result, tail_limit(c->rho, c->slope_squared.hi, l->s));
    return result;
}

/* For q > 1/2, lambda = (2q - 1 + (1 - q) lambda') / q with lambda' at the mirrored level. */
OUTLINE vec unmirror(scaled mirrored, vec excess)
{
    return vfma(1.0 - excess, scaled_value(mirrored), 2.0 * excess) / (1.0 + excess);
}

INLINE vec tail_dependence_at(const correlation *c, const level *l, bool logarithm)
{
    scaled result = upper_tail_dependence(c, l);
    mask mirrored = gt(l->excess, 0);
    if (any(mirrored))
        result = scaled_where(mirrored, scaled_of(unmirror(result, l->excess)), result);
    return logarithm ? vmin(0, scaled_log(result)) : vmin(1, scaled_value(result));
}

#endif
