/* The vector layer, over which every kernel is written once.

   A `vec` holds LANES doubles in PARTS registers, so that straight-line code keeps several
   independent chains in flight. It takes + - * / with other vecs and with constants; a double
   known only at run time goes through splat() first. Every operation is exactly rounded and
   contraction is off, so all targets give the same bits.

   `if (any(m))` may only skip work: the lanes outside m must come out the same either way. */
#ifndef FASTAIL_VECTOR_H
#define FASTAIL_VECTOR_H

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define INLINE static inline __attribute__((always_inline, unused))
/* For long functions with several callers, and for rare branches. */
#define OUTLINE static __attribute__((noinline, unused))
#define UNROLLED _Pragma("GCC unroll 32")
#define COUNT(array) ((int)(sizeof(array) / sizeof((array)[0])))
#define INF ((double)INFINITY)
#define NOT_A_NUMBER ((double)NAN)

/* A look-up table holds a number for each of 16 cells in each row. Its rows are written in pairs,
   with TWO_ROWS, so that a target may store them in an order of its own. */
#define CELLS 16
typedef double table_row[CELLS];

#if defined(FASTAIL_TARGET_AVX512)
#define TARGETED(name) name##_avx512
#include "vector/avx512.h"
#elif defined(FASTAIL_TARGET_AVX2)
#define TARGETED(name) name##_avx2
#include "vector/avx2.h"
#elif defined(FASTAIL_TARGET_NEON)
#define TARGETED(name) name##_neon
#include "vector/neon.h"
#elif defined(FASTAIL_TARGET_FMA) /* one lane with x86's FMA, for single points */
#define TARGETED(name) name##_fma
#include "vector/scalar.h"
#else
#define TARGETED(name) name##_scalar
#include "vector/scalar.h"
#endif

#ifndef TWO_ROWS
#define TWO_ROWS(a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, aa, ab, ac, ad, ae, af, ...) \
    {a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, aa, ab, ac, ad, ae, af}, {__VA_ARGS__}
#define TABLE_ENTRY(table, n, cell) (table)[n][cell]
#endif

#define LANES (PARTS * PART_LANES)

#if LANES == 1
typedef double vec;
typedef uint64_t bits;
#else
typedef double vec __attribute__((vector_size(8 * LANES), aligned(8 * PART_LANES)));
typedef uint64_t bits __attribute__((vector_size(8 * LANES), aligned(8 * PART_LANES)));
#endif

typedef struct { part_mask of[PARTS]; } mask;
typedef struct { part_cell of[PARTS]; } cell;
typedef union { vec whole; part of[PARTS]; bits pattern; } parts;

#define EACH_PART UNROLLED for (int i = 0; i < PARTS; i++)
#define PART(x) (parts){x}.of[i]
#define RETURN_VEC(expression) parts r; EACH_PART r.of[i] = expression; return r.whole
#define RETURN_MASK(expression) mask r; EACH_PART r.of[i] = expression; return r

INLINE vec splat(double x) { RETURN_VEC(part_splat(x)); }
INLINE vec vec_itself(vec x) { return x; }
#define VEC(x) _Generic((x), vec: vec_itself, default: splat)(x)

INLINE bits to_bits(vec x) { return (parts){x}.pattern; }
INLINE vec from_bits(bits x) { return (parts){.pattern = x}.whole; }

INLINE vec vec_fma(vec a, vec b, vec c) { RETURN_VEC(part_fma(PART(a), PART(b), PART(c))); }
INLINE vec vec_min(vec a, vec b) { RETURN_VEC(part_min(PART(a), PART(b))); }
INLINE vec vec_max(vec a, vec b) { RETURN_VEC(part_max(PART(a), PART(b))); }
INLINE mask vec_lt(vec a, vec b) { RETURN_MASK(part_lt(PART(a), PART(b))); }
INLINE mask vec_le(vec a, vec b) { RETURN_MASK(part_le(PART(a), PART(b))); }
INLINE mask vec_eq(vec a, vec b) { RETURN_MASK(part_eq(PART(a), PART(b))); }
INLINE vec vec_where(mask m, vec a, vec b) { RETURN_VEC(part_where(m.of[i], PART(a), PART(b))); }

/* These take vecs or doubles. With a NaN, comparisons are false and vmin and vmax return b. */
#define vfma(a, b, c) vec_fma(VEC(a), VEC(b), VEC(c))
#define vmin(a, b) vec_min(VEC(a), VEC(b))
#define vmax(a, b) vec_max(VEC(a), VEC(b))
#define lt(a, b) vec_lt(VEC(a), VEC(b))
#define le(a, b) vec_le(VEC(a), VEC(b))
#define gt(a, b) lt(b, a)
#define ge(a, b) le(b, a)
#define eq(a, b) vec_eq(VEC(a), VEC(b))
#define where(m, a, b) vec_where(m, VEC(a), VEC(b))

INLINE vec vsqrt(vec a) { RETURN_VEC(part_sqrt(PART(a))); }
#if LANES == 1
INLINE vec vabs(vec a) { return __builtin_fabs(a); }
#else
INLINE vec vabs(vec a) { return from_bits(to_bits(a) & (UINT64_MAX >> 1)); }
#endif

INLINE mask both(mask a, mask b) { RETURN_MASK(part_both(a.of[i], b.of[i])); }
INLINE mask either(mask a, mask b) { RETURN_MASK(part_either(a.of[i], b.of[i])); }
INLINE mask invert(mask a) { RETURN_MASK(part_invert(a.of[i])); }
INLINE mask unless(mask a, mask b) { return both(a, invert(b)); }
INLINE mask is_number(vec a) { return eq(a, a); }

INLINE bool any(mask m)
{
    part_mask merged = m.of[0];
    EACH_PART merged = part_either(merged, m.of[i]);
    return part_any(merged);
}

INLINE bool all(mask m) { return !any(invert(m)); }

/* x limited to [-limit, limit]; NaN stays NaN. */
INLINE vec clamp(vec x, double limit) { return vmin(limit, vmax(-limit, x)); }

/* The table cell named by the lowest four bits of each lane. */
INLINE cell cell_of(bits low_bits)
{
    cell r;
    EACH_PART r.of[i] = part_cell_of(PART(from_bits(low_bits)));
    return r;
}

INLINE vec lookup(const table_row *table, int n, cell c)
{
    part_row row = part_row_of(table, n);
    RETURN_VEC(part_pick(row, c.of[i]));
}

INLINE vec load(const double *source)
{
    parts r;
    EACH_PART memcpy(&r.of[i], source + i * PART_LANES, sizeof(part));
    return r.whole;
}

INLINE void store(double *target, vec x)
{
    parts r = {x};
    EACH_PART memcpy(target + i * PART_LANES, &r.of[i], sizeof(part));
}

/* The first n <= LANES values. Spare lanes repeat the last, so they take no branch of their own. */
INLINE vec load_some(const double *source, size_t n)
{
    if (n >= LANES)
        return load(source);
    double padded[LANES];
    for (size_t i = 0; i < LANES; i++)
        padded[i] = source[i < n ? i : n - 1];
    return load(padded);
}

INLINE void store_some(double *target, size_t n, vec x)
{
    if (n >= LANES) {
        store(target, x);
        return;
    }
    double padded[LANES];
    store(padded, x);
    memcpy(target, padded, n * sizeof(double));
}

#endif
