/* One register of NEON. min and max are selections, to treat NaN and -0 as x86 does. */
#include <arm_neon.h>

#define PART_LANES 2
#ifndef PARTS
#define PARTS 2
#endif

typedef float64x2_t part;
typedef uint64x2_t part_mask;
typedef struct { size_t lane[2]; } part_cell;

INLINE part part_splat(double x) { return vdupq_n_f64(x); }
INLINE part part_fma(part a, part b, part c) { return vfmaq_f64(c, a, b); }
INLINE part part_sqrt(part a) { return vsqrtq_f64(a); }
INLINE part part_min(part a, part b) { return vbslq_f64(vcltq_f64(a, b), a, b); }
INLINE part part_max(part a, part b) { return vbslq_f64(vcgtq_f64(a, b), a, b); }
INLINE part_mask part_lt(part a, part b) { return vcltq_f64(a, b); }
INLINE part_mask part_le(part a, part b) { return vcleq_f64(a, b); }
INLINE part_mask part_eq(part a, part b) { return vceqq_f64(a, b); }
INLINE part_mask part_both(part_mask a, part_mask b) { return vandq_u64(a, b); }
INLINE part_mask part_either(part_mask a, part_mask b) { return vorrq_u64(a, b); }
INLINE part_mask part_invert(part_mask a) { return ~a; }
INLINE bool part_any(part_mask a) { return vmaxvq_u32(vreinterpretq_u32_u64(a)) != 0; }
INLINE part part_where(part_mask m, part a, part b) { return vbslq_f64(m, a, b); }

INLINE part_cell part_cell_of(part low_bits)
{
    uint64x2_t cell = vreinterpretq_u64_f64(low_bits);
    return (part_cell){{cell[0] % CELLS, cell[1] % CELLS}};
}

typedef const double *part_row;

INLINE part_row part_row_of(const table_row *table, int n) { return table[n]; }

INLINE part part_pick(part_row row, part_cell cell)
{
    return vcombine_f64(vld1_f64(row + cell.lane[0]), vld1_f64(row + cell.lane[1]));
}
