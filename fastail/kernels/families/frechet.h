/* Independence, V = U and V = 1 - U: the families' limits. */
#ifndef FASTAIL_FAMILIES_FRECHET_H
#define FASTAIL_FAMILIES_FRECHET_H

#include "scalar_family.h"

#define FORMULA(name) static wide name(point u, point v, const double *parameters)
#define TWO_SIDED_FORMULA(name) static chance name(point u, point v, const double *parameters)
#define IGNORE(a, b) ((void)(a), (void)(b), (void)parameters)

FORMULA(independence_cdf) { return IGNORE(u, v), mul(u.p, v.p); }
FORMULA(independence_above_below) { return IGNORE(u, v), mul(u.q, v.p); }
FORMULA(independence_pdf) { return IGNORE(u, v), ONE; }
TWO_SIDED_FORMULA(independence_conditional) { return IGNORE(u, v), chance_of(u); }

FORMULA(singular_pdf) { return IGNORE(u, v), ZERO; }

FORMULA(comonotone_cdf) { return IGNORE(u, v), smaller(u.p, v.p); }
FORMULA(comonotone_above_below) { return IGNORE(u, v), positive_part(difference(v, u)); }
TWO_SIDED_FORMULA(comonotone_quantile) { return IGNORE(u, v), chance_of(v); }
TWO_SIDED_FORMULA(comonotone_conditional)
{
    return IGNORE(u, v), difference(u, v).m >= 0 ? CERTAIN : IMPOSSIBLE;
}

TWO_SIDED_FORMULA(comonotone_before)
{
    return IGNORE(u, v), difference(u, v).m > 0 ? CERTAIN : IMPOSSIBLE;
}

FORMULA(countermonotone_cdf) { return comonotone_above_below(flipped(u), v, parameters); }
FORMULA(countermonotone_above_below) { return comonotone_cdf(flipped(u), v, parameters); }
TWO_SIDED_FORMULA(countermonotone_quantile) { return IGNORE(u, v), chance_of(flipped(v)); }
TWO_SIDED_FORMULA(countermonotone_conditional)
{
    return comonotone_conditional(u, flipped(v), parameters);
}

TWO_SIDED_FORMULA(countermonotone_before) { return comonotone_before(u, flipped(v), parameters); }

static const family INDEPENDENCE = {
    .name = "independence",
    .cdf = independence_cdf,
    .above_below = independence_above_below,
    .pdf = independence_pdf,
    .conditional = independence_conditional,
    .quantile = independence_conditional,
};

static const family COMONOTONE = {
    .name = "comonotone",
    .cdf = comonotone_cdf,
    .above_below = comonotone_above_below,
    .pdf = singular_pdf,
    .conditional = comonotone_conditional,
    .quantile = comonotone_quantile,
    .conditional_before = comonotone_before,
};

static const family COUNTERMONOTONE = {
    .name = "countermonotone",
    .cdf = countermonotone_cdf,
    .above_below = countermonotone_above_below,
    .pdf = singular_pdf,
    .conditional = countermonotone_conditional,
    .quantile = countermonotone_quantile,
    .conditional_before = countermonotone_before,
};

/* The limit of a family whose one parameter takes these values there; NAN for a limit it lacks. */
static inline const family *limit_at(double theta, double counter, double independent, double co)
{
    return theta == counter       ? &COUNTERMONOTONE
           : theta == independent ? &INDEPENDENCE
           : theta == co          ? &COMONOTONE
                                  : NULL;
}

#endif
