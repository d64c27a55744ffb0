/* The one integral behind every bivariate skew-normal probability:

       integral over s < end of  2 phi(s) Phi(tilt s) P(z < Z < far),     z = slope s + intercept.

   `far` is infinite, or in a closed slab the mirror image of z about its value at the end.

   The integrand is exp(-E) times a slowly varying factor, where E = (s^2 + u+^2 + z+^2)/2 with
   u = -tilt s is convex and piecewise quadratic. Its minimum is found in closed form and kept apart
   in double-double. From there a Gauss-Legendre panel covers each stretch between the points at
   which the integrand changes scale, until E has risen by SLAB_RISE. There are at most seven. */
#ifndef FASTAIL_SKEW_SLAB_H
#define FASTAIL_SKEW_SLAB_H

#include "skew.h"

#define SLAB_RISE 40.0
/* Q(-x) is 1 to rounding beyond this. */
#define SLAB_CLIFF 8.4
#define SLAB_MOST_PANELS 7
/* Beyond this the decay is the logarithm to the last digit, and the factor may be out of range. */
#define SLAB_HUGE_DECAY 1e18

typedef struct {
    dd end, tilt, slope, intercept;
    dd z_end; /* z at the end, which callers know without cancellation */
    bool closed;
} slab;

/* The argument of a normal tail: its value at the peak, and its rate of change with s. */
typedef struct { vec value, rate; } gate;

typedef struct {
    vec s, room; /* room = end - s */
    gate u, z;
    dd decay;
} slab_peak;

INLINE dd positive_half_square(dd x) { return dd_or_zero(gt(x.hi, 0), half_square(x)); }

INLINE slab_peak slab_peak_of(const slab *p)
{
    /* The free minimum is at 0 unless z > 0 there, which pushes it against the slope. */
    mask pushed = gt(p->intercept.hi, 0), against_tilt = gt(p->tilt.hi * p->slope.hi, 0);
    dd stiffness = dd_add(dd_of(splat(1)), dd_or_zero(against_tilt, dd_multiply(p->tilt, p->tilt)));
    dd share = dd_divide(p->intercept, dd_add(stiffness, dd_multiply(p->slope, p->slope)));
    dd s = dd_or_zero(pushed, dd_negate(dd_multiply(share, p->slope)));
    dd z = dd_where(pushed, dd_multiply(share, stiffness), p->intercept);

    vec room = vmax(dd_subtract(p->end, s).hi, 0);
    s = dd_where(gt(room, 0), s, p->end);
    z = dd_where(gt(room, 0), z, p->z_end);
    dd u = dd_negate(dd_multiply(p->tilt, s));
    dd decay = decay_sum(half_square(s), decay_sum(positive_half_square(u), positive_half_square(z)));
    return (slab_peak){s.hi, room, {u.hi, -p->tilt.hi}, {z.hi, p->slope.hi}, decay};
}

/* The change in x+^2/2 from the peak, without the rounding of x. */
INLINE vec gate_rise(gate g, vec offset)
{
    vec step = g.rate * offset, from = vmax(g.value, 0), to = vmax(g.value + step, 0);
    return where(gt(vmin(from, to), 0), step, to - from) * (0.5 * (from + to));
}

/* Q(x) exp(x+^2/2). */
INLINE vec gate_factor(vec x)
{
    vec tail = mills(vabs(x));
    mask open = le(x, 0);
    return any(open) ? where(open, vfma(-tail, vexp(-0.5 * x * x), 1), tail) : tail;
}

/* The integral between two offsets from the peak, less the peak's decay and constant factors. */
OUTLINE vec slab_panel(const slab *p, const slab_peak *peak, vec from, vec to)
{
    vec sum = splat(0), length = to - from;
    for (int i = 0; i < COUNT(SLAB_RULE); i++) {
        vec offset = vfma(length, SLAB_RULE[i][0], from);
        vec rise = vfma(offset, vfma(0.5, offset, peak->s), gate_rise(peak->u, offset));
        vec height = vexp(-(rise + gate_rise(peak->z, offset)));
        height *= gate_factor(vfma(peak->u.rate, offset, peak->u.value));
        vec z = vfma(peak->z.rate, offset, peak->z.value);
        if (p->closed) {
            vec half = peak->z.rate * (peak->room - offset);
            height *= normal_interval(dd_of(z), dd_of(p->z_end.hi + half), 2.0 * half).factor;
        } else {
            height *= gate_factor(z);
        }
        sum = vfma(height, SLAB_RULE[i][1], sum);
    }
    return sum * vabs(length);
}

/* The integral on one side of the peak; direction is 1 or -1. */
OUTLINE vec slab_side(const slab *p, const slab_peak *peak, double direction)
{
    vec sign = splat(direction), limit = direction > 0 ? peak->room : splat(INF);
    vec gradient = sign * peak->s, rates[2], breaks[5];
    const gate gates[2] = {peak->u, peak->z};
    for (int i = 0; i < 2; i++) {
        rates[i] = sign * gates[i].rate;
        gradient = vfma(rates[i], vmax(gates[i].value, 0), gradient);
        breaks[i] = -gates[i].value / rates[i];
        breaks[i + 2] = (-SLAB_CLIFF - gates[i].value) / rates[i];
    }
    gradient = vmax(gradient, 0);
    /* The far limit matters only in a layer at the end, where Q(far)/Q(z) is above rounding. */
    vec layer = where(lt(p->z_end.hi, 4.2), SLAB_CLIFF - p->z_end.hi, 18.5 / p->z_end.hi);
    breaks[4] = p->closed ? sign * (peak->room - layer / peak->z.rate) : splat(0);

    vec sum = splat(0), from = splat(0), rise_left = splat(SLAB_RISE);
    mask live = gt(limit, 0);
    for (int panel = 0; panel < SLAB_MOST_PANELS && any(live); panel++) {
        vec curvature = splat(1);
        for (int i = 0; i < 2; i++) {
            mask passed = ge(from, breaks[i]), rising = gt(rates[i], 0);
            mask active = either(both(rising, passed), invert(either(rising, passed)));
            curvature += where(active, rates[i] * rates[i], 0);
        }
        vec root = vsqrt(vfma(gradient, gradient, 2.0 * curvature * rise_left));
        vec last = vmin(from + 2.0 * rise_left / (gradient + root), limit), to = last;
        for (int i = 0; i < COUNT(breaks); i++)
            to = where(both(gt(breaks[i], from), lt(breaks[i], to)), breaks[i], to);
        to = where(live, to, from);

        sum += where(live, slab_panel(p, peak, sign * from, sign * to), 0);
        vec length = to - from;
        rise_left -= length * vfma(0.5 * curvature, length, gradient);
        gradient = vfma(curvature, length, gradient);
        live = both(live, both(lt(to, last), gt(rise_left, 0)));
        from = to;
    }
    return sum;
}

OUTLINE scaled slab_probability(const slab *p)
{
    slab_peak peak = slab_peak_of(p);
    vec factor = 2.0 * INV_SQRT_2PI * (slab_side(p, &peak, -1) + slab_side(p, &peak, 1));
    mask lost = unless(gt(peak.decay.hi, SLAB_HUGE_DECAY), both(gt(factor, DBL_MIN), lt(factor, 2)));
    return (scaled){where(lost, 1, factor), peak.decay};
}

#endif
