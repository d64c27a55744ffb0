/* The orthant P(X > h, Y > k) as a corner of the plane of two independent normals.

   Each of its two edges lies at a signed distance x (h or k) from the origin, and starts at g
   (g_h or g_k) from the foot of the perpendicular, so that the apex has R^2 = x^2 + g^2. Then

       P = [h < 0 and k < 0] + the sum over both edges of sign(x) ([g < 0] Q(|x|) + sign(g) W(|x|, |g|)).

   The first term counts the origin, the second a foot that lies on its edge, and the third the
   apex. A polygon's mass has the same terms. The steps below run in this order, as stages; each
   root or division comes with work that does not wait for it. All terms are lifted. */
#ifndef FASTAIL_CORNER_H
#define FASTAIL_CORNER_H

#include "orthant.h"
#include "wedge.h"

/* The formula needs a sign for every limit. Moving one this far changes no digit, and leaves the
   eighth power of a tangent above the subnormals. */
#define TINY_LIMIT 1e-30

typedef struct {
    vec x, g;
    vec mills, mills_g; /* at |x| and at |g| */
    vec tangent, wedge; /* tan(theta/2) of the narrower angle, and K(|x|, |g|) */
} edge;

typedef struct {
    edge edge[2];
    vec radius, square, scale;
    dd decay; /* of the apex */
    lifted fade;
    patch_point place;
} corner;

#define EACH_EDGE UNROLLED for (int e = 0; e < 2; e++)

INLINE vec at_least_in_size(vec x, vec least) { return where(lt(vabs(x), least), least, x); }
INLINE vec away_from_zero(vec x) { return at_least_in_size(x, splat(TINY_LIMIT)); }

/* `gap` is k - rho h and `other_gap` is h - rho k. Returns g_h^2/2. */
INLINE dd place_corner(corner *c, dd decay_h, dd gap, vec other_gap, const spread *w)
{
    vec h = c->edge[0].x;
    c->radius = vsqrt(vfma(gap.hi * gap.hi, w->precision, h * h));
    conditional beyond = conditional_at(gap, w);
    c->edge[0].g = beyond.g;
    c->edge[1].g = other_gap * w->inverse_deviation;
    c->decay = dd_add(decay_h, beyond.decay);
    c->square = 2.0 * c->decay.hi;
    return beyond.decay;
}

INLINE void aim_wedges(corner *c)
{
    /* One division serves for four. Their product stays in range up to HUGE_LIMIT. */
    vec shifted = c->radius + WEDGE_SHIFT, denominator = wedge_denominator(c->radius, c->square);
    vec rise[2], run[2];
    EACH_EDGE {
        vec x = vabs(c->edge[e].x), g = vabs(c->edge[e].g);
        rise[e] = vmin(x, g);
        run[e] = c->radius + vmax(x, g);
    }
    vec radial_product = shifted * denominator, runs = run[0] * run[1];
    vec inverse = 1.0 / (radial_product * runs);
    locate_wedge_pair(&c->place, wedge_place_at(WEDGE_SCALE * denominator * runs * inverse));
    c->scale = shifted * runs * inverse;
    vec over_runs = inverse * radial_product;
    EACH_EDGE c->edge[e].tangent = rise[e] * run[1 - e] * over_runs;
}

/* The wedges need mills_g only where |g| < |x|. A cap keeps the other lanes in the table. */
INLINE void reflect_wedges(corner *c, bool capped)
{
    EACH_EDGE {
        vec g = vabs(c->edge[e].g);
        c->edge[e].mills_g = mills(capped ? vmin(g, vabs(c->edge[e].x)) : g);
    }
}

/* The apex's term. Its two wedges' sizes are added to `mass`. */
INLINE vec apex_term(corner *c, vec *mass)
{
    vec term[2];
    numerators_at(&c->place, (vec[]){c->edge[0].tangent, c->edge[1].tangent}, term);
    EACH_EDGE {
        edge *side = c->edge + e;
        vec narrow = term[e] * c->scale;
        mask wide = lt(vabs(side->g), vabs(side->x));
        side->wedge = where(wide, vfma(side->mills, side->mills_g, -narrow), narrow);
        term[e] = times_sign(side->wedge, side->x * side->g);
    }
    *mass += times_lifted(c->edge[0].wedge + c->edge[1].wedge, c->fade);
    return times_lifted(term[0] + term[1], c->fade);
}

#endif
