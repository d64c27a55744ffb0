/* Gumbel and Galambos: C = exp(-l(x, y)) with l symmetric and homogeneous.

   Both are written in rise = l - max(x, y) and lift = x + y - l. Each is computed
   without a subtraction, and then so is every quadrant. */
#ifndef FASTAIL_FAMILIES_EXTREME_VALUE_H
#define FASTAIL_FAMILIES_EXTREME_VALUE_H

#include "frechet.h"

typedef struct {
    wide least, most; /* of x and y */
    wide gap;         /* x - y */
    double log_ratio; /* log(x / y) */
    wide bend;        /* log(1 + (least / most)^theta) / theta */
} depths;

static depths depths_of(point u, point v, double theta)
{
    wide x = depth(u), y = depth(v), gap = depth_gap(u, v);
    double t = narrow(log_ratio(x, y, gap));
    wide bend = divided(wide_log1p(wide_exp(-theta * fabs(t))), theta);
    return (depths){gap.m > 0 ? y : x, gap.m > 0 ? x : y, gap, t, bend};
}

static inline wide cdf_from_rise(point u, point v, wide rise)
{
    return mul(smaller(u.p, v.p), decay(rise));
}

/* -log(C / v) */
static inline wide excess_of(wide gap, wide rise) { return add(positive_part(gap), rise); }

/* Both densities vanish on the edges, and are unbounded at (0, 0) and (1, 1). */
static inline wide pdf_on_edge(point u, point v)
{
    return difference(u, v).m == 0 ? ENDLESS : ZERO;
}

#endif
