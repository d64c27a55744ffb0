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

/* tan(theta/2) of the narrower of the wedges (h, g) and (g, h). */
INLINE vec half_tangent(vec h, vec g, vec radius) { return vmin(h, g) / (radius + vmax(h, g)); }

/* K times wedge_denominator, for one or two wedges that share R and so the work on it. */
INLINE void wedge_numerators(vec radius, int count, const vec tangent[], vec numerator[])
{
    vec position = WEDGE_SCALE / (radius + WEDGE_SHIFT) - 0.5, rounded = position + ROUNDER;
    vec offset = position - (rounded - ROUNDER);
    cell c = cell_of(to_bits(rounded));

    int end = COUNT(WEDGE);
    UNROLLED for (int power = COUNT(WEDGE_TERMS) - 1; power >= 0; power--) {
        vec row = lookup(WEDGE[--end], c);
        UNROLLED for (int n = 1; n < WEDGE_TERMS[power]; n++)
            row = vfma(row, offset, lookup(WEDGE[--end], c));
        UNROLLED for (int i = 0; i < count; i++)
            numerator[i] = power == COUNT(WEDGE_TERMS) - 1
                               ? row : vfma(numerator[i], tangent[i] * tangent[i], row);
    }
    UNROLLED for (int i = 0; i < count; i++)
        numerator[i] *= tangent[i];
}

/* The direction of a wedge's edge, g = slope * h: all that does not depend on h. */
typedef struct { vec slope, secant, tangent; } ray;

INLINE ray ray_of(vec slope, vec slope_squared)
{
    vec secant = vsqrt(1.0 + slope_squared);
    return (ray){slope, secant, half_tangent(splat(1), slope, secant)};
}

/* K(h, slope h) / mills(h), so that W = Q(h) exp(-g^2/2) times this. For R < 1e150. */
INLINE vec wedge_over_tail(vec h, vec mills_h, ray edge, vec radius_squared)
{
    vec radius = h * edge.secant, narrow;
    wedge_numerators(radius, 1, &edge.tangent, &narrow);
    narrow /= wedge_denominator(radius, radius_squared) * mills_h;
    mask wide = lt(edge.slope, 1);
    if (!any(wide))
        return narrow;
    return where(wide, mills(vmin(edge.slope, 1) * h) - narrow, narrow);
}

#endif
