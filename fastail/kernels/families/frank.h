/* Frank: C = -log(1 - E(u) E(v) / E(1)) / theta, where E(s) = 1 - exp(-theta s).

   The formulas are for theta > 0. Reflecting V changes the sign of theta. */
#include "frechet.h"

static const family *frank_limit(const double *parameters)
{
    return limit_at(parameters[0], -INFINITY, 0, INFINITY);
}

static inline wide frank_e(wide s, double theta) { return decayed(times(theta, s)); }

/* exp(theta m) (E(1) - E(u) E(v)) for m = min(u, v), as a sum of positive terms.
   Sets `fall` to exp(-theta |u - v|). */
static wide frank_denominator(point u, point v, double theta, wide *fall)
{
    wide gap = difference(u, v);
    point high = gap.m > 0 ? u : v;
    *fall = decay(times(theta, magnitude(gap)));
    return add(frank_e(high.p, theta), mul(*fall, frank_e(high.q, theta)));
}

static wide frank_signed_cdf(point u, point v, double signed_theta)
{
    double theta = fabs(signed_theta);
    wide product = mul(frank_e(u.p, theta), frank_e(v.p, theta)), fall;
    wide lead = signed_theta > 0 ? smaller(u.p, v.p) : difference(u, flipped(v));
    wide scale = signed_theta > 0 ? frank_denominator(u, v, theta, &fall) : frank_e(ONE, theta);
    return divided(wide_log1p(over(mul(decay(times(-theta, lead)), product), scale)), theta);
}

FORMULA(frank_cdf) { return frank_signed_cdf(u, v, parameters[0]); }
FORMULA(frank_above_below) { return frank_signed_cdf(flipped(u), v, -parameters[0]); }

FORMULA(frank_pdf)
{
    double theta = fabs(parameters[0]);
    wide fall, scale = frank_denominator(u, parameters[0] > 0 ? v : flipped(v), theta, &fall);
    return over(mul3(widen(theta), frank_e(ONE, theta), fall), mul(scale, scale));
}

/* The odds are exp(theta (u - v)) E(u) / E(1 - u). */
TWO_SIDED_FORMULA(frank_conditional)
{
    double theta = fabs(parameters[0]);
    wide gap = difference(u, parameters[0] > 0 ? v : flipped(v));
    wide fall = decay(times(theta, magnitude(gap)));
    wide in_favour = frank_e(u.p, theta), against = frank_e(u.q, theta);
    return gap.m > 0 ? from_odds(in_favour, mul(fall, against))
                     : from_odds(mul(fall, in_favour), against);
}

static wide frank_lower_quantile(point w, point v, double theta)
{
    wide scale = add(w.q, mul(w.p, decay(times(theta, v.q))));
    wide growth = mul3(w.p, decay(times(-theta, v.p)), frank_e(ONE, theta));
    return divided(wide_log1p(over(growth, scale)), theta);
}

TWO_SIDED_FORMULA(frank_quantile)
{
    double theta = fabs(parameters[0]);
    point given = parameters[0] > 0 ? v : flipped(v);
    return (chance){frank_lower_quantile(u, given, theta),
                    frank_lower_quantile(flipped(u), flipped(given), theta)};
}

static const family FRANK = {
    .name = "frank",
    .limit = frank_limit,
    .cdf = frank_cdf,
    .above_below = frank_above_below,
    .pdf = frank_pdf,
    .conditional = frank_conditional,
    .quantile = frank_quantile,
};
