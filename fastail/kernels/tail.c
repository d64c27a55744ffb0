/* The tail dependence kernels, one for each way to give the level, and their grids.

   Worst known errors, from tools/normal_ulps.py:
       1.4e-15  tail_dependence_log_q(-0.9921000000000011, -0.8181017588625079)
       6.9e-16  log_tail_dependence_s(-0.49999999999730943, 0.10625001811768486)
*/
#define PARTS 1 /* the stages keep enough work in flight */
#define BATCH_POINTS 256

#include "tail_stages.h"

typedef struct { level_form form; bool logarithm; } tail_task;

OUTLINE void tail_batch(const void *given, const batch *b)
{
    const tail_task *task = given;
    correlation c[BATCH_VECTORS];
    level l[BATCH_VECTORS];
    prepare(b->vectors, l, task->form, b->at.in[1], b->at.in[2], c, b->at.in[0]);
    for_each_correlation(b->vectors, c, l, 1, task->logarithm, b->at.out[0]);
}

#define TAIL_KERNEL(name, form, arity, logarithm)                                         \
    ARRAY_KERNEL(name)                                                                    \
    {                                                                                     \
        columns call = {arity, 1, 0, {in[0], in[1], arity > 2 ? in[2] : NULL}, {out[0]}}; \
        run_stages(tail_batch, &(tail_task){form, logarithm}, call, n);                   \
    }
#define BY_LEVEL(name, form, arity) \
    TAIL_KERNEL(name, form, arity, false) TAIL_KERNEL(log_##name, form, arity, true)

BY_LEVEL(tail_dependence, LEVEL_T, 2)
BY_LEVEL(tail_dependence_q, LEVEL_Q, 2)
BY_LEVEL(tail_dependence_log_q, LEVEL_LOG_Q, 2)
BY_LEVEL(tail_dependence_s, LEVEL_S, 2)
BY_LEVEL(tail_dependence_q_split, LEVEL_Q, 3)
BY_LEVEL(tail_dependence_log_q_split, LEVEL_LOG_Q, 3)

#if !defined(FASTAIL_TARGET_FMA) && !defined(FASTAIL_PUBLIC_ONLY)
#include "tail_grid.h"
#endif

#define KERNELS_TAKE_ARRAYS
#define KERNELS "tail.def"
#include "export.h"
