/* The orthant probability P(X > h, Y > k) of standard normals with correlation rho.

   With h >= k, w^2 = 1 - rho^2, g_h = (k - rho h)/w and g_k = (h - rho k)/w:

       k >= 0:          W(h, g_h) + W(k, g_k)
       k < 0 <= h + k:  W(h, g_h) - W(-k, g_k)
       h + k < 0:       P(h < X < -k) + P(X > -k, Y > -h)

   where W(h, g) = Q(h) - W(h, -g) for g < 0. Both wedges have R^2 = h^2 + g_h^2. The result is
   scaled by the decay at the orthant's nearest point, [h > 0] h^2/2 + [g_h > 0] g_h^2/2. */
#ifndef FASTAIL_ORTHANT_H
#define FASTAIL_ORTHANT_H

#include "narrow.h"
#include "wedge.h"

/* Beyond this limit the orthant is Q(h) Q(g_h), to the last digit of its logarithm. */
#define HUGE_LIMIT 1e50
/* Below this, the limits give the value at 0, and their squares must not underflow. */
#define TINY_LIMIT 1e-100
#define THINNEST_STRIP 1e-290
/* A difference smaller than this share of its subtrahend is computed another way. */
#define LEAST_SHARE 0.3

/* 1 - rho^2 and what follows from it. */
typedef struct { vec rho; dd variance; vec precision, inverse_deviation; } spread;

INLINE spread spread_of(vec rho)
{
    dd square = exact_product(rho, rho), rest = ordered_sum(splat(1), -square.hi);
    vec rounded = vfma(-rho, rho, 1); /* at once, since the division waits for it */
    dd variance = {rounded, (rest.hi - rounded) + (rest.lo - square.lo)};
    vec precision = 1.0 / variance.hi;
    return (spread){rho, variance, precision, vsqrt(precision)};
}

/* Where the formulas hold as written; NaN and bad input lie outside. */
INLINE mask is_usual(vec h, vec k, vec rho)
{
    return both(lt(vabs(rho), 1), lt(vabs(h) + vabs(k), HUGE_LIMIT));
}

INLINE mask is_valid(vec h, vec k, vec rho)
{
    return both(le(vabs(rho), 1), both(is_number(h), is_number(k)));
}

/* The limit k as Y sees it given X = h: g = (k - rho h)/w, and g^2/2. */
typedef struct { vec g; dd decay; } conditional;

INLINE conditional conditional_of(dd h, dd k, const spread *w)
{
    dd gap = dd_subtract(k, dd_scale(h, w->rho));
    return (conditional){gap.hi * w->inverse_deviation,
                         dd_divide_with(half_square(gap), w->variance, w->precision)};
}

/* The same for any limits and rho = -1 or 1, where g is 0 on the line and infinite off it. */
OUTLINE conditional any_conditional_of(vec h, vec k, const spread *w)
{
    conditional usual = conditional_of(dd_of(h), dd_of(k), w);
    vec gap = vfma(-w->rho, clamp(h, DBL_MAX), clamp(k, DBL_MAX));
    vec g = where(eq(gap, 0), 0, gap * w->inverse_deviation);
    mask finite = lt(vabs(usual.g), HUGE_LIMIT);
    return (conditional){where(finite, usual.g, g),
                         dd_where(finite, usual.decay, dd_of(0.5 * g * g))};
}

/* P(low < X < high), the orthant or rectangle of a singular normal. Unlike normal_interval, it
   keeps its logarithm for subnormal widths, by moving a power of two into the decay. */
INLINE scaled strip_of(dd low, dd high, vec width)
{
    vec stretch = where(lt(width, THINNEST_STRIP), 0x1p128, 1);
    scaled p = normal_interval(low, high, width * stretch);
    return (scaled){p.factor, decay_sum(p.decay, precise_log(stretch))};
}

typedef struct {
    scaled probability;
    vec complement; /* 1 - probability, relatively accurate, where both limits are at most 0 */
} orthant;

/* The orthant for h >= k outside is_usual. */
OUTLINE orthant orthant_limit(dd h, dd k, vec rho)
{
    spread w = spread_of(rho);
    conditional c = any_conditional_of(h.hi, k.hi, &w);
    scaled p = normal_tail(h);
    p.decay = decay_sum(p.decay, dd_or_zero(gt(c.g, 0), c.decay));
    vec complement = scaled_value(normal_tail(dd_negate(h)));

    mask opposed = both(eq(rho, -1), lt(vabs(h.hi) + vabs(k.hi), HUGE_LIMIT));
    vec width = -((h.hi + k.hi) + (h.lo + k.lo));
    p = scaled_where(opposed, strip_of(h, dd_negate(k), vmax(width, 0)), p);
    complement += where(opposed, scaled_value(normal_tail(dd_negate(k))), 0);
    p.factor = where(both(eq(rho, -1), le(-k.hi, h.hi)), where(opposed, p.factor, 0), p.factor);
    return (orthant){p, complement};
}

/* K(h, g_h) and K(k, g_k), for limits that are not negative. */
INLINE void wedge_pair(vec h, vec g_h, vec mills_h, vec k, vec g_k, vec mills_k, vec square,
                       vec K[2])
{
    /* One division serves for four. Their product stays in range up to HUGE_LIMIT. */
    vec radius = vsqrt(square), shifted = radius + WEDGE_SHIFT;
    vec denominator = wedge_denominator(radius, square), radial_product = shifted * denominator;
    vec run_h = radius + vmax(h, g_h), run_k = radius + vmax(k, g_k), runs = run_h * run_k;
    vec inverse = 1.0 / (radial_product * runs);
    vec over_runs = inverse * radial_product, over_radial = inverse * runs;

    vec tangent[2] = {vmin(h, g_h) * run_k * over_runs, vmin(k, g_k) * run_h * over_runs};
    wedge_numerator_pair(wedge_place_at(WEDGE_SCALE * denominator * over_radial), tangent, K);
    K[0] *= shifted * over_radial;
    K[1] *= shifted * over_radial;
    mask wide_h = lt(g_h, h), wide_k = lt(g_k, k);
    if (any(wide_h))
        K[0] = where(wide_h, vfma(mills_h, mills(vmin(g_h, h)), -K[0]), K[0]);
    if (any(wide_k))
        K[1] = where(wide_k, vfma(mills_k, mills(vmin(g_k, k)), -K[1]), K[1]);
}

OUTLINE orthant orthant_of(dd x, dd y, vec rho)
{
    mask swapped = lt(x.hi, y.hi);
    dd upper = dd_where(swapped, y, x), lower = dd_where(swapped, x, y);
    vec sum = (x.hi + y.hi) + (x.lo + y.lo);

    /* Reduce to h >= |k|. */
    mask flipped = lt(sum, 0);
    dd h = dd_where(flipped, dd_negate(lower), upper);
    dd k = dd_where(flipped, dd_negate(upper), lower);
    mask negative = lt(k.hi, 0);
    h.hi = vmax(TINY_LIMIT, h.hi);

    spread w = spread_of(rho);
    conditional c = conditional_of(h, k, &w);
    vec g_k = (vfma(-rho, k.hi, h.hi) + vfma(-rho, k.lo, h.lo)) * w.inverse_deviation;
    dd decay_h = half_square(h), decay_k = half_square(k);
    vec size_k = vabs(k.hi), mills_h = mills(h.hi), mills_k = mills(size_k), K[2];
    vec square = 2.0 * (decay_h.hi + (c.decay.hi + c.decay.lo));
    wedge_pair(h.hi, vabs(c.g), mills_h, size_k, g_k, mills_k, square, K);

    /* `cone` is the reduced orthant over exp(-h^2/2) if its nearest point is on an edge, and
       over exp(-R^2/2) if that is the apex. */
    mask at_edge = lt(c.g, 0);
    vec fade = dd_exp(dd_negate(c.decay)), wedge_k = where(negative, -K[1], K[1]);
    vec cone = where(at_edge, vfma(fade, wedge_k - K[0], mills_h), K[0] + wedge_k);
    vec apex_weight = where(at_edge, fade, 1), cone_weight = where(at_edge, 1, fade);
    vec subtracted = -wedge_k * apex_weight, taken = subtracted;

    /* Flipped: the strip P(-k < X < h) is added, and all is over exp(-k^2/2) if k < 0. */
    dd cone_decay = dd_add(decay_h, dd_or_zero(invert(at_edge), c.decay));
    dd decay = dd_where(flipped, dd_or_zero(negative, decay_k), cone_decay);
    vec factor = cone, weight_h = splat(0), complement = splat(0);
    if (any(flipped)) {
        weight_h = dd_exp(dd_subtract(decay, decay_h));
        vec outer = where(negative, mills_k, times_exp(mills_k, dd_negate(decay_k)));
        vec inner = weight_h * vfma(cone_weight, cone, -mills_h);
        complement = outer - inner;
        factor = where(flipped, where(negative, outer + inner, 1.0 - complement), cone);
        taken = where(flipped, weight_h * mills_h + where(negative, 0, outer), taken);
    }

    /* Near rho = -1 and h = -k both the cone and the strip are thin, and are integrated. */
    mask usual = is_usual(x.hi, y.hi, rho);
    mask cancelled = both(usual, lt(factor, LEAST_SHARE * taken));
    if (any(cancelled)) {
        mask thin = both(cancelled, lt(cone, 2 * LEAST_SHARE * subtracted));
        if (any(thin))
            cone = where(thin, apex_weight * narrow_orthant(vabs(sum), h.hi - k.hi, rho), cone);
        vec mended = cone;
        if (any(both(cancelled, flipped))) {
            vec strip = normal_interval(dd_negate(k), h, vabs(sum)).factor;
            mended = where(flipped, vfma(weight_h * cone_weight, cone, strip), cone);
        }
        factor = where(cancelled, mended, factor);
    }

    orthant result = {{factor, decay}, complement};
    if (!all(usual)) {
        orthant limit = orthant_limit(upper, lower, rho);
        limit.probability.factor =
            where(is_valid(x.hi, y.hi, rho), limit.probability.factor, NOT_A_NUMBER);
        result.probability = scaled_where(usual, result.probability, limit.probability);
        result.complement = where(usual, complement, limit.complement);
    }
    return result;
}

INLINE vec orthant_value(dd h, dd k, vec rho)
{
    return scaled_value(orthant_of(h, k, rho).probability);
}

/* Near 1, the logarithm comes from the complement and so keeps its relative accuracy. */
OUTLINE vec orthant_log(dd h, dd k, vec rho)
{
    orthant o = orthant_of(h, k, rho);
    vec result = scaled_log(o.probability);
    mask large = both(gt(result, -0.5), lt(vmax(h.hi, k.hi), 0));
    if (any(large))
        result = where(large, vlog1p(-o.complement), result);
    return result;
}

#endif
