/* Galambos: l = x + y - lift, lift = (x^-theta + y^-theta)^(-1/theta), theta >= 0. */
#include "extreme_value.h"

static const family *galambos_limit(const double *parameters)
{
    return limit_at(parameters[0], NAN, 0, INFINITY);
}

static inline wide galambos_rise(depths d) { return mul(d.least, decayed(d.bend)); }

/* -log(1 - dl/dy), where t = log(y / x). */
static inline wide galambos_slack(depths d, double t, double theta)
{
    return times(1 + theta, add(d.bend, positive_part(widen(t))));
}

FORMULA(galambos_cdf) { return cdf_from_rise(u, v, galambos_rise(depths_of(u, v, parameters[0]))); }

FORMULA(galambos_sf)
{
    depths d = depths_of(u, v, parameters[0]);
    return sf_from_lift(u, v, cdf_from_rise(u, v, galambos_rise(d)), mul(d.least, decay(d.bend)));
}

FORMULA(galambos_above_below)
{
    depths d = depths_of(u, v, parameters[0]);
    return mul(v.p, decayed(excess_of(d.gap, galambos_rise(d))));
}

/* C / (u v) times (l_x l_y - l_xy) */
FORMULA(galambos_pdf)
{
    if (on_edge(u) || on_edge(v))
        return pdf_on_edge(u, v);
    double theta = parameters[0];
    depths d = depths_of(u, v, theta);
    wide slopes = mul(decayed(galambos_slack(d, d.log_ratio, theta)),
                      decayed(galambos_slack(d, -d.log_ratio, theta)));
    wide power = wide_exp(-narrow(d.bend) - theta * (2 * narrow(d.bend) + fabs(d.log_ratio)));
    wide twist = over(times(1 + theta, power), d.most);
    return over(mul(decay(galambos_rise(d)), add(slopes, twist)), larger(u.p, v.p));
}

TWO_SIDED_FORMULA(galambos_conditional)
{
    if (on_edge(v))
        return chance_of(flipped(v));
    depths d = depths_of(u, v, parameters[0]);
    chance share = from_depth(excess_of(d.gap, galambos_rise(d)));
    chance slack = from_depth(galambos_slack(d, -d.log_ratio, parameters[0]));
    return (chance){mul(share.p, slack.q), add(share.q, mul(share.p, slack.p))};
}

static const family GALAMBOS = {
    .name = "galambos",
    .limit = galambos_limit,
    .cdf = galambos_cdf,
    .sf = galambos_sf,
    .above_below = galambos_above_below,
    .pdf = galambos_pdf,
    .conditional = galambos_conditional,
};
