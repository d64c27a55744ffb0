/* The orthant and its slopes outside is_usual: for rho = -1 or 1, huge limits, and bad input. */
#ifndef FASTAIL_ORTHANT_LIMITS_H
#define FASTAIL_ORTHANT_LIMITS_H

#include "density.h"

/* For h >= k. */
OUTLINE orthant orthant_limit(dd h, dd k, vec rho)
{
    spread w = spread_of(rho);
    conditional c = any_conditional_of(h.hi, k.hi, &w);
    scaled p = normal_tail(h);
    p.decay = decay_sum(p.decay, dd_or_zero(gt(c.g, 0), c.decay));
    vec complement = scaled_value(normal_tail(dd_negate(h)));

    mask opposed = both(eq(rho, -1), lt(vabs(h.hi) + vabs(k.hi), HUGE_LIMIT));
    if (any(opposed)) {
        vec width = -((h.hi + k.hi) + (h.lo + k.lo));
        p = scaled_where(opposed, strip_of(h, dd_negate(k), vmax(width, 0)), p);
        complement += where(opposed, scaled_value(normal_tail(dd_negate(k))), 0);
    }
    p.factor = where(both(eq(rho, -1), le(-k.hi, h.hi)), where(opposed, p.factor, 0), p.factor);
    mask valid = is_valid(h.hi, k.hi, rho);
    return (orthant){{where(valid, p.factor, NOT_A_NUMBER), p.decay}, where(valid, complement, 1)};
}

/* Q(g), with the decay that `conditional` knows better than g does. */
OUTLINE scaled conditional_tail(conditional c)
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

/* -d/dh, -d/dk and d/drho of P(X > h, Y > k), or of its logarithm. */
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

/* For h >= k, given the factor of orthant_limit. Each derivative shares the orthant's decay, which
   is cancelled on paper and never formed. */
OUTLINE gradient log_gradient_limit(vec h, vec k, vec rho, vec factor)
{
    spread w = spread_of(rho);
    conditional given_h = any_conditional_of(h, k, &w), given_k = any_conditional_of(k, h, &w);
    vec scale = INV_SQRT_2PI / factor;

    dd decay_h = half_square(dd_of(h)), left_by_h = dd_or_zero(le(h, 0), decay_h);
    dd left_by_apex = decay_sum(left_by_h, dd_or_zero(le(given_h.g, 0), given_h.decay));
    dd left_by_k = dd_subtract(half_square(dd_of(k)), dd_or_zero(gt(h, 0), decay_h));
    left_by_k = dd_where(gt(given_k.g, 0), left_by_apex, left_by_k);
    vec by_h = scaled_value((scaled){scale * conditional_tail(given_h).factor, left_by_h});
    vec by_k = scaled_value((scaled){scale * conditional_tail(given_k).factor, left_by_k});

    mask huge = ge(vabs(h) + vabs(k), HUGE_LIMIT), valid = is_valid(h, k, rho);
    mask empty = both(eq(rho, -1), ge(h, -k));
    gradient far = huge_log_gradient(h, k, given_h.g, given_k.g, &w);
    vec on_line = where(both(eq(given_h.g, 0), lt(vabs(h), INF)), INF, 0);
    vec by_rho = where(eq(vabs(rho), 1), on_line, far.rho);
    /* At rho = -1 the orthant is a strip, whose slope grows without bound as it closes. */
    mask closed = both(eq(rho, -1), either(empty, lt(-(h + k), THINNEST_STRIP)));
    vec closing = where(empty, INF, -1.0 / (h + k));
    return (gradient){where(valid, where(closed, closing, where(huge, far.h, by_h)), NOT_A_NUMBER),
                      where(valid, where(closed, closing, where(huge, far.k, by_k)), NOT_A_NUMBER),
                      where(valid, where(empty, INF, by_rho), NOT_A_NUMBER)};
}

#endif
