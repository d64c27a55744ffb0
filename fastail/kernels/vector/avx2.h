/* One register of AVX2 with FMA. */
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
    __m256i twice = ((__m256i)low_bits & (CELLS - 1)) << 1;
    return (part_cell){{(size_t)twice[0], (size_t)twice[1], (size_t)twice[2], (size_t)twice[3]}};
}

/* Two rows are stored interleaved, so that the same four loads serve both. This beats the gather. */
#define TWO_ROWS(a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, aa, ab, ac, ad, ae, af, \
                 b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, ba, bb, bc, bd, be, bf) \
    {a0, b0, a1, b1, a2, b2, a3, b3, a4, b4, a5, b5, a6, b6, a7, b7},            \
    {a8, b8, a9, b9, aa, ba, ab, bb, ac, bc, ad, bd, ae, be, af, bf}

#define TABLE_ENTRY(table, n, cell) (table)[((n) & ~1) + (cell) / 8][2 * ((cell) % 8) + ((n) & 1)]

typedef struct { const double *pairs; bool second; } part_row;

INLINE part_row part_row_of(const table_row *table, int n)
{
    return (part_row){(const double *)(table + (n & ~1)), n & 1};
}

INLINE part part_pick(part_row row, part_cell cell)
{
    part even = _mm256_loadu2_m128d(row.pairs + cell.lane[2], row.pairs + cell.lane[0]);
    part odd = _mm256_loadu2_m128d(row.pairs + cell.lane[3], row.pairs + cell.lane[1]);
    return row.second ? _mm256_unpackhi_pd(even, odd) : _mm256_unpacklo_pd(even, odd);
}
