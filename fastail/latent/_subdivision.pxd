from fastail.latent._binomial cimport Factor, Row
from fastail.latent._rows cimport ROW

cdef enum State:
    SCAN  # the bulk of the latent variable, on a grid of its own
    OUTER  # beyond the bulk, on a geometric grid
    STEEP  # holds a cliff or a peak that is not yet located
    READY  # narrow enough to integrate
    DONE
    DROPPED


cdef struct Panel:
    State state
    bint chosen  # for the coming round
    double left, right
    double bound[2]  # no less than the logarithm of each integrand
    # Each integral is value * exp(scale) * phi(left), give or take error.
    double scale[2]
    double value[2]
    double error[2]
    double share  # the larger error, relative to the whole integral
    int record  # its place in the problem's records


# The first integral over one panel, node by node, from which neighbouring counts follow.
cdef struct Record:
    double logit[ROW]
    double term[ROW]


# One or two integrals over the normal score, each of a product of powers of the factors.
cdef struct Problem:
    int factors, integrals
    Factor factor[2]
    double power[2][2]  # by integral, then factor
    double margin  # what lies this far below the highest logarithm is negligible
    double best[2]  # the highest logarithm seen, and where the first was seen
    double peak
    double unknown  # the greatest log weight at which the copula gave NaN
    double sliver[2]  # the greatest log area of a gap that was too narrow to cut
    bint placing  # only the panels are wanted, for a quadrature in higher precision
    bint failed
    int rounds, count, capacity
    Panel *panels
    bint recording
    int recorded
    Record *records


cdef void start(Problem *problem) noexcept nogil
cdef void add_panel(
    Problem *problem, State state, double left, double right, const double *bound
) noexcept nogil
cdef bint is_open(const Problem *problem, const double *bound) noexcept nogil
cdef void place_nodes(const Panel *panel, double *x) noexcept nogil
cdef void examine(Problem *problem, int index, const double *logit) noexcept nogil
