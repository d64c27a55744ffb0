/* The bivariate skew normal with density 2 phi_2(x, y; rho) Phi(theta (x + y)).

   X = along S + across D and Y = along S - across D, where S is skew normal with shape
   tilt = 2 theta along, and D is an independent normal. Given S, each event is an interval of D. */
#ifndef FASTAIL_SKEW_JOINT_H
#define FASTAIL_SKEW_JOINT_H

#include "skew_quantile.h"
#include "skew_slab.h"
#include "tail.h"

/* Joint tails magnify the error of F by the slope squared; above this, quantiles are refined. */
#define SKEW_STEEP 32.0

typedef struct {
    vec rho, theta;
    dd along, across; /* sqrt((1 + rho)/2), sqrt((1 - rho)/2) */
    dd tilt, shape;   /* the shapes of S and of the margins */
} skew_pair;

INLINE dd dd_double(dd a) { return (dd){2.0 * a.hi, 2.0 * a.lo}; }
INLINE dd dd_tidy(dd a) { return ordered_sum(a.hi, a.lo); }

OUTLINE skew_pair skew_pair_of(vec rho, vec theta)
{
    dd one = dd_of(splat(1)), plus = ordered_sum(one.hi, rho), minus = ordered_sum(one.hi, -rho);
    dd along = dd_sqrt(dd_halve(plus)), across = dd_sqrt(dd_halve(minus));
    dd pull = dd_scale(plus, theta);
    dd shape = dd_divide(pull, dd_sqrt(dd_add(one, dd_multiply(pull, dd_scale(minus, theta)))));
    return (skew_pair){rho, theta, along, across, dd_scale(along, 2.0 * theta), dd_tidy(shape)};
}

/* The tail order less 1 of the lower tail: lambda falls as q to this power. */
INLINE vec skew_tail_power(vec rho, vec theta)
{
    vec light = vmax(theta, 0);
    return (1.0 - rho) * vfma(2.0 * light, light, 1.0 / (1.0 + rho));
}

/* The margins' quantile at a depth, in the upper tail for the lanes of `upper`. */
OUTLINE dd skew_margin_quantile(const skew_pair *m, dd depth, mask upper)
{
    dd shape = dd_where(upper, dd_negate(m->shape), m->shape);
    mask steep = gt(skew_tail_power(-vabs(m->rho), vabs(m->theta)), SKEW_STEEP);
    dd x = skew_refine(skew_quantile(depth, shape), depth, shape, steep);
    return dd_where(upper, dd_negate(x), x);
}

/* The values of S and D at the point (x, y). */
INLINE dd skew_along(const skew_pair *m, dd x, dd y) { return dd_divide(dd_halve(dd_add(x, y)), m->along); }

INLINE dd skew_across(const skew_pair *m, dd x, dd y)
{
    return dd_divide(dd_halve(dd_subtract(x, y)), m->across);
}

/* The functions below are for |rho| < 1 and finite x and y. */

/* P(X <= x, Y <= y). The slab is closed, or centred if x and y are the same. */
OUTLINE scaled skew_both_below(const skew_pair *m, dd x, dd y, slab_kind kind)
{
    mask ordered = le(dd_subtract(x, y).hi, 0);
    dd low = dd_where(ordered, x, y), high = dd_where(ordered, y, x);
    slab p = {skew_along(m, x, y), m->tilt, dd_divide(m->along, m->across),
              dd_negate(dd_divide(low, m->across)), skew_across(m, high, low), kind};
    return slab_probability(&p);
}

/* P(X > x, Y <= y): the first event binds below the corner's S, and the second above it. */
OUTLINE scaled skew_above_below(const skew_pair *m, dd x, dd y)
{
    slab first = {skew_along(m, x, y), m->tilt, dd_negate(dd_divide(m->along, m->across)),
                  dd_divide(x, m->across), skew_across(m, x, y), OPEN_SLAB};
    slab second = {dd_negate(first.end), dd_negate(m->tilt), first.slope,
                   dd_negate(dd_divide(y, m->across)), first.z_end, OPEN_SLAB};
    scaled a = slab_probability(&first), b = slab_probability(&second);
    mask ordered = le(a.decay.hi, b.decay.hi);
    scaled greater = scaled_where(ordered, a, b), lesser = scaled_where(ordered, b, a);
    dd gap = decay_sum(lesser.decay, dd_negate(greater.decay));
    gap = dd_or_zero(lt(greater.decay.hi, SLAB_HUGE_DECAY), gap);
    return (scaled){greater.factor + times_exp(lesser.factor, dd_negate(gap)), greater.decay};
}

INLINE scaled scaled_ratio(scaled a, scaled b)
{
    return (scaled){a.factor / b.factor, decay_sum(a.decay, dd_negate(b.decay))};
}

/* Phi(shape x), by which the margins' density departs from the normal's. */
INLINE scaled skew_margin_tilt(const skew_pair *m, dd x)
{
    return normal_tail(dd_negate(dd_multiply(m->shape, x)));
}

/* P(X <= x | Y = y), or its complement in the lanes of `upper`, where x is above the conditional
   mean. Either is then at most 1 - 1/e. The variable is the residual (X - rho y) / width. */
OUTLINE scaled skew_conditional(const skew_pair *m, dd x, dd y, mask *upper)
{
    dd width = dd_double(dd_multiply(m->along, m->across));
    dd end = dd_divide(dd_subtract(x, dd_scale(y, m->rho)), width), slope = dd_scale(width, -m->theta);
    vec pull = -slope.hi / vsqrt(vfma(slope.hi, slope.hi, 1));
    *upper = gt(end.hi, pull * normal_hazard(-m->shape.hi * y.hi));

    slab p = {dd_where(*upper, dd_negate(end), end), dd_of(splat(0)),
              dd_where(*upper, dd_negate(slope), slope),
              dd_scale(dd_multiply(y, ordered_sum(splat(1), m->rho)), -m->theta),
              dd_scale(dd_add(x, y), -m->theta), OPEN_SLAB};
    return scaled_ratio(slab_probability(&p), skew_margin_tilt(m, y));
}

/* The joint density over the product of the margins' densities. */
OUTLINE scaled skew_density_ratio(const skew_pair *m, dd x, dd y)
{
    scaled joint = normal_tail(dd_scale(dd_add(x, y), -m->theta));
    dd normal = dd_subtract(dd_add(half_square(skew_along(m, x, y)), half_square(skew_across(m, x, y))),
                            dd_add(half_square(x), half_square(y)));
    joint = (scaled){joint.factor / (4.0 * m->along.hi * m->across.hi), decay_sum(joint.decay, normal)};
    return scaled_ratio(scaled_ratio(joint, skew_margin_tilt(m, x)), skew_margin_tilt(m, y));
}

/* Lower tail dependence, or its logarithm. A level above 1/2 is the upper tail of its mirror. */
OUTLINE vec skew_tail_dependence_at(vec rho, vec theta, level l, bool logarithm)
{
    mask mirrored = gt(l.excess, 0);
    theta = where(mirrored, -theta, theta);
    skew_pair m = skew_pair_of(rho, theta);
    dd x = skew_margin_quantile(&m, l.depth, lt(1, 0));
    scaled result = scaled_ratio(skew_both_below(&m, x, x, CENTRED_SLAB), (scaled){splat(0.5), l.depth});

    scaled power = {splat(1), dd_of(skew_tail_power(rho, theta) * l.depth.hi)};
    result = scaled_where(ge(l.depth.hi, SKEW_HUGE_DEPTH), power, result);

    mask normal = both(either(eq(theta, 0), eq(vabs(rho), 1)), is_number(theta));
    if (any(normal)) {
        correlation c = correlation_of(rho);
        result = scaled_where(normal, upper_tail_dependence(&c, &l), result);
    }
    return value_or_log(result, l.excess, logarithm);
}

#endif
