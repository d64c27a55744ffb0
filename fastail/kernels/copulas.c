/* What the copula families share: their arithmetic, their limits and the code that applies them.
   families/family.h says what a family is. */
#define FAMILY frechet
#include "families/operations.h"

#include "double_double_functions.h"
#include "families/bounds.h"
#include "families/evaluate.h"
#include "families/exact_depths.h"

__attribute__((noinline)) wide SHARED(difference)(wide_chance u, wide_chance v)
{
    return stored(sides_difference(far_point(u), far_point(v)));
}

INLINE dd exact_log(plain_chance u)
{
    mask upper = lt(u.q, u.p);
    return full_log_of_sum(where(upper, 1, u.p), dd_of(where(upper, -u.q, 0)));
}

vec SHARED(exact_gap)(dd a, plain_chance u, vec b, plain_chance v)
{
    dd first = dd_multiply(exact_log(u), a);
    vec gap = dd_subtract(dd_scale(exact_log(v), b), first).hi;
    return where(lt(vabs(gap), -CANCELLED * first.hi), 0, gap);
}

vec SHARED(exact_remainder)(plain_chance m, plain_chance M, vec k)
{
    dd power = full_exp(dd_scale(exact_log(m), k));
    vec sum = dd_add(power, full_expm1(dd_scale(exact_log(M), k))).hi;
    return where(gt(sum, CANCELLED * power.hi), sum / power.hi, 0);
}

#define KERNELS "families/family.h" /* no rows: export.h gives the loop below its ELEMENT */
#include "export.h"

#if LANES == 1
double SHARED(point)(const family *f, evaluator *method, int count, int task, const double *in)
{
    double result;
    method(f, task == TASK_FOLLOWS ? (int)in[count] : task, count > 3 ? in : (double[]){in[0], in[1], in[2], 0}, &result);
    return result;
}
#endif

void SHARED(loop)(const family *f, evaluator *method, int count, int task, size_t n,
                  const double *const *in, double *const *out)
{
    vec inputs[MAX_ARITY], results[2];
    inputs[3] = splat(0);
    for (size_t i = 0; i < n; i += LANES) {
        for (int j = 0; j < count; j++)
            inputs[j] = ELEMENT(j);
        __builtin_prefetch(out[0] + i + 4 * LANES);
        method(f, task == TASK_FOLLOWS ? (int)in[count][i] : task, inputs, results);
        for (int j = 0; j <= (method == SHARED(at_points)); j++)
            store_some(out[j] + i, n - i, results[j]);
    }
}

#include "families/register.h"
