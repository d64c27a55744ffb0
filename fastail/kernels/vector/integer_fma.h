/* a b + c, rounded once to nearest, in integers. It serves processors without FMA on Windows,
   where mingw-w64's fma() rounds more than once and so gives other bits. */
#ifndef FASTAIL_INTEGER_FMA_H
#define FASTAIL_INTEGER_FMA_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

/* ±size 2^exponent. */
typedef struct { unsigned __int128 size; int exponent; bool negative; } long_number;

/* With a size of 53 bits. */
static inline long_number long_number_of(double x)
{
    int exponent;
    uint64_t size = (uint64_t)(fabs(frexp(x, &exponent)) * 0x1p53);
    return (long_number){size, exponent - 53, x < 0};
}

/* The lowest bit of the result tells whether any that fell off was set. */
static inline unsigned __int128 shifted_down(unsigned __int128 size, int shift)
{
    return shift > 127 ? 1 : size >> shift | (size >> shift << shift != size);
}

static inline double nearest_double(long_number x)
{
    uint64_t high = (uint64_t)(x.size >> 64);
    int length = high ? 128 - __builtin_clzll(high) : 64 - __builtin_clzll((uint64_t)x.size);
    int spare = length - 53 > -1074 - x.exponent ? length - 53 : -1074 - x.exponent;
    /* Two bits beyond the double's decide the rounding. */
    uint64_t kept = (uint64_t)(spare < 2 ? x.size << (2 - spare) : shifted_down(x.size, spare - 2));
    double size = ldexp((double)((kept + 1 + (kept >> 2 & 1)) >> 2), x.exponent + spare);
    return x.negative ? -size : size;
}

static __attribute__((noinline, unused)) double integer_fma(double a, double b, double c)
{
    if (!isfinite(a) || !isfinite(b) || a == 0 || b == 0)
        return a * b + c;
    if (!isfinite(c) || c == 0)
        return c == 0 ? a * b : c;
    long_number x = long_number_of(a), y = long_number_of(b), z = long_number_of(c);
    /* Both get 124 bits. So where the sum cancels, aligning them has lost nothing. */
    x = (long_number){x.size * y.size << 18, x.exponent + y.exponent - 18, x.negative != y.negative};
    y = (long_number){z.size << 71, z.exponent - 71, z.negative};
    int exponent = x.exponent > y.exponent ? x.exponent : y.exponent;
    unsigned __int128 first = shifted_down(x.size, exponent - x.exponent);
    unsigned __int128 second = shifted_down(y.size, exponent - y.exponent);
    if (x.negative == y.negative)
        return nearest_double((long_number){first + second, exponent, x.negative});
    if (first == second)
        return 0;
    return nearest_double(first > second ? (long_number){first - second, exponent, x.negative}
                                         : (long_number){second - first, exponent, y.negative});
}

#endif
