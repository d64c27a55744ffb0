/* Student's t distribution with any nu > 0: its tail T(x) = P(X > x) and quantile.

   Quantiles overflow a double long before the tail underflows (1e3000 for nu = 0.1 at
   1e-300), and SciPy's functions have no logarithmic forms, so both are computed here
   in wide numbers. */
#ifndef FASTAIL_FAMILIES_STUDENT_MARGIN_H
#define FASTAIL_FAMILIES_STUDENT_MARGIN_H

#include "scalar_family.h"

#define PI 0x1.921fb54442d18p+1

typedef struct {
    double nu;
    double norm; /* 1 / B(nu / 2, 1 / 2) */
} student;

typedef struct {
    double depth;  /* -log(2 T) */
    double hazard; /* x f(x) / T */
    double share;  /* T / (1 + x^2 / nu)^(-nu / 2), which varies slowly */
    double power;  /* (nu / 2) log(1 + x^2 / nu) */
} student_tail;

/* Stirling's series for Gamma(c + 1/2) / Gamma(c), after shifting c up to 20. */
static student student_with(double nu)
{
    double c = nu / 2, above = 1, below = 1;
    for (; c < 20; c += 1) {
        above *= c;
        below *= c + 0.5;
    }
    double r = 1 / c, s = r * r;
    double series =
        r * (-1. / 8 + s * (1. / 192 + s * (-1. / 640 + s * (17. / 14336 - s * 31. / 18432))));
    return (student){nu, sqrt(c / PI) * exp(series) * (above / below)};
}

/* 2F1(1/2, 1; c + 1; -r) by Gauss's continued fraction, whose terms are all positive. */
static double student_fraction(double c, double r)
{
    double sum = 1, change = 1, ratio = 1;
    for (int j = 1; j < 400 && fabs(change) > 0x1p-56; j++) {
        double n = j / 2;
        double term = j % 2 ? (n + 0.5) * ((c + n) / (c + 2 * n)) * (r / (c + j))
                            : n * ((c + (n - 0.5)) / (c + (j - 1))) * (r / (c + j));
        double product = term * ratio;
        ratio = 1 / (1 + product);
        change *= -product * ratio;
        sum += change;
    }
    return sum;
}

static inline double student_power(student t, wide x)
{
    return narrow(times(t.nu / 2, wide_log1p(divided(mul(x, x), t.nu))));
}

/* -log(2 share) for nu < 1e-3, where share is too close to 1/2 for its logarithm to keep digits.
   With c = nu / 2, 2 share = (1 + c sum (1/2)_n z^n / (n! (c + n))) / (c B(c, 1/2)). */
static double student_small_depth(double c, double z)
{
    double sum = 0, term = 1;
    for (double n = 1; term > 0x1p-56; n++) {
        term *= z * (n - 0.5) / n;
        sum += term / (c + n);
    }
    /* log(c B(c, 1/2)) = 2 log(2) c + sum (2^k - 2) zeta(k) (-1)^(k-1) c^k / k */
    double series = 1.6449340668482264 - c * (2.4041138063191886 - c * (3.788131318 - c * 6.2216));
    return c * (2 * LN2 - c * series) - log1p(c * sum);
}

static student_tail student_tail_at(student t, wide x)
{
    wide square = mul(x, x), y = over(square, add(square, widen(t.nu)));
    double power = student_power(t, x), root = narrow(wide_sqrt(y));
    if (narrow(square) < fmin(t.nu, 3.5)) {
        double z = narrow(y), sum = 1, term = 1;
        for (double n = 0; term > 0x1p-56 * sum; n++) {
            term *= ((t.nu + 1) / 2 + n) * z / (n + 1.5);
            sum += term;
        }
        double fall = exp(-power), slope = t.norm * root * fall, tail = 0.5 - slope * sum;
        return (student_tail){-log1p(-2 * slope * sum), slope / tail, tail / fall, power};
    }
    double hazard = narrow(times(t.nu, y)) /
                    student_fraction(t.nu / 2, narrow(over(widen(t.nu), square)));
    double share = t.norm * root / hazard;
    double rest = t.nu < 1e-3 ? student_small_depth(t.nu / 2, 1 - narrow(y)) : -log(2 * share);
    return (student_tail){power + rest, hazard, share, power};
}

static chance student_cdf(student t, wide x)
{
    if (isinf(x.m))
        return x.m > 0 ? CERTAIN : IMPOSSIBLE;
    student_tail at = student_tail_at(t, magnitude(x));
    wide tail = times(at.share, wide_exp(-at.power));
    return x.m > 0 ? (chance){sub(ONE, tail), tail} : (chance){tail, sub(ONE, tail)};
}

/* The x >= 0 with T(x) = u <= 1/2. Newton's method runs on log(-log 2T) against log x, which
   is nearly linear from the centre to the far tail, from the bound 2T <= (1 + x^2/nu)^(-nu/2). */
static wide student_upper_quantile(student t, point u)
{
    double target = u.log_p > -2 ? -log(2 * narrow(u.p)) : -u.log_p - LN2;
    if (target <= 0)
        return ZERO;
    wide x = wide_sqrt(times(t.nu, wide_expm1(divided(widen(2 * target), t.nu))));
    for (int n = 0; n < 40; n++) {
        student_tail at = student_tail_at(t, x);
        double miss = log(target / at.depth), step = miss * at.depth / at.hazard;
        x = mul(x, wide_exp(step));
        if (!(fabs(step) > 1e-8 && fabs(miss) > 4 * DBL_EPSILON))
            break;
    }
    return x;
}

static inline point lower_side(point u) { return in_lower_half(u) ? u : flipped(u); }

static wide student_ppf(student t, point u)
{
    wide x = on_edge(u) ? ENDLESS : student_upper_quantile(t, lower_side(u));
    return in_lower_half(u) ? negated(x) : x;
}

#endif
