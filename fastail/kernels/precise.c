/* Tail dependence and the bivariate normal in double-double, for dps up to 25.

   Every argument comes as hi and lo. The results are hi, lo, an exponent of 2, and a bound on the
   relative error. That is NaN or infinite on the edges, and large where wedges cancel: the caller
   then turns to mpmath. */
#include "kernel.h"
#include "precise_wedge.h"
#include "quantile.h"

#define LEAST_LIMIT 1e-100
#define MOST_LIMIT 1e7
#define LEAST_GAP 1e-32 /* of rho from -1 and 1 */

/* Stores the probability `part`, or 1 + part in the lanes of `from_one`, or its logarithm. */
OUTLINE void deliver(precise part, mask from_one, mask valid, vec as_log, vec *out)
{
    precise result = precise_where(from_one, precise_sum(precise_of(dd_of(splat(1))), part), part);
    mask wanted = gt(as_log, 0);
    if (any(wanted)) {
        mask near_one = both(from_one, gt(result.value.hi, 0.5));
        precise found = precise_where(near_one, precise_log1p(part), precise_logarithm(result));
        result = precise_where(wanted, found, result);
    }
    vec error = result.error / vmax(0, vabs(result.value.hi) - result.error);
    valid = both(valid, lt(error, 1e-3));
    out[0] = where(valid, result.value.hi, NOT_A_NUMBER);
    out[1] = where(valid, result.value.lo, 0);
    out[2] = where(valid, result.exponent, 0);
    out[3] = where(valid, error, INF);
}

/* sqrt((1 - rho) / (1 + rho)), or NaN too close to an end. */
OUTLINE dd steepness(dd rho)
{
    dd above = dd_plus(1, rho), below = dd_plus(1, dd_negate(rho));
    dd root = dd_sqrt(dd_divide(below, above));
    return dd_where(ge(vmin(above.hi, below.hi), LEAST_GAP), root, dd_of(splat(NOT_A_NUMBER)));
}

INLINE dd at_least(dd x, double least) { return dd_where(lt(x.hi, least), dd_of(splat(least)), x); }

/* P(X > h, Y > k), from the orthant whose limits have a sum of at least 0: two wedges that share
   their radius, and the tails that the reflections leave. */
OUTLINE void precise_orthant(dd first, dd second, dd rho, vec as_log, vec *out)
{
    dd sum = dd_add(first, second), gap = dd_subtract(first, second);
    mask mirrored = lt(sum.hi, 0), ordered = ge(where(mirrored, -gap.hi, gap.hi), 0);
    dd h = at_least(dd_abs(dd_where(ordered, first, second)), LEAST_LIMIT);
    dd k = dd_where(ordered, second, first);
    k = dd_where(mirrored, dd_negate(k), k);
    k = dd_where(le(h.hi, LEAST_LIMIT), h, k);

    dd slope = steepness(rho);
    dd along = dd_multiply(dd_halve(dd_abs(dd_add(h, k))), slope);
    dd across = dd_divide(dd_halve(dd_abs(dd_subtract(h, k))), slope);
    dd g_h = dd_subtract(along, across), g_k = dd_add(along, across);
    leg legs[] = {leg_of(h), leg_of(g_h), leg_of(k), leg_of(g_k)};

    /* g_h may have cancelled, and is right only to a rounding of g_k. */
    precise of_h = precise_wedge(legs, legs + 1), of_k = precise_wedge(legs + 2, legs + 3);
    of_h = blurred(of_h, PRECISE_UNIT * g_k.hi / vmin(1.0 + legs[1].x.hi, 8.0 * (h.hi + legs[1].x.hi)));
    mask reflected = lt(g_h.hi, 0), negative = lt(k.hi, 0);
    precise wedges = precise_sum(precise_where(reflected, precise_negate(of_h), of_h),
                                 precise_where(negative, precise_negate(of_k), of_k));
    precise part = times_density(over_root_2pi(wedges), dd_add(half_square(k), half_square(g_k)));

    /* The mirror adds P(-k < X < h) = Q(-k) - Q(h), and the reflection Q(h). */
    precise h_tail = precise_tail(legs), k_tail = precise_tail(legs + 2);
    h_tail = precise_where(mirrored, precise_negate(h_tail), h_tail);
    k_tail = precise_where(negative, k_tail, precise_negate(k_tail));
    mask one_of_them = either(unless(mirrored, reflected), unless(reflected, mirrored));
    part = precise_where(one_of_them, precise_sum(part, h_tail), part);
    part = precise_where(mirrored, precise_sum(part, k_tail), part);
    deliver(part, unless(mirrored, negative), lt(h.hi, MOST_LIMIT), as_log, out);
}

/* The threshold is -s in the lanes of `lower`, and is known to within `blur`.
   Above 0, lambda = 2 W(s, slope s) / Q(s). Below, 1 - lambda = (1 - that) Q(s) / (1 - Q(s)). */
OUTLINE void tail_at_threshold(dd rho, dd s, vec blur, mask lower, vec as_log, vec *out)
{
    dd slope = steepness(rho);
    s = at_least(s, LEAST_LIMIT);
    leg h = leg_of(s), g = leg_of(dd_multiply(s, slope));
    precise ratio = precise_product(precise_wedge(&h, &g), precise_reciprocal(h.mills));
    ratio.exponent += 1.0;
    precise part = times_density(ratio, half_square(g.x));
    part = blurred(part, blur * vfma(slope.hi, 2.0 + g.x.hi, 2.0 / (1.0 + s.hi)));
    if (any(lower)) {
        precise one = precise_of(dd_of(splat(1))), tail = blurred(precise_tail(&h), blur * (1.0 + s.hi));
        precise odds = precise_product(tail, precise_reciprocal(precise_sum(one, precise_negate(tail))));
        part = precise_where(lower, precise_product(odds, precise_sum(part, precise_negate(one))), part);
    }
    deliver(part, lower, lt(s.hi, MOST_LIMIT), as_log, out);
}

/* From the logarithm of the smaller tail: one Newton step on log Q from the quantile in doubles. */
OUTLINE void tail_at_depth(dd rho, dd log_tail, mask lower, vec as_log, vec *out)
{
    dd start = dd_of(vabs(normal_quantile_of_log(log_tail.hi, lt(splat(1), 0)).hi));
    precise ratio = precise_mills(start);
    precise height = precise_logarithm(over_root_2pi(ratio));
    vec step = ratio.value.hi * dd_subtract(dd_subtract(height.value, half_square(start)), log_tail).hi;
    vec blur = ratio.value.hi * (height.error - PRECISE_UNIT * log_tail.hi) + step * step / (1.0 + start.hi);
    tail_at_threshold(rho, exact_sum(start.hi, step), blur, lower, as_log, out);
}

/* log x down to the subnormals, which are scaled up first. */
INLINE dd log_of_tail(dd x)
{
    vec shift = where(lt(x.hi, 0x1p-500), 600, 0);
    return precise_logarithm((precise){dd_times_two_to_the(x, shift), -shift, splat(0)}).value;
}

INLINE void precise_tail_q(vec rho, vec rho_lo, vec q, vec q_lo, vec as_log, vec *out)
{
    dd level = exact_sum(q, q_lo), rest = dd_plus(1, dd_negate(level));
    mask lower = lt(dd_subtract(rest, level).hi, 0);
    tail_at_depth((dd){rho, rho_lo}, log_of_tail(dd_where(lower, rest, level)), lower, as_log, out);
}

INLINE void precise_tail_log_q(vec rho, vec rho_lo, vec log_q, vec log_q_lo, vec as_log, vec *out)
{
    dd log_tail = {log_q, log_q_lo};
    mask lower = gt(dd_add(log_tail, dd_constant(LN2)).hi, 0);
    if (any(lower)) {
        dd rest = dd_where(gt(log_q, -0x1p-110), log_tail, full_expm1(dd_or_zero(lower, log_tail)));
        log_tail = dd_where(lower, log_of_tail(dd_negate(rest)), log_tail);
    }
    tail_at_depth((dd){rho, rho_lo}, log_tail, lower, as_log, out);
}

INLINE void precise_tail_s(vec rho, vec rho_lo, vec s, vec s_lo, vec as_log, vec *out)
{
    tail_at_threshold((dd){rho, rho_lo}, dd_abs((dd){s, s_lo}), splat(0), lt(s, 0), as_log, out);
}

INLINE void precise_bvn_sf(vec h, vec h_lo, vec k, vec k_lo, vec rho, vec rho_lo, vec as_log, vec *out)
{
    precise_orthant((dd){h, h_lo}, (dd){k, k_lo}, (dd){rho, rho_lo}, as_log, out);
}

INLINE void precise_bvn_cdf(vec h, vec h_lo, vec k, vec k_lo, vec rho, vec rho_lo, vec as_log, vec *out)
{
    precise_bvn_sf(-h, -h_lo, -k, -k_lo, rho, rho_lo, as_log, out);
}

#define KERNELS "precise.def"
#include "export.h"
