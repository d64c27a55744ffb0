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

/* chain[0] + chain[1] x + chain[2] x^2 + chain[3] x^3 */
INLINE part joined(const part chain[4], part x)
{
    return part_fma(part_fma(chain[3], x, chain[2]), x * x, part_fma(chain[1], x, chain[0]));
}

/* A polynomial whose coefficients are each lane's cell in `count` rows of a table. From the first
   row that is a multiple of four, the terms are summed in four chains, each in powers of x^4. */
INLINE vec piecewise(const table_row *table, int first, int count, cell c, vec x)
{
    int end = first + count, start = (first + 3) / 4 * 4;
    parts sum;
    if (end - start >= 4) {
        parts fourth = {(x * x) * (x * x)};
        part chain[PARTS][4];
        part_chains(table + start, end - start, c.of, fourth.of, chain);
        EACH_PART sum.of[i] = joined(chain[i], PART(x));
    } else {
        start = end - 1;
        sum.whole = lookup(table, start, c);
    }
    vec result = sum.whole;
    UNROLLED for (int n = start - 1; n >= first; n--)
        result = vfma(result, x, lookup(table, n, c));
    return result;
}

/* The same for a table whose first row is the centre about which the polynomial is taken. */
#define centred(table, c, x) piecewise(table, 1, COUNT(table) - 1, c, (x) - lookup(table, 0, c))

/* Cells that widen with x: each octave of x is cut into 2^split equal cells. The count starts at
   x = 2 for split = 2, and at x = 2 or 2^-7 for split = 1. */
INLINE cell octave_cell(vec x, int split) { return cell_of(to_bits(x) >> (52 - split)); }

/* A patch and a value of its variable v for each lane. A lane runs along its own patch, so a table
   may have any number of them. */
typedef struct {
    double v[LANES];
    const double *patch[LANES];
} patch_point;

/* The patches lie `offset` bytes into the table. */
INLINE void locate(patch_point *p, const void *table, bits offset, vec v)
{
    store_for_lanes(p->v, v);
#if LANES == 1
    p->patch[0] = (const double *)((const char *)table + offset);
#else
    _Static_assert(sizeof p->patch == sizeof offset, "addresses are formed in vectors");
    store_for_lanes(p->patch, from_bits(offset + (uintptr_t)table));
#endif
}

/* The patches' polynomials at one or two values of u, which share the work on v. */
INLINE void patchwork(const patch_point *p, patch_shape shape, int count, const vec *u, vec *value)
{
    parts sum[2];
    EACH_PART {
        part fourth[2], chain[2][4];
        UNROLLED for (int m = 0; m < count; m++)
            fourth[m] = (PART(u[m]) * PART(u[m])) * (PART(u[m]) * PART(u[m]));
        part_patch_chains(p->patch + i * PART_LANES, shape, p->v + i * PART_LANES, count, fourth, chain);
        UNROLLED for (int m = 0; m < count; m++)
            sum[m].of[i] = joined(chain[m], PART(u[m]));
    }
    UNROLLED for (int m = 0; m < count; m++)
        value[m] = sum[m].whole;
}

#endif
