/* One lane in plain C. Without an FMA instruction libm's fma is slow, but gives the same bits. */
#define PART_LANES 1
#undef PARTS
#define PARTS 1

typedef double part;
typedef bool part_mask;
typedef size_t part_cell;
typedef const double *part_row;

INLINE part part_splat(double x) { return x; }
INLINE part part_fma(part a, part b, part c) { return __builtin_fma(a, b, c); }
INLINE part part_sqrt(part a) { return __builtin_sqrt(a); }
INLINE part part_min(part a, part b) { return a < b ? a : b; }
INLINE part part_max(part a, part b) { return a > b ? a : b; }
INLINE part_mask part_lt(part a, part b) { return a < b; }
INLINE part_mask part_le(part a, part b) { return a <= b; }
INLINE part_mask part_eq(part a, part b) { return a == b; }
INLINE part_mask part_both(part_mask a, part_mask b) { return a && b; }
INLINE part_mask part_either(part_mask a, part_mask b) { return a || b; }
INLINE part_mask part_invert(part_mask a) { return !a; }
INLINE bool part_any(part_mask a) { return a; }
INLINE part part_where(part_mask m, part a, part b) { return m ? a : b; }
INLINE part_row part_row_of(const table_row *table, int n) { return table[n]; }
INLINE part part_pick(part_row row, part_cell cell) { return row[cell]; }

INLINE part_cell part_cell_of(part low_bits)
{
    return (union { double value; uint64_t bits; }){low_bits}.bits % CELLS;
}
