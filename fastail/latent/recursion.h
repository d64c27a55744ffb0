/* The inner loop of the loss recursion, for several values of the latent variable at once. */
#include <stddef.h>
#include <string.h>

enum { LANES = 8 };

/* Masses are scaled up, and each step adds a floor that is far below the least double once the
   scale is removed. So no operand is subnormal, which would be a hundred times slower. */
#define UNIT_MASS 0x1p1000
#define FLOOR_MASS 0x1p-120

/* Contraction is off, so the clones give the same bits. They need glibc's indirect functions. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define CLONED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define CLONED
#endif

/* masses[j] becomes q masses[j] + p masses[j - step]. Those past `top` were 0, and are not read. */
CLONED static void add_name(double *masses, size_t top, size_t step, const double *p, const double *q)
{
    double move[LANES], stay[LANES], mixed[LANES];
    memcpy(move, p, sizeof move);
    memcpy(stay, q, sizeof stay);
    memset(masses + (top + 1) * LANES, 0, step * sizeof mixed);
    for (size_t j = top + 1; j-- > 0;) {
        double *from = masses + j * LANES, *to = from + step * LANES;
#pragma GCC unroll 8
        for (int i = 0; i < LANES; i++)
            mixed[i] = (to[i] * stay[i] + FLOOR_MASS) + from[i] * move[i];
        memcpy(to, mixed, sizeof mixed);
    }
    for (size_t j = 0; j < step && j <= top; j++)
        for (int i = 0; i < LANES; i++)
            masses[j * LANES + i] = masses[j * LANES + i] * stay[i] + FLOOR_MASS;
}
