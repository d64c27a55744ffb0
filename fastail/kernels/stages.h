/* Long kernels run in stages: each step is a short loop over a batch of vectors.

   A processor looks only a hundred or two operations ahead. In a short loop that reaches into the
   next vector, whose work fills the waits of this one; and a stage's values fit the registers.
   With one lane a batch is one point, and the loops vanish.

   A stage may put off a few lanes that need a costly method. They wait in a backlog until they
   fill vectors of their own. */
#ifndef FASTAIL_STAGES_H
#define FASTAIL_STAGES_H

#include "vector.h"

/* A source sets this by how much it keeps for each point. */
#ifndef BATCH_POINTS
#define BATCH_POINTS 128
#endif
#define BATCH (LANES == 1 ? 1 : BATCH_POINTS)
#define BATCH_VECTORS (BATCH / LANES)
#define BATCH_INPUTS 7
#define BATCH_OUTPUTS 4

#define STAGE(vectors) for (size_t v = 0; v < (LANES == 1 ? 1 : (vectors)); v++)

/* With one lane a kernel is one function, so that its values stay in registers. */
#if LANES == 1
#define STEP INLINE
#else
#define STEP OUTLINE
#endif

/* The head of a kernel in a source that defines KERNELS_TAKE_ARRAYS. */
#define ARRAY_KERNEL(name) INLINE void name(size_t n, const double *const *in, double *const *out)

/* What is wanted of a probability: PARTS_OF_IT are the factor and the two parts of the decay. */
typedef enum { VALUE, LOGARITHM, PARTS_OF_IT } result_form;

INLINE size_t at_most(size_t n, size_t limit) { return n < limit ? n : limit; }
INLINE size_t vectors_for(size_t points) { return (points + LANES - 1) / LANES; }

INLINE vec load_vector(const double *column, size_t v) { return load(with_prefetch(column + v * LANES)); }

INLINE void store_vector(double *column, size_t v, vec x)
{
    with_prefetch(column + v * LANES);
    store(column + v * LANES, x);
}

/* A kernel's columns, whose outputs may be null. Bit j of `constant` marks an input that holds
   BATCH copies of one value. */
typedef struct {
    int arity, outputs;
    unsigned constant;
    const double *in[BATCH_INPUTS];
    double *out[BATCH_OUTPUTS];
} columns;

typedef struct {
    size_t count, position[BATCH];
    _Alignas(64) double in[BATCH_INPUTS][BATCH];
} backlog;

/* Whole vectors, from point `start` of a call on. Without a backlog, no lane may be put off. */
typedef struct {
    columns at;
    size_t vectors, start;
    backlog *later;
} batch;

typedef void batch_function(const void *task, const batch *b);

OUTLINE void add_to_backlog(const batch *b, size_t i)
{
    backlog *later = b->later;
    for (int j = 0; j < b->at.arity; j++)
        later->in[j][later->count] = b->at.in[j][i];
    later->position[later->count++] = b->start + i;
}

/* Whether the lanes of m in vector v were put off; if not, the caller must finish them now.
   To be asked before any result is stored, since that may overwrite an input. */
INLINE bool put_off(const batch *b, size_t v, mask m)
{
    unsigned lanes = lanes_of(m);
    if (LANES == 1 || b->later == NULL || 2 * __builtin_popcount(lanes) > LANES)
        return false;
    for (; lanes != 0; lanes &= lanes - 1)
        add_to_backlog(b, v * LANES + (size_t)__builtin_ctz(lanes));
    return true;
}

OUTLINE void catch_up(batch_function *f, const void *task, const columns *call, backlog *later)
{
    _Alignas(64) double results[BATCH_OUTPUTS][BATCH];
    batch b = {*call, vectors_for(later->count), 0, NULL};
    for (int j = 0; j < call->arity; j++) {
        for (size_t i = later->count; i < b.vectors * LANES; i++)
            later->in[j][i] = later->in[j][i - 1];
        b.at.in[j] = later->in[j];
    }
    for (int j = 0; j < call->outputs; j++)
        b.at.out[j] = call->out[j] ? results[j] : NULL;
    f(task, &b);
    for (int j = 0; j < call->outputs; j++)
        for (size_t i = 0; call->out[j] && i < later->count; i++)
            call->out[j][later->position[i]] = results[j][i];
    later->count = 0;
}

/* Runs f over n points. Those past the last whole vector go by way of the backlog. */
OUTLINE void in_batches(batch_function *f, const void *task, const columns *call, size_t n)
{
    backlog later;
    later.count = 0;
    batch b = {*call, 0, 0, &later};
    while (b.start < n) {
        b.vectors = at_most(n - b.start, BATCH) / LANES;
        if (b.vectors == 0) {
            for (size_t i = 0; b.start + i < n; i++)
                add_to_backlog(&b, i);
            break;
        }
        f(task, &b);
        /* A batch puts off at most half of its points, so the next one will find room. */
        if (2 * later.count > BATCH)
            catch_up(f, task, call, &later);
        size_t done = b.vectors * LANES;
        b.start += done;
        for (int j = 0; j < call->arity; j++)
            b.at.in[j] += call->constant >> j & 1 ? 0 : done;
        for (int j = 0; j < call->outputs; j++)
            b.at.out[j] = b.at.out[j] ? b.at.out[j] + done : NULL;
    }
    if (later.count > 0)
        catch_up(f, task, call, &later);
}

/* The same, without a backlog for a single point or a vector or two, which it would only delay. */
INLINE void run_stages(batch_function *f, const void *task, columns call, size_t n)
{
    if (n == LANES || (LANES > 1 && n == 2 * LANES))
        f(task, &(batch){call, n / LANES, 0, NULL});
    else
        in_batches(f, task, &call, n);
}

#endif
