/* What the normal and t copulas share. Their margins are symmetric, so a point is its smaller side,
   the tail T, and the half that it lies in. Their long formulas exist once, for ordinary and far
   points alike: they take the depth -log 2T, and give a factor times an exponential. */
#ifndef FASTAIL_FAMILIES_ELLIPTICAL_H
#define FASTAIL_FAMILIES_ELLIPTICAL_H

#include "family.h"

/* Past this |rho|, all hangs on the gap between the sizes of the two quantiles. */
#define NEARLY_SINGULAR 0.999

typedef struct {
    dd depth;
    vec tail; /* in a unit that both points share */
    mask upper;
} tail_point;

/* Each depth starts as its tail's mantissa and exponent. The two logarithms overlap. */
OUTLINE void find_depths(tail_point at[2])
{
    UNROLLED for (int i = 0; i < 2; i++) {
        vec mantissa = at[i].depth.hi;
        dd own = dd_negate(log_of_normal(mantissa, at[i].depth.lo + 1.0));
        at[i].depth = dd_where(gt(mantissa, 0), dd_or_zero(gt(own.hi, 0), own), dd_of(splat(INF)));
    }
}

INLINE void tail_points(point u, point v, tail_point out[2])
{
    real tails[] = {smaller(u.p, u.q), smaller(v.p, v.q)};
    vec top = vmax(tails[0].exponent, tails[1].exponent);
    UNROLLED for (int i = 0; i < 2; i++) {
        out[i].depth = (dd){tails[i].mantissa, u.p.far ? tails[i].exponent : splat(0)};
        out[i].tail = u.p.far ? aligned(stored(tails[i]), top) : tails[i].mantissa;
        out[i].upper = in_upper_half(i ? v : u);
    }
    find_depths(out);
}

/* |log(T_u / T_v)|, with relative accuracy. */
INLINE vec tails_fall(const tail_point at[2])
{
    vec excess = vabs(at[0].tail - at[1].tail) / vmin(at[0].tail, at[1].tail);
    vec apart = vabs(dd_subtract(at[0].depth, at[1].depth).hi);
    return where(lt(excess, 1e100), SHARED(plain_log1p)(excess), apart);
}

OUTLINE vec plain_of_scaled(scaled x) { return scaled_value(x); }
OUTLINE wide far_of_scaled(scaled x) { return wide_of_scaled(x); }

INLINE real real_of_scaled(scaled x, real like)
{
    return like.far ? far_real(far_of_scaled(x)) : plain_real(plain_of_scaled(x));
}

/* A value of a symmetric distribution function. */
typedef struct { scaled tail; mask upper; } tail_chance;

INLINE chance chance_of_tail(tail_chance c, real like)
{
    real tail = real_of_scaled(c.tail, like), rest = sub(ONE, tail);
    return (chance){choose(c.upper, rest, tail), choose(c.upper, tail, rest)};
}

#endif
