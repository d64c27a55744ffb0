/* The loss recursion, for several values of the latent variable at once. */
#include "targets.h"

enum { LANES = 8 };

/* Masses are scaled up, and each step adds a floor that is far below the least double once the
   scale is removed. So no operand is subnormal, which would be a hundred times slower. */
#define UNIT_MASS 0x1p1000
#define FLOOR_MASS 0x1p-120
/* Binomial masses have the scale that is left, where the weight of a node may reach 2^9. */
#define UNIT_BINOMIAL 0x1p14

#define EACH_LANE _Pragma("GCC unroll 8") for (int i = 0; i < LANES; i++)

typedef double lanes[LANES];

/* A distribution on the lattice. Only the points from `low` to `high` count, and are read. */
typedef struct {
    lanes *masses;
    ptrdiff_t low, high;
} band;

typedef struct {
    band loss;
    size_t groups; /* of equal names; also the length of a row of `chances` */
    const ptrdiff_t *steps, *counts;
    const double *chances; /* by lane and group */
    size_t first, end;     /* the groups to add */
    ptrdiff_t spared;      /* names to leave out of each */
    double cutoff;         /* scaled masses up to this are dropped from the ends of the band */
    ptrdiff_t ceiling;     /* masses above this point are moved to it */
    lanes *binomial;       /* room for the largest count */
} recursion;

INLINE bool is_negligible(const double *masses, double cutoff)
{
    double sum = ((masses[0] + masses[4]) + (masses[2] + masses[6])) +
                 ((masses[1] + masses[5]) + (masses[3] + masses[7]));
    return sum <= cutoff;
}

INLINE void trim(band *b, double cutoff)
{
    while (b->low < b->high && is_negligible(b->masses[b->high], cutoff))
        b->high--;
    while (b->low < b->high && is_negligible(b->masses[b->low], cutoff))
        b->low++;
}

INLINE void merge_above(band *b, ptrdiff_t ceiling)
{
    lanes sum = {0};
    for (ptrdiff_t j = b->low > ceiling ? b->low : ceiling; j <= b->high; j++)
        EACH_LANE sum[i] += b->masses[j][i];
    memcpy(b->masses[ceiling], sum, sizeof sum);
    b->low = b->low < ceiling ? b->low : ceiling, b->high = ceiling;
}

/* masses[j] becomes q masses[j] + p masses[j - step]. */
INLINE void add_name(bool fused, band *b, ptrdiff_t step, const double *chance)
{
    lanes p, q, mixed, *masses = b->masses;
    ptrdiff_t low = b->low, high = b->high;
    EACH_LANE p[i] = default_of(chance[i]), q[i] = survival_of(chance[i]);
    for (ptrdiff_t j = high + 1; j <= high + step; j++) {
        EACH_LANE mixed[i] = FLOOR_MASS;
        memcpy(masses[j], mixed, sizeof mixed);
    }
#pragma GCC unroll 4
    for (ptrdiff_t j = high; j >= low; j--) {
        EACH_LANE {
            double stays = multiply_add(fused, masses[j + step][i], q[i], FLOOR_MASS);
            mixed[i] = multiply_add(fused, masses[j][i], p[i], stays);
        }
        memcpy(masses[j + step], mixed, sizeof mixed);
    }
    for (ptrdiff_t j = low; j < low + step && j <= high; j++) {
        EACH_LANE mixed[i] = multiply_add(fused, masses[j][i], q[i], FLOOR_MASS);
        memcpy(masses[j], mixed, sizeof mixed);
    }
    b->high += step;
}

/* The scaled binomial masses that are above `least` in some lane, each from its neighbour. */
static band binomial_band(lanes *masses, ptrdiff_t n, const double *chance, double least)
{
    band all = {masses, n, 0};
    ptrdiff_t lows[LANES], highs[LANES];
    for (int i = 0; i < LANES; i++) {
        double p = default_of(chance[i]), q = survival_of(chance[i]), sum = UNIT_BINOMIAL, mass;
        ptrdiff_t mode = (ptrdiff_t)fmin((double)n, (double)(n + 1) * p), low = mode, high = mode;
        masses[mode][i] = UNIT_BINOMIAL;
        for (mass = UNIT_BINOMIAL; high < n && mass > least; sum += mass, masses[++high][i] = mass)
            mass *= (double)(n - high) * p / ((double)(high + 1) * q);
        for (mass = UNIT_BINOMIAL; low > 0 && mass > least; sum += mass, masses[--low][i] = mass)
            mass *= (double)low * q / ((double)(n - low + 1) * p);
        for (ptrdiff_t k = low; k <= high; k++)
            masses[k][i] *= UNIT_BINOMIAL / sum;
        lows[i] = low, highs[i] = high;
        all.low = low < all.low ? low : all.low, all.high = high > all.high ? high : all.high;
    }
    for (ptrdiff_t k = all.low; k <= all.high; k++)
        for (int i = 0; i < LANES; i++)
            if (k < lows[i] || k > highs[i])
                masses[k][i] = 0;
    return all;
}

/* Adds `step` times a count. From the top down, so that it can be done in place. */
INLINE void add_count(bool fused, band *b, ptrdiff_t step, band count)
{
    lanes sum, *masses = b->masses;
    ptrdiff_t low = b->low + step * count.low, high = b->high + step * count.high;
    for (ptrdiff_t j = high; j >= low; j--) {
        ptrdiff_t most = (j - b->low) / step, least = j > b->high ? (j - b->high - 1) / step + 1 : 0;
        EACH_LANE sum[i] = 0;
        most = most < count.high ? most : count.high;
        for (ptrdiff_t k = least > count.low ? least : count.low; k <= most; k++)
            EACH_LANE sum[i] = multiply_add(fused, masses[j - step * k][i], count.masses[k][i], sum[i]);
        EACH_LANE sum[i] = multiply_add(fused, sum[i], 1 / UNIT_BINOMIAL, FLOOR_MASS);
        memcpy(masses[j], sum, sizeof sum);
    }
    b->low = low, b->high = high;
}

INLINE void add_groups_with(bool fused, recursion *job)
{
    const recursion r = *job;
    band loss = r.loss;
    for (size_t group = r.first; group < r.end; group++) {
        lanes chance;
        EACH_LANE chance[i] = r.chances[i * r.groups + group];
        ptrdiff_t count = r.counts[group] - r.spared;
        if (count == 1) {
            add_name(fused, &loss, r.steps[group], chance);
        } else if (count > 1) {
            double least = fmax(r.cutoff * (UNIT_BINOMIAL / UNIT_MASS), 0x1p-1030);
            add_count(fused, &loss, r.steps[group], binomial_band(r.binomial, count, chance, least));
        }
        if (loss.high > r.ceiling)
            merge_above(&loss, r.ceiling);
        if (count > 1 || group % 4 == 3)
            trim(&loss, r.cutoff);
    }
    job->loss = loss;
}

ON_BEST_TARGET(add_groups, recursion)
