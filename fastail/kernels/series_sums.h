/* Partial sums of the integration-by-parts series, in x = 1/s^2.

   Coefficients are never formed, because they overflow long before the terms do. With
   u = (1 + rho) x and v = u / (1 - rho), the terms A_n = a_n x^n and B_n = b_n x^n follow

       B_n = -(2n - 1) x B_(n-1),    F_n = -(2n - 1) v F_(n-1),    A_n = -n u A_(n-1) + F_n.

   The b series is the a series with u = 0 and v = x. The c series is the quotient a/b, and N of
   its terms add up to sum_j A_j D_(N-j), where D_m is the sum of m terms of 1/b. Running the
   recurrence of A backwards over the D_m, as in Clenshaw's rule, takes N steps instead of N^2. */
#ifndef FASTAIL_SERIES_SUMS_H
#define FASTAIL_SERIES_SUMS_H

#include "elementary.h"
#include "tables/series.h"

/* Terms below this change no digit. A series that still falls at CONVERGED_TERMS has passed it. */
#define NEGLIGIBLE_TERM 0x1p-60
#define CONVERGED_TERMS 48
/* With fewer terms, none underflows and is followed by larger ones. */
#define REGROWING_TERMS 500

typedef struct {
    vec u, v, x;
    bool quotient; /* whether this is the c series */
} series;

/* The n-th coefficient of 1/b over b_n. Past the table it has a series in 1/((2n - 1)(2n - 3)...). */
INLINE double reciprocal_share(int n)
{
    if (n < COUNT(RECIPROCAL_SHARES))
        return RECIPROCAL_SHARES[n];
    double sum = 0;
    for (int k = COUNT(RECIPROCAL_SQUARED) - 1; k >= 0; k--)
        sum = RECIPROCAL_SQUARED[k] - sum / (2 * (n - k) - 1);
    return -sum;
}

INLINE vec partial_sum(series of, vec terms)
{
    vec b = splat(1), d = b, g = b, h = b, sum = b;
    vec j = terms - 1.0;
    for (int m = 1; any(gt(j, 0)); m++, j -= 1.0) {
        if (of.quotient) {
            b *= splat(1 - 2 * m) * of.x;
            d = vfma(b, reciprocal_share(m), d);
        }
        g = vfma(-j * of.u, g, d);
        h = vfma(vfma(j, -2, 1) * of.v, h, g);
        sum = where(eq(j, 1), h, sum);
    }
    return sum;
}

/* The number of terms before the least one, or before they are negligible. */
OUTLINE vec terms_before_least(series of)
{
    vec b[CONVERGED_TERMS + 1], c[CONVERGED_TERMS + 1];
    vec rate = of.quotient ? vmax(of.v, of.x) : of.v;
    vec one = splat(1), a = one, f = one, envelope = one, terms = splat(CONVERGED_TERMS);
    b[0] = c[0] = one;
    mask open = is_number(one);
    for (int n = 1; n <= CONVERGED_TERMS && any(open); n++) {
        vec odd = splat(1 - 2 * n);
        f *= odd * of.v;
        c[n] = a = vfma(splat(-n) * of.u, a, f);
        if (of.quotient) {
            b[n] = b[n - 1] * (odd * of.x);
            for (int k = 1; k <= n; k++)
                c[n] = vfma(-b[k], c[n - k], c[n]);
        }
        if (n == 1)
            continue;
        /* A term of c may be small only because its coefficient changes sign at this rho, so it
           counts as least only within two of where the envelope (2n - 1)!! rate^n turns. */
        envelope *= splat(2 * n - 3) * rate;
        mask least = invert(lt(vabs(c[n]), vabs(c[n - 1])));
        if (of.quotient)
            least = both(least, ge(splat(2 * n + 3) * rate, 1));
        mask stop = both(open, either(least, lt(envelope, NEGLIGIBLE_TERM)));
        terms = where(stop, n - 1, terms);
        open = unless(open, stop);
    }
    return terms;
}

/* mantissa 2^exponent, for sums beyond the range of doubles. */
typedef struct { vec mantissa, exponent; } wide;

/* For a mantissa that is normal or 0. */
INLINE wide wide_of(vec mantissa, vec exponent)
{
    bits pattern = to_bits(mantissa);
    vec own = from_bits((pattern >> 52 & 0x7ff) | 0x4330000000000000) - (0x1p52 + 1023);
    vec unit = from_bits((pattern & 0x800fffffffffffff) | 0x3ff0000000000000);
    mask zero = eq(mantissa, 0);
    return (wide){where(zero, 0, unit), where(zero, -1e15, exponent + own)};
}

/* a b factor */
INLINE wide wide_product(wide a, wide b, vec factor)
{
    return (wide){a.mantissa * b.mantissa * factor, a.exponent + b.exponent};
}

OUTLINE wide wide_sum(wide a, wide b)
{
    vec top = vmax(a.exponent, b.exponent);
    vec scale_a = from_bits(to_bits(vmax(a.exponent - top, -800) + (ROUNDER + 1023)) << 52);
    vec scale_b = from_bits(to_bits(vmax(b.exponent - top, -800) + (ROUNDER + 1023)) << 52);
    return wide_of(a.mantissa * scale_a + b.mantissa * scale_b, top);
}

/* partial_sum in wide numbers; `unit` is the series at x = 1. */
OUTLINE wide wide_partial_sum(series unit, wide x, vec terms)
{
    wide one = {splat(1), splat(0)}, b = one, d = one, g = one, h = one, sum = one;
    wide u = wide_of(unit.u * x.mantissa, x.exponent), v = wide_of(unit.v * x.mantissa, x.exponent);
    vec j = terms - 1.0;
    for (int m = 1; any(gt(j, 0)); m++, j -= 1.0) {
        if (unit.quotient) {
            b = wide_of(b.mantissa * x.mantissa * splat(1 - 2 * m), b.exponent + x.exponent);
            d = wide_sum(d, wide_product(b, one, splat(reciprocal_share(m))));
        }
        g = wide_sum(d, wide_product(g, u, -j));
        h = wide_sum(g, wide_product(h, v, vfma(j, -2, 1)));
        sum = (wide){where(eq(j, 1), h.mantissa, sum.mantissa), where(eq(j, 1), h.exponent, sum.exponent)};
    }
    return sum;
}

/* An interval that holds the function which an a or b series expands. */
typedef struct { vec low, high; } bracket;

/* Successive partial sums lie on either side of the function, so it is within the first omitted
   term of their last. At most `terms` are added, and none from the least on.

   In units of 2^-53, u and v are within 9 of their values at the true s, and each step of the
   recurrence adds terms of one sign and rounds 3 times: term n is within 12 n. Each addition is
   within 1 of a sum of at most 1. The allowance below has a third to spare. */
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

#endif
