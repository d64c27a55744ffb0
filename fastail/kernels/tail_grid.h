/* Tail dependence over the product of correlations and levels, with the bits of the pointwise
   kernels. What depends on one argument is done once for each tile of the inner axis. */
#ifndef FASTAIL_TAIL_GRID_H
#define FASTAIL_TAIL_GRID_H

#include "tail.h"

/* Inner points whose share of the work stays in the first cache. */
#define TILE 512

OUTLINE void along_levels(const grid *g, size_t start, size_t n)
{
    level levels[TILE / LANES];
    for (size_t i = 0; i < n; i += LANES)
        levels[i / LANES] = level_in_form(g->form, load_some(g->inner + start + i, n - i));
    for (size_t row = 0; row < g->rows; row++) {
        correlation c = correlation_of(splat(g->outer[row]));
        fixed_angle fixed;
        fix_angle(&fixed, c.tangent);
        double *out = g->out + (ptrdiff_t)row * g->row_stride + start;
        for (size_t i = 0; i < n; i += LANES)
            store_some(out + i, n - i,
                       tail_dependence_at(&c, &levels[i / LANES], &fixed, g->logarithm));
    }
}

OUTLINE void along_correlations(const grid *g, size_t start, size_t n)
{
    correlation correlations[TILE / LANES];
    for (size_t i = 0; i < n; i += LANES)
        correlations[i / LANES] = correlation_of(load_some(g->inner + start + i, n - i));
    for (size_t row = 0; row < g->rows; row++) {
        level l = level_in_form(g->form, splat(g->outer[row]));
        double *out = g->out + (ptrdiff_t)row * g->row_stride + start;
        for (size_t i = 0; i < n; i += LANES)
            store_some(out + i, n - i,
                       tail_dependence_at(&correlations[i / LANES], &l, NULL, g->logarithm));
    }
}

grid_function TARGETED(fastail_tail_grid);

void TARGETED(fastail_tail_grid)(const grid *g)
{
    for (size_t start = 0; start < g->columns; start += TILE) {
        size_t n = g->columns - start < TILE ? g->columns - start : TILE;
        (g->levels_are_inner ? along_levels : along_correlations)(g, start, n);
    }
}

#endif
