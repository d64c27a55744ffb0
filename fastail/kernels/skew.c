/* Kernels of the skew normal, of its bivariate form with equal skewness, and of that one's copula.

   Worst known errors, from tools/skew_sweep.py:
       5.2e-16  skew_cdf(0.0021540459996521265, 1.829899218132757)
       1.4e-15  skew_joint_cdf(-0.46918774867070256, -0.7411408276244926, 0.8497237216518719, 9.269872314973743)
       3.2e-14  skew_tail_log_q(-0.9853334027535574, -11.426229556645579, -5.9868640024043955)
*/
#include "skew_joint.h"

/* A limit of this size is as good as an infinite one, and its square overflows. */
#define SKEW_FARTHEST 1e160

/* Their callers are long enough not to miss the call. */
OUTLINE vec value_of(scaled x) { return scaled_value(x); }
OUTLINE vec log_of(scaled x) { return scaled_log(x); }

INLINE vec unless_nan(vec a, vec b, vec result)
{
    return where(both(is_number(a), is_number(b)), result, NOT_A_NUMBER);
}

INLINE vec skew_pdf(vec x, vec shape)
{
    return unless_nan(x, shape, scaled_value(skew_density(x, dd_of(shape))));
}

INLINE vec skew_logpdf(vec x, vec shape)
{
    return unless_nan(x, shape, scaled_log(skew_density(x, dd_of(shape))));
}

OUTLINE vec skew_cdf(vec x, vec shape)
{
    skew_tails t = skew_tails_at(x, dd_of(shape));
    return unless_nan(x, shape, vmin(1, scaled_value(skew_lower_tail(x, &t))));
}

OUTLINE vec skew_logcdf(vec x, vec shape)
{
    skew_tails t = skew_tails_at(x, dd_of(shape));
    return unless_nan(x, shape, skew_log_lower_tail(x, &t));
}

INLINE vec skew_sf(vec x, vec shape) { return skew_cdf(-x, -shape); }
INLINE vec skew_logsf(vec x, vec shape) { return skew_logcdf(-x, -shape); }

/* Adding to 0, here and below, turns a -0 into 0. */
INLINE vec signed_quantile(dd depth, vec shape, mask upper)
{
    vec x = skew_quantile(depth, dd_of(where(upper, -shape, shape))).hi;
    return 0.0 + where(upper, -x, x);
}

OUTLINE vec skew_ppf(vec p, vec shape)
{
    return signed_quantile(depth_of(vmin(p, 1.0 - p)), shape, gt(p, 0.5));
}

OUTLINE vec skew_ppf_log(vec log_p, vec shape)
{
    dd depth = depth_of_log(dd_of(log_p));
    mask upper = lt(depth.hi, 0);
    if (any(upper))
        depth = dd_where(upper, complement_depth(depth, log_p), depth);
    return signed_quantile(depth, shape, upper);
}

INLINE vec skew_isf(vec p, vec shape) { return 0.0 - skew_ppf(p, -shape); }
INLINE vec skew_isf_log(vec log_p, vec shape) { return 0.0 - skew_ppf_log(log_p, -shape); }

INLINE vec skew_marginal_shape(vec rho, vec theta) { return skew_pair_of(rho, theta).shape.hi; }

OUTLINE scaled joint_probability(vec x, vec y, vec rho, vec theta)
{
    skew_pair m = skew_pair_of(rho, theta);
    dd low = dd_of(clamp(vmin(x, y), SKEW_FARTHEST)), high = dd_of(clamp(vmax(x, y), SKEW_FARTHEST));
    scaled result = skew_both_below(&m, low, high, CLOSED_SLAB);

    mask opposite = eq(rho, -1); /* Y = -X, and both are normal */
    if (any(opposite)) {
        scaled between = normal_interval(dd_negate(high), low, low.hi + high.hi);
        between = scaled_where(gt(low.hi + high.hi, 0), between, scaled_of(splat(0)));
        result = scaled_where(opposite, between, result);
    }
    mask single = either(eq(rho, 1), either(eq(high.hi, SKEW_FARTHEST), eq(low.hi, -SKEW_FARTHEST)));
    if (any(single)) {
        skew_tails t = skew_tails_at(low.hi, m.shape);
        result = scaled_where(single, skew_lower_tail(low.hi, &t), result);
    }
    result.factor = unless_nan(x, y, unless_nan(rho, theta, result.factor));
    return result;
}

INLINE vec skew_joint_cdf(vec x, vec y, vec rho, vec theta)
{
    return vmin(1, value_of(joint_probability(x, y, rho, theta)));
}

INLINE vec skew_joint_logcdf(vec x, vec y, vec rho, vec theta)
{
    return vmin(0, log_of(joint_probability(x, y, rho, theta)));
}

#define BY_LEVEL(name, form)                                                       \
    INLINE vec skew_##name(vec rho, vec theta, vec x)                              \
    {                                                                              \
        return skew_tail_dependence_at(rho, theta, level_in_form(form, x), false); \
    }                                                                              \
    INLINE vec skew_log_##name(vec rho, vec theta, vec x)                          \
    {                                                                              \
        return skew_tail_dependence_at(rho, theta, level_in_form(form, x), true);  \
    }

BY_LEVEL(tail_t, LEVEL_T)
BY_LEVEL(tail_q, LEVEL_Q)
BY_LEVEL(tail_log_q, LEVEL_LOG_Q)

/* The copula's kernels are for |rho| < 1 and the inside of the square. They take each probability
   as itself, its complement, and their logarithms. */
OUTLINE dd score(const skew_pair *m, vec p, vec q, vec log_p, vec log_q)
{
    mask upper = lt(q, p);
    vec least = vmin(p, q);
    dd depth = dd_where(ge(least, DBL_MIN), depth_of(least), depth_of_log(dd_of(where(upper, log_q, log_p))));
    return skew_margin_quantile(m, dd_or_zero(invert(lt(depth.hi, 0)), depth), upper);
}

#define OF_SCORES(name, expression)                                                       \
    INLINE vec name(vec u, vec u_rest, vec log_u, vec log_u_rest, vec v, vec v_rest,      \
                    vec log_v, vec log_v_rest, vec rho, vec theta)                        \
    {                                                                                     \
        skew_pair m = skew_pair_of(rho, theta);                                           \
        dd x = score(&m, u, u_rest, log_u, log_u_rest);                                   \
        dd y = score(&m, v, v_rest, log_v, log_v_rest);                                   \
        return unless_nan(x.hi, y.hi, expression);                                        \
    }

/* The lesser side of the conditional distribution, negated if that is the upper. */
OUTLINE vec signed_conditional(const skew_pair *m, dd x, dd y, bool logarithm)
{
    mask upper;
    scaled side = skew_conditional(m, x, y, &upper);
    vec size = logarithm ? vmax(0, -log_of(side)) : vmin(1, value_of(side));
    return where(upper, -size, size);
}

OF_SCORES(skew_copula_cdf, value_of(skew_both_below(&m, x, y, CLOSED_SLAB)))
OF_SCORES(skew_copula_log_cdf, log_of(skew_both_below(&m, x, y, CLOSED_SLAB)))
OF_SCORES(skew_copula_above_below, value_of(skew_above_below(&m, x, y)))
OF_SCORES(skew_copula_log_above_below, log_of(skew_above_below(&m, x, y)))
OF_SCORES(skew_copula_pdf, value_of(skew_density_ratio(&m, x, y)))
OF_SCORES(skew_copula_log_pdf, log_of(skew_density_ratio(&m, x, y)))
OF_SCORES(skew_copula_conditional, signed_conditional(&m, x, y, false))
OF_SCORES(skew_copula_log_conditional, signed_conditional(&m, x, y, true))

#define KERNELS "skew.def"
#include "export.h"
