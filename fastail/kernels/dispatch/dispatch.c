/* The table of kernels for each instruction set that is built (FASTAIL_HAS_AVX2 and so on), and
   the choice among them at the first call. */
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../kernel.h"

#define PUBLIC(name, arity, arguments, summary) ROW(name, arity, arguments, summary, 1)
#ifdef FASTAIL_PUBLIC_ONLY /* the C library, which leaves out the topics that only Python uses */
#define PRIVATE(...)
#define SEVERAL(...)
#define GRIDS(target) NULL
#else
#define PRIVATE(name, arity, arguments, summary) ROW(name, arity, arguments, summary, 0)
#define SEVERAL ROW_OF_SEVERAL
#define GRIDS(target) fastail_tail_grid_##target, fastail_orthant_grid_##target
grid_function GRIDS(avx512), GRIDS(avx2), GRIDS(neon), GRIDS(scalar);
#endif

#define ON_EVERY_TARGET(name) name##_avx512, name##_avx2, name##_neon, name##_fma, name##_scalar
#define ROW(name, ...)                                      \
    array_function ON_EVERY_TARGET(fastail_array_##name);   \
    point_function ON_EVERY_TARGET(fastail_point_##name);
#define ROW_OF_SEVERAL(name, ...) several_function ON_EVERY_TARGET(fastail_several_##name);
#include "all.def"
#undef ROW
#undef ROW_OF_SEVERAL

#define ROW(name, arity, arguments, summary, is_public) \
    {#name, arguments, summary, arity, 1, is_public,    \
     ARRAY(fastail_array_##name), POINT(fastail_point_##name), NULL, NULL},
#define ROW_OF_SEVERAL(name, arity, outputs, arguments, summary) \
    {#name, arguments, summary, arity, outputs, 0,               \
     NULL, NULL, ARRAY(fastail_several_##name), POINT(fastail_several_##name)},

#define POINT(name) name##_fma

#ifdef FASTAIL_HAS_AVX512
#define ARRAY(name) name##_avx512
static const kernel AVX512[] = {
#include "all.def"
    {0}};
#undef ARRAY
#endif

#ifdef FASTAIL_HAS_AVX2
#define ARRAY(name) name##_avx2
static const kernel AVX2[] = {
#include "all.def"
    {0}};
#undef ARRAY
#endif

#undef POINT
#define POINT(name) name##_scalar

#ifdef FASTAIL_HAS_NEON
#define ARRAY(name) name##_neon
static const kernel NEON[] = {
#include "all.def"
    {0}};
#undef ARRAY
#endif

#ifdef FASTAIL_HAS_SCALAR
#define ARRAY(name) name##_scalar
static const kernel SCALAR[] = {
#include "all.def"
    {0}};
#endif

#if defined(FASTAIL_HAS_AVX2) || defined(FASTAIL_HAS_AVX512)
static bool has_avx2(void)
{
    __builtin_cpu_init(); /* a caller's static initialiser may run before libgcc's */
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
}
#endif

#ifdef FASTAIL_HAS_AVX512
static bool has_avx512(void)
{
    return has_avx2() && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
}
#endif

#if defined(FASTAIL_HAS_NEON) || defined(FASTAIL_HAS_SCALAR)
static bool always(void) { return true; }
#endif

typedef struct {
    const char *name;
    bool (*is_supported)(void);
    const kernel *kernels;
    grid_function *grids[2]; /* in the order of grid_kind */
} instruction_set;

static const instruction_set BEST_FIRST[] = {
#ifdef FASTAIL_HAS_AVX512
    {"avx512", has_avx512, AVX512, {GRIDS(avx512)}},
#endif
#ifdef FASTAIL_HAS_AVX2
    {"avx2", has_avx2, AVX2, {GRIDS(avx2)}},
#endif
#ifdef FASTAIL_HAS_NEON
    {"neon", always, NEON, {GRIDS(neon)}},
#endif
#ifdef FASTAIL_HAS_SCALAR
    {"scalar", always, SCALAR, {GRIDS(scalar)}},
#endif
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
    if (available(0) == NULL) {
        fprintf(stderr, "fastail: this build has no instruction set that this CPU runs\n");
        abort();
    }
    if (wanted == NULL || *wanted == '\0')
        return available(0);
    for (int i = 0; available(i) != NULL; i++)
        if (strcmp(available(i)->name, wanted) == 0)
            return available(i);
    fprintf(stderr, "fastail: FASTAIL_ISA=%s is not an instruction set of this CPU and build; using %s\n",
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
void fastail_fill_grid(grid_kind kind, const grid *g) { chosen()->grids[kind](g); }
const char *fastail_chosen_isa(void) { return chosen()->name; }
const char *fastail_available_isa(int i) { return available(i) ? available(i)->name : NULL; }
