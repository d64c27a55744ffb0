/* Mills' ratio M and the wedge W(h, g) = K exp(-(h^2 + g^2)/2) / 2 pi, to about 28 digits.

   From g = 2 on both are Laplace transforms, which one Gauss-Laguerre rule sums. For h <= g:
       M(g) = integral of exp(-w) / sqrt(g^2 + 2w),    K = h times that with a pole at -(h^2 + g^2)/2.
   Below, they come from series of positive terms, and one subtraction that loses at most 50:
       a_n = h^2n / (2n + 1)!!,   b_n = a_n + b_(n-1) sin^2(theta) 2n / (2n + 1),   tan(theta) = h/g,
       S(h) = h sum a_n,   M(h) = sqrt(pi/2) exp(h^2/2) - S(h),   K = sin cos sum b_n - M(g) S(h).
   None of this is shared with the tables of wedge.h, which it is used to check. */
#ifndef FASTAIL_PRECISE_WEDGE_H
#define FASTAIL_PRECISE_WEDGE_H

#include "precise_number.h"
#include "tables/precise.h"

#define LAGUERRE_FROM 2.0
#define MILLS_TERMS 38
#define WEDGE_TERMS 112 /* b_n falls as 2^-n */

/* The pole is left out if it is null. */
OUTLINE dd laguerre_sum(dd square, const dd *pole)
{
    dd sum = dd_of(splat(0));
    for (int n = 0; n < COUNT(LAGUERRE); n++) {
        dd node = dd_constant(LAGUERRE[n]), divisor = dd_sqrt(dd_add(square, node));
        if (pole)
            divisor = dd_multiply(divisor, dd_add(*pole, node));
        sum = dd_add(sum, dd_divide(dd_constant(LAGUERRE[n] + 2), divisor));
    }
    return sum;
}

/* The sum of the first b_n, or of the a_n if the sine is 0, by Horner's rule. `followers` is what a
   unit of a_n adds to all later b. */
OUTLINE dd series_sum(dd square, dd sine_square, int terms)
{
    dd sum = dd_of(splat(1)), followers = sum;
    for (int n = terms; n >= 1; n--) {
        dd share = dd_divide_with(dd_of(splat(1)), dd_of(splat(2 * n + 1)), splat(1.0 / (2 * n + 1)));
        dd ratio = dd_multiply(sine_square, dd_scale(share, splat(2 * n)));
        followers = dd_plus(1, dd_multiply(ratio, followers));
        sum = dd_add(followers, dd_multiply(dd_multiply(square, share), sum));
    }
    return sum;
}

INLINE precise central_series(dd x)
{
    return precise_of(dd_multiply(x, series_sum(dd_square(x), dd_of(splat(0)), MILLS_TERMS)));
}

/* For x >= 0. */
OUTLINE precise precise_mills(dd x)
{
    mask near = lt(x.hi, LAGUERRE_FROM);
    precise ratio = precise_of(x);
    if (!all(near))
        ratio = precise_of(laguerre_sum(dd_square(x), NULL));
    if (any(near)) {
        dd small = dd_or_zero(near, x);
        precise half = precise_of(dd_multiply(dd_constant(SQRT_HALF_PI_PAIR), full_exp(half_square(small))));
        ratio = precise_where(near, precise_sum(half, precise_negate(central_series(small))), ratio);
    }
    return ratio;
}

/* An argument of the wedge, at least 0, with its Mills' ratio. */
typedef struct { dd x; precise mills; } leg;

INLINE leg leg_of(dd x) { return (leg){dd_abs(x), precise_mills(dd_abs(x))}; }

/* K, for legs that are not both 0. */
OUTLINE precise precise_wedge(const leg *h, const leg *g)
{
    mask wide_angle = gt(h->x.hi, g->x.hi);
    dd small = dd_where(wide_angle, g->x, h->x), large = dd_where(wide_angle, h->x, g->x);
    mask near = lt(large.hi, LAGUERRE_FROM);
    precise wedge = precise_of(small);
    if (!all(near)) {
        dd pole = dd_add(dd_square(small), dd_square(large));
        wedge = precise_of(dd_multiply(small, laguerre_sum(dd_square(large), &pole)));
    }
    if (any(near)) {
        small = dd_or_zero(near, small);
        dd tangent = dd_divide(small, large);
        dd sine_cosine = dd_divide(tangent, dd_plus(1, dd_square(tangent)));
        dd sum = series_sum(dd_square(small), dd_multiply(sine_cosine, tangent), WEDGE_TERMS);
        precise strip = precise_product(precise_where(wide_angle, h->mills, g->mills), central_series(small));
        precise difference = precise_sum(precise_of(dd_multiply(sine_cosine, sum)), precise_negate(strip));
        wedge = precise_where(near, difference, wedge);
    }
    precise rest = precise_sum(precise_product(h->mills, g->mills), precise_negate(wedge));
    return precise_where(wide_angle, rest, wedge);
}

INLINE precise over_root_2pi(precise a)
{
    return precise_product(a, precise_of(dd_constant(INV_SQRT_2PI_PAIR)));
}

/* a phi(x), where the decay is x^2/2. */
OUTLINE precise times_density(precise a, dd decay)
{
    return precise_product(over_root_2pi(a), precise_decayed(decay));
}

/* Q(x). */
INLINE precise precise_tail(const leg *x) { return times_density(x->mills, half_square(x->x)); }

#endif
