/* The wedge W(h, g) = P(Z1 > h, Z2 > (g/h) Z1), for independent normals and h, g >= 0.

   It equals Q(h)/2 - T(h, g/h) with Owen's T, a subtraction that loses the tail. Directly,

       W = exp(-R^2/2) K,   K = 1/(2 pi) * integral from 0 to theta of G(R cos psi) d psi,

   with R^2 = h^2 + g^2, tan theta = h/g and G(x) = 1 - x Q(x)/phi(x). For theta <= pi/4 and
   x = tan(theta/2), K (R^2 + 1.5 R + 1) / x is nearly constant. The table holds it as a polynomial
   in x^2 and 1/(R + c), in 16 cells of the latter. Wider wedges are reflected, which subtracts
   at most half: K(h, g) = mills(h) mills(g) - K(g, h). */
#ifndef FASTAIL_WEDGE_H
#define FASTAIL_WEDGE_H

#include "normal.h"
#include "tables/wedge.h"

/* R^2 comes apart, because callers know it better than the square of R. */
INLINE vec wedge_denominator(vec radius, vec square) { return square + vfma(radius, 1.5, 1); }

#define WEDGE_POWERS COUNT(WEDGE_TERMS)

/* Where R falls in the table. */
typedef struct { cell c; vec offset; } wedge_place;

/* `ratio` is WEDGE_SCALE / (R + WEDGE_SHIFT). The table is so flat that a few ulps do no harm. */
INLINE wedge_place wedge_place_at(vec ratio)
{
    vec position = ratio - 0.5, rounded = position + ROUNDER;
    return (wedge_place){cell_of(to_bits(rounded)), position - (rounded - ROUNDER)};
}

INLINE wedge_place wedge_place_of(vec radius)
{
    return wedge_place_at(WEDGE_SCALE / (radius + WEDGE_SHIFT));
}

/* The coefficient of offset^n, at the square of the half tangent. */
INLINE vec wedge_row(int n, cell c, vec square)
{
    vec row = lookup(WEDGE, WEDGE_START[n] + WEDGE_TERMS[n] - 1, c);
    UNROLLED for (int j = WEDGE_TERMS[n] - 2; j >= 0; j--)
        row = vfma(row, square, lookup(WEDGE, WEDGE_START[n] + j, c));
    return row;
}

/* The table with one angle put in: a polynomial in the offset alone for each cell. */
typedef struct { _Alignas(64) table_row rows[(WEDGE_POWERS + 1) / 2 * 2]; } fixed_angle;

/* `tangent` is the same in every lane. */
OUTLINE void fix_angle(fixed_angle *fixed, vec tangent)
{
    static const double INDEX[CELLS] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    for (int first = 0; first < CELLS; first += LANES) {
        cell c = cell_of(to_bits(load(INDEX + first) + ROUNDER));
        UNROLLED for (int n = 0; n < WEDGE_POWERS; n++) {
            double row[LANES];
            store(row, wedge_row(n, c, tangent * tangent));
            for (int i = 0; i < LANES; i++)
                TABLE_ENTRY(fixed->rows, n, first + i) = row[i];
        }
    }
}

/* K times wedge_denominator. `fixed` is null, or a short cut to the same bits. */
INLINE vec wedge_numerator(wedge_place at, vec tangent, const fixed_angle *fixed)
{
    vec sum = tangent;
    UNROLLED for (int n = WEDGE_POWERS - 1; n >= 0; n--) {
        vec row = fixed ? lookup(fixed->rows, n, at.c) : wedge_row(n, at.c, tangent * tangent);
        sum = n == WEDGE_POWERS - 1 ? row : vfma(sum, at.offset, row);
    }
    return sum * tangent;
}

/* wedge_numerator for two wedges that share R, and so the work on it. */
INLINE void wedge_numerator_pair(wedge_place at, const vec tangent[2], vec numerator[2])
{
    UNROLLED for (int j = WEDGE_TERMS[0] - 2; j >= 0; j -= 2) {
        vec even = at.offset, odd = at.offset; /* the coefficients of x^2j and x^(2j + 2) */
        UNROLLED for (int n = WEDGE_POWERS - 1; n >= 0; n--) {
            if (j >= WEDGE_TERMS[n])
                continue;
            bool first = n == WEDGE_POWERS - 1 || j >= WEDGE_TERMS[n + 1];
            vec even_term = lookup(WEDGE, WEDGE_START[n] + j, at.c);
            vec odd_term = lookup(WEDGE, WEDGE_START[n] + j + 1, at.c);
            even = first ? even_term : vfma(even, at.offset, even_term);
            odd = first ? odd_term : vfma(odd, at.offset, odd_term);
        }
        UNROLLED for (int i = 0; i < 2; i++) {
            vec square = tangent[i] * tangent[i];
            vec sum = j == WEDGE_TERMS[0] - 2 ? odd : vfma(numerator[i], square, odd);
            numerator[i] = vfma(sum, square, even);
        }
    }
    numerator[0] *= tangent[0];
    numerator[1] *= tangent[1];
}

#endif
