/* The correlation that gives a tail dependence or an orthant probability.

   Both reduce to a ratio r(rho) that rises from 0 at rho = -1 to 1 at rho = 1. log(-log r) is
   nearly linear in the log odds y = log((1 + rho)/(1 - rho)), so Newton's method works on those.
   A step that leaves the bracket gives way to bisection in y.

   Worst known errors, as the share of the target by which the neighbours of the result miss it:
       2.1e-16  implied_correlation_q(0.517947705, 0.577119091)
       4.3e-16  bvn_correlation(0.0644275168, -0.868854294, 0.163543416)
*/
#include "density.h"
#include "tail.h"

#define BELOW_ONE (1 - DBL_EPSILON / 2)
/* A target this far outside its range, relatively, counts as the nearest end: the kernels' error. */
#define SLACK 1e-14
/* So does one this far inside, where the ratio is so flat that rounding alone would choose rho. */
#define INNER_SLACK 3e-15
/* Bisection alone needs 60 steps; the rest covers Newton steps that shrink the bracket little. */
#define MOST_STEPS 128

typedef struct {
    scaled ratio;
    vec log_slope; /* d log r / d rho */
} trial;

typedef trial ratio_function(vec rho, const void *context);

INLINE vec odds(vec rho) { return (1.0 + rho) / (1.0 - rho); }

/* The rho where -log r = goal > 0, in the lanes of `active`. */
OUTLINE vec solve(ratio_function *evaluate, const void *context, dd goal, mask active)
{
    vec rho = splat(0), low = splat(-1), high = splat(1);
    for (int n = 0; n < MOST_STEPS && any(active); n++) {
        trial t = evaluate(rho, context);
        dd height = dd_subtract(t.ratio.decay, precise_log(t.ratio.factor));
        vec residual = dd_subtract(height, goal).hi;
        mask short_of = invert(le(residual, 0));
        low = where(short_of, rho, low);
        high = where(short_of, high, rho);

        vec variance = (1.0 - rho) * (1.0 + rho);
        dd ratio = dd_where(lt(vabs(residual), 0.5 * goal.hi), ordered_sum(splat(1), residual / goal.hi),
                            dd_of(height.hi / goal.hi));
        vec log_ratio = vlog(ratio.hi) + ratio.lo;
        vec step = log_ratio * height.hi / (0.5 * variance * t.log_slope);
        vec growth = vexpm1(clamp(step, 36));
        vec newton = clamp(rho + growth * variance / vfma(growth, 1.0 + rho, 2), BELOW_ONE);
        vec middle = vsqrt(odds(vmax(low, -BELOW_ONE)) * odds(vmin(high, BELOW_ONE)));
        middle = where(lt(high - low, 0.1 * variance), 0.5 * (low + high),
                       clamp((middle - 1.0) / (middle + 1.0), BELOW_ONE));

        mask inside = both(lt(low, newton), lt(newton, high));
        vec next = where(inside, newton, middle);
        mask found =
            either(le(vabs(residual), 2 * DBL_EPSILON), both(eq(newton, rho), gt(height.hi, 0)));
        active = unless(both(active, both(lt(low, next), lt(next, high))), found);
        rho = where(active, next, rho);
        active = unless(active, both(inside, lt(vabs(step), 1e-10)));
    }
    return rho;
}

/* A share of a whole, as far as the rounding of the arguments lets it be known. */
typedef struct {
    vec share, error;
    vec size; /* of the target that the share was taken from */
    scaled whole;
} portion;

/* Solve for r = share / whole. */
OUTLINE vec solve_share(ratio_function *evaluate, const void *context, portion p, mask valid)
{
    dd log_whole = dd_subtract(log_of_any(p.whole.factor, 0), p.whole.decay);
    dd goal = dd_subtract(log_whole, log_of_any(p.share, 0));
    vec most = vfma(scaled_value(p.whole), 1 + SLACK, p.error);
    valid = both(valid, both(ge(p.share, -p.error), le(p.share, most)));
    vec blur = INNER_SLACK * (p.size / p.share);
    mask bottom = either(le(p.share, 0), both(ge(blur, 1), gt(goal.hi, 0)));
    mask interior = unless(both(valid, gt(goal.hi, blur)), bottom);
    vec end = where(valid, where(bottom, -1, 1), NOT_A_NUMBER);
    return where(interior, solve(evaluate, context, goal, interior), end);
}

static trial tail_ratio(vec rho, const void *context)
{
    const level *l = context;
    correlation c = correlation_of(rho);
    scaled ratio = upper_tail_dependence(&c, l);
    return (trial){ratio,
                   INV_2PI * spread_of(rho).inverse_deviation * l->s.inverse_mills / ratio.factor};
}

OUTLINE vec implied_at(vec value, level_form form, vec x)
{
    /* Undo `unmirror`. At q = 1 only the value 1 is attained, and at q = 0 only 0 and 1. */
    level l = level_in_form(form, x);
    vec excess = vmax(l.excess, 0), rest = vmax(1.0 - excess, DBL_EPSILON / 2);
    vec share = where(eq(value, 1), 1, vfma(excess, value - 2.0, value) / rest);
    /* The least value is 2 - 1/q, which the rounding of q moves by some DBL_EPSILON however small it is. */
    vec error = where(gt(excess, 0), vfma(excess, SLACK, 4 * DBL_EPSILON) / rest, 0);
    mask attained = either(lt(l.s.decay.hi, INF), either(eq(value, 1), eq(value, 0)));
    mask valid = both(both(attained, is_number(l.s.decay.hi)), both(ge(value, 0), le(value, 1)));
    return solve_share(tail_ratio, &l, (portion){share, error, value / rest, scaled_of(splat(1))}, valid);
}

INLINE vec implied_correlation(vec value, vec t) { return implied_at(value, LEVEL_T, t); }
INLINE vec implied_correlation_q(vec value, vec q) { return implied_at(value, LEVEL_Q, q); }
INLINE vec implied_correlation_log_q(vec value, vec log_q) { return implied_at(value, LEVEL_LOG_Q, log_q); }
INLINE vec implied_correlation_s(vec value, vec s) { return implied_at(value, LEVEL_S, s); }

/* Limits with h >= |k|, and Q(h). */
typedef struct { vec h, k; scaled tail; } limits;

static trial orthant_ratio(vec rho, const void *context)
{
    const limits *at = context;
    scaled p = orthant_of(dd_of(at->h), dd_of(at->k), rho).probability;
    scaled density = density_of(at->h, at->k, rho);
    vec log_slope = times_exp(density.factor / p.factor, dd_subtract(p.decay, density.decay));
    return (trial){{p.factor / at->tail.factor, dd_subtract(p.decay, at->tail.decay)}, log_slope};
}

/* The cdf is the strip P(-k < X <= h), if there is one, plus an orthant with h + k >= 0. */
INLINE vec bvn_correlation(vec p, vec h, vec k)
{
    mask finite = both(lt(vabs(h), INF), lt(vabs(k), INF)), has_strip = gt(h + k, 0);
    h = clamp(h, HUGE_LIMIT / 4);
    k = clamp(k, HUGE_LIMIT / 4);
    vec strip = where(has_strip, scaled_value(normal_interval(dd_of(-k), dd_of(h), h + k)), 0);
    limits at = {.h = where(has_strip, vmax(h, k), -vmin(h, k)),
                 .k = where(has_strip, vmin(h, k), -vmax(h, k))};
    at.tail = normal_tail(dd_of(at.h));
    mask valid = both(finite, both(ge(p, 0), le(p, 1)));

    /* Limits are mostly rounded quantiles of rounded margins. The first rounding moves a tail by
       some x^2 DBL_EPSILON of itself, and the second moves a margin near 1 by DBL_EPSILON. */
    vec tail = scaled_value(at.tail), lesser = vmin(at.k, 0);
    vec error = 4 * DBL_EPSILON * vfma(at.h * at.h, tail, lesser * lesser * strip) + SLACK * strip;
    error += where(has_strip, vmin(tail, 2 * DBL_EPSILON), 0);
    return solve_share(orthant_ratio, &at, (portion){p - strip, error, p, at.tail}, valid);
}

#define KERNELS "inverse.def"
#include "export.h"
