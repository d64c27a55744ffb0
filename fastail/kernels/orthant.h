/* The orthant probability P(X > h, Y > k) of standard normals with correlation rho, for the use of
   other kernels. corner.h has its formula. It is compiled once, in bvn.c. */
#ifndef FASTAIL_ORTHANT_H
#define FASTAIL_ORTHANT_H

#include "kernel.h"
#include "narrow.h"
#include "normal.h"

/* Beyond this limit the orthant is Q(h) Q(g_h), to the last digit of its logarithm. */
#define HUGE_LIMIT 1e50
#define THINNEST_STRIP 1e-290

/* 1 - rho^2 and what follows from it. */
typedef struct { vec rho; dd variance; vec precision, inverse_deviation; } spread;

INLINE spread spread_of(vec rho)
{
    dd square = exact_product(rho, rho), rest = ordered_sum(splat(1), -square.hi);
    vec rounded = vfma(-rho, rho, 1); /* at once, since the division waits for it */
    dd variance = {rounded, (rest.hi - rounded) + (rest.lo - square.lo)};
    vec precision = 1.0 / variance.hi;
    return (spread){rho, variance, precision, vsqrt(precision)};
}

/* Where the formulas hold as written; NaN and bad input lie outside. */
INLINE mask is_usual(vec h, vec k, vec rho)
{
    return both(lt(vabs(rho), 1), lt(vabs(h) + vabs(k), HUGE_LIMIT));
}

INLINE mask is_valid(vec h, vec k, vec rho)
{
    return both(le(vabs(rho), 1), both(is_number(h), is_number(k)));
}

/* k - rho h. Its first part does not wait for the second. */
INLINE dd gap_of(vec h, vec k, vec rho)
{
    dd mean = exact_product(h, rho), gap = exact_sum(k, -mean.hi);
    vec rounded = vfma(-rho, h, k);
    return (dd){rounded, (gap.hi - rounded) + (gap.lo - mean.lo)};
}

/* The limit k as Y sees it given X = h: g = (k - rho h)/w with w^2 = 1 - rho^2, and g^2/2. */
typedef struct { vec g; dd decay; } conditional;

INLINE conditional conditional_at(dd gap, const spread *w)
{
    return (conditional){gap.hi * w->inverse_deviation,
                         dd_divide_with(half_square(gap), w->variance, w->precision)};
}

/* The same for any limits and rho = -1 or 1, where g is 0 on the line and infinite off it. */
OUTLINE conditional any_conditional_of(vec h, vec k, const spread *w)
{
    conditional usual = conditional_at(gap_of(h, k, w->rho), w);
    mask finite = lt(vabs(usual.g), HUGE_LIMIT);
    if (all(finite))
        return usual;
    vec gap = vfma(-w->rho, clamp(h, DBL_MAX), clamp(k, DBL_MAX));
    vec g = where(eq(gap, 0), 0, gap * w->inverse_deviation);
    return (conditional){where(finite, usual.g, g),
                         dd_where(finite, usual.decay, dd_of(0.5 * g * g))};
}

/* P(low < X < high), the orthant or rectangle of a singular normal. Unlike normal_interval, it
   keeps its logarithm for subnormal widths, by moving a power of two into the decay. */
INLINE scaled strip_of(dd low, dd high, vec width)
{
    mask thin = lt(width, THINNEST_STRIP);
    scaled p = normal_interval(low, high, where(thin, 0x1p128 * width, width));
    dd stretch = {splat(128 * LN2[0]), splat(128 * LN2[1])};
    return (scaled){p.factor, decay_sum(p.decay, dd_or_zero(thin, stretch))};
}

/* With h >= k the decay is that of the orthant's nearest point, [h > 0] h^2/2 + [g_h > 0] g_h^2/2. */
typedef struct {
    scaled probability;
    vec complement; /* 1 - probability where both limits are at most 0, and else at least 1/2 */
} orthant;

/* From the columns h, k, rho and the low parts of h and k, to the factor, the decay's two parts
   and the complement. */
several_function TARGETED(fastail_orthants);

/* From the columns of bvn_rectangle, to the factor and the decay's two parts. */
several_function TARGETED(fastail_rectangles);

INLINE orthant orthant_of(dd h, dd k, vec rho)
{
    vec in[] = {h.hi, k.hi, rho, h.lo, k.lo}, out[4];
#define INPUT(j) (const double *)(in + j)
#define OUTPUT(j) (double *)(out + j)
    TARGETED(fastail_orthants)(LANES, (const double *[]){REPEAT_5(INPUT)}, (double *[]){REPEAT_4(OUTPUT)});
#undef INPUT
#undef OUTPUT
    return (orthant){{out[0], {out[1], out[2]}}, out[3]};
}

/* Near 1, the logarithm comes from the complement and so keeps its relative accuracy. */
INLINE vec log_of_orthant(orthant o)
{
    dd rest = ordered_sum(splat(1), -o.complement);
    scaled near_one = {rest.hi, dd_of(rest.lo * (rest.hi - 2.0))};
    return scaled_log(scaled_where(lt(o.complement, 0.4), near_one, o.probability));
}

OUTLINE vec orthant_value(dd h, dd k, vec rho) { return scaled_value(orthant_of(h, k, rho).probability); }
OUTLINE vec orthant_log(dd h, dd k, vec rho) { return log_of_orthant(orthant_of(h, k, rho)); }

#endif
