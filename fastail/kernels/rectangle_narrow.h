/* Rectangles whose terms cancel, or that lie outside the range of rectangle.c's formula.

   If a side is short against the scale on which the density changes, phi(x) P(k_low < Y <= k_high | x)
   is smooth along it, and is integrated. Otherwise the rectangle lies in four orthants, one at each
   corner. Inclusion and exclusion from the smallest of them cancels only if a side is fairly short,
   and then that integral takes as many panels as it needs. */
#ifndef FASTAIL_RECTANGLE_NARROW_H
#define FASTAIL_RECTANGLE_NARROW_H

#include "orthant.h"

/* The orthants' error of about 2e-15, over this share, stays well inside 1e-12. */
#define LEAST_RECTANGLE_SHARE 0.02
/* Beyond this decay the smallest orthant gives the rectangle's logarithm to 1e-13. */
#define DOMINANT_DECAY 2e16
/* Up to this, a decay can be taken from others that are formed in double-double. */
#define LARGEST_SHIFT 1e10
#define QUADRATURE_TOLERANCE 1e-13
#define MOST_PANELS 1024

typedef struct { vec low, high; } side;

INLINE side side_where(mask m, side a, side b)
{
    return (side){where(m, a.low, b.low), where(m, a.high, b.high)};
}
INLINE side mirror(side s) { return (side){-s.high, -s.low}; }
OUTLINE scaled orthant_at(vec h, vec k, vec rho)
{
    return orthant_of(dd_of(h), dd_of(k), rho).probability;
}

/* x exp(decay), for an x that is not far above exp(-decay). */
OUTLINE vec rescale(scaled x, dd decay)
{
    return where(lt(x.decay.hi, INF), times_exp(x.factor, dd_subtract(decay, x.decay)), 0);
}

/* The integral along a finite `outer` side, in equal panels, over exp(-decay). It is also divided
   by the outer width and by min(inner width, 1), whose product might underflow. */
OUTLINE vec mean_along(side outer, side inner, vec rho, dd decay, int panels)
{
    dd deviation = dd_sqrt(spread_of(rho).variance);
    vec inverse_deviation = 1.0 / deviation.hi, total = splat(0);
    vec width = inner.high - inner.low, step = (outer.high - outer.low) / splat(panels);
    vec reach = vmax(width, 1e-200); /* any narrower only scales the interval */
    for (int panel = 0; panel < panels; panel++)
        for (int n = 0; n < COUNT(GAUSS_LEGENDRE); n++) {
            dd x = exact_sum(outer.low, step * splat(panel + 0.5 + 0.5 * GAUSS_LEGENDRE[n][0]));
            dd mean = dd_scale(x, rho);
            dd low =
                dd_divide_with(dd_subtract(dd_of(inner.low), mean), deviation, inverse_deviation);
            dd high =
                dd_divide_with(dd_subtract(dd_of(inner.high), mean), deviation, inverse_deviation);
            scaled slice = normal_interval(low, high, reach * inverse_deviation);
            slice = (scaled){slice.factor / vmin(reach, 1), dd_add(slice.decay, half_square(x))};
            total = vfma(rescale(slice, decay), GAUSS_LEGENDRE[n][1], total);
        }
    return total * splat(0.5 * INV_SQRT_2PI / panels);
}

/* The rectangle by quadrature, in the lanes of `wanted`; NaN if `most` > 1 panels never settle it. */
OUTLINE scaled integrate(mask wanted, side outer, side inner, vec rho, dd decay, int most)
{
    inner = (side){clamp(inner.low, HUGE_LIMIT), clamp(inner.high, HUGE_LIMIT)};
    vec mean = mean_along(outer, inner, rho, decay, 1);
    for (int panels = 2; panels <= most && any(wanted); panels *= 2) {
        vec finer = mean_along(outer, inner, rho, decay, panels);
        mask settled = le(vabs(finer - mean), QUADRATURE_TOLERANCE * finer);
        mean = where(wanted, finer, mean);
        wanted = unless(wanted, settled);
    }
    dd log_area =
        dd_add(precise_log(outer.high - outer.low), precise_log(vmin(inner.high - inner.low, 1)));
    return (scaled){most > 1 ? where(wanted, NOT_A_NUMBER, mean) : mean, dd_subtract(decay, log_area)};
}

/* For rho = -1 or 1, the part of the line that the rectangle holds. */
OUTLINE scaled on_line(side h, side k, vec rho)
{
    k = side_where(lt(rho, 0), mirror(k), k);
    vec low = vmax(h.low, k.low), high = vmin(h.high, k.high);
    scaled p = strip_of(dd_of(clamp(low, DBL_MAX)), dd_of(clamp(high, DBL_MAX)), high - low);
    p.factor = where(both(eq(low, -INF), eq(high, INF)), 1, p.factor);
    return scaled_where(lt(low, high), p, scaled_of(splat(0)));
}

OUTLINE scaled rectangle_by_orthants(mask wanted, side h_given, side k_given, vec rho_given)
{
    /* Mirror the axes so that the smallest orthant is the one above the lower corner. */
    side h = h_given, k = k_given;
    vec rho = rho_given;
    scaled whole = orthant_at(h.low, k.low, rho);
    vec least = scaled_log(whole);
    for (int turn = 1; turn < 4; turn++) {
        side h_turned = turn & 1 ? mirror(h_given) : h_given;
        side k_turned = turn & 2 ? mirror(k_given) : k_given;
        vec rho_turned = turn == 3 ? rho_given : -rho_given;
        scaled candidate = orthant_at(h_turned.low, k_turned.low, rho_turned);
        vec size = scaled_log(candidate);
        mask smaller = lt(size, least);
        h = side_where(smaller, h_turned, h);
        k = side_where(smaller, k_turned, k);
        rho = where(smaller, rho_turned, rho);
        whole = scaled_where(smaller, candidate, whole);
        least = where(smaller, size, least);
    }

    vec past_h = rescale(orthant_at(h.high, k.low, rho), whole.decay);
    vec past_k = rescale(orthant_at(h.low, k.high, rho), whole.decay);
    vec past_both = rescale(orthant_at(h.high, k.high, rho), whole.decay);
    mask dominant = ge(whole.decay.hi, DOMINANT_DECAY);
    scaled p = {where(dominant, whole.factor, (whole.factor - past_h) - (past_k - past_both)),
                whole.decay};

    mask solid = both(lt(h.low, h.high), lt(k.low, k.high)), flat = eq(vabs(rho), 1);
    mask cancelled = lt(p.factor, LEAST_RECTANGLE_SHARE * whole.factor);
    cancelled = both(cancelled, unless(both(wanted, solid), flat));
    if (any(cancelled)) {
        mask along_h = gt(past_h, past_k);
        scaled integral = integrate(cancelled, side_where(along_h, h, k), side_where(along_h, k, h),
                                    rho, whole.decay, MOST_PANELS);
        p = scaled_where(cancelled, integral, p);
    }
    if (any(flat))
        p = scaled_where(flat, on_line(h, k, rho), p);

    mask valid = both(both(le(h.low, h.high), le(k.low, k.high)), le(vabs(rho), 1));
    return scaled_where(both(valid, solid), p, scaled_of(where(valid, 0, NOT_A_NUMBER)));
}

/* How far a side is from short: up to 3, one panel along it is right to 1e-16. The terms bound
   the slope and the curvature of the integrand's logarithm. Also gives the decay at its middle. */
INLINE vec roughness(side outer, side inner, const spread *w, vec *decay)
{
    vec half = 0.5 * (outer.high - outer.low), middle = outer.low + half, mean = w->rho * middle;
    vec g = vmax(vmax(inner.low - mean, mean - inner.high), 0) * w->inverse_deviation;
    *decay = 0.5 * vfma(middle, middle, g * g);
    return half * vfma(vfma(vabs(w->rho), g, 4), w->inverse_deviation, vabs(middle));
}

/* Any rectangle, in the lanes of `wanted`. */
OUTLINE scaled narrow_rectangle(mask wanted, side h, side k, vec rho)
{
    spread w = spread_of(rho);
    vec decay_h, decay_k, by_h = roughness(h, k, &w, &decay_h), by_k = roughness(k, h, &w, &decay_k);
    mask along_h = le(by_h, 3), solid = both(lt(h.low, h.high), lt(k.low, k.high));
    vec decay = where(along_h, decay_h, decay_k);
    mask smooth = both(both(wanted, solid), both(either(along_h, le(by_k, 3)), lt(decay, LARGEST_SHIFT)));
    scaled p = scaled_of(splat(0));
    if (any(smooth))
        p = integrate(smooth, side_where(along_h, h, k), side_where(along_h, k, h), rho, dd_of(decay), 1);
    mask others = unless(wanted, smooth);
    return any(others) ? scaled_where(smooth, p, rectangle_by_orthants(others, h, k, rho)) : p;
}

#endif
