/* The bivariate normal density, and the derivatives of the orthant probability. */
#ifndef FASTAIL_DENSITY_H
#define FASTAIL_DENSITY_H

#include "orthant.h"

/* For rho = -1 or 1 it is infinite on the line and 0 off it. */
OUTLINE scaled density_of(vec h, vec k, vec rho)
{
    spread w = spread_of(rho);
    conditional c = any_conditional_of(h, k, &w);
    dd decay = decay_sum(half_square(dd_of(h)), c.decay);
    mask on_line = both(eq(vabs(rho), 1), both(eq(c.g, 0), lt(vabs(h), INF)));
    vec factor = where(lt(vabs(rho), 1), INV_2PI * w.inverse_deviation, where(on_line, 1, 0));
    decay = dd_where(on_line, dd_of(splat(-INF)), decay);
    return (scaled){where(is_valid(h, k, rho), factor, NOT_A_NUMBER), decay};
}

/* Q(g), with the decay that `conditional` knows better than g does. */
INLINE scaled conditional_tail(conditional c)
{
    return signed_tail(c.g, (scaled){mills(vabs(c.g)), c.decay});
}

/* -d/dh P(X > h, Y > k) = phi(h) Q(g_h). */
OUTLINE vec orthant_slope(vec h, vec k, vec rho)
{
    spread w = spread_of(rho);
    scaled tail = conditional_tail(any_conditional_of(h, k, &w));
    scaled slope = {INV_SQRT_2PI * tail.factor, decay_sum(half_square(dd_of(h)), tail.decay)};
    return where(is_valid(h, k, rho), scaled_value(slope), NOT_A_NUMBER);
}

/* -d/dh, -d/dk and d/drho of log P(X > h, Y > k). */
typedef struct { vec h, k, rho; } gradient;

/* For h >= k with one beyond HUGE_LIMIT, from P = Q(h) Q(g_h). */
OUTLINE gradient huge_log_gradient(vec h, vec k, vec g_h, vec g_k, const spread *w)
{
    vec by_k = normal_hazard(g_h);
    mask binds = gt(by_k, 0);
    by_k = where(binds, by_k * w->inverse_deviation, 0);
    vec by_h = where(binds, g_k * w->inverse_deviation, normal_hazard(h));
    /* An infinite limit stood in as the largest double. */
    by_h = where(eq(h, INF), INF, by_h);
    by_k = where(both(eq(h, INF), gt(g_h, HUGE_LIMIT)), INF, by_k);
    vec by_rho = where(binds, by_k * by_h, 0);
    mask tied = both(eq(w->rho, 1), eq(h, k));
    vec shared = 0.5 * normal_hazard(h);
    return (gradient){where(tied, shared, by_h), where(tied, shared, by_k), by_rho};
}

/* Each derivative shares the orthant's decay, which is cancelled on paper and never formed. */
OUTLINE gradient orthant_log_gradient(vec x, vec y, vec rho)
{
    mask swapped = lt(x, y);
    vec h = where(swapped, y, x), k = where(swapped, x, y);
    spread w = spread_of(rho);
    conditional given_h = any_conditional_of(h, k, &w), given_k = any_conditional_of(k, h, &w);
    vec factor = orthant_of(dd_of(h), dd_of(k), rho).probability.factor;
    vec scale = INV_SQRT_2PI / factor;

    dd decay_h = half_square(dd_of(h)), left_by_h = dd_or_zero(le(h, 0), decay_h);
    dd left_by_apex = decay_sum(left_by_h, dd_or_zero(le(given_h.g, 0), given_h.decay));
    dd left_by_k = dd_subtract(half_square(dd_of(k)), dd_or_zero(gt(h, 0), decay_h));
    left_by_k = dd_where(gt(given_k.g, 0), left_by_apex, left_by_k);

    gradient slope = {
        scaled_value((scaled){scale * conditional_tail(given_h).factor, left_by_h}),
        scaled_value((scaled){scale * conditional_tail(given_k).factor, left_by_k}),
        scaled_value((scaled){scale * INV_SQRT_2PI * w.inverse_deviation, left_by_apex}),
    };
    if (!all(is_usual(x, y, rho))) {
        mask huge = ge(vabs(h) + vabs(k), HUGE_LIMIT), valid = is_valid(x, y, rho);
        mask empty = both(eq(rho, -1), ge(h, -k));
        gradient far = huge_log_gradient(h, k, given_h.g, given_k.g, &w);
        vec on_line = where(both(eq(given_h.g, 0), lt(vabs(h), INF)), INF, 0);
        vec by_rho = where(eq(vabs(rho), 1), on_line, where(huge, far.rho, slope.rho));
        /* At rho = -1 the orthant is a strip, whose slope grows without bound as it closes. */
        mask closed = both(eq(rho, -1), either(empty, lt(-(h + k), THINNEST_STRIP)));
        vec closing = where(empty, INF, -1.0 / (h + k));
        slope.h = where(valid, where(closed, closing, where(huge, far.h, slope.h)), NOT_A_NUMBER);
        slope.k = where(valid, where(closed, closing, where(huge, far.k, slope.k)), NOT_A_NUMBER);
        slope.rho = where(valid, where(empty, INF, by_rho), NOT_A_NUMBER);
    }
    return (gradient){where(swapped, slope.k, slope.h), where(swapped, slope.h, slope.k),
                      slope.rho};
}

#endif
