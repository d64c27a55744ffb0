/* The normal copula, on double-double quantiles h and k of u and v. An error of one ulp in k would
   cost z k / sqrt(1 - rho^2), where z = (h - rho k) / sqrt(1 - rho^2) is h as V sees it.

   The worst known error:
   4.2e-13  normal_copula_pdf(0.0028879779863700775, 0.0028881291686015916, 0.9999999999998883) */
#define FAMILY normal
#include "../orthant.h"
#include "../quantile.h"
#include "../tables/student.h"
#include "elliptical.h"

/* The 8-point rule gives the mean hazard over this gap to 1e-17. */
#define CLOSE_GAP 0.75

/* |h| from |k| and the ratio of their tails, over the mean hazard between them. That gives the
   gap relative accuracy, which the difference of two rounded quantiles lacks. */
OUTLINE dd size_beside(const tail_point at[2], vec size, vec rough_gap)
{
    vec hazard = splat(0);
    for (int i = 0; i < COUNT(LEGENDRE_8); i++)
        hazard += splat(LEGENDRE_8[i][1]) / mills(vabs(vfma(rough_gap, LEGENDRE_8[i][0], size)));
    vec gap = SQRT_2PI * tails_fall(at) / hazard;
    return exact_sum(size, where(lt(at[0].tail, at[1].tail), gap, -gap));
}

INLINE dd with_sign(mask positive, dd size) { return dd_where(positive, size, dd_negate(size)); }

typedef struct { dd h, k, deviation; vec inverse_deviation; } scores;

/* The three square roots share one division. Only a `pair` of margins needs the gap refined. */
OUTLINE void find_scores(const tail_point at[2], const vec *rho, bool pair, scores *out)
{
    dd squares[] = {dd_halve(decay_at_depth(at[0].depth)), dd_halve(decay_at_depth(at[1].depth)),
                    spread_of(*rho).variance};
    vec roots[3], rests[3];
    UNROLLED for (int i = 0; i < 3; i++) {
        roots[i] = vsqrt(squares[i].hi);
        rests[i] = vfma(-roots[i], roots[i], squares[i].hi) + squares[i].lo;
    }
    vec a = roots[0] + 1e-40, b = roots[1] + 1e-40, inverse = 1.0 / (a * b * roots[2]);
    vec inverse_sizes = inverse * roots[2], inverse_deviation = inverse * (a * b);
    dd h = {2.0 * roots[0], rests[0] * (inverse_sizes * b)};
    dd k = {2.0 * roots[1], rests[1] * (inverse_sizes * a)};

    mask close = both(gt(vabs(*rho), NEARLY_SINGULAR), lt(vabs(h.hi - k.hi), CLOSE_GAP));
    if (pair && any(close)) {
        dd beside = size_beside(at, k.hi, h.hi - k.hi);
        h = dd_where(close, ordered_sum(beside.hi, beside.lo + k.lo), h);
    }
    *out = (scores){with_sign(at[0].upper, h), with_sign(at[1].upper, k),
                    {roots[2], 0.5 * rests[2] * inverse_deviation}, inverse_deviation};
}

INLINE dd standardized(const scores *x, vec rho)
{
    dd residual = dd_subtract(x->h, dd_scale(x->k, rho));
    dd z = dd_divide_with(residual, x->deviation, x->inverse_deviation);
    return ordered_sum(z.hi, z.lo);
}

OUTLINE scaled lower_quadrant(const tail_point at[2], vec rho)
{
    scores x;
    find_scores(at, &rho, true, &x);
    return orthant_of(dd_negate(x.h), dd_negate(x.k), rho).probability;
}

OUTLINE scaled density_at(const tail_point at[2], vec rho)
{
    scores x;
    find_scores(at, &rho, true, &x);
    dd decay = dd_subtract(half_square(standardized(&x, rho)), half_square(x.h));
    return (scaled){x.inverse_deviation, decay};
}

/* The conditional cdf at the first point, or with `inverse` the point at that level. */
OUTLINE tail_chance given_v(const tail_point at[2], vec rho, bool inverse)
{
    scores x;
    find_scores(at, &rho, !inverse, &x);
    dd z = inverse ? dd_add(dd_scale(x.k, rho), dd_multiply(x.h, x.deviation))
                   : standardized(&x, rho);
    return (tail_chance){smaller_tail(z), gt(z.hi, 0)};
}

INLINE real signed_cdf(point u, point v, vec rho)
{
    tail_point at[2];
    tail_points(u, v, at);
    return real_of_scaled(lower_quadrant(at, rho), u.p);
}

/* Where U goes as V goes to an edge. */
INLINE point follower(point v, vec rho) { return choose_chance(lt(rho, 0), flipped(v), v); }

FORMULA(cdf) { return signed_cdf(u, v, parameters[0]); }
FORMULA(above_below) { return signed_cdf(flipped(u), v, -parameters[0]); }

FORMULA(pdf)
{
    tail_point at[2];
    tail_points(u, v, at);
    real inside = real_of_scaled(density_at(at, parameters[0]), u.p);
    mask edge = either(on_edge(u), on_edge(v));
    mask peak = both(edge, is_zero(difference(u, follower(v, parameters[0]))));
    return on_edges(peak, ENDLESS, on_edges(edge, ZERO, inside));
}

CHANCE(conditional_cdf)
{
    tail_point at[2];
    tail_points(u, v, at);
    chance inside = chance_of_tail(given_v(at, parameters[0], false), u.p);
    return chance_on_edges(on_edge(v), flipped(follower(v, parameters[0])), inside);
}

CHANCE(conditional_quantile)
{
    tail_point at[2];
    tail_points(u, v, at);
    chance inside = chance_of_tail(given_v(at, parameters[0], true), u.p);
    inside = chance_on_edges(on_edge(u), u, inside);
    return chance_on_edges(on_edge(v), follower(v, parameters[0]), inside);
}

static vec limit(const vec *parameters) { return limit_at(parameters[0], -1, 0, 1); }

FAMILY_TABLE = {
    .domain = {{-1, 1}},
    .limit = limit,
    .cdf = cdf,
    .cdf_stays_plain = true,
    .above_below = above_below,
    .pdf = pdf,
    .conditional = conditional_cdf,
    .quantile = conditional_quantile,
};

#if LANES > 1
enum { BATCH = 128, VECTORS = BATCH / LANES };

/* The cdf or sf of a whole batch, with the same bits as the shared loop gives. That would hand the
   orthant one vector at a time, and its stages want more. It declines unless all is ordinary. */
INLINE bool staged_quadrants(bool upper, const double *const *in, double *out)
{
    vec columns[5][VECTORS], pieces[4][VECTORS], least[VECTORS], most[VECTORS];
    for (int v = 0; v < VECTORS; v++) {
        vec rho = load(in[2] + v * LANES);
        point ends[2];
        UNROLLED for (int j = 0; j < 2; j++) {
            vec p = load(in[j] + v * LANES);
            ends[j] = (point){plain_real(upper ? 1.0 - p : p), plain_real(upper ? p : 1.0 - p)};
            if (!all(gt(p * (1.0 - p) * vabs(rho), PLAIN_REACH)))
                return false;
        }
        if (!all(both(gt(vabs(rho), 0x1p-60), lt(vabs(rho), 1))))
            return false;
        tail_point at[2];
        scores x;
        tail_points(ends[0], ends[1], at);
        find_scores(at, &rho, true, &x);
        columns[0][v] = -x.h.hi, columns[1][v] = -x.k.hi, columns[2][v] = rho;
        columns[3][v] = -x.h.lo, columns[4][v] = -x.k.lo;
        least[v] = difference(ends[0], flipped(ends[1])).mantissa;
        most[v] = smaller(ends[0].p, ends[1].p).mantissa;
    }
#define INPUT(j) (const double *)columns[j]
#define OUTPUT(j) (double *)pieces[j]
    TARGETED(fastail_orthants)(BATCH, (const double *[]){REPEAT_5(INPUT)},
                               (double *[]){REPEAT_4(OUTPUT)});
    for (int v = 0; v < VECTORS; v++) {
        pieces[0][v] = scaled_value((scaled){pieces[0][v], {pieces[1][v], pieces[2][v]}});
        if (upper && !all(gt(pieces[0][v], PLAIN_FLOOR)))
            return false;
    }
    for (int v = 0; v < VECTORS; v++)
        store(out + v * LANES, vmin(most[v], vmax(least[v], pieces[0][v])));
    return true;
}

OUTLINE void staged_loop(const family *f, inputs form, int count, int task, size_t n,
                         const double *const *in, double *const *out)
{
    if (task != CDF && task != SF) {
        SHARED(loop)(f, form, count, task, n, in, out);
        return;
    }
    for (size_t i = 0; i < n; i += BATCH) {
        const double *batch_in[] = {in[0] + i, in[1] + i, in[2] + i};
        size_t size = n - i < BATCH ? n - i : BATCH;
        if (size < BATCH || !staged_quadrants(task == SF, batch_in, out[0] + i))
            SHARED(loop)(f, form, count, task, size, batch_in, (double *[]){out[0] + i});
    }
}

#define FAMILY_LOOP staged_loop
#endif

#define PUBLIC_PARAMETERS 1
#include "register.h"
