/* Loops in plain C that the compiler vectorizes, once for each instruction set.

   A loop is written `INLINE void name_with(bool fused, job_type *job)`, over arrays of a fixed
   length, so that every processor with FMA gets the same bits. ON_BEST_TARGET defines `name`. */
#ifndef FASTAIL_LATENT_TARGETS_H
#define FASTAIL_LATENT_TARGETS_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <string.h>

#define INLINE static inline __attribute__((always_inline))

INLINE double multiply_add(bool fused, double a, double b, double c)
{
    return fused ? __builtin_fma(a, b, c) : a * b + c;
}

/* A chance is the probability p of a default, or -(1 - p) if that is smaller in size. */
INLINE double default_of(double chance) { return (0.5 - copysign(0.5, chance)) + chance; }
INLINE double survival_of(double chance) { return (0.5 + copysign(0.5, chance)) - chance; }

#ifdef __x86_64__
#define ON_BEST_TARGET(name, job_type)                                                \
    __attribute__((target("avx512f,fma"))) static void name##_avx512(job_type *job)   \
    {                                                                                 \
        name##_with(true, job);                                                       \
    }                                                                                 \
    __attribute__((target("avx2,fma"))) static void name##_avx2(job_type *job)        \
    {                                                                                 \
        name##_with(true, job);                                                       \
    }                                                                                 \
    static void name(job_type *job)                                                   \
    {                                                                                 \
        if (__builtin_cpu_supports("avx512f"))                                        \
            name##_avx512(job);                                                       \
        else if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))     \
            name##_avx2(job);                                                         \
        else                                                                          \
            name##_with(false, job);                                                  \
    }
#else
#define ON_BEST_TARGET(name, job_type) \
    static void name(job_type *job) { name##_with(true, job); }
#endif

#endif
