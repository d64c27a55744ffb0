/* Student's t copula in double-double. Its p(v) levels off, and the n-th power of such a level
   magnifies its error by up to 20 sqrt(n), so the logit must be right to rounding. */
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wunused-function"
#include "families/student_margin.h"
#pragma GCC diagnostic pop

#define LARGEST_QUANTILE 1e140

static const twofold TWOFOLD_PI = {PI, 0x1.1a62633145c07p-53};

static inline twofold plus(twofold a, double b) { return twofold_add(a, exactly(b)); }
static inline twofold halved(twofold a) { return (twofold){a.high / 2, a.low / 2}; }
static inline twofold minus(twofold a, twofold b) { return twofold_add(a, twofold_negated(b)); }

static twofold root_of(twofold a)
{
    double root = sqrt(a.high);
    return exact_sum(root, root > 0 ? (fma(-root, root, a.high) + a.low) / (2 * root) : 0);
}

/* 1 / B(nu / 2, 1 / 2), as in student_with. */
static twofold student_norm(twofold nu)
{
    twofold c = halved(nu), ratio = exactly(1);
    for (; c.high < 64; c = plus(c, 1))
        ratio = twofold_mul(ratio, twofold_over(c, plus(c, 0.5)));
    double r = 1 / c.high, s = r * r;
    double rest = r * s * (1. / 192 - s * (1. / 640 - s * (17. / 14336 - s * 31. / 18432)));
    twofold series = plus(twofold_over(exactly(-0.125), c), rest);
    return twofold_mul(twofold_mul(root_of(twofold_over(c, TWOFOLD_PI)), ratio),
                       plus(small_expm1(series), 1));
}

/* 2F1(a, 1; c; z) for z <= 1/2. The last terms need only doubles. */
static twofold rising_series(twofold a, twofold c, twofold z)
{
    twofold sum = exactly(1), term = sum;
    double n = 0, rest = 0;
    for (; term.high > 1e-5 * sum.high; n++) {
        term = twofold_mul(term, twofold_over(twofold_mul(plus(a, n), z), plus(c, n)));
        sum = twofold_add(sum, term);
    }
    for (double small = term.high; small > 1e-21 * sum.high; n++) {
        small *= (a.high + n) * z.high / (c.high + n);
        rest += small;
    }
    return plus(sum, rest);
}

/* The tail is share exp(-power); the hazard is as in student_tail. */
typedef struct {
    twofold share, power;
    double hazard;
} fine_tail;

/* The tail beyond x, where g = x^2 / nu. */
static fine_tail fine_tail_at(twofold nu, twofold norm, twofold g)
{
    twofold c = halved(nu), power = twofold_mul(c, twofold_log1p(g)), share;
    twofold y = twofold_over(g, plus(g, 1)), slope = twofold_mul(norm, root_of(y));
    if (g.high >= 1) {
        twofold sum = rising_series(plus(c, 0.5), plus(c, 1), twofold_over(exactly(1), plus(g, 1)));
        share = twofold_mul(twofold_over(slope, nu), sum);
    } else if (power.high < 6) {
        twofold sum = rising_series(plus(c, 0.5), exactly(1.5), y);
        share = minus(halved(twofold_exp(power, 0)), twofold_mul(slope, sum));
    } else {
        twofold fraction = exactly(student_fraction(c.high, 1 / g.high));
        share = twofold_mul(twofold_over(slope, twofold_mul(nu, y)), fraction);
    }
    return (fine_tail){share, power, slope.high / share.high};
}

/* The quantile above which lies p <= 1/2, but no more than LARGEST_QUANTILE. */
static twofold fine_quantile(double p, double log_p, double nu, twofold norm)
{
    point u = {widen(p), widen(1 - p), log_p, 0};
    double x = narrow(student_upper_quantile((student){nu, norm.high}, u));
    if (!(x > 0 && x < LARGEST_QUANTILE && p > 1e-290))
        return exactly(fmin(x, LARGEST_QUANTILE));
    twofold g = twofold_over(twofold_mul(exactly(x), exactly(x)), exactly(nu));
    fine_tail at = fine_tail_at(exactly(nu), norm, g);
    twofold tail = twofold_mul(at.share, twofold_exp(twofold_negated(at.power), 0));
    return exact_sum(x, x * (plus(tail, -p).high / p) / at.hazard);
}

/* The logit of P(U > r | V = v), where h and k are the quantiles of r and v, and `norm` is nu's. */
static double student_logit(twofold h, twofold k, double rho, double nu, twofold norm)
{
    twofold gap = minus(twofold_mul(exactly(rho), k), h);
    twofold spread = twofold_mul(twofold_mul(exact_sum(1, -rho), exact_sum(1, rho)),
                                 plus(twofold_mul(k, k), nu));
    twofold next_norm = twofold_over(exactly(nu / 2), twofold_mul(TWOFOLD_PI, norm));
    twofold g = twofold_over(twofold_mul(gap, gap), spread);
    fine_tail at = fine_tail_at(exact_sum(nu, 1), next_norm, g);
    double size = plus(at.power, -log(at.share.high)).high;
    if (size < 40) {
        twofold odds = plus(twofold_over(twofold_exp(at.power, 0), at.share), -1);
        size = log(odds.high) + odds.low / odds.high;
    }
    return gap.high > 0 ? size : -size;
}
