/* Kernels of the trivariate normal: the cdf is the orthant at minus the limits.

   The worst known relative error:
     3.9e-15  tvn_sf(-3.5390711085970135, 3.539036318878359, 1.7255817599644727, -0.9999999492891292, 0.29707404129822335, -0.2973748127765765)
*/
#include "tvn_gradient.h"

#define POINT vec h1, vec h2, vec h3, vec rho12, vec rho13, vec rho23
#define ABOVE (const vec[]){h1, h2, h3, rho12, rho13, rho23}
#define BELOW (const vec[]){-h1, -h2, -h3, rho12, rho13, rho23}

OUTLINE vec value_at(const vec arguments[6], bool logarithm)
{
    trivariate m;
    read_trivariate(&m, arguments);
    return trivariate_orthant(&m, logarithm).result;
}

/* Fills in the value, the masses and the determinant. The plain masses do not need the value. */
OUTLINE void masses_at(const vec arguments[6], bool logarithm, bool with_value, vec out[MASSES + 2])
{
    trivariate m;
    read_trivariate(&m, arguments);
    outcome whole;
    if (logarithm || with_value)
        whole = trivariate_orthant(&m, logarithm), out[0] = whole.result;
    trivariate_masses(&m, logarithm ? &whole.probability : NULL, out + 1);
    out[MASSES + 1] = m.determinant.hi;
}

OUTLINE void gradient_at(const vec arguments[6], bool logarithm, vec out[6])
{
    vec masses[MASSES + 2];
    masses_at(arguments, logarithm, false, masses);
    memcpy(out, masses + 1, 6 * sizeof(vec));
}

INLINE vec tvn_cdf(POINT) { return value_at(BELOW, false); }
INLINE vec tvn_logcdf(POINT) { return value_at(BELOW, true); }
INLINE vec tvn_sf(POINT) { return value_at(ABOVE, false); }
INLINE vec tvn_logsf(POINT) { return value_at(ABOVE, true); }

INLINE void tvn_cdf_grad(POINT, vec *out) { gradient_at(BELOW, false, out); }
INLINE void tvn_logcdf_grad(POINT, vec *out) { gradient_at(BELOW, true, out); }
INLINE void tvn_cdf_and_masses(POINT, vec *out) { masses_at(BELOW, false, true, out); }
INLINE void tvn_logcdf_and_masses(POINT, vec *out) { masses_at(BELOW, true, true, out); }

#define DERIVATIVE(name, logarithm, n)      \
    INLINE vec name(POINT)                  \
    {                                       \
        vec out[6];                         \
        gradient_at(BELOW, logarithm, out); \
        return out[n];                      \
    }
#define DERIVATIVES(argument, n) \
    DERIVATIVE(tvn_cdf_d##argument, false, n) DERIVATIVE(tvn_logcdf_d##argument, true, n)

DERIVATIVES(h1, 0)
DERIVATIVES(h2, 1)
DERIVATIVES(h3, 2)
DERIVATIVES(rho12, 3)
DERIVATIVES(rho13, 4)
DERIVATIVES(rho23, 5)

#define KERNELS "tvn.def"
#include "export.h"
