/* Ends a kernel source: gives each row of the file named by KERNELS its entry points for the
   target being compiled. Wide targets get an array loop, and one-lane targets a point function.
   SCALAR gets both.

   A source that defines KERNELS_TAKE_ARRAYS has its own loops. Each of its kernels is written
   `void name(size_t n, const double *const *in, double *const *out)`. */
#include "kernel.h"
#include "vector.h"

#ifdef KERNELS_TAKE_ARRAYS
#define ADDRESS(j) in + j
#define AT_POINT(name, arity, result) name(1, (const double *[]){REPEAT_##arity(ADDRESS)}, (double *[]){&result})
#define OVER_ARRAY(name, arity) name(n, in, (double *[]){out})
#define OVER_ARRAYS(name, arity, outputs) name(n, in, out)
#else
#define ARGUMENT(j) in[j]
#define ELEMENT(j) load_some(with_prefetch(in[j] + i), n - i)
#define AT_POINT(name, arity, result) result = name(REPEAT_##arity(ARGUMENT))
#define OVER_ARRAY(name, arity)                                    \
    for (size_t i = 0; i < n; i += LANES) {                        \
        with_prefetch(out + i);                                    \
        store_some(out + i, n - i, name(REPEAT_##arity(ELEMENT))); \
    }
#define OVER_ARRAYS(name, arity, outputs)              \
    for (size_t i = 0; i < n; i += LANES) {            \
        vec results[outputs];                          \
        name(REPEAT_##arity(ELEMENT), results);        \
        UNROLLED for (int j = 0; j < outputs; j++)     \
            store_some(out[j] + i, n - i, results[j]); \
    }
#endif

#define EXPORT_POINT(name, arity)                           \
    point_function TARGETED(fastail_point_##name);          \
    double TARGETED(fastail_point_##name)(const double *in) \
    {                                                       \
        double result;                                      \
        AT_POINT(name, arity, result);                      \
        return result;                                      \
    }

#define EXPORT_ARRAY(name, body)                                                        \
    array_function TARGETED(fastail_array_##name);                                      \
    void TARGETED(fastail_array_##name)(size_t n, const double *const *in, double *out) \
    {                                                                                   \
        body;                                                                           \
    }

#if LANES > 1
#define PUBLIC(name, arity, ...) EXPORT_ARRAY(name, OVER_ARRAY(name, arity))
#elif defined(FASTAIL_TARGET_FMA)
#define PUBLIC(name, arity, ...) EXPORT_POINT(name, arity)
#else
OUTLINE void point_by_point(point_function *f, int arity, size_t n, const double *const *in, double *out)
{
    for (size_t i = 0; i < n; i++) {
        double point[MAX_ARITY];
        for (int j = 0; j < arity; j++)
            point[j] = in[j][i];
        out[i] = f(point);
    }
}

#define PUBLIC(name, arity, ...) \
    EXPORT_POINT(name, arity)    \
    EXPORT_ARRAY(name, point_by_point(TARGETED(fastail_point_##name), arity, n, in, out))
#endif

#ifdef FASTAIL_PUBLIC_ONLY
#define PRIVATE(...)
#define SEVERAL(...)
#else
#define PRIVATE PUBLIC
#define SEVERAL(name, arity, outputs, ...)                                                       \
    several_function TARGETED(fastail_several_##name);                                           \
    void TARGETED(fastail_several_##name)(size_t n, const double *const *in, double *const *out) \
    {                                                                                            \
        OVER_ARRAYS(name, arity, outputs);                                                       \
    }
#endif
#include KERNELS
