/* The tail T(x) = P(X > x) of Student's t for any nu > 0: the incomplete beta function
   2T = I_z(c, 1/2), with c = nu / 2 and z = 1 / (1 + x^2 / nu).

   x overflows long before T underflows (1e3000 for nu = 0.1 at 1e-300), so a point is known by
   s = -log z, by its power c s, or by its score w = sqrt(nu s), which tends to x as nu grows.
   The tail is exp(-power) times a share that varies slowly. Raising c by n = STUDENT_SHIFT leaves

       2 share = sqrt(1 - z) sum_{j < n} z^j / ((c + j) B(c + j, 1/2))
                 + exp(c s) / B(c + n, 1/2) integral_s^inf exp(-a t) t^(-1/2) bend(t) dt,

   with a = c + n - 1/4 and bend(t) = sqrt((t/2) / sinh(t/2)). Under that weight bend is a
   polynomial, and the integral is Mills' ratio plus another. So one formula without a branch
   serves every nu and x, to about 5e-16. */
#ifndef FASTAIL_FAMILIES_STUDENT_TAIL_H
#define FASTAIL_FAMILIES_STUDENT_TAIL_H

#include "../normal.h"
#include "../tables/student.h"
#include "arithmetic.h"

#define STUDENT_DEGREE (2 * COUNT(STUDENT_BEND))
/* Past this s, z is lost next to 1. */
#define POWER_LAW 100.0

/* One copy of each of these serves all the t's formulas. */
OUTLINE dd log_of_sum(dd a, vec b) { return dd_log(dd_add(a, dd_of(b))); }
OUTLINE vec value_of(scaled x) { return scaled_value(x); }
INLINE dd log_one_plus(vec x) { return log_of_sum(dd_of(x), splat(1)); }
INLINE vec quick_log(vec x) { return -SHARED(plain_depth)(x, splat(INF)); }
INLINE vec one_less_exp(vec fall) { return SHARED(plain_from_depth)(fall).q; }

/* All that depends on nu alone. */
typedef struct {
    vec nu, root, inverse_root;
    vec norm;    /* 1 / B(c, 1/2) */
    vec stretch; /* of the score, in Mills' ratio */
    vec shifted_norm, steps[STUDENT_SHIFT], bends[STUDENT_DEGREE];
} student;

OUTLINE void prepare_student(student *t, vec nu)
{
    vec a = vfma(0.5, nu, STUDENT_SHIFT - 0.25), inverse = 1.0 / a, bend = splat(0);
    UNROLLED for (int j = STUDENT_DEGREE - 1; j >= 0; j--) {
        vec factor = splat(j + 1.5) * inverse;
        bend = j % 2 ? vfma(bend, factor, splat(STUDENT_BEND[j / 2]) * inverse) : bend * factor;
        t->bends[j] = bend;
    }
    vec root_2a = vsqrt(a + a);
    t->nu = nu;
    t->root = vsqrt(nu);
    t->inverse_root = 1.0 / t->root;
    t->stretch = root_2a * t->inverse_root;
    t->shifted_norm = root_2a / vfma(bend, 0.5 * SQRT_2PI, SQRT_2PI);

    /* Each step is the next times 1 + 1 / (nu + 2j + 1). One division gives these reciprocals. */
    vec bounded = vmin(nu, 1e30), products[STUDENT_SHIFT] = {splat(1)};
    UNROLLED for (int j = 1; j < STUDENT_SHIFT; j++)
        products[j] = products[j - 1] * (bounded + splat(2 * j - 1));
    vec rest = 1.0 / products[STUDENT_SHIFT - 1], step = t->shifted_norm / (a - 0.25);
    t->steps[STUDENT_SHIFT - 1] = step;
    UNROLLED for (int j = STUDENT_SHIFT - 2; j >= 0; j--) {
        t->steps[j] = step = vfma(step, rest * products[j], step);
        rest *= bounded + splat(2 * j + 1);
    }
    t->norm = 0.5 * nu * step;
}

INLINE vec vec_polynomial(const vec *coefficients, int count, vec x)
{
#define COEFFICIENT(n) coefficients[n]
    RETURN_POLYNOMIAL(COEFFICIENT, count, x);
#undef COEFFICIENT
}

typedef struct {
    vec twice_share;
    vec sine;   /* x / sqrt(nu + x^2) = sqrt(1 - z) */
    vec root_s; /* kept off 0 */
} student_place;

OUTLINE student_place place_at(const student *t, vec score)
{
    vec root_s = vmax(score * t->inverse_root, 1e-145), s = vmin(root_s * root_s, POWER_LAW);
    vec y = -vexpm1(-s), sine = vsqrt(y);
    vec fade = moderate_exp(dd_of((0.25 - STUDENT_SHIFT) * vmin(s, 50)));
    vec bent = t->shifted_norm * vmin(root_s, 10) * vec_polynomial(t->bends, STUDENT_DEGREE, s);
    vec rest = fade * vfma(2, mills(score * t->stretch), bent);
    return (student_place){vfma(sine, vec_polynomial(t->steps, STUDENT_SHIFT, 1.0 - y), rest), sine,
                           root_s};
}

/* -d log T / dw. */
INLINE vec hazard_at(const student *t, student_place at)
{
    return 2.0 * t->norm * t->inverse_root * at.root_s / (at.sine * at.twice_share);
}

/* The score varies on this scale next to 0, and on its own beyond. */
INLINE vec score_scale(const student *t) { return vmin(t->root, 1); }

/* Whether two scores are close enough for mean_hazard. */
INLINE mask are_close(const student *t, vec score, vec gap)
{
    return lt(gap, 0.25 * vmax(score, 3.0 * score_scale(t)));
}

/* The mean hazard from score to score + gap. It relates the gap to the ratio of the two tails
   with relative accuracy, which no difference of rounded tails or quantiles has. */
OUTLINE vec mean_hazard(const student *t, vec score, vec gap)
{
    vec sum = splat(0);
    for (int i = 0; i < COUNT(LEGENDRE_8); i++) {
        student_place at = place_at(t, vfma(gap, LEGENDRE_8[i][0], score));
        sum = vfma(hazard_at(t, at), LEGENDRE_8[i][1], sum);
    }
    return sum;
}

/* s at x / sqrt(nu) = factor exp(growth), which may overflow. */
OUTLINE vec stretched_s(vec factor, vec growth)
{
    vec tangent = where(eq(factor, 0), 0, value_of((scaled){vabs(factor), dd_of(-growth)}));
    vec s = log_one_plus(tangent * tangent).hi;
    mask far = gt(tangent, 1e100);
    if (any(far))
        s = where(far, 2.0 * (growth + log_of_any(vabs(factor), 0).hi), s);
    return s;
}

OUTLINE scaled tail_at(const student *t, vec s)
{
    return (scaled){0.5 * place_at(t, t->root * vsqrt(s)).twice_share,
                    exact_product(0.5 * t->nu, s)};
}

#endif
