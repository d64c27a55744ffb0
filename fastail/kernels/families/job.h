/* What a task comes to: which formula, at which points, and how its result is finished. */
#include "search.h"

typedef struct {
    const family *of;
    int task, operation;
    bool transposed;
    place u, v;
    place first, second; /* for a quadrant: the two events, in the order of the task */
} job;

INLINE place reflected(place u, bool flip) { return flip ? (place){u.q, u.p} : u; }

/* `sides` will hold u, 1 - u, v and 1 - v. */
INLINE job job_of(const family *f, int task, const wide *sides)
{
    int operation = task & OPERATION;
    place u = reflected((place){sides, sides + 1}, task & FLIP_U);
    place v = reflected((place){sides + 2, sides + 3}, task & FLIP_V);
    place first = reflected(u, operation == SF || operation == ABOVE_BELOW);
    place second = reflected(v, operation == SF || operation == BELOW_ABOVE);
    bool exchanged = operation == BELOW_ABOVE;
    return (job){f, task, exchanged ? ABOVE_BELOW : operation, exchanged != !!(task & TRANSPOSED),
                 exchanged ? v : u, exchanged ? u : v, first, second};
}

/* Null for a quantile that takes a search. */
INLINE routine *const *formula_of(const family *f, int operation, bool transposed)
{
    switch (operation) {
    case CDF: return f->cdf;
    case SF: return f->sf ? f->sf : f->cdf;
    case PDF: return f->pdf;
    case INVERSE: return transposed && f->transposed_conditional ? NULL : f->quantile;
    case ABOVE_BELOW:
        return transposed && f->transposed_above_below ? f->transposed_above_below : f->above_below;
    }
    if (transposed && f->transposed_conditional)
        return f->transposed_conditional;
    bool before = operation == CONDITIONAL_BEFORE && f->conditional_before;
    return before ? f->conditional_before : f->conditional;
}

typedef struct { routine *const *formula; place u, v; } call;

INLINE call call_of(const family *f, const job *j)
{
    bool mirrored = j->operation == SF && !f->sf;
    bool exchanged = j->transposed && j->operation <= PDF && j->operation != ABOVE_BELOW;
    return (call){formula_of(f, j->operation, j->transposed),
                  reflected(exchanged ? j->v : j->u, mirrored),
                  reflected(exchanged ? j->u : j->v, mirrored)};
}

INLINE vec logarithm_of(real x)
{
    return x.far ? far_log(stored(x)) : 0.0 - SHARED(plain_depth)(x.mantissa, splat(INF));
}

/* Moves a quantile by its rounding error, so that one on a jump has the jump at or below it. */
OUTLINE void round_up(wide *below, wide *above, bool far)
{
    point u = fetch_point((place){below, above}, far);
    vec margin = 5e-16 * vmin(1.0 - logarithm_of(smaller(u.p, u.q)), 700);
    keep(below, times(1.0 + margin, u.p), far);
    keep(above, times(1.0 - margin, u.q), far);
}

INLINE void apply_own(const family *f, const job *j, const vec *parameters, bool far,
                      wide_chance *out)
{
    call c = call_of(f, j);
    if (!c.formula) {
        routine *conditional = formula_of(f, CONDITIONAL, j->transposed)[far];
        search(&(inverse){conditional, f->pdf[far], j->transposed, c.u, c.v, parameters}, out, far);
        return;
    }
    c.formula[far](c.u, c.v, parameters, out);
    if (j->operation == INVERSE && f->rounds_a_jump)
        round_up(j->task & FLIP_U ? &out->q : &out->p, j->task & FLIP_U ? &out->p : &out->q, far);
}

enum { REDUCTIONS = 3 };

INLINE reduction reduction_of(const family *f, int i)
{
    return i ? f->reductions[i - 1] : (reduction){&FAMILY_NAMED(frechet), f->limit};
}

/* Sets `out` in the lanes that are wanted, each by the simplest family that its parameters make. */
static void apply(const family *f, const job *j, const vec *parameters, mask wanted, bool far,
                  wide_chance *out)
{
    for (int i = 0; i < REDUCTIONS; i++) {
        reduction r = reduction_of(f, i);
        if (!r.parameter)
            continue;
        vec simpler[] = {r.parameter(parameters), splat(0)};
        mask lanes = both(wanted, is_number(simpler[0])), rest = unless(wanted, lanes);
        if (!any(lanes))
            continue;
        apply(r.to, j, simpler, lanes, far, out);
        if (any(rest)) {
            wide_chance others = *out;
            apply(f, j, parameters, rest, far, &others);
            out->p = SHARED(where)(lanes, out->p, others.p);
            out->q = SHARED(where)(lanes, out->q, others.q);
        }
        return;
    }
    apply_own(f, j, parameters, far, out);
}

/* Rounding must not carry a quadrant across Frechet's bounds. */
INLINE real bounded(const job *j, real value, bool far)
{
    point a = fetch_point(j->first, far), b = fetch_point(j->second, far);
    real most = smaller(a.p, b.p), least = difference(a, flipped(b));
    value = smaller(most, larger(least, value));
    value = on_edges(either(on_edge(a), on_edge(b)), most, value);
    return j->task & RATIO ? over(value, a.p) : value;
}

/* A chance on the edges of u, or of the level. */
INLINE chance completed(const job *j, chance c, bool far)
{
    point u = fetch_point(j->u, far);
    if (j->operation != INVERSE)
        return chance_on_edges(on_edge(u), u, c);
    mask unknown = unless(on_edge(u), is_number(c.p.mantissa + c.q.mantissa));
    return chance_on_edges(either(unknown, is_zero(j->task & FLIP_U ? u.q : u.p)), u, c);
}

/* One side of a chance. The larger is taken from the smaller, so that the two sum to 1. */
INLINE vec side_of(chance c, int task)
{
    if (task & LOGIT)
        return log_of_ratio(c.p, c.q);
    mask upper = in_upper_half(c);
    c.p = choose(upper, sub(ONE, c.q), c.p);
    if (task & LOGARITHM)
        return 0.0 - as_double(depth(c));
    vec p = as_double(c.p);
    if ((task & OPERATION) == INVERSE) /* which is rounded up, as it may be on a jump */
        return p + where(both(upper, gt(1.0 - p, as_double(c.q))), 0x1p-53, 0);
    return p + 0.0;
}

INLINE void finish(const job *j, const wide_chance *raw, bool far, vec *out)
{
    if (j->operation <= PDF) {
        real value = fetch(&raw->p, far);
        if (j->operation != PDF)
            value = bounded(j, value, far);
        out[0] = j->task & LOGARITHM ? logarithm_of(value) : as_double(value) + 0.0;
        if (j->task & BOTH_SIDES)
            out[1] = out[0];
        return;
    }
    wide_chance c;
    keep_chance(&c, completed(j, fetch_point((place){&raw->p, &raw->q}, far), far), far);
    for (int i = 0; i <= !!(j->task & BOTH_SIDES); i++) {
        place side = reflected((place){&c.p, &c.q}, i != !!(j->task & OTHER_SIDE));
        out[i] = side_of(fetch_point(side, far), j->task);
    }
}
