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

/* A centred slab is a closed one with z = 0 at the end, whose interval is symmetric. */
typedef enum { OPEN_SLAB, CLOSED_SLAB, CENTRED_SLAB } slab_kind;

typedef struct {
    dd end, tilt, slope, intercept;
    dd z_end; /* z at the end, which callers know without cancellation */
    slab_kind kind;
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

/* P(z < Z < far) exp(z+^2/2), at an offset from the peak. */
INLINE vec slab_interval(const slab *p, const slab_peak *peak, vec offset)
{
    vec z = vfma(peak->z.rate, offset, peak->z.value), half = peak->z.rate * (peak->room - offset);
    if (p->kind == OPEN_SLAB)
        return gate_factor(z);
    if (p->kind == CLOSED_SLAB)
        return normal_interval(dd_of(z), dd_of(p->z_end.hi + half), 2.0 * half).factor;
    mask partial = lt(half, SLAB_CLIFF);
    if (!any(partial))
        return splat(1);
    return where(partial, central_mass(half, mills(half) * vexp(-0.5 * half * half), partial), 1);
}

/* The integral between two offsets from the peak, less the peak's decay and constant factors. */
INLINE vec slab_panel(const slab *p, const slab_peak *peak, vec from, vec to)
{
    vec sum = splat(0), length = to - from;
    for (int i = 0; i < COUNT(SLAB_RULE); i++) {
        vec offset = vfma(length, SLAB_RULE[i][0], from);
        vec rise = vfma(offset, vfma(0.5, offset, peak->s), gate_rise(peak->u, offset));
        vec height = vexp(-(rise + gate_rise(peak->z, offset)));
        height *= gate_factor(vfma(peak->u.rate, offset, peak->u.value));
        sum = vfma(height * slab_interval(p, peak, offset), SLAB_RULE[i][1], sum);
    }
    return sum * vabs(length);
}

/* A walk away from the peak, rightwards or leftwards as the sign is 1 or -1. */
typedef struct {
    vec sign, distance;
    vec gradient;  /* of E, along the walk */
    vec rise_left; /* 0 once the walk is over */
} walk;

/* `place` if it lies between `from` and `to`, else `to`. */
INLINE vec sooner(vec place, vec from, vec to)
{
    return where(both(gt(place, from), lt(place, to)), place, to);
}

/* Moves on to the next point at which the integrand changes scale. */
INLINE walk slab_advance(const slab *p, const slab_peak *peak, walk w)
{
    const gate gates[2] = {peak->u, peak->z};
    vec curvature = splat(1), next = splat(INF);
    for (int i = 0; i < 2; i++) {
        vec rate = w.sign * gates[i].rate, kink = -gates[i].value / rate;
        mask passed = ge(w.distance, kink), rising = gt(rate, 0);
        curvature += where(either(both(rising, passed), invert(either(rising, passed))), rate * rate, 0);
        next = sooner((-SLAB_CLIFF - gates[i].value) / rate, w.distance, sooner(kink, w.distance, next));
    }
    if (p->kind != OPEN_SLAB) {
        /* The far limit matters only in a layer at the end, where Q(far)/Q(z) is above rounding. */
        vec layer = where(lt(p->z_end.hi, 4.2), SLAB_CLIFF - p->z_end.hi, 18.5 / p->z_end.hi);
        next = sooner(w.sign * (peak->room - layer / peak->z.rate), w.distance, next);
    }
    vec root = vsqrt(vfma(w.gradient, w.gradient, 2.0 * curvature * w.rise_left));
    vec last = w.distance + 2.0 * w.rise_left / (w.gradient + root);
    last = where(gt(w.sign, 0), vmin(last, peak->room), last);

    vec to = vmin(next, last), length = to - w.distance;
    vec rise_left = vfma(-length, vfma(0.5 * curvature, length, w.gradient), w.rise_left);
    return (walk){w.sign, to, vfma(curvature, length, w.gradient), where(lt(to, last), rise_left, 0)};
}

OUTLINE scaled slab_probability(const slab *p)
{
    slab_peak peak = slab_peak_of(p);
    /* E is level at its minimum, unless that is the end, and then the only way is left. */
    mask inside = gt(peak.room, 0), live = is_number(peak.room);
    vec tilt = vfma(peak.u.rate, vmax(peak.u.value, 0), vfma(peak.z.rate, vmax(peak.z.value, 0), peak.s));
    walk w = {where(inside, 1, -1), splat(0), where(inside, 0, vmax(-tilt, 0)), splat(SLAB_RISE)};

    vec sum = splat(0);
    for (int panel = 0; panel < SLAB_MOST_PANELS && any(live); panel++) {
        walk next = slab_advance(p, &peak, w);
        sum += where(live, slab_panel(p, &peak, w.sign * w.distance, w.sign * next.distance), 0);
        mask going = gt(next.rise_left, 0);
        live = both(live, either(going, gt(w.sign, 0)));
        w = (walk){where(going, w.sign, -1), where(going, next.distance, 0),
                   where(going, next.gradient, 0), where(going, next.rise_left, SLAB_RISE)};
    }
    vec factor = 2.0 * INV_SQRT_2PI * sum;
    mask lost = unless(gt(peak.decay.hi, SLAB_HUGE_DECAY), both(gt(factor, DBL_MIN), lt(factor, 2)));
    return (scaled){where(lost, 1, factor), peak.decay};
}

#endif
