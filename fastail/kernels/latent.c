/* Kernels of sums of events: the binomial deviance, and for three copulas the logit of
   p(v) = P(U > r | V = v), as a function of the normal score x of v. */
#include "normal.h"

/* 1 / (n + 2)! */
static const double CURVATURE_SERIES[] = {
    1 / 2.0, 1 / 6.0, 1 / 24.0, 1 / 120.0, 1 / 720.0, 1 / 5040.0, 1 / 40320.0, 1 / 362880.0,
    1 / 3628800.0, 1 / 39916800.0, 1 / 479001600.0, 1 / 6227020800.0, 1 / 87178291200.0,
    1 / 1307674368000.0, 1 / 20922789888000.0, 1 / 355687428096000.0, 1 / 6402373705728000.0,
};

/* exp(t) - 1 - t. */
INLINE vec curvature(vec t)
{
    vec result = t * t * polynomial(CURVATURE_SERIES, t);
    mask large = gt(vabs(t), 1);
    if (any(large))
        result = where(large, vexp(t) - (1.0 + t), result);
    return result;
}

/* a log(m / x) + b log((1 - m) / (1 - x)), where m = a / (a + b) and the logit of x exceeds that
   of m by `shift`. It is (a + b) times the cumulant function of a centred Bernoulli(m) variable,
   and in that form no terms cancel. Far out it grows linearly. */
INLINE vec binomial_deviance(vec shift, vec a, vec b)
{
    vec total = a + b, size = vabs(shift);
    vec towards = where(gt(shift, 0), a, b), away = where(gt(shift, 0), b, a);
    vec m = towards / total, rest = away / total;
    vec rise = vmin(100, rest * size);
    vec excess = vfma(m, curvature(rise), rest * curvature(-m * size));
    mask far = eq(rise, 100);
    vec logarithm = dd_log(exact_sum(where(far, m, 1), where(far, 0, excess))).hi;
    return vfma(total, logarithm, where(far, away * size, 0));
}

/* The sharpness 1 / sqrt(1 - rho^2), rounded, and what the rounding leaves. */
INLINE dd sharpness_of(vec rho, vec rho_low)
{
    dd one = dd_of(splat(1)), loading = {rho, rho_low};
    return dd_divide(one, dd_sqrt(dd_multiply(dd_subtract(one, loading), dd_add(one, loading))));
}

INLINE vec normal_sharpness(vec rho, vec rho_low) { return sharpness_of(rho, rho_low).hi; }
INLINE vec normal_sharpness_low(vec rho, vec rho_low) { return sharpness_of(rho, rho_low).lo; }

typedef struct { scaled smaller; mask likely, certain; } normal_event;

/* p(v) = Phi((rho x + t) sharpness), with t = Phi^-1(p). The n-th power of p(v) magnifies the
   rounding of that argument, so it is kept in double-double. */
INLINE normal_event normal_event_at(vec x, dd t, dd rho, dd sharpness)
{
    dd mean = dd_add(dd_scale(rho, x), t), a = dd_multiply(mean, sharpness);
    return (normal_event){smaller_tail(a),
                          either(gt(mean.hi, 0), eq(t.hi, INF)),
                          invert(lt(sharpness.hi + vabs(t.hi), INF))};
}

INLINE vec normal_event_logit(vec x, vec t, vec t_low, vec rho, vec rho_low, vec s, vec s_low)
{
    normal_event e = normal_event_at(x, (dd){t, t_low}, (dd){rho, rho_low}, (dd){s, s_low});
    vec odds = e.smaller.factor / (1.0 - scaled_value(e.smaller));
    vec size = where(e.certain, INF, -scaled_log((scaled){odds, e.smaller.decay}));
    return where(e.likely, size, -size);
}

/* A chance is p, or -(1 - p) where 1 - p is the smaller: one double with the digits of both. */
INLINE vec normal_event_chance(vec x, vec t, vec t_low, vec rho, vec rho_low, vec s, vec s_low)
{
    normal_event e = normal_event_at(x, (dd){t, t_low}, (dd){rho, rho_low}, (dd){s, s_low});
    vec smaller = where(e.certain, 0, scaled_value(e.smaller));
    return where(e.likely, -smaller, smaller);
}

INLINE vec chance_of_logit(vec logit)
{
    vec odds = vexp(-vabs(logit)), smaller = odds / (1.0 + odds);
    return where(gt(logit, 0), -smaller, smaller);
}

/* sqrt(square) - root, where root is its rounding. */
INLINE vec root_remainder(vec root, vec square)
{
    return vfma(-root, root, square) / vmax(root + root, DBL_MIN);
}

/* With u = -log r, w = -log v and A = (u^theta + w^theta)^(1/theta),
   -log(1 - p(v)) = (A - w) + (theta - 1) log(A / w). w is carried as its logarithm. */
INLINE vec gumbel_event_logit(vec x, vec u, vec theta)
{
    scaled small = smaller_tail(dd_of(x));
    vec tail = scaled_value(small);
    mask upper = gt(x, 0);
    vec w = where(upper, -vlog1p(-tail), -scaled_log(small));
    vec factor = where(upper, small.factor * where(gt(tail, 0x1p-60), w / tail, 1), w);
    dd log_w = dd_subtract(precise_log(factor), dd_or_zero(upper, small.decay));
    dd log_ratio = dd_subtract(precise_log(u), log_w), power = dd_scale(log_ratio, theta);

    mask rare = lt(log_ratio.hi, 0);
    vec beyond_greater = vlog1p(dd_exp(dd_where(rare, power, dd_negate(power)))) / theta;
    vec beyond_w = vmax(log_ratio.hi, 0) + beyond_greater;
    vec norm = vmax(u, w) * vexp(beyond_greater);
    vec hazard = vfma(theta - 1.0, beyond_w, -norm * vexpm1(-beyond_w));

    mask underflows = lt(power.hi, -600);
    vec logit = vlog(where(underflows, (w + (theta - 1.0)) / theta, vexpm1(hazard)));
    logit = where(underflows, power.hi + logit, where(gt(hazard, 40), hazard, logit));
    logit = where(eq(theta, INF), where(rare, -INF, INF), logit);
    return where(eq(u, 0), -INF, where(eq(u, INF), INF, logit));
}

/* A probability with all its digits, which only the smaller of it and its complement has. */
INLINE dd exact_probability(vec p, vec complement)
{
    return dd_where(lt(complement, p), exact_sum(splat(1), -complement), dd_of(p));
}

/* log((1 - exp(-theta t)) / theta). With s = theta t, a small s makes it
   log t - s / 2 + log(sinh(s / 2) / (s / 2)), whose series takes every other 1 / n!. */
OUTLINE dd frank_log_scale(dd t, vec theta)
{
    dd s = dd_scale(t, theta);
    vec square = 0.25 * s.hi * s.hi, excess = splat(0);
    for (int n = COUNT(CURVATURE_SERIES) - 2; n > 0; n -= 2)
        excess = (excess + splat(CURVATURE_SERIES[n])) * square;
    dd small = dd_add(dd_subtract(dd_log(t), dd_halve(s)), dd_of(vlog1p(excess)));
    dd large = dd_log(exact_sum(splat(1), -dd_exp(dd_negate(s))));
    return dd_where(lt(s.hi, 2), small, dd_subtract(large, precise_log(theta)));
}

/* log((1 - exp(-|theta| p)) / (1 - exp(-|theta| r))), with p = 1 - r. */
INLINE vec frank_event_offset(vec p, vec r, vec theta)
{
    dd above = frank_log_scale(exact_probability(p, r), vabs(theta));
    return dd_subtract(above, frank_log_scale(exact_probability(r, p), vabs(theta))).hi;
}

/* The logit is theta (v - r) + offset. A negative theta reflects v. */
INLINE vec frank_event_logit(vec x, vec p, vec r, vec theta, vec offset)
{
    mask upper = gt(where(lt(theta, 0), -x, x), 0);
    vec size = vabs(theta), tail = scaled_value(smaller_tail(dd_of(x)));
    dd level = exact_probability(where(upper, p, r), where(upper, r, p));
    dd gap = dd_subtract(level, dd_of(tail));
    gap = dd_where(upper, gap, dd_negate(gap));

    vec logit = vfma(gap.hi, size, offset) + gap.lo * size;
    logit = where(eq(size, INF), where(gt(gap.hi, 0), INF, -INF), logit);
    return where(eq(p, 0), -INF, where(eq(r, 0), INF, logit));
}

#define KERNELS "latent.def"
#include "export.h"
