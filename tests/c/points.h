/* Test points that are the same on every platform: they use no function that rounds. */
#ifndef POINTS_H
#define POINTS_H

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

typedef enum { REAL, CORRELATION, PROBABILITY, LOG_PROBABILITY, SHAPE } domain;

/* The domain of the j-th of the comma-separated names. */
static domain domain_of(const char *names, int j)
{
    for (; j > 0; j--)
        names = strchr(names, ',') + 2;
    size_t length = strcspn(names, ",");
    if (strncmp(names, "log_", 4) == 0)
        return LOG_PROBABILITY;
    if (strncmp(names, "rho", 3) == 0)
        return CORRELATION;
    if (strncmp(names, "value", 5) == 0 || (length == 1 && strchr("pqtuv", *names)))
        return PROBABILITY;
    if (strncmp(names, "df", 2) == 0 || strncmp(names, "theta", 5) == 0)
        return SHAPE;
    return REAL;
}

/* Vigna's SplitMix64 step. */
static uint64_t scramble(uint64_t x)
{
    x += 0x9e3779b97f4a7c15;
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
    x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
    return x ^ (x >> 31);
}

static int below(int n, uint64_t *state) { return (int)((*state = scramble(*state)) % (uint64_t)n); }
static double unit(uint64_t *state) { return (double)((*state = scramble(*state)) >> 11) * 0x1p-53; }

/* Mostly inside the domain, at every scale; now and then an edge or a bad value. */
static double draw(domain kind, uint64_t *state)
{
    static const double HOSTILE[] = {0, 1, 0.5, 2, 0x1p-1074, DBL_MIN, 1e300, DBL_MAX, INFINITY, NAN};
    double u = unit(state), sign = below(2, state) ? 1 : -1;
    int style = below(16, state), octaves = below(style == 1 ? 1070 : 53, state);
    double small = ldexp(u, -octaves);
    if (style == 0)
        return sign * HOSTILE[below(sizeof HOSTILE / sizeof *HOSTILE, state)];
    switch (kind) {
    case CORRELATION:
        return sign * (style < 3 ? small : style < 7 ? 1 - small : u);
    case PROBABILITY:
        return style < 6 ? small : style < 10 ? 1 - small : u;
    case LOG_PROBABILITY:
        return style < 4 ? -small : -ldexp(u, octaves % 24);
    case SHAPE:
        return style < 3 ? sign * small : style < 5 ? ldexp(u, octaves % 24) : style < 8 ? 1 + octaves % 8 : 1 + 8 * u;
    default:
        return sign * (style < 3 ? small : style < 6 ? 64 * u : 4 * u);
    }
}

static double draw_outside(domain kind, uint64_t *state)
{
    int style = below(6, state);
    double excess = style < 2 ? DBL_EPSILON : style < 4 ? 0.5 : INFINITY;
    if (kind == REAL || kind == SHAPE || below(3, state) == 0)
        return NAN;
    if (kind == LOG_PROBABILITY)
        return excess;
    return style % 2 ? 1 + excess : (kind == CORRELATION ? -1 : 0) - excess;
}

#endif
