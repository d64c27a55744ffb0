/* The bivariate t on its own scale: P(X <= h, Y <= k).

   It is its value at rho = -1 plus a part of T(M), where M is the size of the larger limit and m
   that of the other. That first value is 0 if the larger limit is negative, T(m) - T(M) if only the
   other is, and 1 - T(m) - T(M) if neither is. Next to rho = -1 it must keep its own digits. */
#ifndef FASTAIL_FAMILIES_STUDENT_BIVARIATE_H
#define FASTAIL_FAMILIES_STUDENT_BIVARIATE_H

#include "../bvn_limit.h"
#include "student_last_bits.h"
#include "student_orthant.h"

#define LEAST_BVT_DF 1e-100
/* Below this s, the score is x itself. */
#define NORMAL_LAW 1e-30

typedef struct { vec x, s, score; scaled tail; } student_limit;

/* For a finite x >= 0. */
OUTLINE student_limit limit_of_size(const student *t, vec x)
{
    vec square = x * (x / t->nu), s = log_one_plus(square).hi;
    mask far = gt(square, 1e200);
    if (any(far))
        s = where(far, 2.0 * log_of_any(x * (0x1p-200 * t->inverse_root), 200).hi, s);
    vec score = where(lt(s, NORMAL_LAW), x, t->root * vsqrt(s));
    dd power = dd_where(lt(s, NORMAL_LAW), half_square(dd_of(x)), exact_product(0.5 * t->nu, s));
    return (student_limit){x, s, score, {0.5 * place_at(t, score).twice_share, power}};
}

/* -log 2T with relative accuracy, in the lanes of `wanted`, where it is small. */
OUTLINE vec small_depth(const student *t, student_limit at, mask wanted)
{
    vec depth = at.score * mean_hazard(t, splat(0), at.score);
    mask beyond = unless(wanted, are_close(t, splat(0), at.score));
    if (any(beyond)) {
        dd c = dd_of(0.5 * t->nu);
        depth = where(beyond, fine_depth_at(c, fine_norm(c), dd_of(at.s), beyond).hi, depth);
    }
    return depth;
}

/* A power of two that keeps M^2 in range. */
INLINE vec shrinkage(vec large) { return where(gt(large, 1e140), 0x1p-520, 1); }

/* log(T(m) / T(M)). In the lanes of `thin` it is relatively right for close limits too. */
INLINE vec fall_between(const student *t, student_limit small, student_limit large, mask thin)
{
    vec unit = shrinkage(large.x), m = unit * small.x, M = unit * large.x;
    vec excess = (M - m) * (M + m) / vfma(m, m, t->nu * unit * unit);
    vec rise = where(lt(excess, 1e20), SHARED(plain_log1p)(excess), large.s - small.s);
    vec sum = large.score + small.score;
    vec gap = where(lt(large.s, NORMAL_LAW), large.x - small.x, t->nu * rise / sum);
    vec fall = vfma(0.5 * gap, sum, quick_log(small.tail.factor / large.tail.factor));
    mask close = both(thin, are_close(t, small.score, gap));
    if (any(close))
        fall = where(close, gap * mean_hazard(t, small.score, gap), fall);
    return fall;
}

/* `other` is m with its sign. For |rho| = 1 nothing or all is gained. */
INLINE student_gain gain_at(const student *t, student_limit large, vec other, vec rho)
{
    mask singular = eq(vabs(rho), 1);
    vec unit = shrinkage(large.x), M = unit * large.x, m = unit * other, r = where(singular, 0, rho);
    vec square = vfma(M, M, t->nu * unit * unit), inverse = 1.0 / vsqrt(square);
    student_limits x = {(M + m) * inverse, (M - m) * inverse,
                        vfma(-r, M, m) / vsqrt(vfma(-r, r, 1) * square)};
    student_gain gain = gain_of(x, r, t->nu, 2.0 * large.tail.factor);
    gain.part.factor = where(singular, 0, gain.part.factor);
    gain.remaining = either(eq(rho, 1), unless(gain.remaining, singular));
    return gain;
}

/* For finite limits and nu, with |larger| >= |other|, and `larger` the lower one in a tie. */
INLINE vec finite_bvt(vec larger, vec other, vec rho, vec nu, bool logarithm)
{
    /* A strip that is all but a point is widened, so that its logarithm keeps its digits. */
    vec stretch = where(both(eq(rho, -1), lt(vabs(larger), 1e-150)), 0x1p250, 1);
    student t;
    /* A still larger nu changes nothing, and would let the limits' squares over it underflow. */
    prepare_student(&t, vmin(nu, vmax(1e100, 1e40 * larger * larger)));
    mask above = gt(larger, 0), all_above = both(above, gt(other, 0));
    student_limit large = limit_of_size(&t, stretch * vabs(larger));
    student_gain gain = gain_at(&t, large, where(above, other, -other), rho);
    scaled part = part_of(gain, false);
    scaled p = {large.tail.factor * part.factor, decay_sum(large.tail.decay, part.decay)};

    vec complement = splat(1);
    if (any(above)) {
        student_limit small = limit_of_size(&t, stretch * vabs(other));
        mask thin = both(above, lt(rho, -0.999));
        vec fall = fall_between(&t, small, large, unless(thin, all_above));
        vec large_tail = value_of(large.tail), gained = value_of(part);
        complement = vfma(large_tail, value_of(part_of(gain, true)), value_of(small.tail));
        vec most = 1.0 - complement;

        mask central = both(thin, gt(large_tail, 0.49));
        if (any(central)) {
            vec near = small_depth(&t, small, central), far = small_depth(&t, large, central);
            vec strip = 0.5 * (one_less_exp(near) + one_less_exp(far));
            most = where(central, vfma(large_tail, gained, strip), most);
            mask apart = unless(central, are_close(&t, small.score, large.score - small.score));
            fall = where(apart, far - near, fall);
        }
        vec rest = one_less_exp(fall);
        scaled some = {small.tail.factor * vfma(gained, 1.0 - rest, rest), small.tail.decay};
        p = scaled_where(all_above, scaled_of(most), scaled_where(above, some, p));
    }
    if (!logarithm)
        return value_of(p) / stretch;
    vec result = (quick_log(p.factor) - quick_log(stretch)) - p.decay.hi;
    return where(both(all_above, lt(complement, 0.5)), SHARED(plain_log1p)(-complement), result);
}

OUTLINE vec bvt(vec h, vec k, vec rho, vec nu, bool logarithm)
{
    mask valid = both(both(is_number(h), is_number(k)), both(le(vabs(rho), 1), ge(nu, LEAST_BVT_DF)));
    vec low = vmin(h, k), high = vmax(h, k);
    mask finite = both(valid, lt(vabs(low), INF)), margin = eq(high, INF), normal = eq(nu, INF);

    /* With one limit at infinity, the other's margin is left: that is the orthant at rho = 1. */
    vec x = where(finite, low, 0), y = where(unless(finite, margin), high, x);
    mask swapped = gt(y, -x);
    vec result = finite_bvt(where(swapped, y, x), where(swapped, x, y),
                            where(unless(finite, margin), rho, 1),
                            where(unless(valid, normal), nu, 1), logarithm);
    vec certain = splat(logarithm ? 0 : 1), impossible = splat(logarithm ? -INF : 0);
    result = where(finite, result, where(gt(low, 0), certain, impossible));
    if (any(normal))
        result = where(normal, bivariate_result(-h, -k, rho, logarithm), result);
    return where(valid, result, NOT_A_NUMBER);
}

INLINE vec bvt_cdf(vec h, vec k, vec rho, vec nu) { return bvt(h, k, rho, nu, false); }
INLINE vec bvt_logcdf(vec h, vec k, vec rho, vec nu) { return bvt(h, k, rho, nu, true); }
INLINE vec bvt_sf(vec h, vec k, vec rho, vec nu) { return bvt(-h, -k, rho, nu, false); }
INLINE vec bvt_logsf(vec h, vec k, vec rho, vec nu) { return bvt(-h, -k, rho, nu, true); }

#endif
