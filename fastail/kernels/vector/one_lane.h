/* What the two targets of one lane share. */
#define PART_LANES 1
#undef PARTS
#define PARTS 1

typedef double part;
typedef struct { size_t lane[1]; } part_cell; /* in bytes from the first cell */

INLINE part part_splat(double x) { return x; }
#if defined(_WIN32) && defined(__x86_64__) && !defined(__FMA__)
#include "integer_fma.h"
INLINE part part_fma(part a, part b, part c) { return integer_fma(a, b, c); }
#else
INLINE part part_fma(part a, part b, part c) { return __builtin_fma(a, b, c); }
#endif
INLINE part part_sqrt(part a) { return __builtin_sqrt(a); }

INLINE part_cell part_cell_of(part low_bits)
{
    uint64_t cell = (union { double value; uint64_t bits; }){low_bits}.bits % CELLS;
    return (part_cell){{cell * sizeof(quad)}};
}

INLINE part part_entries(const char *group, int j, part_cell cell)
{
    return ((const double *)(group + cell.lane[0]))[j];
}

INLINE void part_spread(part x, quad out[1]) { out[0] = (quad){x, x, x, x}; }

INLINE void part_transpose(const quad in[1], part out[4])
{
    UNROLLED for (int j = 0; j < 4; j++)
        out[j] = in[0][j];
}
