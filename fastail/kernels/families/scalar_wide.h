/* Numbers with a double's digits and an exponent that does not run out.

   A copula in a corner is a product or sum of terms such as 1e-300 squared. With
   these numbers each formula is written once, as it stands, and yields both its value
   and a logarithm that is finite where the value underflows. In the ordinary range the
   exponent stays 0 and an operation is the plain one and a comparison. */
#ifndef FASTAIL_FAMILIES_WIDE_H
#define FASTAIL_FAMILIES_WIDE_H

#include <math.h>

typedef struct {
    double m, e; /* m 2^e: e is an integer, and m is 0, infinite or within 2^(+-300) */
} wide;

#define LN2 0x1.62e42fefa39efp-1
#define LN2_LOW 0x1.abc9e3b39803fp-56
#define NEGLIGIBLE 0x1p-60 /* below this, log1p(z) and expm1(z) round to z */

static const wide ZERO = {0, 0}, ONE = {1, 0}, ENDLESS = {INFINITY, 0};

static wide renormalized(double m, double e)
{
    int shift;
    if (m == 0 || !isfinite(m))
        return (wide){m, 0};
    m = frexp(m, &shift);
    return (wide){m, e + shift};
}

static inline wide scaled(double m, double e)
{
    return fabs(m) > 0x1p-300 && fabs(m) < 0x1p300 ? (wide){m, e} : renormalized(m, e);
}

static inline wide widen(double x) { return scaled(x, 0); }

static inline double narrow(wide a)
{
    return a.e == 0 ? a.m : ldexp(a.m, a.e < -2000 ? -2000 : a.e < 2000 ? (int)a.e : 2000);
}

static inline wide negated(wide a) { return (wide){-a.m, a.e}; }
static inline wide magnitude(wide a) { return (wide){fabs(a.m), a.e}; }
static inline wide positive_part(wide a) { return a.m > 0 ? a : ZERO; }
static inline wide mul(wide a, wide b) { return scaled(a.m * b.m, a.e + b.e); }
static inline wide mul3(wide a, wide b, wide c) { return mul(mul(a, b), c); }
static inline wide over(wide a, wide b) { return scaled(a.m / b.m, a.e - b.e); }
static inline wide times(double a, wide b) { return mul(widen(a), b); }
static inline wide divided(wide a, double b) { return over(a, widen(b)); }

static wide add_unaligned(wide a, wide b)
{
    if (a.m == 0 || isinf(b.m))
        return b;
    if (b.m == 0 || isinf(a.m))
        return a;
    double e = a.e > b.e ? a.e : b.e;
    return scaled(narrow((wide){a.m, a.e - e}) + narrow((wide){b.m, b.e - e}), e);
}

static inline wide add(wide a, wide b)
{
    return a.e == b.e ? scaled(a.m + b.m, a.e) : add_unaligned(a, b);
}

static inline wide sub(wide a, wide b) { return add(a, negated(b)); }
static inline int less(wide a, wide b) { return a.e == b.e ? a.m < b.m : sub(a, b).m < 0; }
static inline wide smaller(wide a, wide b) { return less(a, b) ? a : b; }
static inline wide larger(wide a, wide b) { return less(a, b) ? b : a; }

static inline wide wide_sqrt(wide a)
{
    double half = a.e == 0 ? 0 : floor(a.e / 2);
    return (wide){sqrt(a.m * (1 + (a.e - 2 * half))), half};
}

static wide wide_exp(double x)
{
    if (fabs(x) < 200 || !isfinite(x))
        return (wide){exp(x), 0};
    double e = rint(x / LN2);
    if (fabs(e) > 0x1p53) /* x has no digits left for the mantissa */
        return isinf(e) ? (x > 0 ? ENDLESS : ZERO) : (wide){1, e};
    return (wide){exp(fma(-e, LN2, x) - e * LN2_LOW), e};
}

static double wide_log(wide a)
{
    if (a.e == 0)
        return log(a.m);
    if (fabs(a.e) < 700)
        return log(narrow(a));
    return fma(a.e, LN2, log(a.m) + a.e * LN2_LOW);
}

static wide wide_log1p(wide z)
{
    double x = narrow(z);
    return fabs(x) < NEGLIGIBLE ? z : widen(x < 1 / NEGLIGIBLE ? log1p(x) : wide_log(z));
}

static wide wide_expm1(wide z)
{
    double x = narrow(z);
    return fabs(x) < NEGLIGIBLE ? z : x < 50 ? widen(expm1(x)) : wide_exp(x);
}

/* exp(-z) and 1 - exp(-z) */
static inline wide decay(wide z) { return wide_exp(-narrow(z)); }
static inline wide decayed(wide z) { return negated(wide_expm1(negated(z))); }

#endif
