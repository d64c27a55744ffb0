/* One lane of AVX2 with FMA, for single points.

   Selections are written as instructions: compilers turn them into branches, and a caller's signs
   and orderings are too random for those. Intrinsics would clear the upper lane at every step. */
#include "one_lane.h"

typedef double part_mask; /* all ones or all zeros */

#define INSTRUCTION(name, mnemonic)                                 \
    INLINE double name(double a, double b)                          \
    {                                                               \
        double r;                                                   \
        __asm__(mnemonic " %2, %1, %0" : "=x"(r) : "x"(a), "x"(b)); \
        return r;                                                   \
    }

INSTRUCTION(part_min, "vminsd")
INSTRUCTION(part_max, "vmaxsd")
INSTRUCTION(part_lt, "vcmplt_oqsd")
INSTRUCTION(part_le, "vcmple_oqsd")
INSTRUCTION(part_eq, "vcmpeqsd")
INSTRUCTION(part_both, "vandpd")
INSTRUCTION(part_either, "vorpd")
INSTRUCTION(part_differ, "vxorpd")
#undef INSTRUCTION

INLINE part_mask part_invert(part_mask a) { return part_differ(a, part_eq(0, 0)); }

INLINE bool part_any(part_mask a)
{
    return (union { double value; uint64_t bits; }){a}.bits != 0;
}

INLINE unsigned part_lanes(part_mask a) { return part_any(a); }

INLINE part part_where(part_mask m, part a, part b)
{
    double r;
    __asm__("vblendvpd %3, %2, %1, %0" : "=x"(r) : "x"(b), "x"(a), "x"(m));
    return r;
}

INLINE quad quad_fma(quad a, quad b, quad c)
{
    __asm__("vfmadd213pd %2, %1, %0" : "+x"(a) : "x"(b), "xm"(c));
    return a;
}
