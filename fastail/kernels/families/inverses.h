/* The equation whose root is the conditional quantile of Gumbel, Joe, BB1, BB7 and the generalized
   Clayton copula:

       slope z + weight g(z) = target,    g(z) = log(1 + c (exp(z) - 1)),    0 <= c <= 1.

   For Gumbel, g is c (exp(z) - 1) itself, and c has no bound. */
#ifndef FASTAIL_FAMILIES_INVERSES_H
#define FASTAIL_FAMILIES_INVERSES_H

#include "family.h"

typedef struct {
    wide slope, weight, c, target;
    bool far, has_logarithm;
} equation;

/* Gives z and exp(z) - 1. The second has its own digits, which the rounding of z would cost. */
void SHARED(solve)(const equation *e, wide *z, wide *growth);

typedef struct { real z, growth; } root;

INLINE root solve(real slope, real weight, real c, real target, bool has_logarithm)
{
    bool far = target.far;
    equation e;
    e.far = far, e.has_logarithm = has_logarithm;
    keep(&e.slope, slope, far);
    keep(&e.weight, weight, far);
    keep(&e.c, c, far);
    keep(&e.target, target, far);
    wide z, growth;
    SHARED(solve)(&e, &z, &growth);
    return (root){fetch(&z, far), fetch(&growth, far)};
}

/* x / l = (1 - exp(-theta z))^(1/theta), where l^theta = x^theta + y^theta and l = y exp(z). */
INLINE real share_of_norm(real z, vec theta)
{
    return decay(divided(depth(flipped(from_depth(times(theta, z)))), theta));
}

#endif
