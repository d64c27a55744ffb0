/* Marshall-Olkin: C = min(u^(1-a) v, u v^(1-b)), with mass on the curve a x = b y. */
#include "frechet.h"

static const family *marshall_olkin_limit(const double *parameters)
{
    return limit_at(fmin(parameters[0], parameters[1]), NAN, 0, 1);
}

/* a x - b y: positive where u is below the curve. */
static inline wide marshall_olkin_gap(point u, point v, const double *parameters)
{
    return weighted_gap(exactly(parameters[0]), u, exactly(parameters[1]), v, 1);
}

static inline wide marshall_olkin_lift(point u, point v, const double *parameters)
{
    return smaller(times(parameters[0], depth(u)), times(parameters[1], depth(v)));
}

/* -log(C / v) */
static inline wide marshall_olkin_excess(point u, wide gap, double a)
{
    return add(times(1 - a, depth(u)), positive_part(gap));
}

FORMULA(marshall_olkin_cdf)
{
    return smaller(mul(v.p, decay(times(1 - parameters[0], depth(u)))),
                   mul(u.p, decay(times(1 - parameters[1], depth(v)))));
}

FORMULA(marshall_olkin_sf)
{
    wide cdf = marshall_olkin_cdf(u, v, parameters);
    return sf_from_lift(u, v, cdf, marshall_olkin_lift(u, v, parameters));
}

FORMULA(marshall_olkin_above_below)
{
    wide gap = marshall_olkin_gap(u, v, parameters);
    return mul(v.p, decayed(marshall_olkin_excess(u, gap, parameters[0])));
}

FORMULA(marshall_olkin_pdf)
{
    int at_origin = u.p.m == 0 && v.p.m == 0; /* approached along the diagonal */
    int below = at_origin ? parameters[0] > parameters[1]
                          : marshall_olkin_gap(u, v, parameters).m > 0;
    double share = 1 - parameters[below];
    return share == 0 ? ZERO : over(widen(share), decay(marshall_olkin_lift(u, v, parameters)));
}

static chance marshall_olkin_given(point u, point v, const double *parameters, int with_curve)
{
    double b = parameters[1];
    wide gap = marshall_olkin_gap(u, v, parameters);
    chance share = from_depth(marshall_olkin_excess(u, gap, parameters[0]));
    if (gap.m < 0 || (gap.m == 0 && with_curve))
        return share;
    return (chance){times(1 - b, share.p), add(widen(b), times(1 - b, share.q))};
}

TWO_SIDED_FORMULA(marshall_olkin_conditional) { return marshall_olkin_given(u, v, parameters, 1); }
TWO_SIDED_FORMULA(marshall_olkin_before) { return marshall_olkin_given(u, v, parameters, 0); }

TWO_SIDED_FORMULA(marshall_olkin_quantile)
{
    double a = parameters[0], b = parameters[1];
    wide target = depth(u), by = times(b, depth(v)), curve = divided(by, a);
    wide above = divided(target, 1 - a);
    if (less(above, curve) || b == 1)
        return from_depth(smaller(above, curve));
    return from_depth(larger(curve, add(add(target, widen(log1p(-b))), by)));
}

static const family MARSHALL_OLKIN = {
    .name = "marshall_olkin",
    .limit = marshall_olkin_limit,
    .cdf = marshall_olkin_cdf,
    .sf = marshall_olkin_sf,
    .above_below = marshall_olkin_above_below,
    .pdf = marshall_olkin_pdf,
    .conditional = marshall_olkin_conditional,
    .quantile = marshall_olkin_quantile,
    .conditional_before = marshall_olkin_before,
};
