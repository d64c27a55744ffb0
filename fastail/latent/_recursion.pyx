"""The distribution of a portfolio's loss on its lattice, given the latent variable.

Names are added one at a time, or equal ones as a binomial count: mass either stays, or moves up by
the exposure. Only sums of positive terms occur, so every mass keeps its relative accuracy.
"""

cimport cython
from libc.math cimport INFINITY, M_LN2, exp, fabs, floor, ldexp, log, log1p, sqrt
from libc.string cimport memcpy

from fastail.latent._rows cimport ROW

import numpy as np

from fastail.latent._rule import WEIGHTS

cdef extern from "recursion.h" nogil:
    enum: LANES
    double UNIT_MASS, FLOOR_MASS
    ctypedef double lanes[8]
    ctypedef struct band:
        lanes *masses
        ptrdiff_t low, high
    ctypedef struct recursion:
        band loss
        size_t groups
        const ptrdiff_t *steps
        const ptrdiff_t *counts
        const double *chances
        size_t first, end
        ptrdiff_t spared
        double cutoff
        ptrdiff_t ceiling
        lanes *binomial
    double default_of(double)
    void add_groups(recursion *)

cdef double weights[3][ROW]
weights = WEIGHTS

# A mass of any size is mantissa * RADIX^exponent.
cdef double RADIX = ldexp(1, 256), LOG_RADIX = 256 * M_LN2

cdef struct Wide:
    double mantissa, exponent


cdef inline double dot(const double *a, const double *b) noexcept nogil:
    """Over the eight lanes, in an order that suits two-lane registers."""
    return ((a[0] * b[0] + a[2] * b[2]) + (a[4] * b[4] + a[6] * b[6])) + (
        (a[1] * b[1] + a[3] * b[3]) + (a[5] * b[5] + a[7] * b[7])
    )


@cython.final
@cython.auto_pickle(False)
cdef class Recursion:
    """Integrates over panels, for groups of `counts` equal names with exposures of `steps`.

    Masses up to `cutoff` are dropped, and those above the point `ceiling` are moved to it. The
    results are the masses. Given a `share`, they are for each group the probability that one of
    its names defaults and the loss reaches the ceiling, plus that share of the probability that it
    defaults and the loss is one step less.
    """

    cdef recursion job
    cdef list arrays
    cdef lanes *spare
    cdef double[:, ::1] sums
    cdef Py_ssize_t[::1] before  # the total exposure of the groups before each
    cdef Py_ssize_t size, point
    cdef double share
    cdef int node

    def __init__(
        self, const Py_ssize_t[::1] steps, const Py_ssize_t[::1] counts, double cutoff,
        Py_ssize_t ceiling, share=None,
    ):
        totals = np.multiply(steps, counts)
        self.arrays, self.job.ceiling = [steps, counts], ceiling
        self.point, self.share = (-1, 0) if share is None else (ceiling - 1, share)
        self.before = np.append(0, np.cumsum(totals))
        self.size = max(min(totals.sum(), ceiling + totals.max()), ceiling) + 1
        self.sums = np.zeros((ceiling + 1 if share is None else len(steps), 3))
        depth = 1 if share is None else len(steps).bit_length() + 1
        self.spare = self.cache_lines(self.size * depth)
        self.job.groups, self.job.binomial = len(steps), self.cache_lines(np.max(counts) + 1)
        self.job.steps, self.job.counts = <ptrdiff_t *>&steps[0], <ptrdiff_t *>&counts[0]
        self.job.cutoff = max(cutoff * UNIT_MASS, 1e6 * FLOOR_MASS)

    cdef lanes *cache_lines(self, Py_ssize_t count) except NULL:
        """Rows of LANES doubles that each fill one line of the cache."""
        cdef double[::1] view = np.empty((count + 1) * LANES)
        self.arrays.append(view)
        return <lanes *>&view[(LANES - <size_t>&view[0] // sizeof(double) % LANES) % LANES]

    cdef band added(self, band loss, size_t first, size_t end, bint but_one) noexcept nogil:
        self.job.loss, self.job.first, self.job.end, self.job.spared = loss, first, end, but_one
        add_groups(&self.job)
        return self.job.loss

    cdef inline void count(self, Py_ssize_t result, const double *values) noexcept nogil:
        cdef int rule
        for rule in range(3):
            self.sums[result, rule] += dot(&weights[rule][self.node], values)

    cdef void count_defaults(self, band others, size_t first, size_t end) noexcept nogil:
        """For the groups from `first` to `end`, given the loss of all the others.

        Each half of the groups is added to serve the other, so nothing is ever taken out again.
        """
        cdef size_t middle = (first + end) // 2
        cdef band copy
        # Losses that these groups cannot lift to the point are dropped.
        others.low = max(others.low, self.point - (self.before[end] - self.before[first]))
        if others.low > others.high:
            return
        if end - first == 1:
            self.count_default(self.added(others, first, end, True), first)
            return
        copy = band(others.masses + self.size, others.low, others.high)
        memcpy(
            copy.masses + copy.low, others.masses + copy.low,
            (copy.high + 1 - copy.low) * sizeof(lanes),
        )
        self.count_defaults(self.added(copy, middle, end, False), first, middle)
        self.count_defaults(self.added(others, first, middle, False), middle, end)

    cdef void count_default(self, band others, size_t group) noexcept nogil:
        cdef Py_ssize_t point, needed = self.point - self.job.steps[group]
        cdef lanes total
        cdef int i
        for i in range(LANES):
            total[i] = 0
            for point in range(max(needed, others.low), others.high + 1):
                total[i] += others.masses[point][i] * (self.share if point == needed else 1)
            total[i] *= default_of(self.job.chances[i * self.job.groups + group])
        self.count(group, total)

    def integrate(
        self,
        const double[:, :, ::1] chances,
        const double[:, ::1] density,
        double[:, ::1] values,
        double[:, ::1] errors,
    ):
        """Write each panel's integral of every result, and its error.

        `chances` is by panel, node and group, as from `Events.chance`. `density` is the normal
        density at the nodes, times half the panel's width.
        """
        cdef Py_ssize_t panel, result, point
        cdef int block, i
        cdef double heaviest, odd, even
        cdef band loss
        with nogil:
            for panel in range(chances.shape[0]):
                for block in range(ROW // LANES):
                    self.node, heaviest = block * LANES, 0
                    self.job.chances = &chances[panel, self.node, 0]
                    for i in range(LANES):
                        self.spare[0][i] = UNIT_MASS * density[panel, self.node + i]
                        heaviest = max(heaviest, self.spare[0][i])
                    loss = band(self.spare, 0, 0)
                    if heaviest <= self.job.cutoff:
                        continue
                    if self.point >= 0:
                        self.count_defaults(loss, 0, self.job.groups)
                        continue
                    loss = self.added(loss, 0, self.job.groups, False)
                    for point in range(loss.low, loss.high + 1):
                        self.count(point, loss.masses[point])
                for result in range(values.shape[1]):
                    values[panel, result] = self.sums[result, 0] / UNIT_MASS
                    odd, even = fabs(self.sums[result, 1]), fabs(self.sums[result, 2])
                    errors[panel, result] = length(odd, even) / UNIT_MASS
                    for i in range(3):
                        self.sums[result, i] = 0


cdef inline double length(double a, double b) noexcept nogil:
    """As hypot, which is slow, for a, b >= 0."""
    cdef double larger = max(a, b), ratio
    if not larger > 0:
        return a + b
    ratio = min(a, b) / larger
    return larger * sqrt(1 + ratio * ratio)


cdef inline Wide wide_probability(double logit) noexcept nogil:
    cdef double logarithm = (logit if logit < 0 else 0) - log1p(exp(-fabs(logit)))
    cdef double exponent = floor(logarithm / LOG_RADIX + 0.5)
    if not fabs(exponent) < 1e15:
        return Wide(1, exponent)
    return Wide(exp(logarithm - exponent * LOG_RADIX), exponent)


cdef inline Wide wide_mix(Wide a, Wide q, Wide b, Wide p) noexcept nogil:
    """Return a q + b p, with a mantissa between RADIX^(-1/2) and RADIX^(1/2)."""
    cdef Wide high = Wide(a.mantissa * q.mantissa, a.exponent + q.exponent)
    cdef Wide low = Wide(b.mantissa * p.mantissa, b.exponent + p.exponent)
    cdef double gap = fabs(high.exponent - low.exponent)
    if low.exponent > high.exponent:
        high, low = low, high
    if gap == 0:
        high.mantissa += low.mantissa
    elif gap <= 2:
        high.mantissa += low.mantissa / (RADIX if gap == 1 else RADIX * RADIX)
    if high.mantissa * high.mantissa > RADIX:
        return Wide(high.mantissa / RADIX, high.exponent + 1)
    if high.mantissa * high.mantissa * RADIX < 1:
        return Wide(high.mantissa * RADIX, high.exponent - 1)
    return high


def log_masses(const double[:, ::1] logit, const Py_ssize_t[::1] steps, double[:, ::1] out):
    """Write the logarithm of every mass at each node, however small; `logit` is by name."""
    cdef Py_ssize_t size = out.shape[1], node, name, point, step, top
    cdef double[:, ::1] storage = np.empty((size, 2))
    cdef Wide *masses = <Wide *>&storage[0, 0]
    cdef Wide p, q, zero = Wide(1, -INFINITY)
    with nogil:
        for node in range(out.shape[0]):
            for point in range(size):
                masses[point] = zero
            masses[0].exponent, top = 0, 0
            for name in range(steps.shape[0]):
                p, q = wide_probability(logit[name, node]), wide_probability(-logit[name, node])
                step = steps[name]
                top += step
                for point in range(top, -1, -1):
                    masses[point] = wide_mix(
                        masses[point], q, masses[point - step] if point >= step else zero, p
                    )
            for point in range(size):
                out[node, point] = log(masses[point].mantissa) + masses[point].exponent * LOG_RADIX
