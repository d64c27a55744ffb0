/* The normal mass of a region, as the integral of its sections along one axis z:

       integral from low to high of phi(z) Q(l0) P(l1 < U < -l2) dz,

   where each wall's score l is linear in z. The integrand is positive and log-concave. But for slow
   factors it is exp(-E), with the convex E = (z^2 + the squares of the positive scores)/2.

   The origin is moved to the least E in double-double. That E is the result's decay, and the rest
   is harmless in doubles, however steep a wall or deep the tail. */
#ifndef FASTAIL_TVN_SECTIONS_H
#define FASTAIL_TVN_SECTIONS_H

#include "tvn_matrix.h"
#include "tvn_panels.h"

/* Stands for an infinite score, width or end; its square is still finite. */
#define FAR_AWAY 1e120
/* Beyond this, the decay alone is the logarithm. */
#define OVERWHELMING_DECAY 1e22
/* Each move gains 16 digits, and a wall of slope s needs those of s^2. */
#define MOST_MOVES 8
#define SHORTEST_RANGE 1e-100

/* A linear function of the distance from the origin. */
typedef struct { dd value, slope; } line;

/* WIDTH is -l2 - l1, which would cancel. LOW and HIGH are the distances to the ends. */
enum { AXIS = WALLS, WIDTH, LOW, HIGH, LINES };
typedef struct { line of[LINES]; } region;

INLINE line line_where(mask m, line a, line b)
{
    return (line){dd_where(m, a.value, b.value), dd_where(m, a.slope, b.slope)};
}

INLINE line line_of(double value, double slope)
{
    return (line){dd_of(splat(value)), dd_of(splat(slope))};
}

/* The whole axis, with no wall in reach. */
OUTLINE void open_region(region *r)
{
    for (int i = 0; i < WALLS; i++)
        r->of[i] = line_of(-FAR_AWAY, 0);
    r->of[AXIS] = line_of(0, 1), r->of[WIDTH] = line_of(FAR_AWAY, 0);
    r->of[LOW] = line_of(-FAR_AWAY, -1), r->of[HIGH] = line_of(FAR_AWAY, -1);
}

/* Gives wall i the score (limit - loading z)/deviation, in the lanes of `present`. */
OUTLINE void set_wall(region *r, int i, mask present, dd limit, dd loading, dd deviation)
{
    line wall = {over(limit, deviation), over(dd_negate(loading), deviation)};
    r->of[i] = line_where(present, wall, r->of[i]);
}

/* The step to the least E. A wall counts there if E falls as its score turns positive. */
OUTLINE vec step_to_peak(const region *r)
{
    const line *wall = r->of;
    vec left = splat(-FAR_AWAY), right = splat(FAR_AWAY), curvature = splat(1);
    dd tilt = r->of[AXIS].value;
    for (int i = 0; i < WALLS; i++) {
        vec slope = wall[i].slope.hi;
        vec crossing = vmin(vmax(-wall[i].value.hi / slope, -FAR_AWAY), FAR_AWAY);
        vec there = r->of[AXIS].value.hi + crossing;
        for (int n = 1; n < WALLS; n++) {
            const line *other = &wall[(i + n) % WALLS];
            there += other->slope.hi * vmax(vfma(other->slope.hi, crossing, other->value.hi), 0);
        }
        /* The bracket guards against two crossings that doubles cannot tell apart. */
        left = where(lt(there, 0), vmax(left, crossing), left);
        right = where(gt(there, 0), vmin(right, crossing), right);
        dd counted = dd_or_zero(lt(slope * there, 0), wall[i].slope);
        tilt = plus_product(tilt, counted, wall[i].value);
        curvature = vfma(counted.hi, counted.hi, curvature);
    }
    vec step = vmin(vmax(-tilt.hi / curvature, left), right);
    return vmin(vmax(step, r->of[LOW].value.hi), r->of[HIGH].value.hi);
}

/* Moves the origin to the least E within the ends, and returns the slope of E that is left. */
OUTLINE vec move_to_peak(region *r, mask moving)
{
    vec tilt = splat(0);
    for (int move = 0; move < MOST_MOVES && any(moving); move++) {
        dd step = dd_of(where(moving, step_to_peak(r), 0));
        for (int i = 0; i < LINES; i++) {
            line *l = &r->of[i];
            l->value = dd_where(moving, plus_product(l->value, l->slope, step), l->value);
        }
        dd sum = r->of[AXIS].value;
        for (int i = 0; i < WALLS; i++)
            sum = plus_product(sum, r->of[i].slope,
                               dd_or_zero(gt(r->of[i].value.hi, 0), r->of[i].value));
        tilt = sum.hi;
        vec low = r->of[LOW].value.hi, high = r->of[HIGH].value.hi;
        vec room = where(gt(tilt, 0), -low, high), outside = vmax(low, -high);
        moving = both(moving, either(gt(outside, 0), gt(vabs(tilt) * vmin(room, 1), 1e-3)));
    }
    return tilt;
}

/* The region's mass in the lanes of `wanted`. The region is left moved. */
OUTLINE scaled mass_of(region *r, mask wanted)
{
    /* Ends that differ by their own rounding are the same. */
    vec length = dd_subtract(r->of[HIGH].value, r->of[LOW].value).hi;
    wanted = both(wanted, gt(length, 0x1p-100 * vabs(r->of[LOW].value.hi)));

    profile p;
    p.tilt = move_to_peak(r, wanted);
    p.width = r->of[WIDTH].value.hi, p.opening = r->of[WIDTH].slope.hi;
    dd decay = half_square(r->of[AXIS].value);
    for (int i = 0; i < WALLS; i++) {
        p.score[i] = r->of[i].value.hi, p.slope[i] = r->of[i].slope.hi;
        decay = dd_add(decay, half_square(dd_or_zero(gt(p.score[i], 0), r->of[i].value)));
    }

    mask summed = both(wanted, lt(decay.hi, OVERWHELMING_DECAY));
    vec stretch = where(lt(length, SHORTEST_RANGE), 1 / SHORTEST_RANGE / SHORTEST_RANGE, 1);
    vec sum = integral_of(&p, r->of[LOW].value.hi, r->of[HIGH].value.hi, stretch, summed);
    if (any(gt(stretch, 1)))
        decay = dd_where(gt(stretch, 1), dd_add(decay, log_of_any(stretch, 0)), decay);
    vec factor = where(summed, INV_SQRT_2PI * sum, where(wanted, 1, 0));
    return (scaled){factor, dd_or_zero(wanted, decay)};
}

#endif
