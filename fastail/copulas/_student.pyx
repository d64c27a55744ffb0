"""The logit of an event under Student's t copula, right to rounding."""

cimport cython
from libc.math cimport NAN, fabs

cdef extern from "student.h" nogil:
    ctypedef struct twofold:
        double high, low
    twofold exactly(double a)
    twofold twofold_negated(twofold a)
    twofold student_norm(twofold nu)
    twofold fine_quantile(double p, double log_p, double nu, twofold norm)
    double student_logit(twofold h, twofold k, double rho, double nu, twofold norm)


@cython.ufunc
cdef (double, double, double, double) student_constants(
    double p, double log_p, double rho, double nu
) noexcept nogil:
    """The quantile above which lies p <= 1/2, and the density's factor, in two parts each.

    They are NaN at extremes that only the copula's own conditional distribution can reach.
    """
    cdef twofold norm, h
    if not (p > 1e-290 and fabs(rho) < 0.99999 and 0.01 < nu < 1e8):
        return NAN, NAN, NAN, NAN
    norm = student_norm(exactly(nu))
    h = fine_quantile(p, log_p, nu, norm)
    return h.high if h.high < 1e100 else NAN, h.low, norm.high, norm.low


@cython.ufunc
cdef double student_event_logit(
    double x, double tail, double log_tail,
    double h, double h_low, double norm, double norm_low, double rho, double nu,
) noexcept nogil:
    """The logit at the normal score x, beyond which lies `tail`; h is the threshold's quantile."""
    if h != h:
        return NAN
    cdef twofold factor = twofold(norm, norm_low), k = fine_quantile(tail, log_tail, nu, factor)
    return student_logit(twofold(h, h_low), k if x > 0 else twofold_negated(k), rho, nu, factor)
