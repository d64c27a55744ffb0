/* The table of families, and the loops that apply one to arrays: NaN, the edges of the square
   and the limits of the parameters are handled here, once. */
#include <fenv.h>

#include "frechet.h"
#include "normal_scores.h"
#include "student_t.h"

static const family *const FAMILIES[] = {
    &INDEPENDENCE, &COMONOTONE, &COUNTERMONOTONE, &STUDENT_T,
};

enum { FAMILY_COUNT = sizeof FAMILIES / sizeof *FAMILIES };

/* A ratio is a quadrant over the probability of its event in U. The last three give a chance. */
enum {
    CDF, SF, ABOVE_BELOW, CDF_RATIO, SF_RATIO, ABOVE_BELOW_RATIO, PDF,
    CONDITIONAL, CONDITIONAL_BEFORE, QUANTILE,
};

typedef struct {
    const family *of;
    int operation, logarithm;
} job;

static wide quadrant(const family *f, int corner, point u, point v, const double *parameters)
{
    point a = corner == CDF ? u : flipped(u), b = corner == SF ? flipped(v) : v;
    wide most = smaller(a.p, b.p);
    if (on_edge(u) || on_edge(v))
        return most;
    wide value = corner == ABOVE_BELOW   ? f->above_below(u, v, parameters)
                 : corner == SF && f->sf ? f->sf(u, v, parameters)
                                         : f->cdf(a, b, parameters);
    /* Rounding must not carry a value across Frechet's bounds. */
    wide least = difference(a, flipped(b));
    return less(most, value) ? most : less(value, least) ? least : value;
}

/* The larger side is taken from the smaller, so that the two sum to 1. */
static void store_chance(chance c, int logarithm, double *p, double *q)
{
    int lower = less(c.p, c.q);
    wide small = lower ? c.p : c.q;
    *(lower ? p : q) = logarithm ? wide_log(small) : narrow(small);
    *(lower ? q : p) = logarithm ? log1p(-narrow(small)) : 1 - narrow(small);
}

static inline wide side(double value, double logarithm)
{
    return value >= DBL_MIN ? widen(value) : wide_exp(logarithm);
}

/* in: p, q, log p and log q of u, the same of v, and two parameters. */
static void evaluate(job task, const double *in, double *out)
{
    const double *parameters = in + 8;
    for (int i = 0; i < 10; i++)
        if (isnan(in[i])) {
            out[0] = out[1] = NAN;
            return;
        }
    point u = {side(in[0], in[2]), side(in[1], in[3]), in[2], in[3]};
    point v = {side(in[4], in[6]), side(in[5], in[7]), in[6], in[7]};
    const family *limit = task.of->limit ? task.of->limit(parameters) : NULL;
    const family *f = limit ? limit : task.of;
    if (task.operation >= CONDITIONAL) {
        two_sided_formula *inside = task.operation == QUANTILE ? f->quantile : f->conditional;
        if (task.operation == CONDITIONAL_BEFORE && f->conditional_before)
            inside = f->conditional_before;
        chance c = on_edge(u) ? chance_of(u) : inside(u, v, parameters);
        store_chance(c, task.logarithm, out, out + 1);
        return;
    }
    wide value = task.operation == PDF ? f->pdf(u, v, parameters)
                                       : quadrant(f, task.operation % CDF_RATIO, u, v, parameters);
    if (task.operation >= CDF_RATIO && task.operation < PDF)
        value = over(value, task.operation == CDF_RATIO ? u.p : u.q);
    out[0] = task.logarithm ? wide_log(value) : narrow(value);
}

#define ELEMENT(j) (*(double *)(arrays[j] + i * strides[j]))

static void family_loop(char **arrays, const ptrdiff_t *count, const ptrdiff_t *strides, void *data)
{
    job task = *(const job *)data;
    for (ptrdiff_t i = 0; i < *count; i++) {
        double in[10], out[2] = {0, 0};
        for (int j = 0; j < 10; j++)
            in[j] = ELEMENT(j);
        evaluate(task, in, out);
        ELEMENT(10) = out[0];
        if (task.operation >= CONDITIONAL)
            ELEMENT(11) = out[1];
    }
    feclearexcept(FE_ALL_EXCEPT); /* infinities and underflows are part of the method */
}

static void normal_loop(char **arrays, const ptrdiff_t *count, const ptrdiff_t *strides, void *data)
{
    (void)data;
    for (ptrdiff_t i = 0; i < *count; i++) {
        normal_given given = normal_given_v((twofold){ELEMENT(0), ELEMENT(1)},
                                            (twofold){ELEMENT(2), ELEMENT(3)}, ELEMENT(4));
        ELEMENT(5) = given.z;
        ELEMENT(6) = given.log_pdf;
    }
    feclearexcept(FE_ALL_EXCEPT);
}
