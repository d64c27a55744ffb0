/* The quadrature of tvn_sections.h, in the distance t from the peak.

   The integrand is entire, and how fast it can vary is known beforehand: a wall adds its slope
   squared to the curvature, wherever its score is above -FLAT_SCORE. So the range is cut where walls
   begin, and each panel gets the Gauss-Legendre rule that its length needs. Nothing is iterated.

   Panels are planned with a point in each lane, and summed with a node in each lane. */
#ifndef FASTAIL_TVN_PANELS_H
#define FASTAIL_TVN_PANELS_H

#include "normal.h"
#include "tables/tvn.h"

#define WALLS 3
/* The range ends where the exponent has risen by 38, which leaves out at most 39 exp(-38). */
#define LAST_SCORE 8.72
#define LAST_RISE (LAST_SCORE * LAST_SCORE / 2)
/* Q is 1 to 3e-15 below minus this, and the error of a panel should be exp(-ACCURACY). */
#define FLAT_SCORE 7.8
#define ACCURACY 32.0
/* A panel with no length would still need this many nodes. */
#define BASE_NODES 6.0
#define MOST_NODES (RULE_COUNT * RULE_STEP)
#define MOST_PARTS 4

/* The walls' scores, the slope of the exponent and the section's width at the peak. */
typedef struct { vec score[WALLS], slope[WALLS], tilt, width, opening; } profile;

INLINE vec score_at(const profile *p, int i, vec t) { return vfma(p->slope[i], t, p->score[i]); }
INLINE vec width_at(const profile *p, vec t) { return vmax(vfma(p->opening, t, p->width), 0); }

/* The change in the positive part of a score. */
INLINE vec gain_at(const profile *p, int i, vec t)
{
    return vmax(vfma(p->slope[i], t, vmin(p->score[i], 0)), -vmax(p->score[i], 0));
}

/* E(t) - E(0). The walls' linear terms, which cancel at the peak, are all in the tilt. */
INLINE vec rise_at(const profile *p, vec t)
{
    vec linear = p->tilt * t, squares = t * t;
    UNROLLED for (int i = 0; i < WALLS; i++) {
        vec gain = gain_at(p, i, t);
        squares = vfma(gain, gain, squares);
        linear = vfma(-vmax(p->score[i], 0), vmin(score_at(p, i, t), 0), linear);
    }
    return vfma(squares, 0.5, linear);
}

/* A place in the range, with what the choice of a rule needs to know of it. */
typedef struct { vec t, rise; } mark;

OUTLINE mark mark_at(const profile *p, vec t) { return (mark){t, rise_at(p, t)}; }

/* How far the integrand matters in a direction. No term of the rise may pass LAST_RISE alone, and
   from there Newton's method comes in, never too far. */
OUTLINE vec reach_of(const profile *p, double direction, vec room)
{
    vec sign = splat(direction);
    vec reach = vmin(LAST_RISE / vmax(sign * p->tilt, LAST_RISE / LAST_SCORE), vmax(room, 0));
    for (int i = 0; i < WALLS; i++) {
        vec score = p->score[i], slope = sign * p->slope[i];
        vec falling = where(gt(score, LAST_SCORE), LAST_SCORE, LAST_RISE / score + 0.5 * score);
        falling = where(gt(score, 0), falling, INF);
        vec change = where(gt(slope, 0), LAST_SCORE - vmin(score, 0), falling);
        reach = vmin(change / vabs(slope), reach);
    }
    vec t = sign * reach;
    for (int step = 0; step < 2; step++) {
        vec excess = mark_at(p, t).rise - LAST_RISE, slope = p->tilt + t;
        for (int i = 0; i < WALLS; i++)
            slope = vfma(p->slope[i], gain_at(p, i, t), slope);
        t = where(gt(excess, 0), t - excess / slope, t);
    }
    return t;
}

INLINE vec near_score_at(const profile *p, vec t)
{
    return vmax(score_at(p, 1, t), score_at(p, 2, t));
}

/* A section that lies to one side of 0 has the mass Q(near) - Q(near + width). The second term
   matters until width (near + width/2) reaches ACCURACY, however flat its own wall may look. */
OUTLINE vec layer_end_of(const profile *p, vec start)
{
    vec near = near_score_at(p, start), width = width_at(p, start), middle = vfma(width, 0.5, near);
    vec slope = where(gt(score_at(p, 1, start), score_at(p, 2, start)), p->slope[1], p->slope[2]);
    vec drift = vfma(p->opening, 0.5, slope), lack = vmax(vfma(-width, middle, ACCURACY), 0);
    vec rate = vfma(p->opening, middle, drift * width);
    vec divisor = rate + vsqrt(vfma(4.0 * lack * p->opening, drift, rate * rate));
    vec length = where(gt(divisor, 0), 2.0 * lack / divisor, INF);
    length = where(lt(slope, 0), vmin(length, vmax(near, 0) / -slope), length);
    return where(gt(lack, 0), start + length, start);
}

/* Where each wall's score passes -FLAT_SCORE, and where the layer ends. */
typedef struct { vec onset[WALLS], layer_end; } features;

/* The nodes that a panel needs. exp(-m^2 x^2/2) on [-1, 1] needs BASE_NODES + 4m, and exp(rate x)
   needs BASE_NODES + sqrt(14 rate); a panel far below the peak needs fewer digits. */
OUTLINE vec nodes_for(const profile *p, const features *f, const mark *a, const mark *b)
{
    mask in_layer = lt(a->t, f->layer_end);
    vec half = 0.5 * (b->t - a->t), bend[WALLS];
    UNROLLED for (int i = 0; i < WALLS; i++) {
        mask rising = gt(p->slope[i], 0);
        mask felt = either(both(rising, gt(b->t, f->onset[i])),
                           unless(lt(a->t, f->onset[i]), rising));
        bend[i] = where(i ? either(felt, in_layer) : felt, p->slope[i] * p->slope[i], 0);
    }
    vec curved = 16.0 * half * half * (1.0 + bend[0] + vmax(bend[1], bend[2]));
    vec layer = where(in_layer, half * p->opening * vmax(near_score_at(p, a->t), 0), 0);
    vec steep = 14.0 * vfma(vabs(b->rise - a->rise), 0.5, layer);
    vec depth = where(lt(a->t * b->t, 0), 0, vmin(a->rise, b->rise));
    vec share = vmax(1.0 - depth * (1 / ACCURACY), 1 / ACCURACY);
    vec beyond_base = vsqrt(vsqrt(vfma(curved, curved, steep * steep)));
    return where(gt(half, 0), (BASE_NODES + beyond_base) * vsqrt(share), 0);
}

/* The nodes of the next rule up. */
INLINE vec rounded_up(vec nodes)
{
    return RULE_STEP * ((vfma(nodes, 1.0 / RULE_STEP, 0.5) + ROUNDER) - ROUNDER);
}

/* Panel n runs from edge n to edge n + 1. One that was merged with the next has no nodes.
   `breadth` is the last section's width, on the scale on which the normal tail changes. */
#define PANELS (WALLS + 2)
typedef struct { vec edge[PANELS + 1], nodes[PANELS], breadth; } plan;

OUTLINE void plan_panels(plan *out, const profile *p, vec low, vec high)
{
    vec *edge = out->edge, first = reach_of(p, -1, -low), last = reach_of(p, 1, high);
    features f;
    edge[0] = first, edge[PANELS] = last;
    out->breadth = width_at(p, last) * (1.0 + vmax(vmax(p->score[1], p->score[2]), 0));
    for (int n = 1; n < PANELS; n++) {
        int i = n - 1;
        vec t = i < WALLS ? (f.onset[i] = (-FLAT_SCORE - p->score[i]) / p->slope[i])
                          : (f.layer_end = layer_end_of(p, first));
        t = vmin(vmax(t, first), last);
        for (i = 1; i < n; i++) { /* insertion keeps the edges sorted */
            vec lesser = vmin(edge[i], t);
            t = vmax(edge[i], t), edge[i] = lesser;
        }
        edge[n] = t;
    }

    mark start = mark_at(p, first), middle = mark_at(p, edge[1]);
    vec nodes = nodes_for(p, &f, &start, &middle);
    for (int n = 1; n < PANELS; n++) {
        mark end = mark_at(p, edge[n + 1]);
        vec next = nodes_for(p, &f, &middle, &end), joint = nodes_for(p, &f, &start, &end);
        mask merged = le(joint, vmin(rounded_up(nodes) + rounded_up(next), MOST_NODES));
        out->nodes[n - 1] = where(merged, 0, nodes);
        nodes = where(merged, joint, next);
        start = (mark){where(merged, start.t, middle.t), where(merged, start.rise, middle.rise)};
        edge[n] = start.t, middle = end;
    }
    out->nodes[PANELS - 1] = nodes;
}

/* exp(-x) for x >= 0, or a negligible number. */
INLINE vec faded(vec x) { return moderate_exp(dd_of(-vmin(x, 4 * LAST_RISE))); }

/* Q(x) exp(max(x, 0)^2 / 2). */
INLINE vec tail_factor(vec x)
{
    mask above = gt(x, 0);
    vec size = vabs(vmax(x, -2 * FLAT_SCORE)), ratio = mills(size);
    return all(above) ? ratio : where(above, ratio, vfma(-ratio, faded(0.5 * size * size), 1));
}

/* P(l1 < U < -l2) exp(max(l1, l2, 0)^2 / 2), as a difference of two tails. */
INLINE vec section_factor(const profile *p, vec t)
{
    vec near = near_score_at(p, t), width = vmin(width_at(p, t), 2 * FLAT_SCORE);
    vec far = -vmin(score_at(p, 1, t), score_at(p, 2, t));
    mask aside = gt(near, 0);
    far = where(aside, near + width, vmin(vmax(far, 0), 2 * FLAT_SCORE));
    vec drop = where(aside, width * vfma(width, 0.5, near), 0.5 * far * far);
    return vfma(-mills(far), faded(drop), tail_factor(near));
}

/* The same where those tails would cancel. */
INLINE vec thin_section_factor(const profile *p, vec t)
{
    vec near = near_score_at(p, t), width = width_at(p, t);
    return normal_interval(dd_of(near), dd_of(near + width), width).factor;
}

/* One point, the same in every lane, and the running sums of its integral. There are RULE_STEP of
   them however many lanes there are, so that every target adds in the same order. */
typedef struct {
    profile p;
    double sums[RULE_STEP], stretch;
    bool is_thin;
} tally;

/* Adds the terms of the rule with `steps` times RULE_STEP nodes. */
OUTLINE void add_rule(tally *total, double start, double end, int steps)
{
    const profile *p = &total->p;
    const int first = RULE_STEP * steps * (steps - 1) / 2;
    vec length = splat(end - start), scale = length * splat(total->stretch);
    for (int n = 0; n < RULE_STEP * steps; n += LANES) {
        vec t = vfma(length, load(RULE_NODES + first + n), start);
        vec section = total->is_thin ? thin_section_factor(p, t) : section_factor(p, t);
        vec term = section * tail_factor(score_at(p, 0, t)) * faded(rise_at(p, t));
        double *sum = total->sums + n % RULE_STEP;
        store(sum, vfma(scale * load(RULE_WEIGHTS + first + n), term, load(sum)));
    }
}

/* Adds a panel, in equal parts if no rule is long enough. Only a cliff that is thinner than the
   rounding of t, and so holds no mass, asks for more than MOST_PARTS. */
INLINE void add_panel(tally *total, double start, double end, double nodes)
{
    int parts = 1, steps = 1;
    while (parts < MOST_PARTS && nodes - BASE_NODES > parts * (MOST_NODES - BASE_NODES))
        parts++;
    while (steps < RULE_COUNT && nodes - BASE_NODES > parts * (RULE_STEP * steps - BASE_NODES))
        steps++;
    for (; parts > 0; parts--) {
        double stop = parts > 1 ? start + (end - start) / parts : end;
        add_rule(total, start, stop, steps);
        start = stop;
    }
}

INLINE double lane_of(const vec *x, int lane)
{
    double value;
    memcpy(&value, (const char *)x + (size_t)lane * sizeof value, sizeof value);
    return value;
}

OUTLINE double integral_in_lane(const profile *points, const plan *panels, int lane, double stretch)
{
    tally total;
    profile *p = &total.p;
    for (int i = 0; i < WALLS; i++) {
        p->score[i] = splat(lane_of(&points->score[i], lane));
        p->slope[i] = splat(lane_of(&points->slope[i], lane));
    }
    p->tilt = splat(lane_of(&points->tilt, lane));
    p->width = splat(lane_of(&points->width, lane));
    p->opening = splat(lane_of(&points->opening, lane));
    total.stretch = stretch, total.is_thin = lane_of(&panels->breadth, lane) < 1;
    memset(total.sums, 0, sizeof total.sums);

    for (int n = 0; n < PANELS; n++) {
        double nodes = lane_of(&panels->nodes[n], lane);
        if (nodes > 0)
            add_panel(&total, lane_of(&panels->edge[n], lane), lane_of(&panels->edge[n + 1], lane),
                      nodes);
    }
    UNROLLED for (int half = RULE_STEP / 2; half > 0; half /= 2)
        UNROLLED for (int n = 0; n < half; n++)
            total.sums[n] += total.sums[n + half];
    return total.sums[0];
}

/* The integral from low to high times `stretch`, in the lanes of `wanted`. */
OUTLINE vec integral_of(const profile *p, vec low, vec high, vec stretch, mask wanted)
{
    plan panels;
    plan_panels(&panels, p, low, high);
    double sums[LANES];
    store(sums, where(wanted, stretch, 0));
    for (int lane = 0; lane < LANES; lane++)
        if (sums[lane] > 0)
            sums[lane] = integral_in_lane(p, &panels, lane, sums[lane]);
    return load(sums);
}

#endif
