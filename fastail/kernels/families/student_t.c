/* Student's t copula, with parameters rho and nu; h and k are the quantiles of u and v.

   The quantiles overflow, so they are divided by sqrt(nu + M^2), where M is the larger in size and
   m the other. Given V, (h - rho k) / sqrt((1 - rho^2) (nu + k^2)) is X / sqrt(nu + 1) for a t
   variable X with nu + 1 degrees of freedom.

   The worst known errors:
   2.3e-13  student_t_copula_conditional_cdf(4.894957172976908e-276, 0.5000000000005542, -0.3075400917622778, 625.2767630062635)
   1.3e-13  bvt_cdf(-6.383243719493778, -5.6480142060403855, -0.840609267233607, 15450.357321287303) */
#define FAMILY student_t
#include "elliptical.h"
#include "student_bivariate.h"
#include "student_events.h"

extern const family FAMILY_NAMED(normal); /* its limit */

#define LEAST_DF 1e-12
/* Beyond this the copula no longer changes, and the quantiles' squares over nu would underflow. */
#define GREATEST_DF 1e200

typedef struct {
    vec large, small, gap; /* M, |m| and their difference */
    vec large_score;
    dd small_power;
    vec growth; /* log sqrt((nu + M^2) / (nu + m^2)) */
    mask u_is_larger, alike;
    vec pull, deviation; /* rho, reversed if the signs differ; and sqrt(1 - rho^2) */
} quantiles;

INLINE vec usable_df(vec nu) { return vmin(vmax(nu, LEAST_DF), GREATEST_DF); }
INLINE vec sine_at(const student *t, vec power) { return vsqrt(one_less_exp(2.0 * power / t->nu)); }

OUTLINE void quantiles_of(const student *t, const tail_point at[2], vec rho, quantiles *x)
{
    mask singular = gt(vabs(rho), NEARLY_SINGULAR), first = lt(at[0].tail, at[1].tail);
    dd deeper = dd_where(first, at[0].depth, at[1].depth);
    dd other = dd_where(first, at[1].depth, at[0].depth);
    /* Two small quantiles over a small deviation need their relative digits. */
    vec small_depth = vmin(0.005 * (t->nu + 1.0), 1);
    vec fine_below = where(both(singular, lt(deeper.hi, small_depth)), 1, 0);
    dd large = score_at_depth(t, deeper, fine_below), small = large;
    if (!all(both(eq(deeper.hi, other.hi), eq(deeper.lo, other.lo))))
        small = score_at_depth(t, other, fine_below);

    vec gap = vmax((large.hi - small.hi) + (large.lo - small.lo), 0);
    mask close = both(either(singular, lt(t->nu, SMALL_DF)), are_close(t, small.hi, gap));
    close = both(close, lt(deeper.hi, DEEPEST));
    if (any(close))
        gap = where(close, tails_fall(at) / mean_hazard(t, small.hi, gap), gap);

    x->growth = 0.5 * gap * (large.hi + small.hi) / t->nu;
    x->large_score = large.hi;
    x->small_power = half_square(small);
    x->large = sine_at(t, 0.5 * large.hi * large.hi);
    plain_chance shrunk = SHARED(plain_from_depth)(x->growth);
    x->small = sine_at(t, x->small_power.hi) * shrunk.p;
    /* M^2 - m^2 = (nu + M^2) - (nu + m^2) */
    x->gap = shrunk.q * (1.0 + shrunk.p) / vmax(x->large + x->small, DBL_MIN);
    x->u_is_larger = first;
    x->alike = either(both(at[0].upper, at[1].upper), invert(either(at[0].upper, at[1].upper)));
    x->pull = where(x->alike, rho, -rho);
    x->deviation = vsqrt(vfma(-rho, rho, 1));
}

/* |m| - pull M */
INLINE vec small_residual(const quantiles *x)
{
    mask close = both(gt(x->pull, 0.5), lt(x->gap, x->small));
    return where(close, vfma(1.0 - x->pull, x->large, -x->gap), vfma(-x->pull, x->large, x->small));
}

/* The part of the smaller tail by which the cdf exceeds its lower bound. */
OUTLINE scaled gained_part(const tail_point at[2], vec rho, vec nu)
{
    student t;
    quantiles x;
    prepare_student(&t, usable_df(nu));
    quantiles_of(&t, at, rho, &x);
    vec sum = x.large + x.small, residual = small_residual(&x) / x.deviation;
    student_limits limits = {where(x.alike, sum, x.gap), where(x.alike, x.gap, sum),
                             where(x.alike, residual, -residual)};
    return part_of(gain_of(limits, rho, t.nu, place_at(&t, x.large_score).twice_share), false);
}

OUTLINE scaled density_at(const tail_point at[2], vec rho, vec nu)
{
    student t;
    quantiles x;
    prepare_student(&t, usable_df(nu));
    quantiles_of(&t, at, rho, &x);
    vec inverse = 1.0 / x.deviation, residual = small_residual(&x) * inverse, ratio = t.root / t.norm;
    dd fall = exact_product(vfma(0.5, t.nu, 1), SHARED(plain_log1p)(residual * residual));
    return (scaled){INV_2PI * ratio * ratio * inverse,
                    dd_add(dd_subtract(fall, x.small_power), dd_of(x.growth))};
}

OUTLINE tail_chance given_v(const tail_point at[2], vec rho, vec nu)
{
    student t;
    quantiles x;
    prepare_student(&t, usable_df(nu));
    quantiles_of(&t, at, rho, &x);
    vec residual = where(x.u_is_larger, vfma(1.0 - x.pull, x.small, x.gap), small_residual(&x));
    vec s = stretched_s(residual / x.deviation, where(x.u_is_larger, x.growth, 0));
    prepare_student(&t, t.nu + 1.0);
    return (tail_chance){tail_at(&t, s), gt(where(at[0].upper, residual, -residual), 0)};
}

/* h / sqrt(nu) is (rho sin b cos a + sqrt(1 - rho^2) sin a) / (cos a cos b), where tan a and tan b
   are the quantiles of the level and of v, each over the root of its degrees of freedom. */
OUTLINE tail_chance level_given_v(const tail_point at[2], vec rho, vec nu)
{
    student t[2];
    vec sine[2], growth[2];
    for (int i = 0; i < 2; i++) {
        prepare_student(t + i, usable_df(nu) + splat(1 - i));
        /* A far v magnifies the level's quantile, however small. */
        vec power = half_square(score_at_depth(t + i, at[i].depth, splat(i ? 0 : 0x1p-9))).hi;
        growth[i] = power / t[i].nu;
        sine[i] = where(at[i].upper, 1, -1) * sine_at(t + i, power);
    }
    vec cosine = SHARED(plain_from_depth)(growth[0]).p;
    vec factor = vfma(rho * sine[1], cosine, vsqrt(vfma(-rho, rho, 1)) * sine[0]);
    return (tail_chance){tail_at(t + 1, stretched_s(factor, growth[0] + growth[1])), gt(factor, 0)};
}

INLINE real signed_cdf(point u, point v, vec rho, vec nu)
{
    tail_point at[2];
    tail_points(u, v, at);
    real span = smaller(smaller(u.p, u.q), smaller(v.p, v.q));
    real gained = mul(span, real_of_scaled(gained_part(at, rho, nu), u.p));
    return add(larger(ZERO, difference(u, flipped(v))), gained);
}

FORMULA(cdf) { return signed_cdf(u, v, parameters[0], parameters[1]); }
FORMULA(above_below) { return signed_cdf(flipped(u), v, -parameters[0], parameters[1]); }

FORMULA(pdf)
{
    tail_point at[2];
    tail_points(u, v, at);
    real inside = real_of_scaled(density_at(at, parameters[0], parameters[1]), u.p);
    inside = on_edges(either(on_edge(u), on_edge(v)), ZERO, inside);
    return on_edges(both(on_edge(u), on_edge(v)), ENDLESS, inside);
}

CHANCE(conditional)
{
    tail_point at[2];
    tail_points(u, v, at);
    return chance_of_tail(given_v(at, parameters[0], parameters[1]), u.p);
}

/* Given a V on an edge, U is on one too. */
CHANCE(quantile)
{
    tail_point at[2];
    tail_points(u, v, at);
    tail_chance c = level_given_v(at, parameters[0], parameters[1]);
    if (u.p.far)
        c.tail.factor = where(on_edge(v), 0, c.tail.factor);
    return chance_on_edges(on_edge(u), u, chance_of_tail(c, u.p));
}

/* The quantile of the margin, for p in [0, 1]. */
INLINE vec student_ppf(vec p, vec nu)
{
    student t;
    prepare_student(&t, usable_df(nu));
    vec tail = vmin(p, 1.0 - p);
    dd power = half_square(score_at_depth(&t, dd_negate(log_of_any(tail, 1)), splat(INF)));
    scaled x = {t.root * sine_at(&t, power.hi), dd_negate(quotient(power, dd_of(t.nu)))};
    vec size = where(eq(tail, 0), INF, value_of(x));
    return where(both(ge(tail, 0), ge(nu, LEAST_DF)), where(lt(p, 0.5), -size, size), NOT_A_NUMBER);
}

static vec limit(const vec *parameters) { return limit_at(parameters[0], -1, NOT_A_NUMBER, 1); }

static vec if_normal(const vec *parameters)
{
    return where(eq(parameters[1], INF), parameters[0], NOT_A_NUMBER);
}

FAMILY_TABLE = {
    .domain = {{-1, 1}, {LEAST_DF, INF}},
    .limit = limit,
    .reductions = {{&FAMILY_NAMED(normal), if_normal}},
    .cdf = cdf,
    .cdf_stays_plain = true,
    .above_below = above_below,
    .pdf = pdf,
    .conditional = conditional,
    .quantile = quantile,
};

#define PUBLIC_PARAMETERS 2
#include "register.h"

#define KERNELS "families/student.def"
#include "../export.h"
