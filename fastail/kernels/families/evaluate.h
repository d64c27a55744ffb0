/* Applies a family to a vector of points: on plain doubles, and again on wide numbers for the lanes
   that those do not settle. */
#include "../normal.h"
#include "search.h"

typedef struct {
    wide sides[4];   /* u, 1 - u, v and 1 - v: at first, only doubles in the mantissas */
    const vec *logs; /* theirs, for the sides that underflow; or null */
    const vec *parameters;
} arguments;

/* What a task comes to: one of a family's formulas, and its two points. */
typedef struct {
    const family *of;
    int task, operation;
    bool transposed;
    place u, v;
    place first, second; /* for a quadrant: the two events, in the order of the task */
    const vec *parameters;
} job;

INLINE place reflected(place u, bool flip) { return flip ? (place){u.q, u.p} : u; }

INLINE job job_of(const family *f, int task, const arguments *in)
{
    int operation = task & OPERATION;
    place u = reflected((place){in->sides, in->sides + 1}, task & FLIP_U);
    place v = reflected((place){in->sides + 2, in->sides + 3}, task & FLIP_V);
    place first = reflected(u, operation == SF || operation == ABOVE_BELOW);
    place second = reflected(v, operation == SF || operation == BELOW_ABOVE);
    bool exchanged = operation == BELOW_ABOVE;
    return (job){f, task, exchanged ? ABOVE_BELOW : operation, exchanged != !!(task & TRANSPOSED),
                 exchanged ? v : u, exchanged ? u : v, first, second, in->parameters};
}

/* Null for a quantile that takes a search. */
INLINE routine *const *formula_of(const family *f, int operation, bool transposed)
{
    switch (operation) {
    case CDF: return f->cdf;
    case SF: return f->sf ? f->sf : f->cdf;
    case ABOVE_BELOW: return transposed && f->transposed_above_below ? f->transposed_above_below : f->above_below;
    case PDF: return f->pdf;
    case INVERSE: return transposed && f->transposed_conditional ? NULL : f->quantile;
    }
    if (transposed && f->transposed_conditional)
        return f->transposed_conditional;
    return operation == CONDITIONAL_BEFORE && f->conditional_before ? f->conditional_before : f->conditional;
}

static void apply(const family *f, const job *j, const vec *parameters, mask wanted, bool far, wide_chance *out);

/* Overwrites the lanes in which the family is a simpler one. */
OUTLINE void apply_simpler(const family *f, const job *j, vec parameter, mask lanes, bool far, wide_chance *out)
{
    wide_chance simpler = *out;
    apply(f, j, (vec[]){parameter, splat(0)}, lanes, far, &simpler);
    out->p = SHARED(where)(lanes, simpler.p, out->p);
    out->q = SHARED(where)(lanes, simpler.q, out->q);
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

INLINE void apply_own(const family *f, const job *j, const vec *parameters, bool far, wide_chance *out)
{
    routine *const *formula = formula_of(f, j->operation, j->transposed);
    bool mirrored = j->operation == SF && !f->sf;
    bool exchanged = j->transposed && j->operation <= PDF && j->operation != ABOVE_BELOW;
    place u = reflected(exchanged ? j->v : j->u, mirrored), v = reflected(exchanged ? j->u : j->v, mirrored);
    if (!formula)
        search(&(inverse){formula_of(f, CONDITIONAL, j->transposed)[far], f->pdf[far], j->transposed, u, v, parameters}, out, far);
    else if (formula[far])
        formula[far](u, v, parameters, out);
    else
        out->p.mantissa = out->q.mantissa = splat(NOT_A_NUMBER);
    if (j->operation == INVERSE && f->rounds_a_jump)
        round_up(j->task & FLIP_U ? &out->q : &out->p, j->task & FLIP_U ? &out->p : &out->q, far);
}

/* Sets `out` in the lanes that are wanted. */
static void apply(const family *f, const job *j, const vec *parameters, mask wanted, bool far, wide_chance *out)
{
    reduction list[] = {{&FAMILY_NAMED(frechet), f->limit}, f->reductions[0], f->reductions[1]};
    vec simpler[COUNT(list)];
    mask lanes[COUNT(list)];
    int count = 0;
    for (int i = 0; i < COUNT(list); i++) {
        if (!list[i].parameter)
            continue;
        simpler[count] = list[i].parameter(parameters);
        lanes[count] = both(wanted, is_number(simpler[count]));
        wanted = unless(wanted, lanes[count]);
        if (any(lanes[count]))
            list[count++] = list[i];
    }
    if (count)
        memset(out, 0, sizeof *out);
    if (any(wanted))
        apply_own(f, j, parameters, far, out);
    for (int i = 0; i < count; i++)
        apply_simpler(list[i].to, j, simpler[i], lanes[i], far, out);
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
    for (int i = 0; i <= !!(j->task & BOTH_SIDES); i++)
        out[i] = side_of(fetch_point(reflected((place){&c.p, &c.q}, i != !!(j->task & OTHER_SIDE)), far), j->task);
}

INLINE mask is_trusted(vec x)
{
    mask exact_zero = eq(from_bits(to_bits(x) ^ 0xbff0000000000000), 1);
    return either(both(gt(x, PLAIN_FLOOR), lt(x, INF)), exact_zero);
}

INLINE mask is_moderate(vec parameter)
{
    vec size = vabs(parameter);
    return either(both(ge(size, 0x1p-60), le(size, 0x1p60)), eq(parameter + parameter, parameter));
}

/* Computes the `pending` lanes again, and puts NaN in those that are not `valid`. */
OUTLINE void evaluate_far(const job *j, arguments *in, mask valid, mask pending, vec *out)
{
    vec result[2] = {splat(0), splat(0)};
    if (any(pending)) {
        for (int i = 0; i < 4; i++) {
            mask underflows = lt(in->sides[i].mantissa, DBL_MIN);
            in->sides[i] = SHARED(widen)(in->sides[i].mantissa);
            if (in->logs && any(underflows))
                in->sides[i] = SHARED(where)(underflows, far_exp(in->logs[i]), in->sides[i]);
        }
        wide_chance raw;
        apply(j->of, j, j->parameters, pending, true, &raw);
        finish(j, &raw, true, result);
    }
    for (int i = 0; i <= !!(j->task & BOTH_SIDES); i++)
        out[i] = where(valid, where(pending, result[i], out[i]), NOT_A_NUMBER);
}

static void evaluate(const family *f, int task, arguments *in, vec *out)
{
    job j = job_of(f, task, in);
    vec least_u = vmin(in->sides[0].mantissa, in->sides[1].mantissa);
    vec least_v = vmin(in->sides[2].mantissa, in->sides[3].mantissa), least = vmin(least_u, least_v);
    vec a = in->parameters[0], b = in->parameters[1];
    mask valid = both(both(ge(least_u, 0), ge(least_v, 0)), both(ge(a, f->domain[0][0]), le(a, f->domain[0][1])));
    mask settled = is_moderate(a);
    if (f->domain[1][0] < f->domain[1][1]) {
        valid = both(valid, both(ge(b, f->domain[1][0]), le(b, f->domain[1][1])));
        settled = both(settled, is_moderate(b));
    }
    bool stays_plain = f->cdf_stays_plain && (task & (OPERATION | RATIO | LOGARITHM)) == CDF;
    if (stays_plain)
        settled = both(settled, gt(least * where(eq(a, 0), 1, vmin(vabs(a), 1)), 4 * DBL_MIN));
    else
        settled = both(settled, gt(least, PLAIN_REACH));
    settled = both(settled, valid);

    routine *const *formula = formula_of(f, j.operation, j.transposed);
    if (!(formula ? formula : j.of->conditional)[false] || !any(settled)) {
        out[0] = out[!!(task & BOTH_SIDES)] = splat(0);
        evaluate_far(&j, in, valid, valid, out);
        return;
    }
    wide_chance raw;
    apply(j.of, &j, j.parameters, settled, false, &raw);
    settled = both(settled, stays_plain ? is_number(raw.p.mantissa) : is_trusted(raw.p.mantissa));
    if (j.operation >= CONDITIONAL)
        settled = both(settled, is_trusted(raw.q.mantissa));
    finish(&j, &raw, false, out);
    if (!all(settled))
        evaluate_far(&j, in, valid, unless(valid, settled), out);
}

INLINE void evaluate_sides(const family *f, int task, const vec sides[4], const vec *logs, const vec *parameters, vec *out)
{
    arguments in;
    UNROLLED for (int i = 0; i < 4; i++)
        in.sides[i].mantissa = sides[i];
    in.logs = logs, in.parameters = parameters;
    evaluate(f, task, &in, out);
}

void SHARED(on_doubles)(const family *f, int task, const vec *in, vec *out)
{
    evaluate_sides(f, task & ~BOTH_SIDES, (vec[]){in[0], 1.0 - in[0], in[1], 1.0 - in[1]}, NULL, in + 2, out);
}

void SHARED(at_points)(const family *f, int task, const vec *in, vec *out)
{
    evaluate_sides(f, task | BOTH_SIDES, in, in + 4, in + 8, out);
}

void SHARED(at_scores)(const family *f, int task, const vec *in, vec *out)
{
    scaled tail = smaller_tail(dd_of(in[0]));
    vec small = scaled_value(tail), logs[4];
    mask upper = gt(in[0], 0);
    vec sides[] = {in[2], in[1], where(upper, 1.0 - small, small), where(upper, small, 1.0 - small)};
    bool underflows = any(lt(vmin(small, vmin(in[1], in[2])), DBL_MIN));
    if (underflows) {
        for (int i = 0; i < 2; i++)
            logs[i] = log_of_any(sides[i], 0).hi;
        logs[2] = logs[3] = log_of_any(tail.factor, 0).hi - tail.decay.hi;
    }
    evaluate_sides(f, task & ~BOTH_SIDES, sides, underflows ? logs : NULL, in + 3, out);
}
