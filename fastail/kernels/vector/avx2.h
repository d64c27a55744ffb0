/* One register of AVX2 with FMA. Look-ups blend four broadcasts, which beats the gather. */
#include <immintrin.h>

#define PART_LANES 4
#ifndef PARTS
#define PARTS 2
#endif

typedef __m256d part;
typedef __m256d part_mask;
typedef struct { size_t lane[4]; } part_cell;

INLINE part part_splat(double x) { return _mm256_set1_pd(x); }
INLINE part part_fma(part a, part b, part c) { return _mm256_fmadd_pd(a, b, c); }
INLINE part part_sqrt(part a) { return _mm256_sqrt_pd(a); }
INLINE part part_min(part a, part b) { return _mm256_min_pd(a, b); }
INLINE part part_max(part a, part b) { return _mm256_max_pd(a, b); }
INLINE part_mask part_lt(part a, part b) { return _mm256_cmp_pd(a, b, _CMP_LT_OQ); }
INLINE part_mask part_le(part a, part b) { return _mm256_cmp_pd(a, b, _CMP_LE_OQ); }
INLINE part_mask part_eq(part a, part b) { return _mm256_cmp_pd(a, b, _CMP_EQ_OQ); }
INLINE part_mask part_both(part_mask a, part_mask b) { return _mm256_and_pd(a, b); }
INLINE part_mask part_either(part_mask a, part_mask b) { return _mm256_or_pd(a, b); }
INLINE part_mask part_invert(part_mask a) { return (part_mask)~(__m256i)a; }
INLINE bool part_any(part_mask a) { return _mm256_movemask_pd(a) != 0; }
INLINE part part_where(part_mask m, part a, part b) { return _mm256_blendv_pd(b, a, m); }

INLINE part_cell part_cell_of(part low_bits)
{
    __m256i cell = (__m256i)low_bits & (CELLS - 1);
    return (part_cell){{(size_t)cell[0], (size_t)cell[1], (size_t)cell[2], (size_t)cell[3]}};
}

INLINE part part_lookup(const double *row, part_cell cell)
{
    part low = _mm256_blend_pd(part_splat(row[cell.lane[0]]), part_splat(row[cell.lane[1]]), 2);
    part high = _mm256_blend_pd(part_splat(row[cell.lane[2]]), part_splat(row[cell.lane[3]]), 8);
    return _mm256_blend_pd(low, high, 12);
}
