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
INLINE unsigned part_lanes(part_mask a) { return a; }
INLINE part part_where(part_mask m, part a, part b) { return _mm512_mask_blend_pd(m, b, a); }
INLINE part_cell part_cell_of(part low_bits) { return _mm512_castpd_si512(low_bits); }

INLINE void part_store_for_lanes(void *target, part x)
{
    _mm256_storeu_pd(target, _mm512_castpd512_pd256(x));
    _mm256_storeu_pd((double *)target + 4, _mm512_extractf64x4_pd(x, 1));
}

typedef struct { part low, high; } part_row;

INLINE part_row part_row_of(const table_row *table, int n)
{
    part_row row = {_mm512_load_pd(table[n]), _mm512_load_pd(table[n] + 8)};
    /* Loads are the bottleneck: this keeps the row in registers, where the parts share it. */
    if (PARTS > 1)
        __asm__ volatile("" : "+v"(row.low), "+v"(row.high));
    return row;
}

INLINE part part_pick(part_row row, part_cell cell)
{
    return _mm512_permutex2var_pd(row.low, cell, row.high);
}

#define TABLE_ENTRY(n, cell) [n][cell]

/* The functions below serve as those of quads.h do, with the same roundings. */

INLINE void part_chains(const table_row *table, int count, const part_cell cell[PARTS],
                        const part y[PARTS], part chain[PARTS][4])
{
    UNROLLED for (int n = count - 1; n >= 0; n--) {
        part_row row = part_row_of(table, n);
        UNROLLED for (int i = 0; i < PARTS; i++) {
            part term = part_pick(row, cell[i]);
            chain[i][n % 4] = n + 4 >= count ? term : part_fma(chain[i][n % 4], y[i], term);
        }
    }
}

/* Horner's rule in v[i] on `height` whole rows of patch[i], from row `first` on. */
INLINE void patch_rows(int lanes, const double *const *patch, int first, int height, const double *v, part *row)
{
    UNROLLED for (int j = height - 1; j >= 0; j--)
        UNROLLED for (int i = 0; i < lanes; i++) {
            part terms = _mm512_load_pd(patch[i] + 8 * (first + j));
            row[i] = j == height - 1 ? terms : part_fma(row[i], part_splat(v[i]), terms);
        }
}

INLINE void fix_patch(const double *patch, patch_shape shape, double v, double fixed[8])
{
    part row;
    patch_rows(1, &patch, 0, shape.low, &v, &row);
    _mm512_store_pd(fixed, row);
}

/* Lanes i and i + 4, each four times. */
INLINE part part_spread(part x, int i)
{
    return i == 0 ? _mm512_permutex_pd(x, 0x00) : i == 1 ? _mm512_permutex_pd(x, 0x55)
         : i == 2 ? _mm512_permutex_pd(x, 0xaa) : _mm512_permutex_pd(x, 0xff);
}

/* in[i] holds the quads of lanes i and i + 4. */
INLINE void part_transpose(const part in[4], part out[4])
{
    __m512i first = _mm512_setr_epi64(0, 1, 8, 9, 4, 5, 12, 13);
    __m512i second = _mm512_setr_epi64(2, 3, 10, 11, 6, 7, 14, 15);
    part even_01 = _mm512_unpacklo_pd(in[0], in[1]), odd_01 = _mm512_unpackhi_pd(in[0], in[1]);
    part even_23 = _mm512_unpacklo_pd(in[2], in[3]), odd_23 = _mm512_unpackhi_pd(in[2], in[3]);
    out[0] = _mm512_permutex2var_pd(even_01, first, even_23);
    out[1] = _mm512_permutex2var_pd(odd_01, first, odd_23);
    out[2] = _mm512_permutex2var_pd(even_01, second, even_23);
    out[3] = _mm512_permutex2var_pd(odd_01, second, odd_23);
}

INLINE void part_patch_chains(const double *const *patch, patch_shape shape, const double *v, int count,
                              const part *y, part (*chain)[4])
{
    part row[8], top[8], sum[4];
    patch_rows(8, patch, shape.low, shape.top, v, top);
    patch_rows(8, patch, 0, shape.low, v, row);
    UNROLLED for (int m = 0; m < count; m++) {
        UNROLLED for (int i = 0; i < 4; i++) {
            part factor = part_spread(y[m], i), upper = _mm512_shuffle_f64x2(row[i], row[i + 4], 0xee);
            if (shape.top)
                upper = part_fma(_mm512_shuffle_f64x2(top[i], top[i + 4], 0x44), factor, upper);
            sum[i] = part_fma(upper, factor, _mm512_shuffle_f64x2(row[i], row[i + 4], 0x44));
        }
        part_transpose(sum, chain[m]);
    }
}
