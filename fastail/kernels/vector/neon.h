/* One register of NEON. min and max are selections, to treat NaN and -0 as x86 does. */
#include <arm_neon.h>

#define PART_LANES 2
#ifndef PARTS
#define PARTS 2
#endif

typedef float64x2_t part;
typedef uint64x2_t part_mask;
typedef struct { size_t lane[2]; } part_cell; /* in bytes from the first cell */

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
INLINE unsigned part_lanes(part_mask a) { return (unsigned)((a[0] & 1) | (a[1] & 2)); }
INLINE part part_where(part_mask m, part a, part b) { return vbslq_f64(m, a, b); }

INLINE void part_store_for_lanes(void *target, part x) { memcpy(target, &x, sizeof x); }

INLINE part_cell part_cell_of(part low_bits)
{
    uint64x2_t cell = vreinterpretq_u64_f64(low_bits);
    return (part_cell){{cell[0] % CELLS * sizeof(quad), cell[1] % CELLS * sizeof(quad)}};
}

INLINE part part_entries(const char *group, int j, part_cell cell)
{
    return vcombine_f64(vld1_f64((const double *)(group + cell.lane[0]) + j),
                        vld1_f64((const double *)(group + cell.lane[1]) + j));
}

INLINE quad quad_fma(quad a, quad b, quad c)
{
    part low = part_fma((part){a[0], a[1]}, (part){b[0], b[1]}, (part){c[0], c[1]});
    part high = part_fma((part){a[2], a[3]}, (part){b[2], b[3]}, (part){c[2], c[3]});
    return (quad){low[0], low[1], high[0], high[1]};
}

INLINE void part_spread(part x, quad out[2])
{
    UNROLLED for (int i = 0; i < 2; i++)
        out[i] = (quad){x[i], x[i], x[i], x[i]};
}

INLINE void part_transpose(const quad in[2], part out[4])
{
    UNROLLED for (int j = 0; j < 4; j++)
        out[j] = (part){in[0][j], in[1][j]};
}
