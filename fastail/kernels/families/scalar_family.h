/* What a copula family is made of, and the pieces that the families share.

   Throughout, x = -log u and y = -log v, and a bar is a complement: u_bar = 1 - u. */
#ifndef FASTAIL_FAMILIES_FAMILY_H
#define FASTAIL_FAMILIES_FAMILY_H

#include <float.h>
#include <stddef.h>

#include "twofold.h"
#include "scalar_wide.h"

/* A probability p and its complement q, each with relative accuracy. */
typedef struct {
    wide p, q;
} chance;

typedef struct {
    wide p, q;
    double log_p, log_q;
} point;

typedef wide formula(point u, point v, const double *parameters);
typedef chance two_sided_formula(point u, point v, const double *parameters);

typedef struct family {
    const char *name;
    /* The simpler family that this one is at these parameters, or NULL. */
    const struct family *(*limit)(const double *parameters);
    /* The quadrants, for 0 < u, v < 1. A radially symmetric family leaves sf out. */
    formula *cdf, *sf, *above_below;
    /* For 0 <= u, v <= 1. */
    formula *pdf;
    /* P(U <= u | V = v), for 0 < u < 1 and 0 <= v <= 1. */
    two_sided_formula *conditional;
    /* Optional: the u at which the conditional reaches its first argument, 0 < w < 1. */
    two_sided_formula *quantile;
    /* P(U < u | V = v), for a family with mass on a curve. */
    two_sided_formula *conditional_before;
} family;

static inline point flipped(point u) { return (point){u.q, u.p, u.log_q, u.log_p}; }
static inline chance chance_of(point u) { return (chance){u.p, u.q}; }
static inline int on_edge(point u) { return u.p.m == 0 || u.q.m == 0; }
static inline int in_lower_half(point u) { return u.log_p <= u.log_q; }

static const chance CERTAIN = {{1, 0}, {0, 0}}, IMPOSSIBLE = {{0, 0}, {1, 0}};

static inline chance from_odds(wide in_favour, wide against)
{
    wide total = add(in_favour, against);
    return (chance){over(in_favour, total), over(against, total)};
}

/* The chance whose -log p is z. */
static inline chance from_depth(wide z) { return (chance){decay(z), decayed(z)}; }

/* -log u, which keeps its digits when 1 - u underflows. */
static inline wide depth(point u) { return -u.log_p < NEGLIGIBLE ? u.q : widen(-u.log_p); }

/* u - v, from whichever of each point's two sides is exact. */
static wide difference(point u, point v)
{
    if (in_lower_half(u) == in_lower_half(v))
        return in_lower_half(u) ? sub(u.p, v.p) : sub(v.q, u.q);
    return widen(in_lower_half(u) ? (narrow(u.p) - 0.5) + (narrow(v.q) - 0.5)
                                  : (0.5 - narrow(u.q)) + (0.5 - narrow(v.p)));
}

/* log(a / b) to relative accuracy, given a - b. */
static wide log_ratio(wide a, wide b, wide a_minus_b)
{
    if (a_minus_b.m == 0)
        return ZERO;
    return a_minus_b.m > 0 ? wide_log1p(over(a_minus_b, b))
                           : negated(wide_log1p(over(negated(a_minus_b), a)));
}

/* x - y. Subtracting the logarithms would leave an error of 1e-13 at u = 1e-300,
   which a parameter of 1e4 would magnify to 1e-9. */
static inline wide depth_gap(point u, point v) { return log_ratio(v.p, u.p, difference(v, u)); }

#endif
