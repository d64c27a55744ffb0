/* Polynomials, whole and piecewise. Coefficients run from the constant term up. */
#ifndef FASTAIL_POLYNOMIAL_H
#define FASTAIL_POLYNOMIAL_H

#include "vector.h"

/* Adding this to |x| < 2^51 rounds it to an integer, which lands in the low bits. */
#define ROUNDER 0x1.8p52

/* Horner's rule on the odd and even terms apart, which halves the chain of dependent steps. */
#define RETURN_POLYNOMIAL(term, count, x)                              \
    vec square = (x) * (x), chain[2] = {x, x};                         \
    UNROLLED for (int n = (count) - 1; n >= 1; n--)                    \
        chain[n % 2] = n + 2 >= (count) ? term(n) : vfma(chain[n % 2], square, term(n)); \
    if ((count) == 1)                                                  \
        return term(0);                                                \
    return vfma((count) == 2 ? chain[1] : vfma(chain[0], x, chain[1]), x, term(0))

INLINE vec polynomial_of(const double *coefficients, int count, vec x)
{
#define TERM(n) splat(coefficients[n])
    RETURN_POLYNOMIAL(TERM, count, x);
#undef TERM
}

#define polynomial(coefficients, x) polynomial_of(coefficients, COUNT(coefficients), x)

/* A polynomial whose coefficients are each lane's cell of `count` rows. */
INLINE vec piecewise_of(const double (*rows)[CELLS], int count, cell c, vec x)
{
#define TERM(n) lookup(rows[n], c)
    RETURN_POLYNOMIAL(TERM, count, x);
#undef TERM
}

#define piecewise(rows, c, x) piecewise_of(rows, COUNT(rows), c, x)

/* Cells that widen with x: each octave of x is cut into 2^split equal cells. The count starts at
   x = 2 for split = 2, and at x = 2 or 2^-7 for split = 1. */
INLINE cell octave_cell(vec x, int split) { return cell_of(to_bits(x) >> (52 - split)); }

#endif
