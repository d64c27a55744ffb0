/* The functions of fastail.h. Each runs its kernel in the default floating-point mode. */
#include <stdatomic.h>

#include "../float_mode.h"
#include "../kernel.h"

#ifndef FASTAIL_DLL /* Its declarations check the definitions below, but lack a DLL's attribute. */
#include "fastail.h"
#endif

#define PRIVATE(...)
#define SEVERAL(...)

enum {
#define PUBLIC(name, ...) INDEX_##name,
#include "all.def"
#undef PUBLIC
};

/* The first call, or any in another mode. */
#define RARE static __attribute__((noinline, cold))

static const kernel *_Atomic chosen;

static const kernel *choose(void)
{
    const kernel *kernels = fastail_kernels();
    atomic_store_explicit(&chosen, kernels, memory_order_relaxed);
    return kernels;
}

RARE double point_in_any_mode(int index, const double *in)
{
    float_mode callers = enter_default_mode();
    double result = choose()[index].point(in);
    restore_mode(callers);
    return result;
}

static inline double point(int index, const double *in)
{
    const kernel *kernels = atomic_load_explicit(&chosen, memory_order_relaxed);
    if (kernels != NULL && kernels_may_run())
        return kernels[index].point(in);
    return point_in_any_mode(index, in);
}

static __attribute__((noinline)) void array(int index, size_t n, const double *const *in, double *out)
{
    float_mode callers = enter_default_mode();
    fastail_kernels()[index].array(n, in, out);
    restore_mode(callers);
}

#define NAME(j) x##j
#define VALUE(j) double x##j
#define POINTER(j) const double *x##j

#ifndef _WIN32
#define EXPORTED __attribute__((visibility("default")))
#elif defined(FASTAIL_DLL)
#define EXPORTED __declspec(dllexport)
#else
#define EXPORTED
#endif

#define PUBLIC(name, arity, ...)                                                         \
    EXPORTED double fastail_##name(REPEAT_##arity(VALUE))                                \
    {                                                                                    \
        return point(INDEX_##name, (const double[]){REPEAT_##arity(NAME)});              \
    }                                                                                    \
    EXPORTED void fastail_##name##_array(size_t n, REPEAT_##arity(POINTER), double *out) \
    {                                                                                    \
        array(INDEX_##name, n, (const double *[]){REPEAT_##arity(NAME)}, out);           \
    }
#include "all.def"
