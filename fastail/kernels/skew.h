/* The skew normal with density 2 phi(x) Phi(shape x).

   With h = |x| and g = |shape x|, the tail beyond x is 2 W(h, g) on the light side, where
   shape x <= 0, and 2 Q(h) - 2 W(h, g) on the heavy side. The rest is 1 - 2W or erf(h/sqrt 2) + 2W.
   No subtraction takes more than half. */
#ifndef FASTAIL_SKEW_H
#define FASTAIL_SKEW_H

#include "tables/skew.h"
#include "wedge.h"

typedef struct {
    scaled beyond;       /* the tail beyond x, seen from 0; for x = 0, the lower */
    vec within;          /* 1 - beyond */
    mask light;
    vec mills_g;
    vec drop_h, drop_g;  /* exp(-h^2/2), exp(-g^2/2) */
} skew_tails;

/* shape x, with infinity times 0 taken as 0. */
INLINE dd skew_argument(vec x, dd shape)
{
    mask zero = either(eq(x, 0), eq(shape.hi, 0));
    return dd_or_zero(invert(zero), dd_scale(shape, x));
}

/* sec theta and tan(theta/2). */
typedef struct { vec secant, tangent; } ray;

/* The angle of the narrower of the wedges with slopes |shape| and 1/|shape|. */
INLINE ray narrower_ray(vec shape)
{
    vec slope = vmin(vabs(shape), 1) / vmax(vabs(shape), 1);
    vec secant = vsqrt(1.0 + slope * slope);
    return (ray){secant, slope / (secant + 1.0)};
}

OUTLINE skew_tails skew_tails_at(vec x, dd shape)
{
    dd argument = skew_argument(x, shape);
    vec h = vabs(x), g = vabs(argument.hi);
    dd decay_h = half_square(dd_of(h)), decay_g = half_square(argument);
    dd decay = decay_sum(decay_h, decay_g);
    vec mills_h = mills(h), mills_g = mills(g);
    vec drop_h = dd_exp(dd_negate(decay_h)), drop_g = dd_exp(dd_negate(decay_g));

    ray edge = narrower_ray(shape.hi);
    vec radius = vmax(h, g) * edge.secant;
    vec wedge = wedge_numerator(wedge_place_of(radius), edge.tangent);
    wedge /= wedge_denominator(radius, 2.0 * decay.hi);
    wedge = where(lt(vabs(shape.hi), 1), vfma(mills_h, mills_g, -wedge), wedge);
    /* Where the factor underflows, the decay alone gives the logarithm to the last digit. */
    wedge = 2.0 * where(gt(radius, 1), vmax(wedge, DBL_TRUE_MIN), wedge);

    mask positive = gt(x, 0);
    mask light = either(both(positive, le(shape.hi, 0)), unless(ge(shape.hi, 0), positive));
    vec central = central_mass(h, mills_h * drop_h, invert(light));

    vec inner = wedge * drop_g;
    scaled beyond = scaled_where(light, (scaled){wedge, decay}, (scaled){2.0 * mills_h - inner, decay_h});
    vec within = where(light, vfma(-inner, drop_h, 1), vfma(inner, drop_h, central));
    return (skew_tails){beyond, within, light, mills_g, drop_h, drop_g};
}

INLINE scaled skew_lower_tail(vec x, const skew_tails *t)
{
    return scaled_where(gt(x, 0), scaled_of(t->within), t->beyond);
}

/* The logarithm of P(X <= x), relatively right also where it is close to 0. */
INLINE vec skew_log_lower_tail(vec x, const skew_tails *t)
{
    vec upper = where(gt(x, 0), scaled_value(t->beyond), t->within);
    mask most = lt(upper, 0.5);
    dd rest = ordered_sum(splat(1), -upper);
    scaled lower = scaled_where(most, (scaled){rest.hi, dd_of(-rest.lo / rest.hi)}, skew_lower_tail(x, t));
    return scaled_log(lower);
}

INLINE scaled skew_density(vec x, dd shape)
{
    scaled tilt = normal_tail(dd_negate(skew_argument(x, shape)));
    vec factor = 2.0 * INV_SQRT_2PI * where(lt(tilt.decay.hi, INF), tilt.factor, 1);
    return (scaled){factor, decay_sum(half_square(dd_of(x)), tilt.decay)};
}

#endif
