/* Tail dependence of the normal copula, lambda = P(Y > s | X > s).

   With a^2 = (1 - rho)/(1 + rho), lambda = 2 W(s, a s) / Q(s) for s >= 0. The work splits into a
   `level`, a `correlation` and their combination, so that grids do the first two once. */
#ifndef FASTAIL_TAIL_H
#define FASTAIL_TAIL_H

#include "kernel.h"
#include "quantile.h"
#include "wedge.h"

/* The error of s^2/2 is multiplied by a^2. From here down (a^2 >= 256) it is refined, unless
   lambda underflows, which it does beyond REFINABLE_DEPTH. */
#define STEEP_CORRELATION (-255.0 / 257)
/* Above this s^2/2, log lambda is -a^2 s^2/2 to the last digit. */
#define HUGE_DECAY 1e100

/* A level, mirrored to s >= 0. */
typedef struct {
    threshold s;
    dd depth;      /* -log 2Q(s); infinite if s was given, and needs no refining */
    vec excess;    /* 2q - 1 for a mirrored level, and otherwise not positive */
    bool ordinary; /* no lane is huge or NaN */
} level;

typedef struct {
    vec rho;
    dd slope_squared;
    vec sine, tangent; /* sin theta and tan(theta/2), where cos 2 theta = |rho| */
    bool ordinary;     /* no lane is steep, 1 or NaN */
} correlation;

/* A level takes two steps, which leave it NaN for an argument outside its range. The first is one
   of these three. */

INLINE void start_level(level *l, vec probability, bool is_q)
{
    vec complement = 1.0 - probability;
    l->excess = vfma(is_q ? probability : -probability, 2, is_q ? -1 : 1);
    l->depth = depth_of(vmin(probability, complement));
}

OUTLINE void start_level_at_split_q(level *l, dd q)
{
    l->excess = vfma(q.hi, 2, -1) + 2.0 * q.lo;
    l->depth = dd_depth_of(dd_where(gt(l->excess, 0), dd_subtract(dd_of(splat(1)), q), q));
}

OUTLINE void start_level_at_log_q(level *l, dd log_q)
{
    l->depth = depth_of_log(log_q);
    l->excess = splat(0);
    mask mirrored = lt(l->depth.hi, 0);
    if (any(mirrored)) {
        l->excess = where(mirrored, vmin(vexpm1(-l->depth.hi), 1), 0);
        l->depth = dd_where(mirrored, complement_depth(l->depth, log_q.hi), l->depth);
    }
}

INLINE void finish_level(level *l)
{
    l->ordinary = find_threshold(&l->s, &l->depth) || all(lt(l->s.decay.hi, HUGE_DECAY));
}

OUTLINE void set_level_to_s(level *l, vec s)
{
    scaled tail = smaller_tail(dd_of(s));
    mask mirrored = lt(s, 0);
    l->excess = any(mirrored) ? where(mirrored, central_mass(-s, scaled_value(tail), mirrored), 0) : splat(0);
    l->s = (threshold){tail.decay, 1.0 / tail.factor};
    l->depth = dd_of(splat(INF));
    l->ordinary = all(lt(tail.decay.hi, HUGE_DECAY));
}

OUTLINE level level_in_form(level_form form, vec x)
{
    level l;
    if (form == LEVEL_S) {
        set_level_to_s(&l, x);
        return l;
    }
    if (form == LEVEL_LOG_Q)
        start_level_at_log_q(&l, dd_of(x));
    else
        start_level(&l, x, form == LEVEL_Q);
    finish_level(&l);
    return l;
}

/* A correlation takes two steps as well. The divider does most of them, so they run beside a level's. */

INLINE void start_correlation(correlation *c, vec rho)
{
    c->rho = rho;
    c->slope_squared = dd_divide(ordered_sum(splat(1), -rho), ordered_sum(splat(1), rho));
    c->sine = vsqrt(vfma(vabs(rho), -0.5, 0.5));
    c->ordinary = all(both(gt(rho, STEEP_CORRELATION), lt(rho, 1)));
}

INLINE void finish_correlation(correlation *c)
{
    c->tangent = c->sine / (1.0 + vsqrt(vfma(vabs(c->rho), 0.5, 0.5)));
}

INLINE correlation correlation_of(vec rho)
{
    correlation c;
    start_correlation(&c, rho);
    finish_correlation(&c);
    return c;
}

/* 2 W(s, a s) / Q(s) in the making. Each of its three steps has one root or division, which the
   processor works on beside the rest. */
typedef struct {
    scaled lambda;
    vec square, radius, mills_g;
    wedge_site site;
} share;

/* s^2/2, refined in the lanes where a^2 magnifies its error too far. */
OUTLINE dd steep_decay(const correlation *c, const level *l)
{
    mask steep = both(le(c->rho, STEEP_CORRELATION), lt(l->depth.hi, REFINABLE_DEPTH));
    return any(steep) ? dd_where(steep, refine_decay(l->s.decay, l->depth), l->s.decay) : l->s.decay;
}

INLINE void start_share(share *w, const correlation *c, const level *l)
{
    dd level_decay = __builtin_expect(c->ordinary, 1) ? l->s.decay : steep_decay(c, l);
    dd decay = w->lambda.decay = dd_multiply(c->slope_squared, level_decay);
    w->square = 2.0 * (decay.hi + (level_decay.hi + decay.lo));
    w->radius = vsqrt(w->square);
}

INLINE void continue_share(share *w, const correlation *c, const fixed_angle *fixed)
{
    locate_wedge(&w->site, wedge_place_of(w->radius), c->tangent, fixed);
    mask wide = gt(c->rho, 0);
    w->mills_g = maybe(wide) ? mills(where(wide, w->radius * c->sine, 0)) : c->rho;
}

/* Mends lambda for rho = -1 or 1, beyond HUGE_DECAY, and for bad input. */
OUTLINE void limit_share(scaled *lambda, const correlation *c, const level *l)
{
    vec slope_squared = c->slope_squared.hi;
    vec s = INV_SQRT_2PI * l->s.inverse_mills; /* in case its square has overflowed */
    vec decay = where(lt(l->s.decay.hi, INF), slope_squared * l->s.decay.hi, 0.5 * s * slope_squared * s);
    decay = where(eq(c->rho, -1), INF, where(eq(c->rho, 1), 0, decay));
    mask valid = both(le(vabs(c->rho), 1), is_number(l->s.decay.hi));
    scaled limit = {where(valid, 1, NOT_A_NUMBER), dd_of(decay)};
    *lambda = scaled_where(both(lt(vabs(c->rho), 1), lt(l->s.decay.hi, HUGE_DECAY)), *lambda, limit);
}

/* `fixed` is null, or holds the correlation's angle. */
INLINE void finish_share(share *w, const correlation *c, const level *l, const fixed_angle *fixed)
{
    vec scale = l->s.inverse_mills / wedge_denominator(w->radius, w->square);
    vec narrow = numerator_at(&w->site, c->tangent, fixed) * scale;
    w->lambda.factor = 2.0 * where(gt(c->rho, 0), w->mills_g - narrow, narrow);
}

/* lambda at the mirrored level, s >= 0. */
OUTLINE scaled upper_tail_dependence(const correlation *c, const level *l)
{
    share w;
    start_share(&w, c, l);
    continue_share(&w, c, NULL);
    finish_share(&w, c, l, NULL);
    if (!(c->ordinary && l->ordinary))
        limit_share(&w.lambda, c, l);
    return w.lambda;
}

/* For q > 1/2, lambda = (2q - 1 + (1 - q) lambda') / q with lambda' at the mirrored level. */
INLINE vec unmirror(vec mirrored, vec excess)
{
    return where(gt(excess, 0), vfma(1.0 - excess, mirrored, 2.0 * excess) / (1.0 + excess), mirrored);
}

/* lambda or its logarithm, from lambda' and the level's excess. */
OUTLINE vec value_or_log(scaled lambda, vec excess, bool logarithm)
{
    mask mirrored = gt(excess, 0);
    if (!logarithm || any(mirrored)) {
        vec value = unmirror(scaled_value(lambda), excess);
        if (!logarithm)
            return vmin(1, value);
        lambda = scaled_where(mirrored, scaled_of(value), lambda);
    }
    return vmin(0, scaled_log(lambda));
}

#endif
