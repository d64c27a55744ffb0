/* The vector layer, over which every kernel is written once.

   A `vec` holds LANES doubles in PARTS registers, so that straight-line code keeps several
   independent chains in flight; a kernel that runs in stages needs only one. It takes + - * / with
   other vecs and with constants; a double known only at run time goes through splat() first. Every
   operation is exactly rounded and contraction is off, so all targets give the same bits.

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

/* A look-up table holds a number for each of 16 cells in each row. Its entries are written with
   FOUR_ROWS, so that a target may store them in an order of its own. */
#define CELLS 16
typedef double table_row[CELLS];
#define FOUR_ROWS(n, cell, a, b, c, d)                                                    \
    TABLE_ENTRY(n, cell) = a, TABLE_ENTRY(n + 1, cell) = b, TABLE_ENTRY(n + 2, cell) = c, \
    TABLE_ENTRY(n + 3, cell) = d

/* A patch is a polynomial in u and v. Its row j holds the coefficients of u^0 v^j to u^7 v^j. There
   are `low` such rows, whose last four are 0 from row `high` on. Then come `top` rows for u^8 to
   u^11, filled up with 0. */
typedef struct { int low, high, top; } patch_shape;

/* Four coefficients that belong to one lane. */
typedef double quad __attribute__((vector_size(32), aligned(16), may_alias));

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
#include "vector/fma.h"
#else
#define TARGETED(name) name##_scalar
#include "vector/scalar.h"
#endif

#ifndef TABLE_ENTRY
#include "vector/quads.h"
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

/* Not a loop: GCC unrolls late, and would carry one through its passes for every operation. */
#if PARTS == 1
#define SET_PARTS(r, expression) { enum { i = 0 }; r.of[i] = expression; }
#else
#define SET_PARTS(r, expression) { enum { i = 0 }; r.of[i] = expression; } { enum { i = 1 }; r.of[i] = expression; }
#endif
#define RETURN_VEC(expression) parts r; SET_PARTS(r, expression) return r.whole
#define RETURN_MASK(expression) mask r; SET_PARTS(r, expression) return r

INLINE vec splat(double x) { RETURN_VEC(part_splat(x)); }
INLINE vec vec_itself(vec x) { return x; }
#define VEC(x) _Generic((x), vec: vec_itself, default: splat)(x)

INLINE bits to_bits(vec x) { return (parts){x}.pattern; }
INLINE vec from_bits(bits x) { return (parts){.pattern = x}.whole; }

/* A constant pattern in every lane. GCC would build it anew at each use, from a general register,
   unless it seems that other code may change it. */
#if LANES == 1
#define BITS(constant) ((uint64_t)(constant))
#else
#define BITS(constant)                                                                            \
    __extension__({                                                                               \
        static union { uint64_t pattern; double value; } kept __attribute__((used)) = {constant}; \
        to_bits(splat(kept.value));                                                               \
    })
#endif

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
INLINE vec vabs(vec a) { return from_bits(to_bits(a) & BITS(UINT64_MAX >> 1)); }
#endif

/* x, negated where the sign bit of y is set. */
#ifdef FASTAIL_TARGET_FMA
INLINE vec times_sign(vec x, vec y) { return part_differ(x, part_both(y, -0.0)); }
#else
INLINE vec times_sign(vec x, vec y) { return from_bits(to_bits(x) ^ (to_bits(y) & BITS(1ULL << 63))); }
#endif

INLINE mask both(mask a, mask b) { RETURN_MASK(part_both(a.of[i], b.of[i])); }
INLINE mask either(mask a, mask b) { RETURN_MASK(part_either(a.of[i], b.of[i])); }
INLINE mask invert(mask a) { RETURN_MASK(part_invert(a.of[i])); }
INLINE mask unless(mask a, mask b) { return both(a, invert(b)); }
INLINE mask is_number(vec a) { return eq(a, a); }

INLINE bool any(mask m)
{
    part_mask merged = m.of[0];
    UNROLLED for (int i = 1; i < PARTS; i++)
        merged = part_either(merged, m.of[i]);
    return part_any(merged);
}

INLINE bool all(mask m)
{
    part_mask merged = m.of[0];
    UNROLLED for (int i = 1; i < PARTS; i++)
        merged = part_both(merged, m.of[i]);
    return part_lanes(merged) == (1u << PART_LANES) - 1;
}

/* `any` for a branch that the compiler should lay aside. */
#define rarely(m) __builtin_expect(any(m), 0)

/* `any` for a short, common branch, which one lane would mispredict too often to gain from. */
INLINE bool maybe(mask m) { return LANES == 1 || any(m); }

/* Bit i is set if lane i is in m. */
INLINE unsigned lanes_of(mask m)
{
    unsigned lanes = 0;
    EACH_PART lanes |= part_lanes(m.of[i]) << (i * PART_LANES);
    return lanes;
}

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

/* `store` for lanes that are then read one by one. Loads fetch them more cheaply than the shuffles
   that a compiler would choose, but not from the upper half of a recent store of 64 bytes. */
INLINE void store_for_lanes(void *target, vec x)
{
#if LANES == 1
    memcpy(target, &x, sizeof x);
#else
    EACH_PART part_store_for_lanes((char *)target + i * sizeof(part), PART(x));
    __asm__("" : "+m"(*(char (*)[sizeof x])target));
#endif
}

/* A kernel is too long for the processor to look ahead to its next loads, so they are announced. */
INLINE const double *with_prefetch(const double *source)
{
    for (size_t byte = 0; LANES > 1 && byte < sizeof(vec); byte += 64)
        __builtin_prefetch((const void *)((uintptr_t)source + 1024 + byte));
    return source;
}

OUTLINE const double *padded_copy(double padded[LANES], const double *source, size_t n)
{
    for (size_t i = 0; i < LANES; i++)
        padded[i] = source[i < n ? i : n - 1];
    return padded;
}

/* The first n <= LANES values. Spare lanes repeat the last, so they take no branch of their own. */
INLINE vec load_some(const double *source, size_t n)
{
    double padded[LANES];
    return load(LANES == 1 || __builtin_expect(n >= LANES, 1) ? source : padded_copy(padded, source, n));
}

INLINE void store_some(double *target, size_t n, vec x)
{
    if (LANES == 1 || __builtin_expect(n >= LANES, 1)) {
        store(target, x);
        return;
    }
    double padded[LANES];
    store(padded, x);
    memcpy(target, padded, n * sizeof(double));
}

#endif
