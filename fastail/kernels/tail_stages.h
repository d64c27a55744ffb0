/* Tail dependence in batches, from tail.h's steps. */
#ifndef FASTAIL_TAIL_STAGES_H
#define FASTAIL_TAIL_STAGES_H

#include "stages.h"
#include "tail.h"

/* Levels from x, and from `low` if q or log q has a second part. Unless c is null, it gets the
   correlations of rho on the way. */
INLINE void prepare(size_t vectors, level *l, level_form form, const double *x, const double *low,
                    correlation *c, const double *rho)
{
    STAGE(vectors) {
        if (c)
            start_correlation(c + v, load_vector(rho, v));
        vec high = load_vector(x, v);
        if (form < LEVEL_LOG_Q && !low)
            start_level(l + v, high, form == LEVEL_Q);
        else if (form == LEVEL_Q)
            start_level_at_split_q(l + v, (dd){high, load_vector(low, v)});
        else if (form == LEVEL_LOG_Q)
            start_level_at_log_q(l + v, (dd){high, low ? load_vector(low, v) : splat(0)});
        else
            set_level_to_s(l + v, high);
    }
    STAGE(vectors) {
        if (c)
            finish_correlation(c + v);
        if (form != LEVEL_S)
            finish_level(l + v);
    }
}

/* A step of 0 gives every vector the same correlation or level. */
INLINE void combine(size_t vectors, const correlation *correlations, size_t c_step, const level *levels,
                    size_t l_step, const fixed_angle *fixed, bool logarithm, double *out)
{
    share w[BATCH_VECTORS];
    lifted fade[BATCH_VECTORS];
    STAGE(vectors) {
        start_share(w + v, correlations + v * c_step, levels + v * l_step);
        fade[v] = logarithm ? (lifted){splat(0), splat(0)} : lifted_exp(w[v].lambda.decay);
    }
    STAGE(vectors) continue_share(w + v, correlations + v * c_step, fixed);
    STAGE(vectors) {
        const correlation *c = correlations + v * c_step;
        const level *l = levels + v * l_step;
        finish_share(w + v, c, l, fixed);
        bool ordinary = c->ordinary && l->ordinary;
        if (__builtin_expect(ordinary, 1) && !logarithm) {
            vec value = lowered(times_lifted(w[v].lambda.factor, fade[v]));
            store_vector(out, v, vmin(1, any(gt(l->excess, 0)) ? unmirror(value, l->excess) : value));
            continue;
        }
        if (!ordinary)
            limit_share(&w[v].lambda, c, l);
        store_vector(out, v, value_or_log(w[v].lambda, l->excess, logarithm));
    }
}

STEP void for_each_correlation(size_t vectors, const correlation *c, const level *l, size_t l_step,
                               bool logarithm, double *out)
{
    combine(vectors, c, 1, l, l_step, NULL, logarithm, out);
}

#endif
