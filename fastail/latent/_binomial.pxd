from fastail.latent._rows cimport ROW

cdef enum:
    SERIES_TERMS = 36
    FRACTION_TERMS = 16

cpdef enum Kind:
    MASS  # P(S = k), for 0 < k < n
    AT_LEAST  # P(S >= k), for 0 < k <= n
    AT_MOST  # P(S <= k), for 0 <= k < n
    NORMAL  # the normal approximation to P(S >= k), for any real k in [0, n]


cdef struct Fraction:
    int terms  # how many are filled
    double numerator[FRACTION_TERMS + 1]
    double constant[FRACTION_TERMS + 1]
    double by_gap[FRACTION_TERMS + 1]
    double by_x[FRACTION_TERMS + 1]


# One conditional probability, as a function of the logit of the event probability.
cdef struct Factor:
    Kind kind
    double a, b
    double sign  # -1 where events and non-events have changed places
    double centre, centre_low  # log(a / b)
    double height
    double reach  # the series serves for |z| up to this
    int terms
    double series[SERIES_TERMS + 2]
    Fraction sides[2]


# The factor at each node is ratio * exp(-decay). Its score z is the signed root of twice
# the deviance; a tail has no decay where z > 0.
cdef struct Row:
    double shift[ROW]
    double deviance[ROW]
    double z[ROW]
    double decay[ROW]
    double ratio[ROW]


cdef void prepare(Factor *factor, Kind kind, double k, double n) noexcept nogil
cdef void locate(const Factor *factor, const double *logit, Row *row) noexcept nogil
cdef void complete(Factor *factor, Row *row) noexcept nogil
