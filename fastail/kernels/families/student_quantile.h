/* The quantile of Student's t, as the score w at which the depth -log 2T has a given value.

   The depth is convex in w, and all its derivatives follow from the hazard. So one evaluation of
   the tail gives a step of the fourth order, which after the tabulated guess is the only step for
   nu >= 1 and tails above 3e-6. The power w^2 / 2 then has an absolute error near 5e-16. */
#ifndef FASTAIL_FAMILIES_STUDENT_QUANTILE_H
#define FASTAIL_FAMILIES_STUDENT_QUANTILE_H

#include "student_last_bits.h"

/* Any deeper point is as good as the end of the line. */
#define DEEPEST 1e280
#define MOST_STEPS 12
/* Below this, an error in the power grows by too large a factor, 1 / nu, in the quantile. */
#define SMALL_DF 0.05

INLINE vec guessed_score(const student *t, vec depth)
{
    vec root = vsqrt(vfma(2, depth, 1)), first = 2.0 * depth / (1.0 + root);
    vec across = GUESS_CENTRE + vmin(first, GUESS_END), down = t->nu + 2.0;
    vec inverse = 3.0 / (across * down), weight = inverse * across, rows[COUNT(STUDENT_GUESS)];
    UNROLLED for (int n = 0; n < COUNT(STUDENT_GUESS); n++)
        rows[n] = polynomial(STUDENT_GUESS[n], weight);
    vec score = first * vec_polynomial(rows, COUNT(rows), GUESS_CENTRE / 3 * inverse * down);

    /* Two upper bounds: the tangent at 0, and the power law. */
    mask beyond = either(lt(t->nu, 1), gt(first, 4 * GUESS_END));
    if (any(beyond))
        score = where(beyond, vmin(vsqrt(2.0 * depth), 0.5 * depth * t->root / t->norm), score);
    return score;
}

/* The change in the score that adds `miss` to the depth. */
INLINE vec score_step(const student *t, vec score, student_place at, vec miss)
{
    vec inverse = 1.0 / (t->norm * at.sine * score), inverse_score = inverse * t->norm * at.sine;
    vec lean = at.root_s * inverse * t->norm * score; /* sqrt(s / (1 - z)) */
    vec newton = 0.5 * miss * at.twice_share * (t->nu * at.sine * at.sine * inverse);

    /* With the density f in w: pull = -d log f / dw, and `turn` is its derivative. */
    vec ratio = lean * lean * vfma(-at.sine, at.sine, 1), s = at.root_s * at.root_s;
    vec lift = (1.0 - ratio) * inverse_score, pull = score - lift;
    vec turn = vfma(vfma(2.0 * ratio, vfma(-s, inverse_score, lift), lift), inverse_score, 1);
    vec bend = vfma(-pull, newton, miss);
    vec twist = vfma(bend, vfma(2, bend, -miss), turn * newton * newton);
    return vfma(newton, clamp(vfma(twist, 1 / 6.0, -0.5 * bend), 0.5), newton);
}

/* The score at a depth >= 0. Below the depth `fine_below` it has a relative error near 1e-17. */
OUTLINE dd score_at_depth(const student *t, dd depth, vec fine_below)
{
    mask centre = le(depth.hi, 0);
    depth = dd_where(both(lt(depth.hi, DEEPEST), invert(centre)), depth,
                     dd_of(where(centre, 1, DEEPEST)));
    /* Rounding the share would swamp a depth next to 0, and with a small nu all depths are. */
    mask fine = lt(depth.hi, vmax(fine_below, where(lt(t->nu, SMALL_DF), 1, 1e-6)));
    dd c = dd_of(0.5 * t->nu), norm = any(fine) ? fine_norm(c) : c;

    dd score = dd_of(guessed_score(t, depth.hi));
    mask active = is_number(score.hi);
    for (int n = 0; n < MOST_STEPS && any(active); n++) {
        vec w = score.hi;
        student_place at = place_at(t, w);
        dd power = half_square(dd_of(w)), reached = dd_subtract(power, precise_log(at.twice_share));
        if (any(both(fine, active))) {
            dd s = quotient(power, c);
            mask wanted = both(both(fine, active), has_series(c.hi, s.hi));
            reached = dd_where(wanted, fine_depth_at(c, norm, s, wanted), reached);
        }
        vec step = score_step(t, w, at, (depth.hi - reached.hi) + (depth.lo - reached.lo));
        score = dd_where(active, exact_sum(w, step), score);

        vec size = vmax(w, score_scale(t));
        vec allowed = where(fine, 1e-10 * w * w, 1e-8 * size * vmin(size, 1));
        active = both(active, gt(step * step, vmax(allowed, 1e-30 * w * w)));
    }
    return dd_where(active, dd_of(splat(NOT_A_NUMBER)), dd_or_zero(invert(centre), score));
}

#endif
