/* The bivariate normal density. */
#ifndef FASTAIL_DENSITY_H
#define FASTAIL_DENSITY_H

#include "orthant.h"

/* For rho = -1 or 1 it is infinite on the line and 0 off it. */
OUTLINE scaled density_of(vec x, vec y, vec rho)
{
    mask swapped = lt(x, y); /* as in the orthant, whose slope in rho then has the same bits */
    vec h = where(swapped, y, x), k = where(swapped, x, y);
    spread w = spread_of(rho);
    conditional c = any_conditional_of(h, k, &w);
    dd decay = decay_sum(half_square(dd_of(h)), c.decay);
    mask on_line = both(eq(vabs(rho), 1), both(eq(c.g, 0), lt(vabs(h), INF)));
    vec factor = where(lt(vabs(rho), 1), INV_2PI * w.inverse_deviation, where(on_line, 1, 0));
    decay = dd_where(on_line, dd_of(splat(-INF)), decay);
    return (scaled){where(is_valid(h, k, rho), factor, NOT_A_NUMBER), decay};
}

#endif
