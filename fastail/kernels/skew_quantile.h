/* The skew normal's quantile for p <= 1/2, from the depth -log 2p.

   Halley's method on log F, which is concave and nearly quadratic. Every iterate is confined to
   a bracket known in closed form, and each lane stops by itself. */
#ifndef FASTAIL_SKEW_QUANTILE_H
#define FASTAIL_SKEW_QUANTILE_H

#include "quantile.h"
#include "skew.h"

/* No input is known to take more than 3. */
#define SKEW_MOST_STEPS 8
/* The error after a step is the cube of the residual in log F. */
#define SKEW_LAST_RESIDUAL 2e-6
/* Beyond this decay, F/f is |x| / (2 decay + 2) and Newton's step is exact to rounding. */
#define SKEW_FAR_DECAY 1e8
/* Beyond this depth, it is the decay to the last digit. */
#define SKEW_HUGE_DEPTH 1e40
/* The series of skew_refine holds for (1 + shape^2) x^2 up to this. */
#define SKEW_SERIES_RANGE 6.25
#define SKEW_SERIES_TERMS 34

/* A start good to about a tenth of the local scale. */
INLINE vec skew_start(vec depth, vec shape, vec scale)
{
    vec tangent = narrower_ray(shape).tangent;
    vec angle = 2.0 * INV_PI[0] * tangent / vfma(0.3197 * tangent, tangent, 1);
    vec less = where(gt(vabs(shape), 1), angle, 0.5 - angle);
    vec at_zero = where(lt(shape, 0), 1.0 - less, less);

    /* Left of 0, log F falls by about r^2/2 + log(1 + slope r + bend r^2) at r = |x| / scale. */
    vec fall = depth + log_shifted(at_zero, 1).hi;
    vec light = where(gt(shape, 0), 2.0 * (0.5 - at_zero), 0);
    vec slope = vfma(light, 0.455, 0.798), bend = vsqrt(light);
    vec r = 2.0 * fall / (slope + vsqrt(vfma(fall, 1.5, slope * slope)));
    vec excess = vfma(r, vfma(bend, r, 1.0 + 0.25 * slope), 1);
    r = where(gt(fall, 3), vsqrt(2.0 * (fall - vlog(excess) + 0.25)), r);

    /* Right of 0 the density rises from phi(0) to 2 phi(0). */
    vec p = 0.5 * vexp(-depth);
    vec right = (p - at_zero) * (0.5 * SQRT_2PI) * (1.0 + vfma(0.3 * p, p, at_zero / p));
    return where(lt(fall, 0), right, -r * scale);
}

/* The step from x, and the residual in log F that it removes. */
INLINE vec skew_step(vec x, dd depth, dd shape, vec *residual)
{
    skew_tails t = skew_tails_at(x, shape);
    scaled lower = skew_lower_tail(x, &t);
    *residual = dd_add(dd_subtract(depth, lower.decay), log_shifted(lower.factor, 1)).hi;

    vec tilt = where(t.light, t.mills_g, vfma(-t.mills_g, t.drop_g, 1));
    vec inverse_tilt = 1.0 / tilt;
    vec run = (0.5 * SQRT_2PI) * lower.factor * inverse_tilt / where(gt(x, 0), t.drop_h, 1); /* F/f */
    vec hazard = INV_SQRT_2PI * where(t.light, 1, t.drop_g) * inverse_tilt;
    vec bend = vfma(clamp(shape.hi * run, 1e300), hazard, vfma(-x, run, -1)); /* F f'/f^2 - 1 */

    mask far = gt(lower.decay.hi, SKEW_FAR_DECAY);
    run = where(far, -0.5 * x / (lower.decay.hi + 1.0), run);
    vec damping = where(far, 1, vmin(2, vmax(0.5, vfma(-0.5 * *residual, bend, 1))));
    return -*residual * run / damping;
}

/* The result's error is that of F, a few ulp, times F/f. */
OUTLINE dd skew_quantile(dd depth, dd shape)
{
    vec scale = 1.0 / narrower_ray(shape.hi).secant / vmax(shape.hi, 1);
    scale = where(lt(shape.hi, 0), 1, scale);

    /* F(x) <= exp(-x^2 / 2 scale^2) left of 0, and F(x) >= erf(x/sqrt 2) right of it. */
    vec p = 0.5 * vexp(-depth.hi);
    vec low = -2.0 * vsqrt(0.5 * (depth.hi + LN2[0])) * scale;
    vec high = where(gt(shape.hi, 0), 1.35 * p, 0);

    mask half_normal = both(eq(shape.hi, INF), lt(p, 1e-9));
    mask live = unless(both(lt(depth.hi, SKEW_HUGE_DEPTH), is_number(shape.hi)), half_normal);
    dd x = dd_of(where(live, skew_start(depth.hi, shape.hi, scale), low));
    if (any(half_normal))
        x.hi = where(half_normal, times_exp(splat(0.25 * SQRT_2PI), dd_negate(depth)), x.hi);

    for (int i = 0; i < SKEW_MOST_STEPS && any(live); i++) {
        vec from = vmin(high, vmax(low, x.hi)), residual;
        vec step = skew_step(from, depth, shape, &residual);
        x = dd_where(live, exact_sum(from, step), x);
        live = both(live, gt(vabs(residual), SKEW_LAST_RESIDUAL));
        live = both(live, gt(vabs(step), 2 * DBL_EPSILON * vabs(from)));
    }
    return dd_where(is_number(shape.hi), x, shape);
}

INLINE dd dd_over(dd a, int n) { return dd_divide_with(a, dd_of(splat(n)), splat(1.0 / n)); }

/* tan(a/2) from tan a. */
INLINE dd halve_angle(dd tangent)
{
    dd one = dd_of(splat(1));
    return dd_divide(tangent, dd_add(one, dd_sqrt(dd_add(one, dd_multiply(tangent, tangent)))));
}

/* F(x) to an absolute 1e-21, as F(0) = 1/2 - atan(shape)/pi plus the integral of Taylor's series
   of f, whose terms follow from f' = -x f + shape exp(-(1 + shape^2) x^2/2) / pi. */
OUTLINE dd skew_series(vec x, dd shape)
{
    dd square = dd_negate(exact_product(x, x)), argument = dd_scale(shape, x);
    dd exponent = dd_subtract(dd_halve(square), half_square(argument));
    dd tangent = halve_angle(halve_angle(shape));
    dd turn = dd_negate(dd_multiply(tangent, tangent));

    dd arc = dd_multiply(dd_scale(tangent, splat(-4)), dd_constant(INV_PI));
    dd even = dd_scale(dd_constant(NORMAL_PEAK), x), odd = dd_of(splat(0));
    dd source = dd_multiply(dd_scale(argument, x), dd_constant(INV_PI));
    dd sum = dd_of(splat(0.5));
    for (int n = 1; n < 2 * SKEW_SERIES_TERMS; n += 2) {
        odd = dd_over(dd_add(dd_multiply(square, odd), source), n);
        sum = dd_add(sum, dd_add(dd_over(dd_add(arc, even), n), dd_over(odd, n + 1)));
        arc = dd_multiply(arc, turn);
        even = dd_over(dd_multiply(even, square), n + 1);
        source = dd_over(dd_multiply(source, exponent), (n + 1) / 2);
    }
    return sum;
}

/* One more Newton step in the lanes of `wanted`, for joint tails that magnify the error of F
   thousands of times. Such tails underflow outside the range of the series. */
INLINE dd skew_refine(dd x, dd depth, dd shape, mask wanted)
{
    vec radius_squared = vfma(shape.hi, shape.hi, 1) * x.hi * x.hi;
    wanted = both(wanted, both(le(radius_squared, SKEW_SERIES_RANGE), lt(vabs(shape.hi), 1e3)));
    if (!any(wanted))
        return x;
    dd lower = skew_series(x.hi, shape);
    vec residual = dd_add(depth, dd_log_shifted(lower, 1)).hi;
    vec step = -residual * lower.hi / scaled_value(skew_density(x.hi, shape));
    return dd_where(wanted, exact_sum(x.hi, step), x);
}

#endif
