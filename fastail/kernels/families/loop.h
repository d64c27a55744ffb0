/* The one loop behind every family's entry points. */
#include "../kernel.h"
#include "evaluate.h"

/* A formula is too long for the processor to look ahead to the next loads, so they are announced. */
INLINE vec load_ahead(const double *source)
{
    for (size_t byte = 0; LANES > 1 && byte < sizeof(vec); byte += 64)
        __builtin_prefetch((const void *)((uintptr_t)source + 512 + byte));
    return load(source);
}

/* For an n that is a multiple of LANES. */
OUTLINE void whole_vectors(evaluation *e, inputs form, int count, size_t n, const double *const *in,
                           double *const *out)
{
    int first = form == DOUBLES ? 2 : form == SCORES ? 3 : 8; /* of the parameters */
    for (size_t i = 0; i < n; i += LANES) {
        if (form == DOUBLES) {
            vec u = load_ahead(in[0] + i), v = load_ahead(in[1] + i);
            set_point(e->sides, u, 1.0 - u);
            set_point(e->sides + 2, v, 1.0 - v);
        } else if (form == SCORES) {
            set_point(e->sides, load(in[2] + i), load(in[1] + i));
            set_score(e, load(in[0] + i));
        } else {
            for (int j = 0; j < 4; j++)
                e->sides[j].mantissa = load(in[j] + i), e->logs[j] = load(in[4 + j] + i);
            e->first_log = 0;
        }
        mask same = eq(load(in[first] + i), e->parameters[0]);
        if (first + 1 < count)
            same = both(same, eq(load(in[first + 1] + i), e->parameters[1]));
        if (!all(same))
            set_parameters(e, load(in[first] + i),
                           first + 1 < count ? load(in[first + 1] + i) : splat(0));
        __builtin_prefetch((const void *)((uintptr_t)(out[0] + i) + 512));
        evaluate(e);
        store(out[0] + i, e->results[0]);
        if (form == POINTS)
            store(out[1] + i, e->results[1]);
    }
}

void SHARED(loop)(const family *f, inputs form, int count, int task, size_t n,
                  const double *const *in, double *const *out)
{
    if (n == 0)
        return;
    task = (task == TASK_FOLLOWS ? (int)in[count][0] : task) & ~BOTH_SIDES;
    evaluation e;
    begin(&e, f, form == POINTS ? task | BOTH_SIDES : task);
    size_t left = n % LANES, whole = n - left;
    whole_vectors(&e, form, count, whole, in, out);
    if (left) {
        double padded[MAX_ARITY][LANES];
        const double *columns[MAX_ARITY];
        for (int j = 0; j < count; j++) {
            store(padded[j], load_some(in[j] + whole, left));
            columns[j] = padded[j];
        }
        whole_vectors(&e, form, count, LANES, columns, (double *[]){padded[0], padded[1]});
        for (int j = 0; j <= (form == POINTS); j++)
            memcpy(out[j] + whole, padded[j], left * sizeof(double));
    }
}

void SHARED(at_scores)(const family *f, int task, const vec *in, vec *out)
{
    double lanes[5][LANES];
    for (int j = 0; j < 5; j++)
        store(lanes[j], in[j]);
    const double *columns[] = {lanes[0], lanes[1], lanes[2], lanes[3], lanes[4]};
    SHARED(loop)(f, SCORES, 5, task, LANES, columns, (double *[]){lanes[0]});
    *out = load(lanes[0]);
}

#if LANES == 1
double SHARED(point)(const family *f, inputs form, int count, int task, const double *in)
{
    const double *columns[MAX_ARITY];
    for (int j = 0; j < count + (task == TASK_FOLLOWS); j++)
        columns[j] = in + j;
    double result;
    SHARED(loop)(f, form, count, task, 1, columns, (double *[]){&result});
    return result;
}
#endif
