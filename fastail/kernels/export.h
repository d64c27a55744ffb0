/* Ends a kernel source: gives each row of the file named by KERNELS its entry points for the
   target being compiled. Wide targets get an array loop, and one-lane targets a point function.
   SCALAR gets both. */
#include "kernel.h"
#include "vector.h"

#if LANES == 1
#define ARGUMENT(j) in[j]
#define ELEMENT(j) in[j][i]
#define PUBLIC(name, arity, arguments, summary)             \
    point_function TARGETED(fastail_point_##name);          \
    double TARGETED(fastail_point_##name)(const double *in) \
    {                                                       \
        return name(REPEAT_##arity(ARGUMENT));              \
    }                                                       \
    ARRAY_OF_POINTS(name, arity)

#ifdef FASTAIL_TARGET_FMA
#define ARRAY_OF_POINTS(name, arity)
#else
OUTLINE void point_by_point(point_function *f, int arity, size_t n, const double *const *in, double *out)
{
    for (size_t i = 0; i < n; i++) {
        double point[MAX_ARITY];
        for (int j = 0; j < arity; j++)
            point[j] = ELEMENT(j);
        out[i] = f(point);
    }
}

#define ARRAY_OF_POINTS(name, arity)                                                    \
    array_function TARGETED(fastail_array_##name);                                      \
    void TARGETED(fastail_array_##name)(size_t n, const double *const *in, double *out) \
    {                                                                                   \
        point_by_point(TARGETED(fastail_point_##name), arity, n, in, out);              \
    }
#endif
#else
/* A kernel is too long for the processor to look ahead to its next loads, so they are announced. */
INLINE const double *with_prefetch(const double *source)
{
    for (size_t byte = 0; byte < sizeof(vec); byte += 64)
        __builtin_prefetch((const void *)((uintptr_t)source + 512 + byte));
    return source;
}

#define ELEMENT(j) load_some(with_prefetch(in[j] + i), n - i)
#define PUBLIC(name, arity, arguments, summary)                                          \
    array_function TARGETED(fastail_array_##name);                                       \
    void TARGETED(fastail_array_##name)(size_t n, const double *const *in, double *out)  \
    {                                                                                    \
        for (size_t i = 0; i < n; i += LANES) {                                          \
            with_prefetch(out + i);                                                      \
            store_some(out + i, n - i, name(REPEAT_##arity(ELEMENT)));                   \
        }                                                                                \
    }
#endif

#ifdef FASTAIL_PUBLIC_ONLY
#define PRIVATE(...)
#define SEVERAL(...)
#else
#define PRIVATE PUBLIC
#define SEVERAL(name, arity, outputs, arguments, summary)                                        \
    several_function TARGETED(fastail_several_##name);                                           \
    void TARGETED(fastail_several_##name)(size_t n, const double *const *in, double *const *out) \
    {                                                                                            \
        for (size_t i = 0; i < n; i += LANES) {                                                  \
            vec results[outputs];                                                                \
            name(REPEAT_##arity(ELEMENT), results);                                              \
            UNROLLED for (int j = 0; j < outputs; j++)                                           \
                store_some(out[j] + i, n - i, results[j]);                                       \
        }                                                                                        \
    }
#endif
#include KERNELS
