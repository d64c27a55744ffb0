/* For the kernels that have the bivariate normal as a limit, and must give its very bits there. */
#ifndef FASTAIL_BVN_LIMIT_H
#define FASTAIL_BVN_LIMIT_H

#include "kernel.h"
#include "vector.h"

/* The public bvn_sf or its logarithm, whose last bit may not be that of orthant_of. */
INLINE vec bivariate_result(vec h, vec k, vec rho, bool logarithm)
{
#if LANES == 1
    point_function TARGETED(fastail_point_bvn_sf), TARGETED(fastail_point_bvn_logsf);
    return (logarithm ? TARGETED(fastail_point_bvn_logsf)
                      : TARGETED(fastail_point_bvn_sf))((const double[]){h, k, rho});
#else
    array_function TARGETED(fastail_array_bvn_sf), TARGETED(fastail_array_bvn_logsf);
    const double *in[] = {(const double *)&h, (const double *)&k, (const double *)&rho};
    double out[LANES];
    (logarithm ? TARGETED(fastail_array_bvn_logsf) : TARGETED(fastail_array_bvn_sf))(LANES, in, out);
    return load(out);
#endif
}

#endif
