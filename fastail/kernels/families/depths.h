/* Families that are written in the depths x = -log u and y = -log v.

   Each has C = min(u, v) exp(-rise), and lift = log(C / (u v)). Both are computed without a
   subtraction, and then so is every quadrant. */
#ifndef FASTAIL_FAMILIES_DEPTHS_H
#define FASTAIL_FAMILIES_DEPTHS_H

#include "family.h"

typedef struct {
    real least, gap; /* min(x, y) and |x - y| */
    mask u_is_lower;
    real low, high; /* min(u, v) and max(u, v) */
} depths;

/* Subtracting the logarithms would leave the gap an error of 1e-13 at u = 1e-300, which a
   parameter of 1e4 would magnify to 1e-9. */
INLINE depths depths_between(point u, point v)
{
    real lead = difference(v, u);
    point high = {larger(u.p, v.p), smaller(u.q, v.q)};
    real low = smaller(u.p, v.p), ratio = share(magnitude(lead), low);
    return (depths){depth(high), real_log1p(ratio), is_positive(lead), low, high.p};
}

typedef struct { wide least, gap, low, high; mask u_is_lower; } wide_depths;
wide_depths SHARED(depths)(wide_chance u, wide_chance v);

INLINE depths depths_of(point u, point v)
{
    if (!u.p.far)
        return depths_between(u, v);
    wide_depths d = SHARED(depths)(stored_point(u), stored_point(v));
    return (depths){far_real(d.least), far_real(d.gap), d.u_is_lower, far_real(d.low),
                    far_real(d.high)};
}

INLINE real most_of(depths d) { return add(d.least, d.gap); }
INLINE real cdf_from_rise(depths d, real rise) { return mul(d.low, decay(rise)); }

/* -log(C / v) */
INLINE real excess_of(depths d, real rise) { return add(choose(d.u_is_lower, d.gap, ZERO), rise); }

INLINE real above_below_from_rise(point v, depths d, real rise)
{
    return mul(v.p, decayed(excess_of(d, rise)));
}

/* P(U > u, V > v) = u_bar v_bar + C - u v. */
INLINE real sf_from_lift(point u, point v, real cdf, real lift)
{
    return add(mul(u.q, v.q), mul(cdf, decayed(lift)));
}

/* log(most / least) */
INLINE real stretch_of(depths d) { return real_log1p(share(d.gap, d.least)); }

/* log(1 + r^theta) / theta, for r = exp(-stretch). */
INLINE real bend_of(real stretch, vec theta)
{
    return divided(real_log1p(decay(times(theta, stretch))), theta);
}

/* log(1 + r) - log(1 + w) / theta, for r = exp(-stretch) and w = r^theta (1 - spared). That cancels
   as theta -> 1, so it is split into terms that each vanish there. */
INLINE real shortfall_of(real r, real stretch, real spared, vec theta)
{
    chance fall = from_depth(times(theta - 1.0, stretch));
    real power = mul(r, fall.p), lost = mul(power, spared);
    real rest = over(add(mul(r, fall.q), lost), add(ONE, sub(power, lost)));
    return divided(add(times(theta - 1.0, real_log1p(r)), real_log1p(rest)), theta);
}

/* For a density that vanishes on the edges, and is unbounded at (0, 0) and (1, 1). */
INLINE real with_peaked_corners(point u, point v, depths d, real pdf)
{
    mask edge = either(on_edge(u), on_edge(v));
    return on_edges(both(edge, is_zero(d.gap)), ENDLESS, on_edges(edge, ZERO, pdf));
}

#endif
