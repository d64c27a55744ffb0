/* The arithmetic in which a family's formulas are written.

   Each formula is compiled twice. For ordinary points a `real` is a plain double, and an operation
   is the processor's own. For far points it is a wide number, and an operation is a call. The flag
   `far` says which: it is a constant once everything is inlined, and passes from the arguments of
   an operation to its result. A constant is valid as either. */
#ifndef FASTAIL_FAMILIES_ARITHMETIC_H
#define FASTAIL_FAMILIES_ARITHMETIC_H

#include "../wide.h"
#include "plain.h"

/* A function of kernels/copulas.c, which every family calls. */
#define SHARED(name) TARGETED(fastail_copulas_##name)

typedef struct { vec mantissa, exponent; bool far; } real;

/* A probability p and its complement q, each with relative accuracy. The smaller is exact. */
typedef struct { real p, q; } chance;
typedef struct { wide p, q; } wide_chance;

wide SHARED(widen)(vec x), SHARED(sum)(wide a, wide b), SHARED(product)(wide a, wide b);
wide SHARED(quotient)(wide a, wide b), SHARED(sqrt)(wide a), SHARED(where)(mask m, wide a, wide b);
wide SHARED(log1p)(wide z), SHARED(depth)(wide_chance u), SHARED(smaller)(wide a, wide b);
wide_chance SHARED(from_depth)(wide z);
mask SHARED(less)(wide a, wide b);
vec SHARED(narrow)(wide a), SHARED(plain_log1p)(vec z), SHARED(plain_depth)(vec p, vec q);
plain_chance SHARED(plain_from_depth)(vec z);

INLINE real plain_real(vec x) { return (real){x, splat(0), false}; }
INLINE real far_real(wide x) { return (real){x.mantissa, x.exponent, true}; }
INLINE wide stored(real x) { return (wide){x.mantissa, x.exponent}; }
INLINE vec as_double(real x) { return x.far ? SHARED(narrow)(stored(x)) : x.mantissa; }

/* x as the same kind of number as `like`. */
INLINE real real_like(vec x, real like)
{
    return like.far ? far_real(SHARED(widen)(x)) : plain_real(x);
}

#define CONSTANT(x) plain_real(splat(x))
#define ONE CONSTANT(1)
#define ZERO ((real){splat(0), splat(-INF), false})
#define ENDLESS ((real){splat(INF), splat(INF), false})

/* A plain result of 0 may have underflowed, so its point is computed again as a far one. This zero,
   which is negative, says that there is no need. */
#define EXACT_ZERO ((real){splat(-0.0), splat(-INF), false})

#define BINARY(name, far_name, operator)                                  \
    INLINE real name(real a, real b)                                      \
    {                                                                     \
        if (a.far || b.far)                                               \
            return far_real(SHARED(far_name)(stored(a), stored(b)));      \
        return plain_real(a.mantissa operator b.mantissa);                \
    }
BINARY(add, sum, +)
BINARY(mul, product, *)
BINARY(over, quotient, /)
#undef BINARY

INLINE real negated(real a) { return (real){-a.mantissa, a.exponent, a.far}; }
INLINE real magnitude(real a) { return (real){vabs(a.mantissa), a.exponent, a.far}; }
INLINE real sub(real a, real b) { return add(a, negated(b)); }
INLINE real mul3(real a, real b, real c) { return mul(mul(a, b), c); }
INLINE real times(vec a, real b) { return mul(real_like(a, b), b); }
/* By a parameter, whose reciprocal is ready long before a is. */
INLINE real divided(real a, vec b) { return a.far ? over(a, real_like(b, a)) : times(1.0 / b, a); }

INLINE mask is_zero(real a) { return eq(a.mantissa, 0); }
INLINE mask is_positive(real a) { return gt(a.mantissa, 0); }
INLINE mask is_endless(real a) { return eq(a.mantissa, INF); }

INLINE mask less(real a, real b)
{
    return a.far || b.far ? SHARED(less)(stored(a), stored(b)) : lt(a.mantissa, b.mantissa);
}

INLINE real choose(mask m, real a, real b)
{
    if (a.far || b.far)
        return far_real(SHARED(where)(m, stored(a), stored(b)));
    return (real){where(m, a.mantissa, b.mantissa), where(m, a.exponent, b.exponent), false};
}

/* With a NaN, these return b. */
INLINE real smaller(real a, real b)
{
    if (a.far || b.far)
        return far_real(SHARED(smaller)(stored(a), stored(b)));
    return plain_real(vmin(a.mantissa, b.mantissa));
}

INLINE real larger(real a, real b)
{
    if (a.far || b.far)
        return negated(smaller(negated(a), negated(b)));
    return plain_real(vmax(a.mantissa, b.mantissa));
}

/* For a number that cannot have underflowed. */
INLINE real exactly(real a) { return a.far ? a : choose(is_zero(a), EXACT_ZERO, a); }

/* For a divisor that can be tiny at an ordinary point. It sends that point the far way. */
INLINE real not_tiny(real a)
{
    return a.far ? a : plain_real(where(gt(a.mantissa, 0x1p-360), a.mantissa, NOT_A_NUMBER));
}

/* a / b, where 0 / 0 is 0. Only a far point can be on an edge, and have a b of 0. */
INLINE real share(real a, real b) { return a.far ? choose(is_zero(a), a, over(a, b)) : over(a, b); }

INLINE real real_sqrt(real a)
{
    return a.far ? far_real(SHARED(sqrt)(stored(a))) : plain_real(vsqrt(a.mantissa));
}

INLINE real real_log1p(real z)
{
    return z.far ? far_real(SHARED(log1p)(stored(z))) : plain_real(plain_log1p(z.mantissa));
}

/* -log p */
INLINE real depth(chance u)
{
    if (u.p.far)
        return far_real(SHARED(depth)((wide_chance){stored(u.p), stored(u.q)}));
    return plain_real(plain_depth(u.p.mantissa, u.q.mantissa));
}

/* exp(-z) and 1 - exp(-z), for a z of either sign. */
INLINE chance from_depth(real z)
{
    if (z.far) {
        wide_chance c = SHARED(from_depth)(stored(z));
        return (chance){far_real(c.p), far_real(c.q)};
    }
    plain_chance c = plain_from_depth(z.mantissa);
    return (chance){plain_real(c.p), plain_real(c.q)};
}

INLINE real decay(real z) { return from_depth(z).p; }
INLINE real decayed(real z) { return from_depth(z).q; }
INLINE real real_exp(real z) { return decay(negated(z)); }

/* By a subtraction, so that a plain underflow does not come out as EXACT_ZERO. */
INLINE real real_expm1(real z)
{
    real negative = decayed(negated(z));
    return z.far ? negated(negative) : sub(ZERO, negative);
}

#endif
