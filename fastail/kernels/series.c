/* The series of Kondo, Saito and Taniguchi for -1 <= rho < 1 and s > 0; callers check the domain.

       P(X > s)        ~ exp(-s^2/2) / (sqrt(2 pi) s)                 sum b_n / s^2n
       P(X > s, Y > s) ~ K exp(-s^2/(1 + rho)) / (2 pi s^2)           sum a_n / s^2n
       lambda          ~ K exp(-a^2 s^2/2) / (sqrt(2 pi) s)           sum c_n / s^2n

   with a^2 = (1 - rho)/(1 + rho) and K = (1 + rho)/a. terms = 0 stops at the least term. */
#include "normal.h"
#include "series_sums.h"

/* What the quantile, the exponential and the factors in front of the sums may be off by. */
#define FACTOR_SLACK 0x1p-48
#define EXPONENT_SLACK 0x1p-50
/* Keeps a bad argument from looping for ever. */
#define MOST_TERMS 1e6

typedef struct {
    vec rise, odds;   /* 1 + rho, and (1 + rho)/(1 - rho) */
    vec amplitude;    /* K */
    dd slope_squared; /* a^2 */
} shape;

INLINE shape shape_of(vec rho)
{
    dd rise = ordered_sum(splat(1), rho), fall = ordered_sum(splat(1), -rho);
    vec inverse_product = 1.0 / (rise.hi * fall.hi);
    dd square = dd_divide_with(fall, rise, fall.hi * inverse_product);
    vec odds = rise.hi * rise.hi * inverse_product;
    return (shape){rise.hi, odds, rise.hi * vsqrt(odds), square};
}

/* rate s^2/2, infinite where it overflows or either factor is infinite. */
INLINE dd decay_of(dd rate, dd s)
{
    dd decay = dd_multiply(dd_multiply(rate, dd_halve(s)), s);
    return dd_where(lt(decay.hi, INF), decay, dd_of(splat(INF)));
}

/* `plain`, except in the lanes of `beyond`, which are summed again in wide numbers. */
OUTLINE scaled widen(scaled plain, mask beyond, series unit, vec terms, vec s, vec front, int power)
{
    mask small = lt(s, 1);
    wide size = wide_of(where(small, s * 0x1p64, s), where(small, -64, 0));
    wide inverse = {1.0 / size.mantissa, -size.exponent};
    wide x = wide_product(inverse, inverse, splat(1));
    wide sum = wide_partial_sum(unit, x, where(beyond, terms, 1));
    sum = wide_product(sum, power == 1 ? inverse : x, front);
    dd decay = dd_subtract(plain.decay, dd_scale(dd_constant(LN2), sum.exponent));
    decay = dd_where(lt(plain.decay.hi, INF), decay, plain.decay);
    return scaled_where(beyond, (scaled){sum.mantissa, decay}, plain);
}

/* front exp(-decay) / s^power times the sum of the series that is `unit` at x = 1. */
INLINE vec expansion(series unit, vec terms, vec s, vec front, int power, dd decay, bool logarithm)
{
    vec inverse = 1.0 / s, x = inverse * inverse;
    series at = {unit.u * x, unit.v * x, x, unit.quotient};
    terms = where(le(terms, MOST_TERMS), terms, 1);
    mask automatic = eq(terms, 0);
    if (any(automatic))
        terms = where(automatic, terms_before_least(at), terms);
    scaled result = {front * (power == 1 ? inverse : x) * partial_sum(at, terms), decay};

    mask beyond = either(invert(lt(vabs(result.factor), 1e250)), gt(terms, REGROWING_TERMS));
    if (any(beyond))
        result = widen(result, beyond, unit, terms, s, front, power);
    return where(eq(decay.hi, INF), logarithm ? -INF : 0, logarithm ? scaled_log(result) : scaled_value(result));
}

INLINE vec tail_series(vec rho, vec terms, dd s, bool logarithm)
{
    shape of = shape_of(rho);
    series unit = {of.rise, of.odds, splat(1), true};
    dd decay = decay_of(of.slope_squared, s);
    return expansion(unit, terms, s.hi, INV_SQRT_2PI * of.amplitude, 1, decay, logarithm);
}

OUTLINE vec joint_series(vec rho, vec terms, vec s, bool logarithm)
{
    shape of = shape_of(rho);
    series unit = {of.rise, of.odds, splat(1), false};
    dd decay = decay_of(dd_add(of.slope_squared, dd_of(splat(1))), dd_of(s));
    return expansion(unit, terms, s, INV_2PI * of.amplitude, 2, decay, logarithm);
}

OUTLINE vec normal_series(vec terms, vec s, bool logarithm)
{
    series unit = {splat(0), splat(1), splat(1), false};
    dd decay = decay_of(dd_of(splat(1)), dd_of(s));
    return expansion(unit, terms, s, splat(INV_SQRT_2PI), 1, decay, logarithm);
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

#define AT_SPLIT(name, function, ...)                      \
    INLINE vec name(vec rho, vec terms, vec s, vec s_low)  \
    {                                                      \
        return function(rho, terms, (dd){s, s_low}, __VA_ARGS__); \
    }

AT_SPLIT(series_tail, tail_series, false)
AT_SPLIT(series_log_tail, tail_series, true)
AT_SPLIT(series_lower, bound, false, false)
AT_SPLIT(series_upper, bound, true, false)
AT_SPLIT(series_log_lower, bound, false, true)
AT_SPLIT(series_log_upper, bound, true, true)

INLINE vec series_joint(vec rho, vec terms, vec s) { return joint_series(rho, terms, s, false); }
INLINE vec series_log_joint(vec rho, vec terms, vec s) { return joint_series(rho, terms, s, true); }
INLINE vec series_normal(vec terms, vec s) { return normal_series(terms, s, false); }
INLINE vec series_log_normal(vec terms, vec s) { return normal_series(terms, s, true); }

#define KERNELS "series.def"
#include "export.h"
