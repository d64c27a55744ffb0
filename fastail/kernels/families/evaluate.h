/* Applies a family to vectors of points: on plain doubles, and again on wide numbers for the lanes
   that those do not settle. */
#include "../normal.h"
#include "job.h"

/* All that lasts from one vector to the next. Parameters seldom change, so what follows from them
   is kept too. */
typedef struct {
    wide sides[4];   /* u, 1 - u, v and 1 - v: at first, only doubles in the mantissas */
    vec logs[4];     /* theirs, for the sides that underflow, */
    int first_log;   /* from this one on */
    wide_chance raw; /* a formula's result */
    vec results[2];
    job j;
    call own;
    bool stays_plain;

    vec parameters[2];
    mask valid;
    vec reach;      /* a point is ordinary if its sides exceed this */
    bool is_direct; /* whether `own` is all that there is to call */
} evaluation;

INLINE void begin(evaluation *e, const family *f, int task)
{
    e->j = job_of(f, task, e->sides);
    e->own = call_of(f, &e->j);
    e->stays_plain = f->cdf_stays_plain && (task & (OPERATION | RATIO | LOGARITHM)) == CDF;
    e->first_log = 4;
    e->results[0] = e->results[1] = splat(0);
    e->parameters[0] = e->parameters[1] = splat(NOT_A_NUMBER);
}

OUTLINE void set_parameters(evaluation *e, vec a, vec b)
{
    const family *f = e->j.of;
    e->parameters[0] = a, e->parameters[1] = b;
    mask moderate = e->valid = is_number(a);
    for (int i = 0; i < 2; i++) {
        vec x = e->parameters[i], size = vabs(x);
        e->valid = both(e->valid, both(ge(x, f->domain[i][0]), le(x, f->domain[i][1])));
        moderate = both(moderate, either(both(ge(size, 0x1p-60), le(size, 0x1p60)), eq(x + x, x)));
    }
    vec reach = splat(PLAIN_REACH);
    if (e->stays_plain)
        reach = where(both(gt(vabs(a), 0), lt(vabs(a), 1)), 0x1p-1019 / vabs(a), 0x1p-1019);
    e->reach = where(both(e->valid, moderate), reach, INF);
    e->is_direct = e->own.formula && !(e->j.operation == INVERSE && f->rounds_a_jump);
    for (int i = 0; i < REDUCTIONS; i++) {
        reduction r = reduction_of(f, i);
        if (r.parameter && any(is_number(r.parameter(e->parameters))))
            e->is_direct = false;
    }
}

INLINE mask is_trusted(vec x)
{
    mask exact_zero = eq(from_bits(to_bits(x) ^ BITS(0xbff0000000000000)), 1);
    return either(both(gt(x, PLAIN_FLOOR), lt(x, 1 / PLAIN_FLOOR)), exact_zero);
}

INLINE vec least_side(const wide *sides) { return vmin(sides[0].mantissa, sides[1].mantissa); }

/* Computes again the lanes that are not `settled`, or puts NaN there if their input is bad. */
OUTLINE void evaluate_far(evaluation *e, mask settled)
{
    mask valid = both(e->valid, both(ge(least_side(e->sides), 0), ge(least_side(e->sides + 2), 0)));
    mask pending = unless(valid, settled);
    vec result[2] = {splat(0), splat(0)};
    if (any(pending)) {
        for (int i = 0; i < 4; i++) {
            mask underflows = lt(e->sides[i].mantissa, DBL_MIN);
            e->sides[i] = SHARED(widen)(e->sides[i].mantissa);
            if (i >= e->first_log && any(underflows))
                e->sides[i] = SHARED(where)(underflows, far_exp(e->logs[i]), e->sides[i]);
        }
        apply(e->j.of, &e->j, e->parameters, pending, true, &e->raw);
        finish(&e->j, &e->raw, true, result);
    }
    for (int i = 0; i <= !!(e->j.task & BOTH_SIDES); i++)
        e->results[i] = where(settled, e->results[i], where(valid, result[i], NOT_A_NUMBER));
}

INLINE void evaluate(evaluation *e)
{
    mask settled = both(gt(least_side(e->sides), e->reach), gt(least_side(e->sides + 2), e->reach));
    if (any(settled)) {
        if (e->is_direct)
            e->own.formula[false](e->own.u, e->own.v, e->parameters, &e->raw);
        else
            apply(e->j.of, &e->j, e->parameters, settled, false, &e->raw);
        if (!e->stays_plain)
            settled = both(settled, is_trusted(e->raw.p.mantissa));
        if (e->j.operation >= CONDITIONAL)
            settled = both(settled, is_trusted(e->raw.q.mantissa));
        finish(&e->j, &e->raw, false, e->results);
    }
    if (!all(settled))
        evaluate_far(e, settled);
}

INLINE void set_point(wide *sides, vec p, vec q) { sides[0].mantissa = p, sides[1].mantissa = q; }

/* v from its normal score. */
OUTLINE void set_score(evaluation *e, vec x)
{
    scaled tail = smaller_tail(dd_of(x));
    vec small = scaled_value(tail);
    set_point(e->sides + 2, where(gt(x, 0), 1.0 - small, small),
              where(gt(x, 0), small, 1.0 - small));
    e->first_log = 2;
    if (any(lt(small, DBL_MIN)))
        e->logs[2] = e->logs[3] = log_of_any(tail.factor, 0).hi - tail.decay.hi;
}
