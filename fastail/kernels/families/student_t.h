/* Student's t copula, with parameters rho and nu; h and k are the quantiles of u and v.

   The cdf is its value at rho = -1 plus the integral of its derivative in rho, which is
   positive and elementary. With rho = tanh s, a = |h + k| / 2, b = |h - k| / 2 and M = a + b,

       C = max(u + v - 1, 0) + 1/(2 pi) integral sech(s) (1 + (M^2 + g^2) / nu)^(-nu/2) ds,
       g = a exp(-s) - b exp(s).

   The integrand is log-concave, so Gauss-Legendre panels march away from its peak. */
#include "frechet.h"
#include "../tables/student.h"
#include "student_margin.h"

static const family *student_limit(const double *parameters)
{
    return limit_at(parameters[0], -1, NAN, 1);
}

typedef struct {
    wide h, k;
    wide gap; /* |h| - |k| */
} scores;

/* log(|h| / |k|) is the gap in log T over the mean hazard between the two. That has relative
   accuracy, which the difference of two rounded quantiles lacks. It matters as |rho| -> 1, and
   in the power-law tail, where each quantile has an error of |log u| / nu ulps. */
static scores student_scores(student t, point u, point v, double rho)
{
    wide fall = depth_gap(lower_side(u), lower_side(v));
    wide k = student_ppf(t, v), size = magnitude(k);
    wide other = fall.m == 0 ? size : magnitude(student_ppf(t, u)), gap = sub(other, size);
    if (gap.m != 0 || fall.m != 0) {
        double stretch = narrow(log_ratio(other, size, gap)), hazard = 0;
        if (narrow(smaller(other, size)) > 1e9 * sqrt(t.nu + 1))
            hazard = t.nu;
        else if (fabs(stretch) < 0.25 && (fabs(rho) > 0.9 || t.nu < 1))
            for (int i = 0; i < 6; i++) {
                wide x = times(exp(stretch * LEGENDRE_6[i][0]), size);
                hazard += LEGENDRE_6[i][1] * student_tail_at(t, x).hazard;
            }
        if (hazard > 0) {
            gap = mul(size, wide_expm1(divided(fall, hazard)));
            other = mul(size, decay(divided(fall, -hazard)));
        }
    }
    return (scores){in_lower_half(u) ? negated(other) : other, k, gap};
}

/* The integrand against offset = s - atanh(rho) <= 0, without the factor in M alone. */
typedef struct {
    double nu, end, a, b; /* end = exp(atanh rho); a and b absorb it and nu / (nu + M^2) */
} integrand;

static inline double student_fall(integrand f, double shift)
{
    double g = f.a / shift - f.b * shift;
    return f.nu / 2 * log1p(g * g / f.nu);
}

static inline double student_sech(integrand f, double shift)
{
    double e = f.end * shift;
    return 2 * e / (1 + e * e);
}

static double student_log_integrand(integrand f, double offset)
{
    double shift = exp(offset);
    return log(student_sech(f, shift)) - student_fall(f, shift);
}

static double student_slope(integrand f, double offset)
{
    double shift = exp(offset), e = f.end * shift, g = f.a / shift - f.b * shift;
    return (1 - e * e) / (1 + e * e) + g * (f.a / shift + f.b * shift) / (1 + g * g / f.nu);
}

static double student_peak(integrand f)
{
    double low = -80, high = 0, middle = 0;
    for (int n = 0; n < 70; n++) {
        double slope = student_slope(f, middle);
        *(slope > 0 ? &low : &high) = middle;
        if (fabs(slope) * (high - low) < 0.5)
            break;
        middle = (low + high) / 2;
    }
    return middle;
}

/* The integral from the peak towards -infinity or 0, over exp(top). A panel is at most 1.2 wide
   and falls by at most 16 in the logarithm; both limits loosen as its share of the sum shrinks. */
static double student_slope_area(integrand f, double peak, double top, double direction)
{
    double sum = 0, at = peak, below = 0, width = 14 / (1 + fabs(student_slope(f, peak)));
    for (int panel = 0; panel < 200 && below < 35 && (direction < 0 || at < 0); panel++) {
        double step, next;
        width = fmin(width, 1.2 + 0.06 * below);
        for (int n = 0; n < 60; n++, width /= 2) {
            step = fmin(direction * width, -at);
            next = top - student_log_integrand(f, at + step);
            if (next < 16 + 2 * below)
                break;
        }
        double area = 0;
        for (int i = 0; i < 16; i++) {
            double shift = exp(at + step * LEGENDRE_16[i][0]);
            area += LEGENDRE_16[i][1] * student_sech(f, shift) *
                    exp(-student_fall(f, shift) - top);
        }
        sum += fabs(step) * area;
        at += step;
        below = next;
        width *= 2;
    }
    return sum;
}

static wide student_integral(integrand f)
{
    double peak = student_peak(f), top = student_log_integrand(f, peak);
    if (top < -1e15) /* the area's logarithm is below the rounding of top */
        return wide_exp(top);
    double area = student_slope_area(f, peak, top, -1) + student_slope_area(f, peak, top, 1);
    return times(area, wide_exp(top));
}

static wide student_signed_cdf(point u, point v, double rho, double nu)
{
    student t = student_with(nu);
    scores s = student_scores(t, u, v, rho);
    wide most = magnitude(s.gap.m > 0 ? s.h : s.k);
    wide scale = times(0.5, wide_sqrt(over(widen(nu), add(widen(nu), mul(most, most)))));
    double sum = narrow(mul(scale, add(magnitude(s.h), magnitude(s.k))));
    double gap = fabs(narrow(mul(scale, s.gap))), end = sqrt((1 + rho) / (1 - rho));
    int alike = in_lower_half(u) == in_lower_half(v);
    integrand f = {nu, end, (alike ? sum : gap) / end, (alike ? gap : sum) * end};
    /* (1 + M^2 / nu)^(-nu/2), from the tail probability that M is the quantile of */
    wide power = divided(lower_side(s.gap.m > 0 ? u : v).p, student_tail_at(t, most).share);
    wide gained = divided(mul(power, student_integral(f)), 2 * PI);
    return add(positive_part(difference(u, flipped(v))), gained);
}

FORMULA(student_copula_cdf) { return student_signed_cdf(u, v, parameters[0], parameters[1]); }

FORMULA(student_above_below)
{
    return student_signed_cdf(flipped(u), v, -parameters[0], parameters[1]);
}

/* Given V, (h - rho k) / spread has Student's distribution with nu + 1. */
static inline wide student_spread(wide k, double rho, double nu)
{
    return wide_sqrt(times((1 - rho) * (1 + rho), divided(add(widen(nu), mul(k, k)), nu + 1)));
}

static inline double student_drift(double rho, double nu)
{
    return rho * sqrt(nu + 1) / sqrt((1 - rho) * (1 + rho));
}

/* h - rho k */
static wide student_residual(scores s, double rho)
{
    double pull = (s.h.m > 0) == (s.k.m > 0) ? rho : -rho;
    if (pull < 0.5)
        return sub(s.h, times(rho, s.k));
    wide size = add(s.gap, times(1 - pull, magnitude(s.k)));
    return s.h.m > 0 ? size : negated(size);
}

TWO_SIDED_FORMULA(student_conditional)
{
    double rho = parameters[0], nu = parameters[1];
    if (on_edge(v))
        return student_cdf(student_with(nu + 1), widen(student_drift(v.p.m == 0 ? rho : -rho, nu)));
    scores s = student_scores(student_with(nu), u, v, rho);
    wide z = over(student_residual(s, rho), student_spread(s.k, rho, nu));
    return student_cdf(student_with(nu + 1), z);
}

static inline wide student_density(student t, wide x)
{
    return over(times(t.norm, wide_exp(-student_power(t, x))),
                wide_sqrt(add(widen(t.nu), mul(x, x))));
}

FORMULA(student_pdf)
{
    if (on_edge(u) || on_edge(v))
        return on_edge(u) && on_edge(v) ? ENDLESS : ZERO;
    double rho = parameters[0], nu = parameters[1];
    student t = student_with(nu);
    scores s = student_scores(t, u, v, rho);
    wide spread = student_spread(s.k, rho, nu);
    wide joint = student_density(student_with(nu + 1), over(student_residual(s, rho), spread));
    return over(joint, mul(spread, student_density(t, s.h)));
}

TWO_SIDED_FORMULA(student_quantile)
{
    double rho = parameters[0], nu = parameters[1];
    student t = student_with(nu);
    wide z = student_ppf(student_with(nu + 1), u), k = student_ppf(t, v);
    if (on_edge(v))
        return narrow(z) > student_drift(v.p.m == 0 ? rho : -rho, nu) ? CERTAIN : IMPOSSIBLE;
    return student_cdf(t, add(times(rho, k), mul(z, student_spread(k, rho, nu))));
}

static const family STUDENT_T = {
    .name = "student_t",
    .limit = student_limit,
    .cdf = student_copula_cdf,
    .above_below = student_above_below,
    .pdf = student_pdf,
    .conditional = student_conditional,
    .quantile = student_quantile,
};
