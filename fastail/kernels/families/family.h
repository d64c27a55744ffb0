/* What a copula family is made of.

   A family is one file, NAME.c. It defines FAMILY as its name, includes this header, writes its
   formulas and its FAMILY_TABLE, and includes register.h. All else is done once, by evaluate.h:
   bad input, the edges of the square, limits of the parameters, rotations and logarithms.

   The formulas run on plain doubles first, at points whose four sides exceed PLAIN_REACH and for
   parameters within 2^(+-60). A result within PLAIN_FLOOR^(+-1) is then trusted, so a formula may
   let a term underflow, but may not hide an overflow, and divides by nothing that `not_tiny` has
   not seen unless it is of the size of a side or a parameter.

   Throughout, x = -log u and y = -log v, and a bar is a complement: u_bar = 1 - u. */
#ifndef FASTAIL_FAMILIES_FAMILY_H
#define FASTAIL_FAMILIES_FAMILY_H

#include "arithmetic.h"

#define PLAIN_REACH 0x1p-250
#define PLAIN_FLOOR 0x1p-600

typedef chance point;

/* Where a point is kept. An ordinary one has its mantissas only. */
typedef struct { const wide *p, *q; } place;

/* A formula is an array of two of these: for ordinary points, and for far ones. */
typedef void routine(place u, place v, const vec *parameters, wide_chance *out);

/* A family that is a simpler one in some lanes. `parameter` gives that one's there, else NaN. */
typedef struct {
    const struct family *to;
    vec (*parameter)(const vec *parameters);
} reduction;

typedef struct family {
    /* The closed ranges of the parameters. One that is left out is 0. */
    double domain[2][2];
    /* -1, 0 or 1 where V is 1 - U, independent of U, or U; else NaN. See limit_at. */
    vec (*limit)(const vec *parameters);
    reduction reductions[2];
    /* The quadrants, for 0 < u, v < 1. A radially symmetric family leaves sf out. */
    routine *const *cdf, *const *sf, *const *above_below;
    /* Whether the plain cdf is right at any size, for all sides and products with the first
       parameter that are normal doubles. */
    bool cdf_stays_plain;
    /* For 0 <= u, v <= 1. */
    routine *const *pdf;
    /* P(U <= u | V = v), for 0 < u < 1 and 0 <= v <= 1. */
    routine *const *conditional;
    /* P(U < u | V = v), for a family with mass on a curve. */
    routine *const *conditional_before;
    /* Those of (V, U), for a family that is not exchangeable. */
    routine *const *transposed_above_below, *const *transposed_conditional;
    /* The least point at which the conditional reaches the level u; by default, a search. At the
       levels 0 and 1 it is an end of the support, or NaN, which stands for the level itself. */
    routine *const *quantile;
    /* Whether the conditional jumps at a point that the quantile has to round. */
    bool rounds_a_jump;
} family;

#define PASTED(a, b) a##b
#define JOINED(a, b) PASTED(a, b)
#define TARGETED_NAME(name) TARGETED(name)
#define FAMILY_NAMED(name) TARGETED_NAME(JOINED(fastail_family_, name))
#define FAMILY_TABLE const family FAMILY_NAMED(FAMILY)

INLINE real fetch(const wide *x, bool far) { return far ? far_real(*x) : plain_real(x->mantissa); }
INLINE point fetch_point(place u, bool far) { return (point){fetch(u.p, far), fetch(u.q, far)}; }

INLINE void keep(wide *target, real x, bool far)
{
    target->mantissa = x.mantissa;
    if (far)
        target->exponent = x.exponent;
}

INLINE void keep_real(wide_chance *out, real x, bool far) { keep(&out->p, x, far); }

INLINE void keep_chance(wide_chance *out, chance c, bool far)
{
    keep(&out->p, c.p, far);
    keep(&out->q, c.q, far);
}

#define UNUSED __attribute__((unused))
#define ARGUMENTS (point u UNUSED, point v UNUSED, const vec *parameters UNUSED)

#define ROUTINE(type, name, kind, far)                                                          \
    static void name##_##kind(place u, place v, const vec *parameters, wide_chance *out)        \
    {                                                                                           \
        keep_##type(out, name##_at(fetch_point(u, far), fetch_point(v, far), parameters), far); \
    }

#define COMPILED_TWICE(type, name, attribute)                   \
    INLINE type name##_at ARGUMENTS;                            \
    attribute ROUTINE(type, name, plain, false)                 \
    ROUTINE(type, name, far, true)                              \
    static routine *const name[2] = {name##_plain, name##_far}; \
    INLINE type name##_at ARGUMENTS

/* Each starts a function of u, v and parameters, which others may call as NAME_at. */
#define FORMULA(name) COMPILED_TWICE(real, name, )
#define CHANCE(name) COMPILED_TWICE(chance, name, )
/* One that makes no calls at ordinary points: faster, but slower to compile. */
#define FLAT_FORMULA(name) COMPILED_TWICE(real, name, __attribute__((flatten)))

/* The limit of a family whose parameter takes these values there; NaN for one that it lacks. */
INLINE vec limit_at(vec theta, double counter, double independent, double co)
{
    vec rest = where(eq(theta, independent), 0, where(eq(theta, co), 1, NOT_A_NUMBER));
    return where(eq(theta, counter), -1, rest);
}

/* A task is one operation and any of the flags. copulas/_kernels.py has them too. */
enum {
    CDF, SF, ABOVE_BELOW, BELOW_ABOVE, PDF, CONDITIONAL, CONDITIONAL_BEFORE, INVERSE,
    OPERATION = 7,
    FLIP_U = 8, FLIP_V = 16, /* that argument is given by its complement */
    TRANSPOSED = 32,         /* the copula is that of (V, U) */
    RATIO = 64,              /* a quadrant is divided by the probability of its event in U */
    OTHER_SIDE = 128,        /* of a chance, the complement is wanted */
    LOGARITHM = 256,
    LOGIT = 512,
    BOTH_SIDES = 1024,
    TASK_FOLLOWS = -1, /* it is the last input */
};

/* The three forms of input, whose arguments family.def lists. */
typedef enum { DOUBLES, SCORES, POINTS } inputs;

/* These carry out a task on `count` inputs. */
double SHARED(point)(const family *f, inputs form, int count, int task, const double *in);
void SHARED(loop)(const family *f, inputs form, int count, int task, size_t n,
                  const double *const *in, double *const *out);

/* The same on one vector of SCORES, for a kernel that has a way of its own for the other lanes. */
void SHARED(at_scores)(const family *f, int task, const vec *in, vec *out);

INLINE point flipped(point u) { return (point){u.q, u.p}; }
INLINE mask on_edge(point u) { return either(is_zero(u.p), is_zero(u.q)); }
INLINE mask in_upper_half(point u) { return less(u.q, u.p); }

INLINE chance choose_chance(mask m, chance a, chance b)
{
    return (chance){choose(m, a.p, b.p), choose(m, a.q, b.q)};
}

/* The limit where m holds, which is on an edge, and so at no ordinary point. */
INLINE real on_edges(mask m, real limit, real inside)
{
    return inside.far ? choose(m, limit, inside) : inside;
}

INLINE chance chance_on_edges(mask m, chance limit, chance inside)
{
    return inside.p.far ? choose_chance(m, limit, inside) : inside;
}

/* The chance of two independent events. */
INLINE chance both_of(chance a, chance b)
{
    return (chance){mul(a.p, b.p), add(a.q, mul(a.p, b.q))};
}

INLINE chance from_odds(real in_favour, real against)
{
    real scale = over(ONE, add(in_favour, against));
    return (chance){mul(in_favour, scale), mul(against, scale)};
}

/* u - v. Each point is min(p, 1/2) - min(q, 1/2) above 1/2, which takes its exact side only. */
INLINE real sides_difference(point u, point v)
{
    real half = CONSTANT(0.5);
    return add(sub(smaller(u.p, half), smaller(v.p, half)),
               sub(smaller(v.q, half), smaller(u.q, half)));
}

INLINE wide_chance stored_point(point u) { return (wide_chance){stored(u.p), stored(u.q)}; }
INLINE point far_point(wide_chance u) { return (point){far_real(u.p), far_real(u.q)}; }

wide SHARED(difference)(wide_chance u, wide_chance v);

INLINE real difference(point u, point v)
{
    return u.p.far ? far_real(SHARED(difference)(stored_point(u), stored_point(v)))
                   : sides_difference(u, v);
}

#endif
