/* Chooses the instruction set at the first call, and defines the C interface over the choice. */
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../kernel.h"
#include "fastail.h"

#define PUBLIC(name, arity, arguments, summary) ROW(name, arity, arguments, summary, 1)
#ifdef FASTAIL_PUBLIC_ONLY /* the C library, which leaves out the topics that only Python uses */
#define PRIVATE(...)
#else
#define PRIVATE(name, arity, arguments, summary) ROW(name, arity, arguments, summary, 0)
#endif

enum {
#define ROW(name, ...) INDEX_##name,
#include "../all.def"
#undef ROW
};

#define ROW(name, ...)                                                                    \
    array_function fastail_array_##name##_avx512, fastail_array_##name##_avx2,            \
        fastail_array_##name##_neon;                                                      \
    point_function fastail_point_##name##_fma, fastail_point_##name##_scalar;
#include "../all.def"
#undef ROW

static void point_by_point(point_function *f, int arity, size_t n, const double *const *in, double *out)
{
    for (size_t i = 0; i < n; i++) {
        double point[MAX_ARITY];
        for (int j = 0; j < arity; j++)
            point[j] = in[j][i];
        out[i] = f(point);
    }
}

#define ROW(name, arity, ...)                                                                 \
    static void fastail_array_##name##_scalar(size_t n, const double *const *in, double *out) \
    {                                                                                         \
        point_by_point(fastail_point_##name##_scalar, arity, n, in, out);                     \
    }
#include "../all.def"
#undef ROW

#define ROW(name, arity, arguments, summary, is_public) \
    {#name, arguments, summary, arity, is_public, ARRAY(fastail_array_##name), POINT(fastail_point_##name)},

#if defined(__x86_64__)
#define POINT(name) name##_fma
#define ARRAY(name) name##_avx512
static const kernel AVX512[] = {
#include "../all.def"
    {0}};
#undef ARRAY
#define ARRAY(name) name##_avx2
static const kernel AVX2[] = {
#include "../all.def"
    {0}};
#undef ARRAY
#undef POINT

static bool has_avx2(void)
{
    __builtin_cpu_init(); /* a caller's static initialiser may run before libgcc's */
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
}

static bool has_avx512(void)
{
    return has_avx2() && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
}
#endif

#define POINT(name) name##_scalar
#if defined(__aarch64__)
#define ARRAY(name) name##_neon
static const kernel NEON[] = {
#include "../all.def"
    {0}};
#undef ARRAY
#endif

#define ARRAY(name) name##_scalar
static const kernel SCALAR[] = {
#include "../all.def"
    {0}};
#undef ROW

static bool always(void) { return true; }

#ifdef FASTAIL_PUBLIC_ONLY
#define GRID(target) NULL
#else
#define GRID(target) fastail_tail_grid_##target
grid_function GRID(avx512), GRID(avx2), GRID(neon), GRID(scalar);
#endif

typedef struct {
    const char *name;
    bool (*is_supported)(void);
    const kernel *kernels;
    grid_function *tail_grid;
} instruction_set;

static const instruction_set BEST_FIRST[] = {
#if defined(__x86_64__)
    {"avx512", has_avx512, AVX512, GRID(avx512)},
    {"avx2", has_avx2, AVX2, GRID(avx2)},
#elif defined(__aarch64__)
    {"neon", always, NEON, GRID(neon)},
#endif
    {"scalar", always, SCALAR, GRID(scalar)},
};

static const instruction_set *available(int i)
{
    for (size_t j = 0; j < sizeof BEST_FIRST / sizeof *BEST_FIRST; j++)
        if (BEST_FIRST[j].is_supported() && i-- == 0)
            return &BEST_FIRST[j];
    return NULL;
}

/* C has no way to raise, so a FASTAIL_ISA that cannot be honoured is reported and passed over. */
static const instruction_set *choose(void)
{
    const char *wanted = getenv("FASTAIL_ISA");
    if (wanted == NULL || *wanted == '\0')
        return available(0);
    for (int i = 0; available(i) != NULL; i++)
        if (strcmp(available(i)->name, wanted) == 0)
            return available(i);
    fprintf(stderr, "fastail: FASTAIL_ISA=%s is not an instruction set of this CPU; using %s\n",
            wanted, available(0)->name);
    return available(0);
}

/* Threads that race to choose all choose the same. */
static inline const instruction_set *chosen(void)
{
    static const instruction_set *_Atomic cache;
    const instruction_set *set = atomic_load_explicit(&cache, memory_order_relaxed);
    if (set == NULL) {
        set = choose();
        atomic_store_explicit(&cache, set, memory_order_relaxed);
    }
    return set;
}

const kernel *fastail_kernels(void) { return chosen()->kernels; }
void fastail_fill_grid(const grid *g) { chosen()->tail_grid(g); }
const char *fastail_chosen_isa(void) { return chosen()->name; }
const char *fastail_available_isa(int i) { return available(i) ? available(i)->name : NULL; }

#define NAME(j) x##j
#define VALUE(j) double x##j
#define POINTER(j) const double *x##j
#define EXPORTED __attribute__((visibility("default")))

#undef PRIVATE
#define PRIVATE(...)
#define ROW(name, arity, ...)                                                                    \
    EXPORTED double fastail_##name(REPEAT_##arity(VALUE))                                        \
    {                                                                                            \
        return chosen()->kernels[INDEX_##name].point((const double[]){REPEAT_##arity(NAME)});    \
    }                                                                                            \
    EXPORTED void fastail_##name##_array(size_t n, REPEAT_##arity(POINTER), double *out)         \
    {                                                                                            \
        chosen()->kernels[INDEX_##name].array(n, (const double *[]){REPEAT_##arity(NAME)}, out); \
    }
#include "../all.def"
