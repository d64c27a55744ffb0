/* The series of Kondo, Saito and Taniguchi for -1 <= rho < 1 and s > 0; callers check the domain.

       P(X > s)        ~ exp(-s^2/2) / (sqrt(2 pi) s)         sum b_n x^n
       P(X > s, Y > s) ~ K exp(-s^2/(1 + rho)) / (2 pi s^2)   sum a_n x^n
       lambda          ~ K exp(-a^2 s^2/2) / (sqrt(2 pi) s)   sum c_n x^n

   with x = 1/s^2, a^2 = (1 - rho)/(1 + rho) and K = (1 + rho)/a. With u = (1 + rho) x and
   v = u / (1 - rho), the terms A_n = a_n x^n and B_n = b_n x^n follow

       B_n = -(2n - 1) x B_(n-1),    F_n = -(2n - 1) v F_(n-1),    A_n = -n u A_(n-1) + F_n.

   So the b series is the a series with u = 0 and v = x. The c series is the quotient a/b.
   In every kernel, terms = 0 stops at the least term. */
#ifndef FASTAIL_SERIES_H
#define FASTAIL_SERIES_H

/* These kernels are loops, and compilers keep a vec of several registers in memory across one. */
#define PARTS 1

#include "normal.h"
#include "tables/series.h"

/* Terms below this change no digit. A series that still falls at CONVERGED_TERMS has passed it. */
#define NEGLIGIBLE_TERM 0x1p-60
#define CONVERGED_TERMS 48

typedef struct {
    vec rise, odds;   /* 1 + rho, and (1 + rho)/(1 - rho) */
    vec amplitude;    /* K */
    dd slope_squared; /* a^2 */
} shape;

INLINE shape shape_of(vec rho)
{
    dd rise = ordered_sum(splat(1), rho), fall = ordered_sum(splat(1), -rho);
    vec inverse_product = 1.0 / (rise.hi * fall.hi);
    dd square = dd_divide_with(fall, rise, fall.hi * inverse_product);
    vec odds = rise.hi * rise.hi * inverse_product;
    return (shape){rise.hi, odds, rise.hi * vsqrt(odds), square};
}

/* rate s^2/2, infinite where it overflows or either factor is infinite. */
INLINE dd decay_of(dd rate, dd s)
{
    dd decay = dd_multiply(dd_multiply(rate, dd_halve(s)), s);
    return dd_where(lt(decay.hi, INF), decay, dd_of(splat(INF)));
}

#endif
