/* The mass of a thin wedge, by quadrature across it, where a difference of two wedges cancels. */
#ifndef FASTAIL_NARROW_H
#define FASTAIL_NARROW_H

#include "polynomial.h"
#include "tables/narrow.h"

/* G(x) / 2 pi for x >= -2, where G = 1 - x Q(x)/phi(x) would cancel for large x. */
INLINE vec radial(vec x)
{
    cell c = octave_cell(x + 4.0, 2);
    vec result = centred(RADIAL, c, x);
    mask far = ge(x, RADIAL_END);
    if (any(far)) {
        vec inverse_square = 1.0 / (x * x);
        result = where(far, polynomial(RADIAL_FAR, inverse_square) * inverse_square, result);
    }
    return result;
}

/* P(X > h, Y > k) exp(R^2/2), from h + k >= 0 and h - k, if G varies little across the wedge.

   The apex is at (along, across) in the frame of the wedge's bisector. A ray at the angle
   2 atan(v) from the bisector has R cos psi = (along (1 - v^2) + 2 across v) / (1 + v^2). */
OUTLINE vec narrow_orthant(vec sum, vec difference, vec rho)
{
    /* Of half the opening angle. */
    vec sine = vsqrt(0.5 * (1.0 + rho)), cosine = vsqrt(0.5 * (1.0 - rho));
    vec along = 0.5 * sum / sine, twice_across = difference / cosine;
    vec reach = sine / (1.0 + cosine), total = splat(0);
    for (int n = 0; n < COUNT(GAUSS_LEGENDRE); n++) {
        vec v = reach * splat(GAUSS_LEGENDRE[n][0]), jacobian = 1.0 / vfma(v, v, 1);
        vec x = vfma(along, vfma(-v, v, 1), twice_across * v) * jacobian;
        total = vfma(radial(x) * jacobian, GAUSS_LEGENDRE[n][1], total);
    }
    return 2.0 * reach * total;
}

#endif
