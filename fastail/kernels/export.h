/* Ends a kernel source: gives each row of the file named by KERNELS its entry points for the
   target being compiled. Wide targets get an array loop, and one-lane targets a point function. */
#include "kernel.h"
#include "vector.h"

#if LANES == 1
#define ARGUMENT(j) in[j]
#define PUBLIC(name, arity, arguments, summary)             \
    point_function TARGETED(fastail_point_##name);          \
    double TARGETED(fastail_point_##name)(const double *in) \
    {                                                       \
        return name(REPEAT_##arity(ARGUMENT));              \
    }
#else
/* A kernel is too long for the processor to look ahead to its next loads, so they are announced. */
INLINE const double *with_prefetch(const double *source)
{
    for (size_t byte = 0; byte < sizeof(vec); byte += 64)
        __builtin_prefetch((const void *)((uintptr_t)source + 512 + byte));
    return source;
}

#define ARGUMENT(j) load_some(with_prefetch(in[j] + i), n - i)
#define PUBLIC(name, arity, arguments, summary)                                          \
    array_function TARGETED(fastail_array_##name);                                       \
    void TARGETED(fastail_array_##name)(size_t n, const double *const *in, double *out)  \
    {                                                                                    \
        for (size_t i = 0; i < n; i += LANES) {                                          \
            with_prefetch(out + i);                                                      \
            store_some(out + i, n - i, name(REPEAT_##arity(ARGUMENT)));                  \
        }                                                                                \
    }
#endif

#ifdef FASTAIL_PUBLIC_ONLY
#define PRIVATE(...)
#else
#define PRIVATE PUBLIC
#endif
#include KERNELS
