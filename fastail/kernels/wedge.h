/* The wedge W(h, g) = P(Z1 > h, Z2 > (g/h) Z1), for independent normals and h, g >= 0.

   It equals Q(h)/2 - T(h, g/h) with Owen's T, a subtraction that loses the tail. Directly,

       W = exp(-R^2/2) K,   K = 1/(2 pi) * integral from 0 to theta of G(R cos psi) d psi,

   with R^2 = h^2 + g^2, tan theta = h/g and G(x) = 1 - x Q(x)/phi(x). For theta <= pi/4 and
   x = tan(theta/2), K (R^2 + 1.5 R + 1) / x is nearly constant. Its departure from WEDGE_LEVEL is a
   polynomial in x^2 and 1/(R + c), in each of 32 rings of the latter. More cells would shorten it, but
   leave the first cache. Wider wedges are reflected, which subtracts at most half:
   K(h, g) = mills(h) mills(g) - K(g, h). */
#ifndef FASTAIL_WEDGE_H
#define FASTAIL_WEDGE_H

#include "normal.h"
#include "tables/wedge.h"

/* R^2 comes apart, because callers know it better than the square of R. */
INLINE vec wedge_denominator(vec radius, vec square) { return square + vfma(radius, 1.5, 1); }

/* Where R falls in the tables: a ring, and an offset from its middle of at most 1/2. */
typedef struct { bits ring; vec offset; } wedge_place;

/* `ratio` is WEDGE_SCALE / (R + WEDGE_SHIFT). The table is so flat that a few ulps do no harm. */
INLINE wedge_place wedge_place_at(vec ratio)
{
    vec position = ratio - 0.5, rounded = position + ROUNDER;
    /* The mask keeps the junk of discarded lanes inside the table. */
    return (wedge_place){to_bits(rounded) & BITS(WEDGE_RINGS - 1), position - (rounded - ROUNDER)};
}

INLINE wedge_place wedge_place_of(vec radius)
{
    return wedge_place_at(WEDGE_SCALE / (radius + WEDGE_SHIFT));
}

INLINE vec wedge_angle(vec tangent)
{
    vec square = tangent * tangent;
    return square * vfma(square, WEDGE_BEND, 1);
}

/* The table with one angle put in: for each ring, a polynomial in its offset alone. */
typedef struct { _Alignas(64) double rings[WEDGE_RINGS][8]; } fixed_angle;

/* `tangent` is the same in every lane. */
OUTLINE void fix_angle(fixed_angle *fixed, vec tangent)
{
    double angle[LANES];
    store(angle, wedge_angle(tangent));
    for (int ring = 0; ring < WEDGE_RINGS; ring++)
        fix_patch(ANGLE_FIRST[ring], ANGLE_FIRST_SHAPE, angle[0], fixed->rings[ring]);
}

/* One wedge takes two steps. `fixed` is null, or a short cut to the same bits. */
typedef struct { patch_point at; vec offset; } wedge_site;

INLINE void locate_wedge(wedge_site *site, wedge_place place, vec tangent, const fixed_angle *fixed)
{
    site->offset = place.offset;
    if (fixed)
        locate(&site->at, fixed, place.ring * sizeof fixed->rings[0], tangent);
    else
        locate(&site->at, ANGLE_FIRST, place.ring * sizeof ANGLE_FIRST[0], wedge_angle(tangent));
}

/* K times wedge_denominator. */
INLINE vec numerator_at(const wedge_site *site, vec tangent, const fixed_angle *fixed)
{
    vec departure;
    if (fixed)
        patchwork(&site->at, (patch_shape){1, 1, 0}, 1, &site->offset, &departure);
    else
        patchwork(&site->at, ANGLE_FIRST_SHAPE, 1, &site->offset, &departure);
    return (WEDGE_LEVEL + departure) * tangent;
}

INLINE vec wedge_numerator(wedge_place place, vec tangent)
{
    wedge_site site;
    locate_wedge(&site, place, tangent, NULL);
    return numerator_at(&site, tangent, NULL);
}

/* The same steps for two wedges that share R, and so the work on it. */
INLINE void locate_wedge_pair(patch_point *at, wedge_place place)
{
    locate(at, RADIUS_FIRST, place.ring * sizeof RADIUS_FIRST[0], place.offset);
}

INLINE void numerators_at(const patch_point *at, const vec tangent[2], vec numerator[2])
{
    patchwork(at, RADIUS_FIRST_SHAPE, 2, (vec[]){wedge_angle(tangent[0]), wedge_angle(tangent[1])}, numerator);
    UNROLLED for (int i = 0; i < 2; i++)
        numerator[i] = (WEDGE_LEVEL + numerator[i]) * tangent[i];
}

#endif
