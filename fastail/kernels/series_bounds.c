/* The bracket of lambda that the series give, and its leading power law.

   The bracket allows for its own rounding. Worst known error of the power law:
       3.8e-16  series_leading_q(0.118986978, 2.02424254e-13)
*/
#include "series.h"

/* What the quantile, the exponential and the factors in front of the sums may be off by. */
#define FACTOR_SLACK 0x1p-48
#define EXPONENT_SLACK 0x1p-50

/* An interval that holds the function which an a or b series expands. */
typedef struct { vec low, high; } bracket;

/* Successive partial sums lie on either side of the function, so it is within the first omitted
   term of their last. At most `terms` are added, and none from the least on.

   In units of 2^-53, u and v are within 12 of their values at the true s, and each step of the
   recurrence adds terms of one sign and rounds 3 times: term n is within 15 n. Each addition is
   within 1, since no sum exceeds 1. */
OUTLINE bracket series_bracket(vec u, vec v, vec terms)
{
    vec f = -v, term = f - u, sum = splat(1), error = splat(2);
    mask open = lt(vabs(term), 1);
    for (int n = 1; n < CONVERGED_TERMS; n++) {
        f *= splat(-1 - 2 * n) * v;
        vec next = vfma(splat(-1 - n) * u, term, f), size = vabs(term);
        open = both(both(open, lt(n, terms)), both(lt(vabs(next), size), gt(size, NEGLIGIBLE_TERM)));
        if (!any(open))
            break;
        sum = where(open, sum + term, sum);
        error = where(open, vfma(size, 16 * n, error + 1.5), error);
        term = where(open, next, term);
    }
    vec slack = 0x1p-53 * vfma(vabs(term), 16 * CONVERGED_TERMS, error + 1.5);
    vec low = (sum + vmin(term, 0)) - slack, high = (sum + vmax(term, 0)) + slack;
    return (bracket){vmax(low, 0), vmin(high, 1)};
}

/* The c series does not bracket lambda, so this divides the brackets of the a and b series. */
OUTLINE vec bound(vec rho, vec terms, dd s, bool upper, bool logarithm)
{
    shape of = shape_of(rho);
    vec inverse = 1.0 / s.hi, x = inverse * inverse, trivial = splat(logarithm ? (upper ? 0 : -INF) : upper);
    terms = where(eq(terms, 0), CONVERGED_TERMS, terms);
    bracket joint = series_bracket(of.rise * x, of.odds * x, terms);
    bracket single = series_bracket(splat(0), x, terms);
    vec ratio = upper ? joint.high / single.low : joint.low / single.high;

    vec side = splat(upper ? 1 : -1);
    vec front = INV_SQRT_2PI * of.amplitude * inverse * vfma(side, FACTOR_SLACK, 1);
    dd exact = decay_of(of.slope_squared, s);
    dd decay = ordered_sum(exact.hi, vfma(-side * EXPONENT_SLACK, exact.hi, exact.lo));
    scaled value = {front * ratio, dd_where(lt(decay.hi, INF), decay, dd_of(splat(INF)))};

    vec result;
    if (logarithm) {
        result = vmin(scaled_log(value), 0) * vfma(-side, EXPONENT_SLACK, 1);
        result = upper ? vmax(result, -0.5 * DBL_MAX) : result;
    } else { /* The exponential's last step may round to the nearest subnormal. */
        result = vmin(vmax(scaled_value(value) + side * DBL_TRUE_MIN, 0), 1);
    }
    mask informative = both(lt(rho, 1), both(gt(value.factor, 0), lt(value.factor, INF)));
    mask zero = both(lt(rho, 1), either(eq(rho, -1), eq(s.hi, INF)));
    return where(zero, logarithm ? -INF : 0, where(informative, result, trivial));
}

/* K q^(a^2) (4 pi L)^((a^2 - 1)/2), where L = -log q. */
OUTLINE vec power_law(vec rho, dd log_q, bool logarithm)
{
    shape of = shape_of(rho);
    dd half_log = dd_halve(dd_add(dd_log(dd_negate(log_q)), dd_constant(LOG_4PI)));
    dd decay = dd_subtract(half_log, dd_multiply(of.slope_squared, dd_add(log_q, half_log)));
    scaled value = {of.amplitude, decay};
    mask zero = invert(lt(vabs(decay.hi), INF));
    return where(zero, logarithm ? -INF : 0, logarithm ? scaled_log(value) : scaled_value(value));
}

INLINE dd log_q_of_t(vec t) { return precise_log(1.0 - t); }
INLINE dd log_q_of_s(vec s) { return dd_subtract(precise_log(mills(s)), half_square(dd_of(s))); }

#define BY_LEVEL(name, log_q_of)                                                                    \
    INLINE vec series_leading_##name(vec rho, vec x) { return power_law(rho, log_q_of(x), false); } \
    INLINE vec series_log_leading_##name(vec rho, vec x) { return power_law(rho, log_q_of(x), true); }

BY_LEVEL(t, log_q_of_t)
BY_LEVEL(q, precise_log)
BY_LEVEL(log_q, dd_of)
BY_LEVEL(s, log_q_of_s)

#define BOUND(name, upper, logarithm)                                 \
    INLINE vec name(vec rho, vec terms, vec s, vec s_low)             \
    {                                                                 \
        return bound(rho, terms, (dd){s, s_low}, upper, logarithm);   \
    }

BOUND(series_lower, false, false)
BOUND(series_upper, true, false)
BOUND(series_log_lower, false, true)
BOUND(series_log_upper, true, true)

#define KERNELS "series_bounds.def"
#include "export.h"
