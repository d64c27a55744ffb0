/* Kernels of sums of events: the binomial deviance, and for the normal copula the logit of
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

#define KERNELS "latent.def"
#include "export.h"
