/* What the copula families share: their arithmetic, their limits and the code that applies them.
   families/family.h says what a family is. */
#define FAMILY frechet
#include "families/operations.h"

#include "double_double_functions.h"
#include "families/bounds.h"
#include "families/depths.h"
#include "families/exact_depths.h"
#include "families/loop.h"

ONCE wide SHARED(difference)(wide_chance u, wide_chance v)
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

ONCE wide_depths SHARED(depths)(wide_chance u, wide_chance v)
{
    depths d = depths_between(far_point(u), far_point(v));
    return (wide_depths){stored(d.least), stored(d.gap), stored(d.low), stored(d.high),
                         d.u_is_lower};
}

#include "families/register.h"
