/* Polynomials, whole and piecewise. Coefficients run from the constant term up. */
#ifndef FASTAIL_POLYNOMIAL_H
#define FASTAIL_POLYNOMIAL_H

#include "vector.h"

/* Adding this to |x| < 2^51 rounds it to an integer, which lands in the low bits. */
#define ROUNDER 0x1.8p52

/* The body of a function that sums TERM(n) x^n. Horner's rule runs on the odd and the even terms
   apart, which halves the chain of dependent steps. The constant term, the largest, comes last. */
#define RETURN_POLYNOMIAL(TERM, count, x)                                                    \
    vec square = x * x, chain[2] = {x, x};                                                   \
    UNROLLED for (int n = count - 1; n >= 1; n--)                                            \
        chain[n % 2] = n + 2 >= count ? TERM(n) : vfma(chain[n % 2], square, TERM(n));       \
    if (count == 1)                                                                          \
        return TERM(0);                                                                      \
    return vfma(count == 2 ? chain[1] : vfma(chain[0], x, chain[1]), x, TERM(0))

INLINE vec polynomial_of(const double *coefficients, int count, vec x)
{
#define COEFFICIENT(n) splat(coefficients[n])
    RETURN_POLYNOMIAL(COEFFICIENT, count, x);
#undef COEFFICIENT
}

#define polynomial(coefficients, x) polynomial_of(coefficients, COUNT(coefficients), x)

/* A polynomial whose coefficients are each lane's cell in `count` rows of a table. */
INLINE vec piecewise(const table_row *table, int first, int count, cell c, vec x)
{
#define COEFFICIENT(n) lookup(table, first + n, c)
    RETURN_POLYNOMIAL(COEFFICIENT, count, x);
#undef COEFFICIENT
}

/* The same for a table whose first row is the centre about which the polynomial is taken. */
#define centred(table, c, x) piecewise(table, 1, COUNT(table) - 1, c, (x) - lookup(table, 0, c))

/* Cells that widen with x: each octave of x is cut into 2^split equal cells. The count starts at
   x = 2 for split = 2, and at x = 2 or 2^-7 for split = 1. */
INLINE cell octave_cell(vec x, int split) { return cell_of(to_bits(x) >> (52 - split)); }

#endif
