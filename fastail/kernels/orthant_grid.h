/* Orthants over the product of two lists of limits at one correlation, with the bits of the
   pointwise kernels. Each limit's Mills ratio and tail are found once for each tile. */
#ifndef FASTAIL_ORTHANT_GRID_H
#define FASTAIL_ORTHANT_GRID_H

#include "orthant_stages.h"

#define TILE 1024

OUTLINE void find_margins(size_t n, const double *limits, double *ratios, double *tails)
{
    for (size_t i = 0; i < n; i += LANES) {
        vec x = away_from_zero(load_some(limits + i, n - i)), ratio = mills(vabs(x));
        store(ratios + i, ratio);
        store(tails + i, times_lifted(ratio, lifted_exp(half_square(dd_of(x)))));
    }
}

INLINE void fill_batch(double column[BATCH], double x)
{
    STAGE(BATCH_VECTORS) store(column + v * LANES, splat(x));
}

grid_function TARGETED(fastail_orthant_grid);

void TARGETED(fastail_orthant_grid)(const grid *g)
{
    orthant_task task = {g->lower ? -1 : 1, g->logarithm ? LOGARITHM : VALUE, MARGINS, false};
    _Alignas(64) double ratios[TILE], tails[TILE], rho[BATCH], limit[BATCH], ratio[BATCH], tail[BATCH];
    fill_batch(rho, g->rho);
    for (size_t start = 0; start < g->columns; start += TILE) {
        size_t n = at_most(g->columns - start, TILE);
        find_margins(n, g->inner + start, ratios, tails);
        unsigned outer = 1 << 1 | 1 << COLUMN_RHO | 1 << (COLUMN_MILLS + 1) | 1 << (COLUMN_TAIL + 1);
        columns call = {7, 1, outer, {g->inner + start, limit, rho, ratios, ratio, tails, tail}, {NULL}};
        for (size_t row = 0; row < g->rows; row++) {
            find_margins(1, g->outer + row, ratio, tail);
            fill_batch(limit, g->outer[row]);
            fill_batch(ratio, ratio[0]);
            fill_batch(tail, tail[0]);
            call.out[0] = g->out + (ptrdiff_t)row * g->row_stride + start;
            in_batches(orthant_batch, &task, &call, n);
        }
    }
}

#endif
