/* One register of AVX2 with FMA. */
#include <immintrin.h>

#define PART_LANES 4
#ifndef PARTS
#define PARTS 2
#endif

typedef __m256d part;
typedef int64_t part_mask __attribute__((vector_size(32)));
typedef struct { size_t lane[4]; } part_cell; /* in bytes from the first cell */

INLINE part part_splat(double x) { return _mm256_set1_pd(x); }
INLINE part part_fma(part a, part b, part c) { return _mm256_fmadd_pd(a, b, c); }
INLINE part part_sqrt(part a) { return _mm256_sqrt_pd(a); }
INLINE part part_min(part a, part b) { return _mm256_min_pd(a, b); }
INLINE part part_max(part a, part b) { return _mm256_max_pd(a, b); }
INLINE part_mask part_lt(part a, part b) { return (part_mask)(a < b); }
INLINE part_mask part_le(part a, part b) { return (part_mask)(a <= b); }
INLINE part_mask part_eq(part a, part b) { return (part_mask)(a == b); }
INLINE part_mask part_both(part_mask a, part_mask b) { return a & b; }
INLINE part_mask part_either(part_mask a, part_mask b) { return a | b; }
INLINE part_mask part_invert(part_mask a) { return ~a; }
INLINE unsigned part_lanes(part_mask a) { return (unsigned)_mm256_movemask_pd((part)a); }
INLINE bool part_any(part_mask a) { return part_lanes(a) != 0; }

/* Compilers make a blend of this, without the comparison that GCC adds to the intrinsic. */
INLINE part part_where(part_mask m, part a, part b)
{
    return (part)((m & (part_mask)a) | (~m & (part_mask)b));
}

INLINE void part_store_for_lanes(void *target, part x) { memcpy(target, &x, sizeof x); }

INLINE part_cell part_cell_of(part low_bits)
{
    /* The mask is written as a double, which GCC keeps in memory. */
    __m256i offsets = (__m256i)_mm256_and_pd((part)((__m256i)low_bits << 5), part_splat(0x1p-1069 * (CELLS - 1)));
    __asm__("" : "+m"(offsets)); /* four loads are cheaper than four extractions */
    return (part_cell){{(size_t)offsets[0], (size_t)offsets[1], (size_t)offsets[2], (size_t)offsets[3]}};
}

/* Two rows share the same four loads. This beats the gather. */
INLINE part part_entries(const char *group, int j, part_cell cell)
{
#define PAIR(i) ((const double *)(group + cell.lane[i]) + (j & 2))
    part even = _mm256_loadu2_m128d(PAIR(2), PAIR(0)), odd = _mm256_loadu2_m128d(PAIR(3), PAIR(1));
#undef PAIR
    return j & 1 ? _mm256_unpackhi_pd(even, odd) : _mm256_unpacklo_pd(even, odd);
}

INLINE quad quad_fma(quad a, quad b, quad c) { return _mm256_fmadd_pd(a, b, c); }

INLINE void part_spread(part x, quad out[4])
{
    out[0] = _mm256_permute4x64_pd(x, 0x00);
    out[1] = _mm256_permute4x64_pd(x, 0x55);
    out[2] = _mm256_permute4x64_pd(x, 0xaa);
    out[3] = _mm256_permute4x64_pd(x, 0xff);
}

INLINE void part_transpose(const quad in[4], part out[4])
{
    part even_01 = _mm256_unpacklo_pd(in[0], in[1]), odd_01 = _mm256_unpackhi_pd(in[0], in[1]);
    part even_23 = _mm256_unpacklo_pd(in[2], in[3]), odd_23 = _mm256_unpackhi_pd(in[2], in[3]);
    out[0] = _mm256_permute2f128_pd(even_01, even_23, 0x20);
    out[1] = _mm256_permute2f128_pd(odd_01, odd_23, 0x20);
    out[2] = _mm256_permute2f128_pd(even_01, even_23, 0x31);
    out[3] = _mm256_permute2f128_pd(odd_01, odd_23, 0x31);
}
