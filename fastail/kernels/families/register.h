/* Ends a family's source, and gives it the entry points of family.def. If PUBLIC_PARAMETERS is its
   number of parameters, it also gets those of the C interface, which NAME.def lists. They share one
   loop, which export.h would repeat in each. */
#include "../kernel.h"

/* A family may put a loop of its own in front of the shared one. */
#ifndef FAMILY_LOOP
#define FAMILY_LOOP SHARED(loop)
#endif

#define OWN(prefix, suffix) TARGETED_NAME(JOINED(JOINED(prefix, FAMILY), suffix))

#if LANES == 1
#define POINT_ENTRY(suffix, form, count, task)                                    \
    point_function OWN(fastail_point_, suffix);                                       \
    double OWN(fastail_point_, suffix)(const double *in)                              \
    {                                                                                 \
        return SHARED(point)(&FAMILY_NAMED(FAMILY), form, count, task, in); \
    }
#else
#define POINT_ENTRY(...)
#endif

#define ENTRY(suffix, form, count, task)                                            \
    POINT_ENTRY(suffix, form, count, task)                                          \
    array_function OWN(fastail_array_, suffix);                                         \
    void OWN(fastail_array_, suffix)(size_t n, const double *const *in, double *out)    \
    {                                                                                   \
        FAMILY_LOOP(&FAMILY_NAMED(FAMILY), form, count, task, n, in, &out); \
    }

ENTRY(_copula, DOUBLES, 4, TASK_FOLLOWS)
ENTRY(_copula_event, SCORES, 5, TASK_FOLLOWS)

several_function OWN(fastail_several_, _copula_at);
void OWN(fastail_several_, _copula_at)(size_t n, const double *const *in, double *const *out)
{
    SHARED(loop)(&FAMILY_NAMED(FAMILY), POINTS, 10, TASK_FOLLOWS, n, in, out);
}

#ifdef PUBLIC_PARAMETERS
#define METHOD(suffix, task) ENTRY(_copula_##suffix, DOUBLES, 2 + PUBLIC_PARAMETERS, task)
METHOD(cdf, CDF)
METHOD(sf, SF)
METHOD(pdf, PDF)
METHOD(logcdf, CDF | LOGARITHM)
METHOD(logsf, SF | LOGARITHM)
METHOD(logpdf, PDF | LOGARITHM)
METHOD(conditional_cdf, CONDITIONAL)
METHOD(conditional_ppf, INVERSE)
#endif
