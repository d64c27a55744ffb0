/* The tail dependence kernels, one for each way to give the level. */
#include "tail.h"

OUTLINE vec combine(vec rho, level l, bool logarithm)
{
    correlation c = correlation_of(rho);
    return tail_dependence_at(&c, &l, logarithm);
}

#define BY_LEVEL(name, level_of)                                                     \
    INLINE vec name(vec rho, vec x) { return combine(rho, level_of(x), false); }     \
    INLINE vec log_##name(vec rho, vec x) { return combine(rho, level_of(x), true); }

#define BY_SPLIT_LEVEL(name, level_of)                                                            \
    OUTLINE level name##_level(vec hi, vec lo) { return level_of((dd){hi, lo}); }                 \
    INLINE vec name(vec rho, vec hi, vec lo) { return combine(rho, name##_level(hi, lo), false); } \
    INLINE vec log_##name(vec rho, vec hi, vec lo) { return combine(rho, name##_level(hi, lo), true); }

BY_LEVEL(tail_dependence, level_of_t)
BY_LEVEL(tail_dependence_q, level_of_q)
BY_LEVEL(tail_dependence_log_q, level_of_log_q)
BY_LEVEL(tail_dependence_s, level_of_s)
BY_SPLIT_LEVEL(tail_dependence_q_split, level_of_split_q)
BY_SPLIT_LEVEL(tail_dependence_log_q_split, level_of_split_log_q)

#define KERNELS "tail.def"
#include "export.h"
