/* The tail dependence kernels, one for each way to give the level. */
#include "tail.h"
#if !defined(FASTAIL_TARGET_FMA) && !defined(FASTAIL_PUBLIC_ONLY)
#include "tail_grid.h"
#endif

OUTLINE vec at_level(vec rho, level_form form, vec x, bool logarithm)
{
    correlation c = correlation_of(rho);
    level l = level_in_form(form, x);
    return tail_dependence_at(&c, &l, NULL, logarithm);
}

/* A t below 1/2 must not pass for ordinary, as it would if 1 - t rounded to 1/2. */
INLINE vec at_probability(vec rho, level_form form, vec x, bool logarithm)
{
    vec q = form == LEVEL_T ? where(lt(x, 0.5), 1, 1.0 - x) : x;
    if (all(is_ordinary(rho, q)))
        return ordinary_tail_dependence(rho, q, logarithm);
    return at_level(rho, form, x, logarithm);
}

#define BY_LEVEL(name, evaluate, form)                                        \
    INLINE vec name(vec rho, vec x) { return evaluate(rho, form, x, false); } \
    INLINE vec log_##name(vec rho, vec x) { return evaluate(rho, form, x, true); }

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

BY_LEVEL(tail_dependence, at_probability, LEVEL_T)
BY_LEVEL(tail_dependence_q, at_probability, LEVEL_Q)
BY_LEVEL(tail_dependence_log_q, at_level, LEVEL_LOG_Q)
BY_LEVEL(tail_dependence_s, at_level, LEVEL_S)
BY_SPLIT_LEVEL(tail_dependence_q_split, false, false)
BY_SPLIT_LEVEL(log_tail_dependence_q_split, false, true)
BY_SPLIT_LEVEL(tail_dependence_log_q_split, true, false)
BY_SPLIT_LEVEL(log_tail_dependence_log_q_split, true, true)

#define KERNELS "tail.def"
#include "export.h"
