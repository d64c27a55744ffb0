/* Partial sums of the three series, by Horner's rule on coefficients that are scaled to stay in
   range. Along a row of a grid rho does not change, and all that depends on it alone is kept.

   Worst known error of a sum whose terms fall, from tools/worst_errors.py:
       4.9e-16  series_joint(0.155340636, 6.0, 7.29944652)
*/
#include "series_wide.h"
#include "stages.h"

/* Keeps a bad argument from looping for ever. */
#define MOST_TERMS 1e6

typedef enum { NORMAL, JOINT, TAIL } kind;

/* A series in y = rate x, where the rate makes coefficient n about as large as (2n - 1)!!. */
typedef struct {
    vec rho, front, rate;
    dd decay_rate;
    series unit, in_y;   /* at x = 1 and at y = 1 */
    int known;           /* coefficients; 0 before the first rho */
    vec a, forcing, b[CONVERGED_TERMS + 1], coefficients[CONVERGED_TERMS + 1];
} expansion;

INLINE void start(expansion *e, kind of, vec rho)
{
    vec one = splat(1);
    e->rho = rho;
    e->known = 1;
    e->a = e->forcing = e->b[0] = e->coefficients[0] = one;
    if (of == NORMAL) {
        e->front = splat(INV_SQRT_2PI);
        e->rate = one;
        e->decay_rate = dd_of(one);
        e->unit = e->in_y = (series){splat(0), one, one, false};
        return;
    }
    shape p = shape_of(rho);
    e->front = (of == JOINT ? INV_2PI : INV_SQRT_2PI) * p.amplitude;
    e->decay_rate = of == JOINT ? dd_add(p.slope_squared, dd_of(one)) : p.slope_squared;
    e->unit = (series){p.rise, p.odds, one, of == TAIL};
    mask by_odds = of == JOINT ? is_number(one) : gt(rho, 0);
    e->rate = where(by_odds, p.odds, one);
    e->in_y = (series){where(by_odds, 1.0 - rho, p.rise), where(by_odds, one, p.odds),
                         where(by_odds, p.slope_squared.hi + p.slope_squared.lo, one), of == TAIL};
}

INLINE void add_coefficient(expansion *e, int n)
{
    vec odd = splat(1 - 2 * n);
    e->forcing *= odd * e->in_y.v;
    vec c = e->a = vfma(splat(-n) * e->in_y.u, e->a, e->forcing);
    if (e->in_y.quotient) {
        e->b[n] = e->b[n - 1] * (odd * e->in_y.x);
        _Pragma("GCC unroll 12") for (int k = n; k >= 1; k--)
            c = vfma(-e->b[k], e->coefficients[n - k], c);
    }
    e->coefficients[n] = c;
    e->known = n + 1;
}

/* Makes `count` coefficients known. The first few are unrolled, for when rho changes often. */
OUTLINE void extend(expansion *e, int count)
{
    if (e->known == 1 && e->in_y.quotient)
        UNROLLED for (int n = 1; n < 13; n++) {
            if (n >= count)
                return;
            add_coefficient(e, n);
        }
    while (e->known < count)
        add_coefficient(e, e->known);
}

/* The number of terms before the least one, or before they are negligible. */
OUTLINE vec terms_before_least(expansion *e, vec y)
{
    vec envelope = splat(1), terms = splat(CONVERGED_TERMS);
    mask open = is_number(envelope);
    for (int n = 1; n < CONVERGED_TERMS && any(open); n++) {
        if (e->known < n + 2)
            extend(e, n + 2);
        envelope *= splat(2 * n - 1) * y;
        mask least = invert(lt(vabs(e->coefficients[n + 1]) * y, vabs(e->coefficients[n])));
        /* A term of c may be small only because its coefficient changes sign at this rho, so it
           counts as least only within two of where the envelope (2n - 1)!! y^n turns. */
        if (e->unit.quotient)
            least = both(least, ge(splat(2 * n + 5) * y, 1));
        mask stop = both(open, either(least, lt(envelope, NEGLIGIBLE_TERM)));
        terms = where(stop, n, terms);
        open = unless(open, stop);
    }
    return terms;
}

/* Lanes with more than CONVERGED_TERMS terms are cut short. */
INLINE vec horner(expansion *e, vec terms, vec y)
{
    double lanes[LANES];
    store(lanes, vmin(terms, CONVERGED_TERMS));
    int top = lanes[0] > 1 ? (int)lanes[0] : 1;
    bool uniform = all(eq(terms, top));
    while (!uniform && top < CONVERGED_TERMS && any(gt(terms, top)))
        top++;
    if (e->known < top)
        extend(e, top);
    vec sum = splat(0);
    if (uniform)
        for (int n = top - 1; n >= 0; n--)
            sum = vfma(sum, y, e->coefficients[n]);
    else
        for (int n = top - 1; n >= 0; n--)
            sum = where(gt(terms, n), vfma(sum, y, e->coefficients[n]), 0);
    return sum;
}

/* `plain`, except in the lanes of `beyond`, which are summed again in wide numbers. */
OUTLINE scaled sum_widely(scaled plain, mask beyond, const expansion *e, kind of, vec terms, vec s)
{
    wide inverse = wide_quotient((wide){splat(1), splat(0)}, widen(s)), x = wide_product(inverse, inverse);
    wide sum = wide_partial_sum(e->unit, x, where(both(beyond, le(terms, MOST_TERMS)), terms, 1));
    sum = wide_product(sum, wide_times(of == JOINT ? x : inverse, e->front));
    sum.exponent = where(eq(sum.mantissa, 0), 0, sum.exponent);
    dd decay = dd_subtract(plain.decay, dd_scale(dd_constant(LN2), sum.exponent));
    return scaled_where(beyond, (scaled){sum.mantissa, decay}, plain);
}

INLINE vec partial_sum(expansion *e, kind of, bool logarithm, vec rho, vec terms, dd s)
{
    if (e->known == 0 || !all(eq(rho, e->rho)))
        start(e, of, rho);
    vec inverse = 1.0 / s.hi, x = inverse * inverse, y = e->rate * x;
    mask automatic = eq(terms, 0);
    if (any(automatic))
        terms = where(automatic, terms_before_least(e, y), terms);
    dd decay = decay_of(e->decay_rate, s);
    scaled result = {e->front * (of == JOINT ? x : inverse) * horner(e, terms, y), decay};

    mask beyond = either(invert(lt(vabs(result.factor), 1e250)), gt(terms, CONVERGED_TERMS));
    if (any(beyond))
        result = sum_widely(result, beyond, e, of, terms, s.hi);
    vec value = logarithm ? scaled_log(result) : scaled_value(result);
    return where(eq(decay.hi, INF), logarithm ? -INF : 0, value);
}

/* The expansion outlives a vector. A null rho is 0, and so is a null low part of s. */
OUTLINE void partial_sums(kind of, bool logarithm, size_t n, const double *rho, const double *terms,
                          const double *s, const double *s_low, double *out)
{
#define COLUMN(x) (x ? load_some(x + i, n - i) : splat(0))
    expansion e;
    e.known = 0;
    e.rho = splat(0);
    for (size_t i = 0; i < n; i += LANES) {
        vec count = load_some(terms + i, n - i);
        dd limit = {load_some(s + i, n - i), COLUMN(s_low)};
        store_some(out + i, n - i, partial_sum(&e, of, logarithm, COLUMN(rho), count, limit));
    }
#undef COLUMN
}

ARRAY_KERNEL(series_tail) { partial_sums(TAIL, false, n, in[0], in[1], in[2], in[3], out[0]); }
ARRAY_KERNEL(series_log_tail) { partial_sums(TAIL, true, n, in[0], in[1], in[2], in[3], out[0]); }
ARRAY_KERNEL(series_joint) { partial_sums(JOINT, false, n, in[0], in[1], in[2], NULL, out[0]); }
ARRAY_KERNEL(series_log_joint) { partial_sums(JOINT, true, n, in[0], in[1], in[2], NULL, out[0]); }
ARRAY_KERNEL(series_normal) { partial_sums(NORMAL, false, n, NULL, in[0], in[1], NULL, out[0]); }
ARRAY_KERNEL(series_log_normal) { partial_sums(NORMAL, true, n, NULL, in[0], in[1], NULL, out[0]); }

#define KERNELS_TAKE_ARRAYS
#define KERNELS "series.def"
#include "export.h"
