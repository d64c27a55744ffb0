/* One lane in plain C. Without an FMA instruction libm's fma is slow, but gives the same bits. */
#include "one_lane.h"

typedef bool part_mask;

INLINE part part_min(part a, part b) { return a < b ? a : b; }
INLINE part part_max(part a, part b) { return a > b ? a : b; }
INLINE part_mask part_lt(part a, part b) { return a < b; }
INLINE part_mask part_le(part a, part b) { return a <= b; }
INLINE part_mask part_eq(part a, part b) { return a == b; }
INLINE part_mask part_both(part_mask a, part_mask b) { return a && b; }
INLINE part_mask part_either(part_mask a, part_mask b) { return a || b; }
INLINE part_mask part_invert(part_mask a) { return !a; }
INLINE bool part_any(part_mask a) { return a; }
INLINE unsigned part_lanes(part_mask a) { return a; }
INLINE part part_where(part_mask m, part a, part b) { return m ? a : b; }

/* A macro, because a function that returns a quad has an ABI that compilers warn about. */
#define quad_fma(a, b, c)                                                       \
    ((quad){part_fma((a)[0], (b)[0], (c)[0]), part_fma((a)[1], (b)[1], (c)[1]), \
            part_fma((a)[2], (b)[2], (c)[2]), part_fma((a)[3], (b)[3], (c)[3])})
