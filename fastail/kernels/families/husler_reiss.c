/* Husler-Reiss: C = exp(-l), l = x Phi(s + theta log(x / y) / 2) + y Phi(s + theta log(y / x) / 2),
   where s = 1 / theta, theta >= 0.

   With c = theta log(most / least) / 2, most phi(c + s) = least phi(c - s). So every term is `least`
   times exp(-(c - s)^2 / 2) times Mills' ratios, and the rise is a difference of two of these. */
#define FAMILY husler_reiss
#include "../normal.h"
#include "depths.h"

/* (mills(c - s) - mills(c + s)) / s by Taylor's series, for s below max(c, 1) / 200. The derivatives
   are moments, with M[n + 1] = n M[n - 1] - c M[n]. For a large c, that recurrence runs backwards,
   on M[n] c^(n + 1) / n!. */
INLINE vec mills_slope(vec c, vec s)
{
    vec even = mills(c), odd = vfma(-c, even, INV_SQRT_2PI), weight = splat(1), forward = odd;
    for (int n = 2; n < 8; n += 2) {
        even = splat(n - 1) * even - c * odd;
        odd = splat(n) * odd - c * even;
        weight *= s * s * splat(1.0 / (n * (n + 1)));
        forward = vfma(weight, odd, forward);
    }
    vec y = 1.0 / (c * c), backward = splat(0);
    even = splat(1), odd = splat(0);
    for (int n = 32; n > 0; n -= 2) {
        odd = vfma(splat(n + 1) * y, odd, even);
        even = vfma(splat(n) * y, even, odd);
        backward = vfma(backward, s * s * y, odd);
    }
    return 2.0 * where(lt(c, 6), forward, INV_SQRT_2PI * y * backward / vfma(y, odd, even));
}

typedef struct {
    vec z, inner, outer; /* c - s, mills(|z|) and mills(c + s) */
    vec slope;           /* (mills(z) - outer) / s, where it is `resolved` */
    mask resolved;
} ratios;

OUTLINE ratios ratios_at(vec stretch, vec theta)
{
    vec c = 0.5 * theta * stretch, s = 1.0 / theta, inner = mills(vabs(c - s));
    vec outer = mills(c + s);
    vec slope = (inner - outer) * theta;
    mask close = both(lt(200.0 * s, vmax(c, 1)), lt(c, INF));
    if (any(close))
        slope = where(close, mills_slope(c, s), slope);
    return (ratios){c - s, inner, outer, slope, either(close, ge(c, s))};
}

typedef struct {
    depths d;
    real height;  /* exp(-(c - s)^2 / 2) */
    chance inner; /* Q(c - s), the slope of l in the lesser depth */
    real outer;   /* Q(c + s) most / least */
    real rise;
} pieces;

INLINE pieces pieces_at(point u, point v, vec theta)
{
    depths d = depths_of(u, v);
    ratios r = ratios_at(as_double(stretch_of(d)), theta);
    real height = decay(real_like(0.5 * r.z * r.z, u.p)), tail = times(r.inner, height);
    chance lesser = {tail, sub(ONE, tail)};
    chance inner = choose_chance(gt(r.z, 0), lesser, flipped(lesser));
    real outer = times(r.outer, height);
    real part = choose(r.resolved, divided(times(r.slope, height), theta), sub(inner.p, outer));
    return (pieces){d, height, inner, outer, mul(d.least, part)};
}

/* The slope of l in the greater depth. */
INLINE chance outer_slope(pieces h)
{
    real tail = mul(h.outer, over(h.d.least, most_of(h.d)));
    return (chance){sub(ONE, tail), tail};
}

FORMULA(cdf)
{
    pieces h = pieces_at(u, v, parameters[0]);
    return cdf_from_rise(h.d, h.rise);
}

FORMULA(sf)
{
    pieces h = pieces_at(u, v, parameters[0]);
    return sf_from_lift(u, v, cdf_from_rise(h.d, h.rise), mul(h.d.least, add(h.outer, h.inner.q)));
}

FORMULA(above_below)
{
    pieces h = pieces_at(u, v, parameters[0]);
    return above_below_from_rise(v, h.d, h.rise);
}

/* C / (u v) times (l_x l_y - l_xy) */
FORMULA(pdf)
{
    pieces h = pieces_at(u, v, parameters[0]);
    real twist = over(times(0.5 * INV_SQRT_2PI * parameters[0], h.height), most_of(h.d));
    real sum = add(mul(h.inner.p, outer_slope(h).p), twist);
    return with_peaked_corners(u, v, h.d, over(mul(decay(h.rise), sum), h.d.high));
}

CHANCE(conditional)
{
    pieces h = pieces_at(u, v, parameters[0]);
    chance slope = choose_chance(h.d.u_is_lower, h.inner, outer_slope(h));
    return chance_on_edges(on_edge(v), flipped(v),
                           both_of(from_depth(excess_of(h.d, h.rise)), slope));
}

static vec limit(const vec *parameters) { return limit_at(parameters[0], NOT_A_NUMBER, 0, INF); }

FAMILY_TABLE = {
    .domain = {{0, INF}},
    .limit = limit,
    .cdf = cdf,
    .sf = sf,
    .above_below = above_below,
    .pdf = pdf,
    .conditional = conditional,
};

#include "register.h"
