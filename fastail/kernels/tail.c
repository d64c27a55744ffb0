/* The tail dependence kernels, one for each way to give the level. */
#include "tail.h"
#if !defined(FASTAIL_TARGET_FMA) && !defined(FASTAIL_PUBLIC_ONLY)
#include "tail_grid.h"
#endif

/* The correlation comes first, so that its divisions run beside the level's multiplications. */
#define BY_LEVEL(name, level_of)                                      \
    OUTLINE vec name##_or_log(vec rho, vec x, bool logarithm)         \
    {                                                                 \
        correlation c = correlation_of(rho);                          \
        level l = level_of(x);                                        \
        return tail_dependence_at(&c, &l, NULL, logarithm);           \
    }                                                                 \
    INLINE vec name(vec rho, vec x) { return name##_or_log(rho, x, false); } \
    INLINE vec log_##name(vec rho, vec x) { return name##_or_log(rho, x, true); }

OUTLINE vec at_split_level(vec rho, dd x, bool is_log_q, bool logarithm)
{
    correlation c = correlation_of(rho);
    level l = is_log_q ? level_of_split_log_q(x) : level_of_split_q(x);
    return tail_dependence_at(&c, &l, NULL, logarithm);
}

#define BY_SPLIT_LEVEL(name, is_log_q, logarithm)                      \
    INLINE vec name(vec rho, vec hi, vec lo)                           \
    {                                                                  \
        return at_split_level(rho, (dd){hi, lo}, is_log_q, logarithm); \
    }

BY_LEVEL(tail_dependence, level_of_t)
BY_LEVEL(tail_dependence_q, level_of_q)
BY_LEVEL(tail_dependence_log_q, level_of_log_q)
BY_LEVEL(tail_dependence_s, level_of_s)
BY_SPLIT_LEVEL(tail_dependence_q_split, false, false)
BY_SPLIT_LEVEL(log_tail_dependence_q_split, false, true)
BY_SPLIT_LEVEL(tail_dependence_log_q_split, true, false)
BY_SPLIT_LEVEL(log_tail_dependence_log_q_split, true, true)

#define KERNELS "tail.def"
#include "export.h"
