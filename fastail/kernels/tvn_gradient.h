/* The derivatives of the trivariate orthant P, and of its logarithm.

   -dP/dh is the mass on a face: phi(h) times the orthant of the other two given X = h. dP/drho is
   the mass on an edge: the pair's density times the tail of the third given both. With the density
   at the vertex, these masses give all higher derivatives too. */
#ifndef FASTAIL_TVN_GRADIENT_H
#define FASTAIL_TVN_GRADIENT_H

#include "tvn_orthant.h"

/* Rounding a correlation costs eps (1 + decay)/(1 - rho^2). Past this many eps it is not rounded. */
#define MOST_MAGNIFICATION 1000
/* Double-double resolves a difference of decays up to the square of this. */
#define RESOLVED_LIMIT 0x1p30
/* Beyond this, the normal hazard equals its argument to 1e-12. */
#define LINEAR_HAZARD 1e6

/* The three faces, the edges opposite them and the vertex; a bit for each variable at its limit. */
#define MASSES 7
static const int AT_LIMIT[MASSES] = {1, 2, 4, 6, 5, 3, 7};

INLINE dd limit_of(const variable *x) { return dd_of(clamp(x->h, -LOWEST_LIMIT)); }

/* gap / deviation. With no deviation a tie gives 0, so that each side of a kink counts half. */
OUTLINE dd standardized(dd gap, dd deviation)
{
    vec step = where(eq(gap.hi, 0), 0, where(gt(gap.hi, 0), FAR_AWAY, -FAR_AWAY));
    return dd_where(gt(deviation.hi, 0), over(gap, deviation), dd_of(step));
}

/* The limit of variable j given that i is at its own. */
OUTLINE dd score_given(const trivariate *m, int j, int i)
{
    const variable *pair = &m->x[3 - i - j];
    dd gap = less_product(limit_of(&m->x[j]), pair->rho, limit_of(&m->x[i]));
    return standardized(gap, root_of(pair->variance));
}

/* The bivariate orthant for a correlation that no double holds. */
OUTLINE scaled exact_orthant(dd h, dd k, dd rho, dd deviation, mask wanted)
{
    region r;
    open_region(&r);
    r.of[LOW].value = h;
    set_wall(&r, 1, wanted, k, rho, deviation);
    return mass_of(&r, wanted);
}

OUTLINE scaled face_mass(const trivariate *m, int i)
{
    const variable *next = &m->x[NEXT(i)], *last = &m->x[LAST(i)];
    dd h = score_given(m, NEXT(i), i), k = score_given(m, LAST(i), i);
    dd variances = times(next->variance, last->variance);
    dd rho = over(m->x[i].partial, root_of(variances)), variance = over(m->determinant, variances);

    /* A twin's score is infinite or tied. If all three are tied, 1/2 gives each a third. */
    mask twin = eq(variances.hi, 0), solid = gt(m->determinant.hi, 0);
    vec of_twins = where(eq(next->variance.hi + last->variance.hi, 0), 0.5 * m->x[i].rho.hi, 0);
    vec rounded = where(solid, clamp(rho.hi + rho.lo, 1), where(gt(rho.hi, 0), 1, -1));
    scaled p = orthant_of(h, k, where(twin, of_twins, rounded)).probability;

    mask delicate = both(solid, gt(1.0 + p.decay.hi, MOST_MAGNIFICATION * variance.hi));
    delicate = both(delicate, lt(vmax(h.hi, k.hi), LARGEST_LIMIT));
    if (any(delicate))
        p = scaled_where(delicate, exact_orthant(h, k, rho, root_of(variance), delicate), p);
    return (scaled){INV_SQRT_2PI * p.factor, decay_sum(p.decay, half_square(limit_of(&m->x[i])))};
}

/* The limit of variable i given that the other two are at theirs. */
OUTLINE dd score_given_both(const trivariate *m, int i)
{
    const variable *x = &m->x[i], *next = &m->x[NEXT(i)], *last = &m->x[LAST(i)];
    dd gap = less_product(times(x->variance, limit_of(x)), last->partial, limit_of(next));
    gap = less_product(gap, next->partial, limit_of(last));
    return standardized(gap, root_of(times(x->variance, m->determinant)));
}

/* The density of the pair other than i, times `third`, which is not 0. */
OUTLINE scaled times_pair_density(const trivariate *m, int i, scaled third)
{
    dd decay = half_square(score_given(m, LAST(i), NEXT(i)));
    decay = dd_add(dd_add(decay, half_square(limit_of(&m->x[NEXT(i)]))), third.decay);
    return (scaled){third.factor * INV_2PI / vsqrt(m->x[i].variance.hi), decay};
}

/* For the pair other than i. That of twins is infinite if their limits tie, and otherwise 0. */
OUTLINE scaled edge_mass(const trivariate *m, int i)
{
    scaled p = times_pair_density(m, i, normal_tail(score_given_both(m, i)));
    mask twins = eq(m->x[i].variance.hi, 0);
    if (any(twins)) {
        mask tied = both(eq(score_given(m, LAST(i), NEXT(i)).hi, 0),
                         lt(vabs(m->x[NEXT(i)].h), -LOWEST_LIMIT));
        tied = both(tied, lt(score_given(m, i, NEXT(i)).hi, LARGEST_LIMIT));
        p = scaled_where(twins, (scaled){where(tied, 1, 0), dd_of(where(tied, -INF, 0))}, p);
    }
    return p;
}

/* The density, or 0 for a singular matrix. */
OUTLINE scaled vertex_mass(const trivariate *m)
{
    vec height = INV_SQRT_2PI * vsqrt(m->x[0].variance.hi / m->determinant.hi);
    scaled p = times_pair_density(m, 0, (scaled){height, half_square(score_given_both(m, 0))});
    return scaled_where(gt(m->determinant.hi, 0), p, scaled_of(splat(0)));
}

OUTLINE void masses_over(const trivariate *m, scaled whole, vec ratio[MASSES])
{
    for (int n = 0; n < MASSES; n++) {
        scaled p = n < 3 ? face_mass(m, n) : n < 6 ? edge_mass(m, n - 3) : vertex_mass(m);
        dd left = dd_where(lt(vabs(p.decay.hi), INF), dd_subtract(p.decay, whole.decay), p.decay);
        vec value = scaled_value((scaled){p.factor / whole.factor, left});
        ratio[n] = where(gt(whole.factor, 0), where(eq(p.factor, 0), 0, value), INF);
    }
}

/* The log gradient where decays are too large to subtract. A limit that binds hard has a slope in
   proportion to the limits, so they are shrunk. One that binds softly keeps its size, which is right
   if its variable is independent of the hard ones. Anything else is NaN. */
OUTLINE void far_log_gradient(const trivariate *m, vec ratio[MASSES])
{
    trivariate small = *m;
    vec shrink = shrink_to(greatest_limit(m), RESOLVED_LIMIT), shrunk[MASSES], mixed[MASSES];
    scaled p;
    for (int pass = 0; pass < 2; pass++) {
        shrink *= pass ? shrink_to(vsqrt(p.decay.hi), RESOLVED_LIMIT) : splat(1);
        for (int i = 0; i < 3; i++)
            small.x[i].h = where(eq(m->x[i].h, -INF), -INF, shrink * clamp(m->x[i].h, DBL_MAX));
        p = trivariate_orthant(&small, false).probability;
    }
    masses_over(&small, p, shrunk);

    mask hard[3], doubtful = lt(shrink, 0), endless = eq(greatest_limit(m), INF);
    for (int i = 0; i < 3; i++)
        hard[i] = gt(shrunk[i], LINEAR_HAZARD);
    for (int i = 0; i < 3; i++) {
        mask soft = unless(gt(shrunk[i], 0), hard[i]), bound = gt(m->x[i].h, RESOLVED_LIMIT);
        bound = either(bound, unless(hard[NEXT(i)], eq(m->x[LAST(i)].rounded_rho, 0)));
        bound = either(bound, unless(hard[LAST(i)], eq(m->x[NEXT(i)].rounded_rho, 0)));
        doubtful = either(doubtful, both(soft, bound));
        small.x[i].h = where(soft, m->x[i].h, small.x[i].h);
    }
    masses_over(&small, trivariate_orthant(&small, false).probability, mixed);

    vec stretch = where(endless, INF, 1.0 / shrink);
    for (int n = 0; n < MASSES; n++) {
        vec value = shrunk[n], growth = splat(1);
        for (int i = 0; i < 3; i++)
            if (AT_LIMIT[n] >> i & 1)
                value = where(hard[i], value, mixed[n]), growth *= where(hard[i], stretch, 1);
        value = where(gt(value, 0), value * growth, 0);
        ratio[n] = where(doubtful, where(endless, INF, NOT_A_NUMBER), value);
    }
}

/* The derivatives in -h1, -h2, -h3, rho12, rho13 and rho23, then the density. They are divided by
   `whole`, the probability, unless that is null. */
OUTLINE void trivariate_masses(const trivariate *m, const scaled *whole, vec out[MASSES])
{
    vec ratio[MASSES], far_ratio[MASSES];
    masses_over(m, whole ? *whole : scaled_of(splat(1)), ratio);
    if (whole) {
        mask far = gt(whole->decay.hi, 4 * RESOLVED_LIMIT * RESOLVED_LIMIT);
        if (any(far)) {
            far_log_gradient(m, far_ratio);
            for (int n = 0; n < MASSES; n++)
                ratio[n] = where(far, far_ratio[n], ratio[n]);
        }
    }
    out[6] = where(m->valid, ratio[6], NOT_A_NUMBER);
    for (int n = 0; n < 3; n++) {
        out[n] = out[5 - n] = splat(NOT_A_NUMBER);
        for (int i = 0; i < 3; i++) {
            mask here = both(m->valid, eq(m->x[i].position, splat(n)));
            out[n] = where(here, ratio[i], out[n]);
            out[5 - n] = where(here, ratio[3 + i], out[5 - n]);
        }
    }
}

#endif
