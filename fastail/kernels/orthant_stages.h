/* Orthants in batches: the value, its logarithm and the slopes of either, from corner.h's terms.

   The limits are ordered, h >= k, which makes the result symmetric to the bit. For a logarithm,
   every term is taken over the exponential at the orthant's nearest point. That decay is
   cancelled on paper: h^2/2 if the point is a foot, R^2/2 if it is the apex. */
#ifndef FASTAIL_ORTHANT_STAGES_H
#define FASTAIL_ORTHANT_STAGES_H

#include "corner.h"
#include "orthant_limits.h"
#include "stages.h"

/* A sum smaller than this share of its terms' sizes is computed another way. Tails count for less
   than wedges, since they have fewer roundings. */
#define LEAST_SHARE 0.2
#define TAIL_WEIGHT 0.6
/* Two wedges whose difference is below this share of the lesser are close enough to integrate across. */
#define THIN_SHARE 0.9

/* The inputs are h, k and rho, and then what `extra` says. The outputs are the result and its
   three slopes, or for PARTS_OF_IT those of fastail_orthants. */
typedef struct {
    double sign; /* of the limits, but not of LOW_PARTS: -1 gives the cdf */
    result_form form;
    enum { NO_EXTRA, LOW_PARTS, MARGINS } extra;
    bool slopes;
} orthant_task;

/* With MARGINS, each limit brings its Mills ratio and its lifted Q(|x|). */
enum { COLUMN_RHO = 2, COLUMN_LOW, COLUMN_MILLS = COLUMN_LOW, COLUMN_TAIL = COLUMN_MILLS + 2 };

typedef struct {
    corner c;
    mask swapped;
    vec tail[2], height[2]; /* Q(|x|) and exp(-x^2/2) */
    dd shift;               /* the decay that is left out of every term */
    vec apex, rest, total;  /* sums of more and more of the terms */
    bool has_limits;        /* whether orthant_limits.h must finish some lanes */
} orthant_work;

/* A pair of columns, in the order of the limits. */
INLINE void load_pair(vec pair[2], const double *const *in, size_t v, mask swapped)
{
    vec first = load_vector(in[0], v), second = load_vector(in[1], v);
    pair[0] = where(swapped, second, first);
    pair[1] = where(swapped, first, second);
}

/* The ordered limits as they were given. */
INLINE void given_limits(dd limit[2], const orthant_task *task, const columns *at, size_t v, mask swapped)
{
    vec high[2], low[2] = {splat(0), splat(0)};
    load_pair(high, at->in, v, swapped);
    if (task->extra == LOW_PARTS)
        load_pair(low, at->in + COLUMN_LOW, v, swapped);
    EACH_EDGE limit[e] = (dd){splat(task->sign) * high[e], low[e]};
}

INLINE void order_limits(orthant_work *o, const orthant_task *task, const columns *at, size_t v)
{
    vec x = splat(task->sign) * load_vector(at->in[0], v), y = splat(task->sign) * load_vector(at->in[1], v);
    o->swapped = lt(x, y);
    /* In these orders, a NaN stays in one of the two. If both are 0, the lesser moves so much less
       that its wedge drops out, and independence gives exactly 1/4. */
    vec h = o->c.edge[0].x = away_from_zero(vmax(y, x));
    o->c.edge[1].x = at_least_in_size(vmin(x, y), vmin(0x1p-60 * vabs(h), TINY_LIMIT));
    vec ratio[2];
    if (task->extra == MARGINS) {
        load_pair(ratio, at->in + COLUMN_MILLS, v, o->swapped);
        EACH_EDGE o->c.edge[e].mills = ratio[e];
    } else {
        EACH_EDGE o->c.edge[e].mills = mills(vabs(o->c.edge[e].x));
    }
}

INLINE void find_tails(orthant_work *o, const spread *w, const orthant_task *task, const columns *at, size_t v)
{
    vec h = o->c.edge[0].x, k = o->c.edge[1].x, other_gap = vfma(-w->rho, k, h);
    dd gap = gap_of(h, k, w->rho), decay[2] = {half_square(dd_of(h)), half_square(dd_of(k))};
    if (task->extra == LOW_PARTS) {
        vec low[2];
        load_pair(low, at->in + COLUMN_LOW, v, o->swapped);
        gap = exact_sum(gap.hi, gap.lo + vfma(-w->rho, low[0], low[1]));
        other_gap += vfma(-w->rho, low[1], low[0]);
        EACH_EDGE decay[e].lo = vfma(o->c.edge[e].x, low[e], decay[e].lo);
    }
    dd beyond = place_corner(&o->c, decay[0], gap, other_gap, w);

    if (task->form != VALUE) {
        mask outside = gt(h, 0), foot = lt(gap.hi, 0);
        dd nearer = dd_or_zero(outside, decay[0]);
        o->shift = dd_where(unless(outside, foot), o->c.decay, nearer);
        o->c.decay = dd_where(outside, dd_or_zero(foot, beyond), o->c.decay);
        decay[0] = dd_or_zero(invert(outside), decay[0]);
        decay[1] = dd_subtract(decay[1], nearer);
    }
    if (task->extra == MARGINS && task->form == VALUE) {
        load_pair(o->tail, at->in + COLUMN_TAIL, v, o->swapped);
        return;
    }
    EACH_EDGE {
        lifted fall = lifted_exp(decay[e]);
        o->tail[e] = times_lifted(o->c.edge[e].mills, fall);
        if (task->slopes)
            o->height[e] = times_lifted(splat(1), fall);
    }
}

/* Returns the lanes in which too much cancels. */
INLINE mask add_terms(orthant_work *o)
{
    vec foot[2];
    EACH_EDGE foot[e] = where(lt(o->c.edge[e].g, 0), o->tail[e], 0);
    vec origin = where(lt(o->c.edge[0].x, 0), LIFT, 0), mass = TAIL_WEIGHT * (origin + (foot[0] + foot[1]));
    o->apex = apex_term(&o->c, &mass);
    o->rest = (times_sign(foot[0], o->c.edge[0].x) + times_sign(foot[1], o->c.edge[1].x)) + o->apex;
    o->total = origin + o->rest;
    return lt(o->total, LEAST_SHARE * mass);
}

/* For h + k < 0 the orthant is the strip P(h < X < -k) plus the opposite orthant. Near rho = -1
   and h = -k, both the strip and the orthant with h + k >= 0 are thin, and are integrated. */
OUTLINE void mend_cancelled(orthant_work *o, mask cancelled, const dd given[2], vec rho, bool shifted)
{
    const edge *side = o->c.edge;
    dd limit[2]; /* A tiny one was moved, perhaps across h + k = 0. */
    EACH_EDGE limit[e] = dd_where(eq(side[e].x, given[e].hi), given[e], dd_of(side[e].x));
    vec sum = (limit[0].hi + limit[1].hi) + (limit[0].lo + limit[1].lo);
    mask flipped = lt(sum, 0), opposed = lt(side[0].x * side[1].x, 0);
    vec cone = where(flipped, o->apex + where(lt(side[1].g, 0), 0, o->tail[1]), o->total);
    vec lesser = times_lifted(where(flipped, side[0].wedge, side[1].wedge), o->c.fade);
    mask thin = both(both(cancelled, opposed), lt(cone, THIN_SHARE * lesser));
    if (any(thin)) {
        vec across = narrow_orthant(vabs(sum), limit[0].hi - limit[1].hi, rho);
        cone = where(thin, times_lifted(across, o->c.fade), cone);
    }
    if (any(both(cancelled, flipped))) {
        scaled strip = normal_interval(limit[0], dd_negate(limit[1]), vabs(sum));
        vec part = shifted ? LIFT * strip.factor : times_lifted(strip.factor, lifted_exp(strip.decay));
        cone += where(flipped, part, 0);
    }
    o->total = where(cancelled, cone, o->total);
}

/* Replaces the results of the lanes outside is_usual. */
OUTLINE void mend_limits(vec result[4], const dd limit[2], vec rho, const orthant_task *task)
{
    vec h = limit[0].hi, k = limit[1].hi, mended[4] = {h, h, h, h};
    orthant p = orthant_limit(limit[0], limit[1], rho);
    if (task->form == PARTS_OF_IT) {
        memcpy(mended, &p, sizeof mended);
    } else {
        mended[0] = task->form == VALUE ? scaled_value(p.probability) : log_of_orthant(p);
        if (task->slopes) {
            gradient slope = task->form == LOGARITHM
                                 ? log_gradient_limit(h, k, rho, p.probability.factor)
                                 : (gradient){orthant_slope(h, k, rho), orthant_slope(k, h, rho),
                                              scaled_value(density_of(h, k, rho))};
            memcpy(mended + 1, &slope, sizeof slope);
        }
    }
    for (int j = 0; j < 4; j++)
        result[j] = where(is_usual(h, k, rho), result[j], mended[j]);
}

/* -dP/dx = phi(x) Q(g) for an edge, from exp(-x^2/2) and the apex's exponential. */
INLINE vec edge_slope(vec g, vec mills_g, vec height, lifted fade)
{
    vec beyond = times_lifted(mills_g, fade);
    return INV_SQRT_2PI * where(lt(g, 0), height - beyond, beyond);
}

/* -dP/dx alone, with the bits of find_slopes. */
OUTLINE vec single_slope(vec x, vec y, vec rho)
{
    mask usual = is_usual(x, y, rho);
    vec own = away_from_zero(x), other = away_from_zero(y), h = vmax(own, other), k = vmin(own, other);
    spread w = spread_of(rho);
    vec g = vfma(-rho, own, other) * w.inverse_deviation;
    vec height = times_lifted(splat(1), lifted_exp(half_square(dd_of(own))));
    dd decay = dd_add(half_square(dd_of(h)), conditional_at(gap_of(h, k, rho), &w).decay);
    vec slope = lowered(edge_slope(g, mills(vabs(g)), height, lifted_exp(decay)));
    return all(usual) ? slope : where(usual, slope, orthant_slope(x, y, rho));
}

/* dP/drho is the density at the apex. */
INLINE void find_slopes(vec slope[3], const orthant_work *o, const spread *w, bool logarithm)
{
    vec weight = logarithm ? 1.0 / o->total : splat(1 / LIFT);
    EACH_EDGE slope[e] = edge_slope(o->c.edge[e].g, o->c.edge[e].mills_g, o->height[e], o->c.fade) * weight;
    slope[2] = times_lifted(INV_2PI * w->inverse_deviation, o->c.fade) * weight;
}

INLINE void store_results(const orthant_work *o, const spread *w, const orthant_task *task,
                          const columns *at, size_t v)
{
    vec result[4] = {lowered(o->total), w->rho, w->rho, w->rho};
    if (task->form != VALUE && at->out[0]) {
        orthant p = {{result[0], o->shift}, where(lt(o->c.edge[0].x, 0), -lowered(o->rest), 1.0 - result[0])};
        if (task->form == LOGARITHM)
            result[0] = log_of_orthant(p);
        else
            memcpy(result, &p, sizeof result);
    }
    if (task->slopes)
        find_slopes(result + 1, o, w, task->form == LOGARITHM);
    if (__builtin_expect(o->has_limits, 0)) {
        dd limit[2];
        given_limits(limit, task, at, v, o->swapped);
        mend_limits(result, limit, w->rho, task);
    }
    if (task->slopes) {
        vec first = where(o->swapped, result[2], result[1]);
        result[2] = where(o->swapped, result[1], result[2]);
        result[1] = first;
    }
    UNROLLED for (int j = 0; j < 4; j++)
        if (at->out[j])
            store_vector(at->out[j], v, result[j]);
}

INLINE bool is_constant(const double *column, size_t vectors)
{
    STAGE(vectors)
        if (!all(eq(load(column + v * LANES), column[0])))
            return false;
    return true;
}

/* The stages up to add_terms. Returns 0 if w[0] serves every vector, and else 1. */
INLINE size_t start_orthants(orthant_work *o, spread *w, const orthant_task *task, const columns *at,
                             size_t vectors)
{
    size_t step = LANES == 1 || !is_constant(at->in[COLUMN_RHO], vectors);
    STAGE(vectors) {
        if (step || v == 0)
            w[v] = spread_of(load_vector(at->in[COLUMN_RHO], v));
        order_limits(o + v, task, at, v);
    }
    STAGE(vectors) find_tails(o + v, w + v * step, task, at, v);
    STAGE(vectors) {
        aim_wedges(&o[v].c);
        o[v].c.fade = lifted_exp(o[v].c.decay);
    }
    STAGE(vectors) reflect_wedges(&o[v].c, !task->slopes);
    return step;
}

static void orthant_batch(const void *given, const batch *b)
{
    const orthant_task task = *(const orthant_task *)given;
    const columns at = b->at;
    size_t vectors = b->vectors;
    orthant_work o[BATCH_VECTORS];
    spread w[BATCH_VECTORS];
    size_t step = start_orthants(o, w, &task, &at, vectors);
    bool value_alone = task.form == VALUE && !task.slopes, unfinished = false;
    STAGE(vectors) {
        vec rho = w[v * step].rho;
        mask usual = is_usual(o[v].c.edge[0].x, o[v].c.edge[1].x, rho);
        mask sound = usual;
        if (task.form != VALUE || at.out[0])
            sound = unless(usual, add_terms(o + v));
        else /* The slopes of the probability itself need no sum. */
            o[v].total = o[v].rest = rho;
        o[v].has_limits = false;
        if (__builtin_expect(!all(sound), 0) && !put_off(b, v, invert(sound))) {
            dd limit[2];
            given_limits(limit, given, &b->at, v, o[v].swapped);
            if (any(unless(usual, sound)))
                mend_cancelled(o + v, unless(usual, sound), limit, rho, task.form != VALUE);
            unfinished |= o[v].has_limits = !all(usual);
        }
    }
    if (value_alone && !unfinished)
        STAGE(vectors) store_vector(at.out[0], v, lowered(o[v].total));
    else
        STAGE(vectors) store_results(o + v, w + v * step, &task, &at, v);
}

#endif
