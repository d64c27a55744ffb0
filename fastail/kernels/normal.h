/* The univariate normal: its tail Q(x) = mills(x) exp(-x^2/2), and intervals. */
#ifndef FASTAIL_NORMAL_H
#define FASTAIL_NORMAL_H

#include "elementary.h"
#include "tables/normal.h"

INLINE vec tabulated_mills(vec x)
{
    cell c = octave_cell(x + 2.0, 2);
    return centred(MILLS, c, x);
}

INLINE vec far_mills(vec x)
{
    vec reciprocal = 1.0 / x;
    return polynomial(MILLS_FAR, reciprocal * reciprocal) / x;
}

/* Q(x) exp(x^2/2) for x >= 0: Mills' ratio over sqrt(2 pi). Within 1.5 ulp. */
INLINE vec mills(vec x)
{
    vec result = tabulated_mills(x);
    mask far = ge(x, MILLS_END);
    if (rarely(far))
        result = where(far, far_mills(x), result);
    return result;
}

/* Q(|x|). */
INLINE scaled smaller_tail(dd x) { return (scaled){mills(vabs(x.hi)), half_square(x)}; }

/* Q(x), given Q(|x|). */
INLINE scaled signed_tail(vec x, scaled smaller)
{
    return scaled_where(gt(x, 0), smaller, scaled_of(1.0 - scaled_value(smaller)));
}

/* Q(x) for any x. The decay is x^2/2 for x > 0, and 0 otherwise. */
OUTLINE scaled normal_tail(dd x) { return signed_tail(x.hi, smaller_tail(x)); }

/* P(|Z| < h) in the lanes of `wanted`, given Q(h). */
INLINE vec central_mass(vec h, vec tail, mask wanted)
{
    vec mass = vfma(tail, -2, 1);
    mask small = both(le(h, 0.5), wanted);
    return any(small) ? where(small, h * polynomial(CENTRAL_SERIES, h * h), mass) : mass;
}

/* phi(x) / Q(x) for any x. */
OUTLINE vec normal_hazard(vec x)
{
    dd decay = dd_or_zero(le(x, 0), half_square(dd_of(x)));
    vec hazard = scaled_value((scaled){INV_SQRT_2PI / normal_tail(dd_of(x)).factor, decay});
    return where(gt(x, 0x1p30), x, hazard);
}

/* The mean of phi(middle + y) / phi(middle) over |y| < half: the series in Hermite polynomials,
   sum He_2n(middle) half^2n / (2n + 1)!. For half (|middle| + 1) <= 1/2. */
INLINE vec narrow_mean(vec middle, vec half)
{
    vec tilt = middle * half, square = half * half;
    vec even = splat(1), odd = tilt, sum = splat(0);
    for (int n = 1; n <= COUNT(ODD_FACTORIAL_RECIPROCALS); n++) {
        even = vfma(tilt, odd, splat(1 - 2 * n) * square * even);
        odd = vfma(tilt, even, splat(-2 * n) * square * odd);
        sum = vfma(even, ODD_FACTORIAL_RECIPROCALS[n - 1], sum);
    }
    return 1.0 + sum;
}

/* P(low < X < high) for finite limits. The width comes apart, so that the caller can form it
   without cancellation. The decay is that of the limit nearest 0, or 0 if they enclose it. */
OUTLINE scaled normal_interval(dd low, dd high, vec width)
{
    mask mirrored = lt(low.hi + high.hi, 0);
    dd near = dd_where(mirrored, dd_negate(high), low);
    vec far = where(mirrored, -low.hi, high.hi);
    vec half = 0.5 * width, middle = near.hi + half;
    mask aside = gt(near.hi, 0);

    scaled tail = normal_tail(near);
    vec beyond = mills(far) * vexp(where(aside, -width * middle, -0.5 * far * far));
    vec factor = tail.factor - beyond;

    mask narrow = le(half * (vabs(middle) + 1.0), 0.5);
    if (any(narrow)) {
        vec drop = where(aside, half * (near.hi + 0.5 * half), 0.5 * middle * middle);
        vec height = INV_SQRT_2PI * vexp(-drop) * narrow_mean(middle, half);
        factor = where(narrow, width * height, factor);
    }
    return (scaled){factor, tail.decay};
}

#endif
