/* Tail dependence over the product of correlations and levels, with the bits of the pointwise
   kernels. What depends on one argument is done once for each tile of the inner axis. */
#ifndef FASTAIL_TAIL_GRID_H
#define FASTAIL_TAIL_GRID_H

#include "tail_stages.h"

/* Inner points whose share of the work is kept at a time. */
#define TILE 1024

OUTLINE void make_correlations(correlation *c, size_t n, const double *rho)
{
    for (size_t i = 0; i < n; i += LANES)
        c[i / LANES] = correlation_of(load_some(rho + i, n - i));
}

OUTLINE void make_levels(level *l, size_t n, level_form form, const double *x)
{
    double padded[LANES];
    for (size_t i = 0, vectors; i < n; i += vectors * LANES) {
        bool whole = n - i >= LANES;
        vectors = whole ? at_most(n - i, BATCH) / LANES : 1;
        const double *column = whole ? x + i : padded_copy(padded, x + i, n - i);
        prepare(vectors, l + i / LANES, form, column, NULL, NULL, NULL);
    }
}

__attribute__((nonnull)) OUTLINE void for_each_level(size_t vectors, const correlation *c, const level *l,
                                                     const fixed_angle *fixed, bool logarithm, double *out)
{
    combine(vectors, c, 0, l, 1, fixed, logarithm, out);
}

/* A row has one correlation, whose angle is `fixed`, or else one level. */
OUTLINE void fill_row(const grid *g, size_t row, size_t start, size_t n, const correlation *c,
                      const level *l, const fixed_angle *fixed)
{
    double *out = g->out + (ptrdiff_t)row * g->row_stride + start, spare[BATCH];
    for (size_t i = 0; i < n; i += BATCH) {
        size_t size = at_most(n - i, BATCH);
        double *target = size % LANES ? spare : out + i;
        if (fixed)
            for_each_level(vectors_for(size), c, l + i / LANES, fixed, g->logarithm, target);
        else
            for_each_correlation(vectors_for(size), c + i / LANES, l, 0, g->logarithm, target);
        if (target == spare)
            memcpy(out + i, spare, size * sizeof(double));
    }
}

OUTLINE void along_levels(const grid *g, size_t start, size_t n)
{
    level levels[TILE / LANES];
    make_levels(levels, n, g->form, g->inner + start);
    for (size_t row = 0; row < g->rows; row++) {
        correlation c;
        make_correlations(&c, 1, g->outer + row);
        fixed_angle fixed;
        fix_angle(&fixed, c.tangent);
        fill_row(g, row, start, n, &c, levels, &fixed);
    }
}

OUTLINE void along_correlations(const grid *g, size_t start, size_t n)
{
    correlation correlations[TILE / LANES];
    make_correlations(correlations, n, g->inner + start);
    for (size_t row = 0; row < g->rows; row++) {
        level l;
        make_levels(&l, 1, g->form, g->outer + row);
        fill_row(g, row, start, n, correlations, &l, NULL);
    }
}

grid_function TARGETED(fastail_tail_grid);

void TARGETED(fastail_tail_grid)(const grid *g)
{
    for (size_t start = 0; start < g->columns; start += TILE) {
        size_t n = at_most(g->columns - start, TILE);
        (g->levels_are_inner ? along_levels : along_correlations)(g, start, n);
    }
}

#endif
