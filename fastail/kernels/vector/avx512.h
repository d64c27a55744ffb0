/* One register of AVX-512. A row of a table fits two registers, so a look-up is one permute. */
#include <immintrin.h>

#define PART_LANES 8
#ifndef PARTS
#define PARTS 2
#endif

typedef __m512d part;
typedef __mmask8 part_mask;
typedef __m512i part_cell;

INLINE part part_splat(double x) { return _mm512_set1_pd(x); }
INLINE part part_fma(part a, part b, part c) { return _mm512_fmadd_pd(a, b, c); }
INLINE part part_sqrt(part a) { return _mm512_sqrt_pd(a); }
INLINE part part_min(part a, part b) { return _mm512_min_pd(a, b); }
INLINE part part_max(part a, part b) { return _mm512_max_pd(a, b); }
INLINE part_mask part_lt(part a, part b) { return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ); }
INLINE part_mask part_le(part a, part b) { return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ); }
INLINE part_mask part_eq(part a, part b) { return _mm512_cmp_pd_mask(a, b, _CMP_EQ_OQ); }
INLINE part_mask part_both(part_mask a, part_mask b) { return _kand_mask8(a, b); }
INLINE part_mask part_either(part_mask a, part_mask b) { return _kor_mask8(a, b); }
INLINE part_mask part_invert(part_mask a) { return _knot_mask8(a); }
INLINE bool part_any(part_mask a) { return a != 0; }
INLINE part part_where(part_mask m, part a, part b) { return _mm512_mask_blend_pd(m, b, a); }
INLINE part_cell part_cell_of(part low_bits) { return _mm512_castpd_si512(low_bits); }

typedef struct { part low, high; } part_row;

INLINE part_row part_row_of(const table_row *table, int n)
{
    part_row row = {_mm512_load_pd(table[n]), _mm512_load_pd(table[n] + 8)};
    /* Loads are the bottleneck: this keeps the row in registers, where the parts share it. */
    __asm__ volatile("" : "+v"(row.low), "+v"(row.high));
    return row;
}

INLINE part part_pick(part_row row, part_cell cell)
{
    return _mm512_permutex2var_pd(row.low, cell, row.high);
}
