/* The normal copula given V, from double-double quantiles h and k of u and v. */
#include "twofold.h"

typedef struct {
    double z;       /* (h - rho k) / sqrt(1 - rho^2): the conditional cdf is Phi(z) */
    double log_pdf; /* (h^2 - z^2 - log(1 - rho^2)) / 2 */
} normal_given;

/* For finite quantiles and |rho| < 1. An error of one ulp in k would cost z k / sqrt(1 - rho^2). */
static normal_given normal_given_v(twofold h, twofold k, double rho)
{
    twofold residual = twofold_add(h, twofold_mul(exactly(-rho), k));
    twofold variance = twofold_mul(exact_sum(1, -rho), exact_sum(1, rho));
    double root = sqrt(variance.high);
    twofold spread = {root, (fma(-root, root, variance.high) + variance.low) / (2 * root)};
    twofold z = twofold_over(residual, spread);
    twofold squares = twofold_mul(twofold_add(h, z), twofold_add(h, twofold_negated(z)));
    return (normal_given){z.high, squares.high / 2 - log(root)};
}
