/* The trivariate orthant P(X0 > h0, X1 > h1, X2 > h2), with nothing subtracted.

   Let Z be the best prediction of X0 from the other two, scaled to variance 1. Given Z, X0 is
   independent of them, and they depend on one further normal U:

       X0 = c Z + s V,   X1 = a1 Z + b1 U,   X2 = a2 Z - b2 U.

   b1 and b2 have the signs of two of the three partial correlations. Some two share a sign, so for
   a fit choice of X0, the pivot, U is confined to an interval. It opens at the apex of the pair's
   orthant, and the probability is an integral for tvn_sections.h. A singular matrix has s = 0, and
   the pivot then ends the range. */
#ifndef FASTAIL_TVN_ORTHANT_H
#define FASTAIL_TVN_ORTHANT_H

#include "bvn_limit.h"
#include "orthant.h"
#include "tvn_sections.h"

/* Larger limits are scaled down to this, as the logarithm is then quadratic in them. */
#define LARGEST_LIMIT 0x1p100
#define LOWEST_LIMIT -0x1p200
/* A wall whose deviation is smaller than this is the end of the range, to every digit. */
#define LEAST_DEVIATION 0x1p-110
/* Correlations below this count as 0, for their squares must not underflow. */
#define LEAST_CORRELATION 1e-100
/* Where all limits are below this, the complement is computed. */
#define COMPLEMENT_LIMIT -2.0

/* Puts the pivot first. Of several, the one whose pair is least correlated. */
OUTLINE void choose_pivot(variable x[3])
{
    vec merit[3];
    for (int i = 0; i < 3; i++) {
        vec next = x[NEXT(i)].partial.hi, last = x[LAST(i)].partial.hi;
        mask opposed = both(lt(vmin(next, last), 0), gt(vmax(next, last), 0));
        merit[i] = where(opposed, 0, x[i].variance.hi);
    }
    exchange(gt(merit[1], merit[0]), &x[0], &x[1]);
    exchange(gt(merit[2], vmax(merit[0], merit[1])), &x[0], &x[2]);
}

/* The orthant as a region, with the pivot first and the axis pointing away from the apex. */
OUTLINE void lay_out(region *r, variable x[3], dd determinant)
{
    /* Any axis serves an independent pivot: take X1. */
    mask alone = lt(vmax(vabs(x[1].rho.hi), vabs(x[2].rho.hi)), LEAST_CORRELATION);
    const dd zero = dd_of(splat(0)), variance = x[0].variance, deviation = root_of(variance);
    x[1].rho = dd_where(alone, x[0].rho, x[1].rho);
    x[1].partial = dd_where(alone, zero, x[1].partial);
    x[2].rho = dd_where(alone, dd_of(splat(1)), x[2].rho);
    x[2].partial = dd_where(alone, variance, x[2].partial);

    /* norm is c times the pair's deviation, and all of a, b, c and s are kept times one of them. */
    dd loading[3] = {zero, times(x[2].rho, deviation), times(x[1].rho, deviation)};
    dd square = plus_product(times(x[1].partial, x[1].partial), loading[1], loading[1]);
    dd norm = root_of(square), apex = zero, spread[3] = {root_of(determinant)};
    dd sign = dd_of(where(lt(x[1].partial.hi + x[2].partial.hi, 0), -1, 1));
    loading[0] = dd_where(alone, zero, norm);
    open_region(r);
    for (int i = 0; i < 3; i++) {
        if (i > 0) {
            spread[i] = times(sign, x[i].partial);
            spread[i] = dd_or_zero(gt(spread[i].hi, LEAST_DEVIATION * norm.hi), spread[i]);
            apex = plus_product(apex, spread[i], dd_of(x[3 - i].h));
        }
        dd limit = times(i ? norm : deviation, dd_of(x[i].h));
        set_wall(r, i, gt(spread[i].hi, 0), limit, times(sign, loading[i]), spread[i]);
    }
    apex = over(apex, times(norm, deviation));

    dd opening = dd_of(deviation.hi * square.hi / (spread[1].hi * spread[2].hi));
    line width = {less_product(zero, opening, apex), opening};
    r->of[WIDTH] = line_where(gt(vmin(spread[1].hi, spread[2].hi), 0), width, r->of[WIDTH]);

    mask singular = eq(determinant.hi, 0), ahead = gt(sign.hi, 0);
    mask starts_late = both(both(singular, ahead), gt(dd_subtract(dd_of(x[0].h), apex).hi, 0));
    r->of[LOW].value = dd_where(starts_late, dd_of(x[0].h), apex);
    r->of[HIGH].value = dd_where(unless(singular, ahead), dd_of(-x[0].h), r->of[HIGH].value);
}

/* The orthant at the limits times `sign`, by quadrature, in the lanes of `wanted`. */
OUTLINE scaled solid_orthant(const trivariate *m, vec sign, mask wanted)
{
    trivariate turned = *m;
    variable *x = turned.x;
    for (int i = 0; i < 3; i++)
        x[i].h = sign * clamp(x[i].h, DBL_MAX);
    vec shrink = shrink_to(greatest_limit(&turned), LARGEST_LIMIT);
    for (int i = 0; i < 3; i++)
        x[i].h = vmax(x[i].h * shrink, LOWEST_LIMIT);
    choose_pivot(x);
    region r;
    lay_out(&r, x, m->determinant);
    scaled p = mass_of(&r, wanted);
    p.decay = dd_where(lt(shrink, 1), dd_of(p.decay.hi / shrink / shrink), p.decay);
    return p;
}

/* 1 - P by inclusion and exclusion, which loses little, given the opposite orthant. */
OUTLINE vec complement_of(const trivariate *m, scaled opposite)
{
    vec sum = scaled_value(opposite);
    for (int i = 0; i < 3; i++) {
        dd h = dd_of(-m->x[NEXT(i)].h), k = dd_of(-m->x[LAST(i)].h);
        sum += scaled_value(normal_tail(h)) - orthant_value(h, k, m->x[i].rounded_rho);
    }
    return sum;
}

/* The probability, and what a caller is to get: its value or its logarithm. */
typedef struct { scaled probability; vec result; } outcome;

OUTLINE outcome trivariate_orthant(const trivariate *m, bool logarithm)
{
    /* A variable drops out if it has no limit, or a twin with a higher one. */
    const variable *x = m->x;
    vec h = x[0].h, k = h, rho = splat(NOT_A_NUMBER);
    for (int i = 0; i < 3; i++) {
        const variable *next = &x[NEXT(i)], *last = &x[LAST(i)];
        mask idle = either(both(eq(next->rounded_rho, 1), le(x[i].h, last->h)),
                           both(eq(last->rounded_rho, 1), le(x[i].h, next->h)));
        idle = either(idle, eq(x[i].h, -INF));
        h = where(idle, next->h, h), k = where(idle, last->h, k);
        rho = where(idle, x[i].rounded_rho, rho);
    }
    mask pair = is_number(rho), solid = unless(m->valid, pair);
    mask large = both(solid, lt(greatest_limit(m), COMPLEMENT_LIMIT));

    scaled p = any(solid) ? solid_orthant(m, where(large, -1, 1), solid) : scaled_of(splat(0));
    vec result = logarithm ? scaled_log(p) : scaled_value(p);
    if (any(large)) {
        vec complement = complement_of(m, p);
        p = scaled_where(large, scaled_of(1.0 - complement), p);
        result = where(large, logarithm ? vlog1p(-complement) : p.factor, result);
    }
    if (any(pair)) {
        p = scaled_where(pair, orthant_of(dd_of(h), dd_of(k), rho).probability, p);
        result = where(pair, bivariate_result(h, k, rho, logarithm), result);
    }
    return (outcome){p, where(m->valid, result, NOT_A_NUMBER)};
}

#endif
