/* fastail: joint tail probabilities of normal variables, right to the last digits.

   Every function is thread-safe, allocates nothing and needs no set-up. NaN or a value outside
   the domain gives NaN. An _array form gives the same bits as its scalar form, for n points;
   `out` may be one of the inputs. */
#ifndef FASTAIL_H
#define FASTAIL_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Tail dependence of the normal copula at the quantile level t. */
double fastail_tail_dependence(double rho, double t);
void fastail_tail_dependence_array(size_t n, const double *rho, const double *t, double *out);

/* Tail dependence at the tail probability q = 1 - t. */
double fastail_tail_dependence_q(double rho, double q);
void fastail_tail_dependence_q_array(size_t n, const double *rho, const double *q, double *out);

/* Tail dependence at the tail probability exp(log_q). */
double fastail_tail_dependence_log_q(double rho, double log_q);
void fastail_tail_dependence_log_q_array(size_t n, const double *rho, const double *log_q, double *out);

/* Tail dependence at the normal threshold s. */
double fastail_tail_dependence_s(double rho, double s);
void fastail_tail_dependence_s_array(size_t n, const double *rho, const double *s, double *out);

/* Logarithm of tail_dependence. */
double fastail_log_tail_dependence(double rho, double t);
void fastail_log_tail_dependence_array(size_t n, const double *rho, const double *t, double *out);

/* Logarithm of tail_dependence_q. */
double fastail_log_tail_dependence_q(double rho, double q);
void fastail_log_tail_dependence_q_array(size_t n, const double *rho, const double *q, double *out);

/* Logarithm of tail_dependence_log_q. */
double fastail_log_tail_dependence_log_q(double rho, double log_q);
void fastail_log_tail_dependence_log_q_array(size_t n, const double *rho, const double *log_q, double *out);

/* Logarithm of tail_dependence_s. */
double fastail_log_tail_dependence_s(double rho, double s);
void fastail_log_tail_dependence_s_array(size_t n, const double *rho, const double *s, double *out);

/* P(X <= h, Y <= k) for standard normals with correlation rho. */
double fastail_bvn_cdf(double h, double k, double rho);
void fastail_bvn_cdf_array(size_t n, const double *h, const double *k, const double *rho, double *out);

/* Logarithm of bvn_cdf. */
double fastail_bvn_logcdf(double h, double k, double rho);
void fastail_bvn_logcdf_array(size_t n, const double *h, const double *k, const double *rho, double *out);

/* P(X > h, Y > k) for standard normals with correlation rho. */
double fastail_bvn_sf(double h, double k, double rho);
void fastail_bvn_sf_array(size_t n, const double *h, const double *k, const double *rho, double *out);

/* Logarithm of bvn_sf. */
double fastail_bvn_logsf(double h, double k, double rho);
void fastail_bvn_logsf_array(size_t n, const double *h, const double *k, const double *rho, double *out);

/* The standard bivariate normal density. */
double fastail_bvn_pdf(double h, double k, double rho);
void fastail_bvn_pdf_array(size_t n, const double *h, const double *k, const double *rho, double *out);

/* Logarithm of bvn_pdf. */
double fastail_bvn_logpdf(double h, double k, double rho);
void fastail_bvn_logpdf_array(size_t n, const double *h, const double *k, const double *rho, double *out);

/* Derivative of bvn_cdf in h. */
double fastail_bvn_cdf_dh(double h, double k, double rho);
void fastail_bvn_cdf_dh_array(size_t n, const double *h, const double *k, const double *rho, double *out);

/* Derivative of bvn_cdf in k. */
double fastail_bvn_cdf_dk(double h, double k, double rho);
void fastail_bvn_cdf_dk_array(size_t n, const double *h, const double *k, const double *rho, double *out);

/* Derivative of bvn_cdf in rho, which is the density. */
double fastail_bvn_cdf_drho(double h, double k, double rho);
void fastail_bvn_cdf_drho_array(size_t n, const double *h, const double *k, const double *rho, double *out);

/* Derivative of bvn_logcdf in h. */
double fastail_bvn_logcdf_dh(double h, double k, double rho);
void fastail_bvn_logcdf_dh_array(size_t n, const double *h, const double *k, const double *rho, double *out);

/* Derivative of bvn_logcdf in k. */
double fastail_bvn_logcdf_dk(double h, double k, double rho);
void fastail_bvn_logcdf_dk_array(size_t n, const double *h, const double *k, const double *rho, double *out);

/* Derivative of bvn_logcdf in rho. */
double fastail_bvn_logcdf_drho(double h, double k, double rho);
void fastail_bvn_logcdf_drho_array(size_t n, const double *h, const double *k, const double *rho, double *out);

/* P(h_low < X <= h_high, k_low < Y <= k_high). */
double fastail_bvn_rectangle(double h_low, double h_high, double k_low, double k_high, double rho);
void fastail_bvn_rectangle_array(size_t n, const double *h_low, const double *h_high, const double *k_low, const double *k_high, const double *rho, double *out);

/* Logarithm of bvn_rectangle. */
double fastail_bvn_logrectangle(double h_low, double h_high, double k_low, double k_high, double rho);
void fastail_bvn_logrectangle_array(size_t n, const double *h_low, const double *h_high, const double *k_low, const double *k_high, const double *rho, double *out);

/* The rho with tail_dependence(rho, t) = value; NaN if none. */
double fastail_implied_correlation(double value, double t);
void fastail_implied_correlation_array(size_t n, const double *value, const double *t, double *out);

/* The rho with tail_dependence_q(rho, q) = value. */
double fastail_implied_correlation_q(double value, double q);
void fastail_implied_correlation_q_array(size_t n, const double *value, const double *q, double *out);

/* The rho with tail_dependence_log_q(rho, log_q) = value. */
double fastail_implied_correlation_log_q(double value, double log_q);
void fastail_implied_correlation_log_q_array(size_t n, const double *value, const double *log_q, double *out);

/* The rho with tail_dependence_s(rho, s) = value. */
double fastail_implied_correlation_s(double value, double s);
void fastail_implied_correlation_s_array(size_t n, const double *value, const double *s, double *out);

/* The rho with bvn_cdf(h, k, rho) = p; NaN if none. */
double fastail_bvn_correlation(double p, double h, double k);
void fastail_bvn_correlation_array(size_t n, const double *p, const double *h, const double *k, double *out);

#ifdef __cplusplus
}
#endif

#endif
