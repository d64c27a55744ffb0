/* The loss recursion, for several values of the latent variable at once. */
#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <string.h>

enum { LANES = 8 };

/* Masses are scaled up, and each step adds a floor that is far below the least double once the
   scale is removed. So no operand is subnormal, which would be a hundred times slower. */
#define UNIT_MASS 0x1p1000
#define FLOOR_MASS 0x1p-120

#define INLINE static inline __attribute__((always_inline))
#define EACH_LANE _Pragma("GCC unroll 8") for (int i = 0; i < LANES; i++)

typedef struct {
    size_t names;
    const ptrdiff_t *steps;
    const double *chances; /* by lane and name: p, or -(1 - p) if that is smaller in size */
    double *masses;        /* by point and lane; the first point holds the lanes' weights */
} recursion;

INLINE double multiply_add(bool fused, double a, double b, double c)
{
    return fused ? __builtin_fma(a, b, c) : a * b + c;
}

/* masses[j] becomes q masses[j] + p masses[j - step]. Those past `top` were 0, and are not read. */
INLINE void add_name(bool fused, double *masses, size_t top, size_t step, const double *chance)
{
    double p[LANES], q[LANES], mixed[LANES];
    EACH_LANE {
        double above = copysign(0.5, chance[i]);
        p[i] = (0.5 - above) + chance[i];
        q[i] = (0.5 + above) - chance[i];
    }
    for (size_t j = top + 1; j <= top + step; j++) {
        EACH_LANE mixed[i] = FLOOR_MASS;
        memcpy(masses + j * LANES, mixed, sizeof mixed);
    }
#pragma GCC unroll 4
    for (size_t j = top + 1; j-- > 0;) {
        double *from = masses + j * LANES, *to = from + step * LANES;
        EACH_LANE {
            double stays = multiply_add(fused, to[i], q[i], FLOOR_MASS);
            mixed[i] = multiply_add(fused, from[i], p[i], stays);
        }
        memcpy(to, mixed, sizeof mixed);
    }
    for (size_t j = 0; j < step && j <= top; j++) {
        EACH_LANE mixed[i] = multiply_add(fused, masses[j * LANES + i], q[i], FLOOR_MASS);
        memcpy(masses + j * LANES, mixed, sizeof mixed);
    }
}

INLINE void add_names_with(bool fused, recursion r)
{
    double chance[LANES];
    for (size_t name = 0, top = 0; name < r.names; top += r.steps[name++]) {
        EACH_LANE chance[i] = r.chances[i * r.names + name];
        add_name(fused, r.masses, top, r.steps[name], chance);
    }
}

#ifdef __x86_64__
__attribute__((target("avx512f,fma"))) static void add_names_avx512(recursion r)
{
    add_names_with(true, r);
}

__attribute__((target("fma"))) static void add_names_fma(recursion r) { add_names_with(true, r); }

static void add_names(recursion r)
{
    if (__builtin_cpu_supports("avx512f"))
        add_names_avx512(r);
    else if (__builtin_cpu_supports("fma"))
        add_names_fma(r);
    else
        add_names_with(false, r);
}
#else
static void add_names(recursion r) { add_names_with(true, r); }
#endif
