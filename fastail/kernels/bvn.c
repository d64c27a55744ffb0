/* Kernels of the bivariate normal: P(X <= h, Y <= k) is the orthant at (-h, -k).

   Worst known errors, from tools/normal_ulps.py and worst_errors.py. The largest are where two
   wedges subtract, just short of LEAST_SHARE.
       3.7e-15  bvn_sf(2.5499999999999914, -1.999999889871412, -0.9751108650513183)
       6.0e-16  bvn_logsf(-0.07624615840888481, -0.09438085291787968, 0.28454101198027404)
       3.3e-15  bvn_logcdf_drho(-3.944873640133192, 2.8740542204727495, -0.9697736736741088)
       4.2e-16  bvn_cdf_dh(-1.60376116, -1.07786882, 0.775831169)
       2.9e-16  bvn_pdf(-1.99019301, 1.51545769, 0.0527618884)
*/
#define PARTS 1 /* the stages keep enough work in flight */
#define BATCH_POINTS 64

#include "orthant_stages.h"

enum { CDF = -1, SF = 1 };

/* Null outputs are not wanted. */
OUTLINE void orthants(int sign, result_form form, size_t n, const double *const *in, double *result,
                      double *by_h, double *by_k, double *by_rho)
{
    orthant_task task = {sign, form, NO_EXTRA, by_h || by_k || by_rho};
    columns call = {3, 4, 0, {in[0], in[1], in[2]}, {result, by_h, by_k, by_rho}};
    run_stages(orthant_batch, &task, call, n);
}

#if LANES == 1
/* The commonest single call, with every choice made at compile time. */
OUTLINE double single_orthant(double h, double k, double rho)
{
    const orthant_task task = {SF, VALUE, NO_EXTRA, false};
    orthant_work o;
    spread w;
    start_orthants(&o, &w, &task, &(columns){.in = {&h, &k, &rho}}, 1);
    if (__builtin_expect(all(unless(is_usual(h, k, rho), add_terms(&o))), 1))
        return lowered(o.total);
    double point[] = {h, k, rho}, result;
    orthants(SF, VALUE, 1, (const double *[]){point, point + 1, point + 2}, &result, NULL, NULL, NULL);
    return result;
}
#endif

INLINE void orthant_values(int sign, size_t n, const double *const *in, double *out)
{
#if LANES == 1
    for (size_t i = 0; i < n; i++)
        out[i] = single_orthant(sign * in[0][i], sign * in[1][i], in[2][i]);
#else
    orthants(sign, VALUE, n, in, out, NULL, NULL, NULL);
#endif
}

#define COLUMN(j) load_some(with_prefetch(in[j] + i), n - i)

OUTLINE void densities(bool logarithm, size_t n, const double *const *in, double *out)
{
    for (size_t i = 0; i < n; i += LANES) {
        scaled density = density_of(-COLUMN(0), -COLUMN(1), COLUMN(2));
        store_some(out + i, n - i, logarithm ? scaled_log(density) : scaled_value(density));
    }
}

/* The cdf's derivative in the limit of column j. */
OUTLINE void slopes(int j, size_t n, const double *const *in, double *out)
{
    for (size_t i = 0; i < n; i += LANES)
        store_some(out + i, n - i, single_slope(-COLUMN(j), -COLUMN(1 - j), COLUMN(2)));
}

INLINE void split_orthants(result_form form, size_t n, const double *const *in, double *const *out)
{
    columns call = {5, form == PARTS_OF_IT ? 4 : 1, 0, {in[0], in[1], in[2], in[3], in[4]}, {NULL}};
    for (int j = 0; j < call.outputs; j++)
        call.out[j] = out[j];
    run_stages(orthant_batch, &(orthant_task){SF, form, LOW_PARTS, false}, call, n);
}

void TARGETED(fastail_orthants)(size_t n, const double *const *in, double *const *out)
{
    split_orthants(PARTS_OF_IT, n, in, out);
}

ARRAY_KERNEL(bvn_cdf) { orthant_values(CDF, n, in, out[0]); }
ARRAY_KERNEL(bvn_sf) { orthant_values(SF, n, in, out[0]); }
ARRAY_KERNEL(bvn_logcdf) { orthants(CDF, LOGARITHM, n, in, out[0], NULL, NULL, NULL); }
ARRAY_KERNEL(bvn_logsf) { orthants(SF, LOGARITHM, n, in, out[0], NULL, NULL, NULL); }
ARRAY_KERNEL(bvn_sf_split) { split_orthants(VALUE, n, in, out); }
ARRAY_KERNEL(bvn_logsf_split) { split_orthants(LOGARITHM, n, in, out); }
ARRAY_KERNEL(bvn_pdf) { densities(false, n, in, out[0]); }
ARRAY_KERNEL(bvn_logpdf) { densities(true, n, in, out[0]); }
ARRAY_KERNEL(bvn_cdf_drho) { densities(false, n, in, out[0]); }

ARRAY_KERNEL(bvn_cdf_dh) { slopes(0, n, in, out[0]); }
ARRAY_KERNEL(bvn_cdf_dk) { slopes(1, n, in, out[0]); }
ARRAY_KERNEL(bvn_logcdf_dh) { orthants(CDF, LOGARITHM, n, in, NULL, out[0], NULL, NULL); }
ARRAY_KERNEL(bvn_logcdf_dk) { orthants(CDF, LOGARITHM, n, in, NULL, NULL, out[0], NULL); }
ARRAY_KERNEL(bvn_logcdf_drho) { orthants(CDF, LOGARITHM, n, in, NULL, NULL, NULL, out[0]); }
ARRAY_KERNEL(bvn_cdf_grad) { orthants(CDF, VALUE, n, in, NULL, out[0], out[1], out[2]); }
ARRAY_KERNEL(bvn_logcdf_grad) { orthants(CDF, LOGARITHM, n, in, NULL, out[0], out[1], out[2]); }
ARRAY_KERNEL(bvn_cdf_and_grad) { orthants(CDF, VALUE, n, in, out[0], out[1], out[2], out[3]); }
ARRAY_KERNEL(bvn_logcdf_and_grad) { orthants(CDF, LOGARITHM, n, in, out[0], out[1], out[2], out[3]); }

#if !defined(FASTAIL_TARGET_FMA) && !defined(FASTAIL_PUBLIC_ONLY)
#include "orthant_grid.h"
#endif

#define KERNELS_TAKE_ARRAYS
#define KERNELS "bvn.def"
#include "export.h"
